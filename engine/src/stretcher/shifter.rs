//! A stretcher at tempo 1, for live sound.

use super::Stretcher;
use super::history::SampleHistory;
use crate::dsp::samples::{Input, InterleavedOutput, PlanarOutput, ReadChannel};
use crate::{Error, ProcessError, Stretch};

/// The most samples of each channel that are recorded at a time.
const BLOCK: usize = 256;

/// Shifts the pitch and the formants of live sound. Each call gives as many samples as it takes.
///
/// The output is exactly [`latency`](Self::latency) samples late, however the input is cut into
/// blocks. Only the constructor allocates.
///
/// ```
/// use phaseret_engine::{PitchShifter, Stretch};
///
/// let mut shifter = PitchShifter::new(&Stretch::new().with_pitch(-3.0), 48_000, 2)?;
///
/// // In the audio callback:
/// let input = [[0.25; 256]; 2];
/// let mut output = [[0.0; 256]; 2];
/// shifter.adjust(&shifter.stretch().with_pitch(4.0))?;
/// shifter.process_planar(&input, &mut output)?;
/// # Ok::<(), phaseret_engine::Error>(())
/// ```
pub struct PitchShifter {
    stretcher: Stretcher,
    /// The latest input. The stretcher takes it again when the latency changes.
    history: SampleHistory,
    /// The latency that the stretcher has been filled for, if it has been.
    primed_latency: Option<usize>,
}

fn check_tempo(stretch: &Stretch) -> Result<(), ProcessError> {
    let tempo = stretch.tempo();
    if tempo == 1.0 { Ok(()) } else { Err(ProcessError::TempoUnsupported { tempo }) }
}

impl PitchShifter {
    /// A shifter with `channels` channels in and out.
    ///
    /// # Errors
    /// If the tempo is not 1, and as for [`Stretcher::new`].
    pub fn new(stretch: &Stretch, sample_rate: u32, channels: usize) -> Result<Self, Error> {
        check_tempo(stretch)?;
        let stretcher = Stretcher::new(stretch, sample_rate, channels)?;
        let longest_latency = Stretch::new().with_high_quality(true).latency(sample_rate);
        let capacity = longest_latency + stretcher.filtered_length(1.0);
        let history = SampleHistory::new(channels, capacity, BLOCK);
        let mut shifter = Self { stretcher, history, primed_latency: None };
        // This spares the first callback the work.
        shifter.prime();
        Ok(shifter)
    }

    /// The pitch and the formants that apply to the next input.
    pub fn stretch(&self) -> &Stretch {
        self.stretcher.stretch()
    }

    /// The channels that it takes and gives.
    pub fn channels(&self) -> usize {
        self.stretcher.channels()
    }

    /// Samples from input to output, with the settings as they are now. The pitch makes no difference.
    pub fn latency(&self) -> usize {
        self.stretcher.latency()
    }

    /// How many NaN, infinite or huge samples were replaced by silence.
    pub fn faults(&self) -> u64 {
        self.history.faults
    }

    /// Changes what it does. A new pitch applies to the input from here on.
    ///
    /// With another latency, the output skips or repeats the difference without a click. The next
    /// call then costs as much as a [seek](Stretcher::seek).
    ///
    /// # Errors
    /// If the tempo is not 1, or the pitch or the formant shift is out of range.
    pub fn adjust(&mut self, stretch: &Stretch) -> Result<(), ProcessError> {
        check_tempo(stretch)?;
        // The first sound starts at its pitch, with no glide.
        let starts_anew = self.history.end() == 0 && stretch != self.stretch();
        self.stretcher.adjust(stretch)?;
        if starts_anew {
            self.primed_latency = None;
        }
        Ok(())
    }

    /// Whether the input is passed on unchanged.
    pub fn is_bypassed(&self) -> bool {
        self.stretcher.is_bypassed()
    }

    /// Fades to a plain delay of the same latency, or back, in 15 ms. The CPU load stays as it is.
    pub fn set_bypass(&mut self, bypass: bool) {
        self.stretcher.set_bypass(bypass);
    }

    /// Forgets the stream so far. The settings and the bypass stay.
    pub fn reset(&mut self) {
        self.stretcher.reset();
        self.history.clear(0);
        self.primed_latency = None;
    }

    /// Takes interleaved samples, and writes as many.
    ///
    /// # Errors
    /// If the lengths differ, or end in the middle of a group of channels.
    pub fn process(&mut self, input: &[f32], output: &mut [f32]) -> Result<(), ProcessError> {
        let samples = Input::interleaved(input, self.channels())?;
        ProcessError::check_length("output", output.len(), input.len())?;
        let mut output = InterleavedOutput::new(output);
        self.shift(&samples, &mut |piece| output.write(piece));
        Ok(())
    }

    /// Like [`process`](Self::process), with one buffer for each channel.
    ///
    /// # Errors
    /// If either side has another number of buffers than there are channels, or any lengths differ.
    pub fn process_planar(
        &mut self,
        input: &[impl AsRef<[f32]>],
        output: &mut [impl AsMut<[f32]>],
    ) -> Result<(), ProcessError> {
        let input = Input::planar(input, self.channels())?;
        let mut output = PlanarOutput::new(output, self.channels())?;
        ProcessError::check_length("output", output.length(), input.length)?;
        self.shift(&input, &mut |piece| output.write(piece));
        Ok(())
    }

    fn shift(&mut self, input: &Input<dyn ReadChannel + '_>, on_output: &mut dyn FnMut(&[f32])) {
        if input.length > 0 && self.primed_latency != Some(self.latency()) {
            self.prime();
        }
        for offset in (0..input.length).step_by(BLOCK) {
            let start = self.history.end();
            self.history.append(input, offset, BLOCK.min(input.length - offset));
            let block = self.history.as_input(start..self.history.end());
            self.stretcher.feed(&block, i64::MAX, on_output);
        }
    }

    /// Seeks to the input that is due now, and gives the stretcher all that came after it.
    fn prime(&mut self) {
        let now = self.history.end();
        let cue = now - self.latency() as i64;
        let pre_roll = self.stretcher.filtered_length(1.0) as i64;
        self.stretcher.jump(0, &self.history.as_input(cue - pre_roll..cue));
        self.stretcher.feed(&self.history.as_input(cue..now), 0, &mut |_| ());
        self.primed_latency = Some(self.latency());
    }
}

impl std::fmt::Debug for PitchShifter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PitchShifter").field("stretch", self.stretch()).finish_non_exhaustive()
    }
}
