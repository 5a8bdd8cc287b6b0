//! Output of a fixed length, as an audio callback needs it.

use super::Stretcher;
use crate::dsp::samples::{Input, InterleavedOutput, PlanarOutput, ReadChannel};
use crate::settings::Latency;
use crate::{ProcessError, Stretch};

/// In samples: over a year. It keeps the arithmetic on a requested length in range.
const MAX_REQUEST: u64 = 1 << 41;

fn bounded(length: usize) -> i64 {
    (length as u64).min(MAX_REQUEST) as i64
}

impl Stretcher {
    /// The samples of each channel that the next [`pull`](Self::pull) needs as input, to give
    /// `output_length` of each. Call it after any change of the settings, and any [`seek`](Self::seek).
    ///
    /// It is about `output_length` times the tempo, and at tempo 1 exactly that. The first pull of a
    /// stream or after a seek also needs the input for the [`latency`](Self::latency).
    pub fn input_needed(&self, output_length: usize) -> usize {
        let received = self.history.end();
        let wanted = self.given + bounded(output_length);
        // Nearly always, the first guess is enough, and halves the search.
        let guess =
            bounded(output_length) * self.stretch.tempo().ceil() as i64 + self.sizes.tick as i64;
        let bound = self.input_bound(output_length);
        let mut least = 0;
        let mut most = if self.due(received + guess) >= wanted { guess } else { bound };
        while least < most {
            let middle = least.midpoint(most);
            if self.due(received + middle) >= wanted {
                most = middle;
            } else {
                least = middle + 1;
            }
        }
        let to_replay = self.replay.next_position().map_or(0, |next| received - next);
        (to_replay + least).try_into().unwrap_or(usize::MAX)
    }

    /// The most that [`input_needed`](Self::input_needed) can ever return for this length, whatever the
    /// settings. It is the size for an input buffer that is allocated in advance.
    pub fn max_input_needed(&self, output_length: usize) -> usize {
        self.input_bound(output_length).try_into().unwrap_or(usize::MAX)
    }

    fn input_bound(&self, output_length: usize) -> i64 {
        let budget = self.sizes.latency_budget(Latency::High);
        let fastest = *Stretch::TEMPOS.end() as i64;
        let output = bounded(output_length) + (budget.output + self.sizes.tick) as i64;
        budget.input as i64 + fastest * output
    }

    /// Fills `output` with interleaved samples, from exactly the [input that this
    /// takes](Self::input_needed). They are the samples that [`process`](Self::process) would give.
    ///
    /// Past the end of a sound, give silence.
    ///
    /// ```
    /// use phaseret_engine::{Stretch, Stretcher};
    ///
    /// let song = [0.25; 2 * 48_000];
    /// let mut stretcher = Stretcher::new(&Stretch::new().with_tempo(1.25), 48_000, 2)?;
    /// let (mut read, mut output) = (0, [0.0; 2 * 256]);
    /// for _ in 0..10 {
    ///     let needed = stretcher.input_needed(256);
    ///     stretcher.pull(&song[2 * read..2 * (read + needed)], &mut output)?;
    ///     read += needed;
    /// }
    /// assert_eq!(stretcher.position().round(), 10.0 * 256.0 * 1.25);
    /// # Ok::<(), phaseret_engine::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `output` ends in the middle of a group of channels, or `input` has another length than it takes.
    pub fn pull(&mut self, input: &[f32], output: &mut [f32]) -> Result<(), ProcessError> {
        let channels = self.channels();
        let length = ProcessError::count_whole("output", output.len(), channels)?;
        let needed = self.input_needed(length);
        ProcessError::check_length("input", input.len(), needed.saturating_mul(channels))?;
        let input = Input::interleaved(input, channels)?;
        let mut output = InterleavedOutput::new(output);
        self.pull_into(&input, length, &mut |piece| output.write(piece));
        Ok(())
    }

    /// Like [`pull`](Self::pull), with one buffer for each channel.
    ///
    /// # Errors
    /// If either side has another number of buffers than there are channels, their lengths differ, or
    /// the input has another length than it takes.
    pub fn pull_planar(
        &mut self,
        input: &[impl AsRef<[f32]>],
        output: &mut [impl AsMut<[f32]>],
    ) -> Result<(), ProcessError> {
        let mut output = PlanarOutput::new(output, self.channels())?;
        let length = output.length();
        let input = Input::planar(input, self.channels())?;
        ProcessError::check_length("input", input.length, self.input_needed(length))?;
        self.pull_into(&input, length, &mut |piece| output.write(piece));
        Ok(())
    }

    fn pull_into(
        &mut self,
        input: &Input<dyn ReadChannel + '_>,
        length: usize,
        on_output: &mut dyn FnMut(&[f32]),
    ) {
        let input = self.skip_replayed(input);
        let end = self.given + length as i64;
        self.feed(&input, end, on_output);
        // A replay that turned into a real seek can be a few samples short of input.
        self.give(end, on_output);
    }

    /// The place in the input, in samples, of the next sample of output. It counts from the stream's
    /// start, or on from the cue of the last [`seek`](Self::seek), through all changes of tempo.
    ///
    /// An attack sounds within 1 ms of this place. It keeps its own speed for up to 25 ms on either
    /// side, so the sound beside it is early or late by that time multiplied by the change of tempo.
    pub fn position(&self) -> f64 {
        self.cue as f64 + self.playing().at.input.samples()
    }

    /// The part of the [`latency`](Self::latency) that is counted in samples of input.
    ///
    /// At a steady tempo, the input runs ahead of the [`position`](Self::position) by
    /// `input_latency + output_latency * tempo`.
    pub fn input_latency(&self) -> usize {
        self.latency_budget().input
    }

    /// The part of the [`latency`](Self::latency) that is counted in samples of output.
    pub fn output_latency(&self) -> usize {
        self.latency_budget().output
    }
}
