//! Changing a running processor: carrying on another's stream, and the bypass.

use super::Processor;
use super::mixer::Mixer;
use crate::ProcessError;

impl Processor {
    /// Takes over the stream of `old`, which may have any other settings, and resets that.
    ///
    /// The sound goes on from the samples already given, with their phase, so it neither clicks nor
    /// dips. Gains, effects and what they hold, the bypass and the count of faults carry over. If the
    /// latency differs, the output skips or repeats the difference under a short fade, as a sound card
    /// needs it to.
    ///
    /// It takes the [editor](Self::set_editor) too, unless it has its own. If the STFT differs, the
    /// editor is reset, and its frames start again a little before the last one that it saw.
    ///
    /// This does not allocate, so build the new processor elsewhere and call it in the audio thread.
    /// It takes about as long as one or two hops.
    ///
    /// ```
    /// use phaseret_engine::{Method, Processor, Settings};
    ///
    /// let mut running = Processor::new(&Settings::new(), 1)?;
    /// running.process(&[0.25; 480], &mut [0.0; 480])?;
    ///
    /// let mut next = Processor::new(&Settings::new().with_method(Method::Rtpghi), 1)?;
    /// next.resume(&mut running)?;
    /// next.process(&[0.25; 480], &mut [0.0; 480])?;
    /// # Ok::<(), phaseret_engine::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the channel counts differ.
    pub fn resume(&mut self, old: &mut Self) -> Result<(), ProcessError> {
        let shift = old.latency() as i64 - self.latency() as i64;
        self.take_over(old, shift, |_| ())
    }

    /// Like [`resume`](Self::resume), for a host that compensates for the latency, and so must
    /// neither skip nor repeat samples.
    ///
    /// If the latency shrinks, `on_output` gets the interleaved samples that are due at once. If it
    /// grows, the output goes back, and this returns by how many samples of each channel: drop that
    /// many of what comes next.
    ///
    /// # Errors
    /// If the channel counts differ.
    pub fn resume_aligned(
        &mut self,
        old: &mut Self,
        on_output: impl FnMut(&[f32]),
    ) -> Result<usize, ProcessError> {
        self.take_over(old, 0, on_output)?;
        Ok(self.latency().saturating_sub(old.latency()))
    }

    /// Whether the input is passed on, as late as its reconstruction would be.
    pub fn is_bypassed(&self) -> bool {
        self.is_bypassed
    }

    /// Switches between the reconstruction and a plain delay of the same latency, which costs next
    /// to no CPU. A [`mixing`](Self::mixing) processor then gives the ordinary mix.
    ///
    /// Switching the bypass on is a short fade. Switching it off keeps the phase, as
    /// [`resume`](Self::resume) does.
    pub fn set_bypass(&mut self, bypass: bool) {
        if bypass == self.is_bypassed {
            return;
        }
        // Before any input there is no sound to fade from.
        if self.analyzer.position() == 0 {
            self.is_bypassed = bypass;
            return;
        }
        self.begin_handover();
        self.is_bypassed = bypass;
        self.rewind(self.first_centre(self.output_position(), self.analyzer.position()));
        self.catch_up(|_, _| ());
    }

    fn take_over(
        &mut self,
        old: &mut Self,
        shift: i64,
        mut on_output: impl FnMut(&[f32]),
    ) -> Result<(), ProcessError> {
        ProcessError::check_channels(old.input_channels(), self.input_channels())?;
        ProcessError::check_channels(old.output_channels(), self.output_channels())?;
        if let (Some(mixer), Some(old)) = (&mut self.path.mixer, &old.path.mixer) {
            mixer.copy_gains(old);
        }
        self.is_bypassed = old.is_bypassed;
        old.begin_handover();
        self.synthesizer.inherit(&old.synthesizer, shift);
        let is_same_stft = self.settings().has_stft_of(old.settings());
        let output_end = old.output_position();
        let output = old.synthesizer.handover_mut().ring();
        self.path.editing.inherit(&mut old.path.editing, is_same_stft, output, output_end);

        let given = old.output_position() + shift;
        let channels = self.output_channels();
        let first_centre = self.first_centre(given, old.analyzer.position());
        self.analyzer.inherit(&old.analyzer, first_centre);
        self.rewind(first_centre);
        loop {
            self.catch_up(|position, samples| {
                let repeated = (given - position).max(0) as usize * channels;
                on_output(samples.get(repeated..).unwrap_or_default());
            });
            if !self.analyzer.inherit_more(&old.analyzer) {
                break;
            }
        }
        old.reset();
        Ok(())
    }

    /// Begins a handover with provisional samples of the coming output.
    fn begin_handover(&mut self) {
        let given = self.output_position();
        if !self.is_bypassed {
            return self.synthesizer.begin_handover(given);
        }
        let handover = self.synthesizer.handover_mut();
        self.dry.open(handover, given, self.analyzer.ring(), self.path.mixer.as_mut());
    }

    /// The centre of the first frame after a change, for output from `given` on and input up to
    /// `received`. That frame is complete, covers the output, and gets its phase from the old output.
    fn first_centre(&self, given: i64, received: i64) -> i64 {
        let complete = received - self.settings().analysis_latency() as i64;
        let latest = given.min(complete).min(self.synthesizer.latest_first_centre());
        latest - latest.rem_euclid(self.settings().hop() as i64)
    }

    fn rewind(&mut self, first_centre: i64) {
        self.analyzer.rewind(first_centre);
        self.synthesizer.rejoin(first_centre);
        self.path.mixer.iter_mut().for_each(Mixer::settle);
    }
}
