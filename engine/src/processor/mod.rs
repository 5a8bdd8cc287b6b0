//! Samples to samples: analysis and synthesis joined.

mod crossfade;
mod dry;
mod effects;
mod frame_path;
mod mixer;
mod planar;
mod resume;

#[allow(deprecated)]
pub use self::crossfade::Crossfade;
use self::dry::Dry;
use self::frame_path::FramePath;
use self::mixer::Mixer;
use self::planar::Interleaver;
use crate::dsp::plan::Plan;
use crate::dsp::samples::InterleavedOutput;
use crate::{
    Analyzer, Error, Magnitudes, Method, ProcessError, Settings, SettingsError, Synthesizer,
};

/// Discards the phase of a stream of samples and rebuilds it, in blocks of any size.
///
/// The output is the input's reconstruction, exactly [`latency`](Self::latency) samples late,
/// however the input is cut into blocks. Only the constructors allocate. With
/// [bands](Settings::with_bands), it rebuilds the sound from those alone.
///
/// ```
/// use phaseret_engine::{Processor, Settings};
///
/// let mut processor = Processor::new(&Settings::new(), 2)?;
/// let input = [0.25; 2 * 480];
/// let mut output = [0.0; 2 * 480];
/// processor.process(&input, &mut output)?; // in the audio callback
///
/// let mut tail = vec![0.0; 2 * processor.latency()];
/// processor.flush(&mut tail)?; // at the end of the stream
/// # Ok::<(), phaseret_engine::Error>(())
/// ```
pub struct Processor {
    analyzer: Analyzer,
    path: FramePath,
    synthesizer: Synthesizer,
    input_channels: usize,
    output_channels: usize,
    is_bypassed: bool,
    dry: Dry,
    interleaver: Interleaver,
}

impl Processor {
    /// A processor with `channels` interleaved channels in and out.
    ///
    /// # Errors
    /// If the settings or the channel count are invalid, or need too much memory.
    pub fn new(settings: &Settings, channels: usize) -> Result<Self, SettingsError> {
        Self::unmixed(settings, channels, channels)
    }

    /// A processor that [morphs](crate::Effects::with_morph) between two sounds of `channels` channels
    /// each, as a plug-in with a side chain does. It takes all channels of the first sound and then those
    /// of the second, and gives `channels`. Without a morph, and in the bypass, it plays the first.
    ///
    /// # Errors
    /// As for [`new`](Self::new), with twice the channels.
    pub fn morphing(settings: &Settings, channels: usize) -> Result<Self, SettingsError> {
        Self::unmixed(settings, channels.saturating_mul(2), channels)
    }

    fn unmixed(
        settings: &Settings,
        input_channels: usize,
        output_channels: usize,
    ) -> Result<Self, SettingsError> {
        let mut plan = Plan::new(settings, input_channels)?;
        if plan.magnitudes == Magnitudes::Auto {
            // The magnitudes come straight from the analysis, so they are exact.
            plan.magnitudes = Magnitudes::Exact;
        }
        Ok(Self::from_plan(plan, input_channels, output_channels, None))
    }

    /// A processor that mixes `channels` channels into one, without comb filtering: it adds their
    /// magnitudes and reconstructs one signal. [`Method::Original`](crate::Method::Original) gives
    /// the plain sum.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn mixing(settings: &Settings, channels: usize) -> Result<Self, SettingsError> {
        let plan = Plan::new(settings, channels)?;
        let mixer = Mixer::new(&plan, channels);
        Ok(Self::from_plan(plan, channels, 1, Some(mixer)))
    }

    fn from_plan(
        mut plan: Plan,
        input_channels: usize,
        output_channels: usize,
        mixer: Option<Mixer>,
    ) -> Self {
        // `original` is the reference for hearing what the bands lose, so it skips them.
        plan.bank.take_if(|_| plan.settings.method() == Method::Original);
        let mut processor = Self {
            analyzer: Analyzer::from_plan(&plan, input_channels),
            dry: Dry::new(input_channels, output_channels, mixer.is_some()),
            interleaver: Interleaver::new(input_channels),
            path: FramePath::new(&plan, input_channels, output_channels, mixer),
            synthesizer: Synthesizer::from_plan(&plan, output_channels),
            input_channels,
            output_channels,
            is_bypassed: false,
        };
        processor.reset();
        processor
    }

    /// The settings that it runs with.
    pub fn settings(&self) -> &Settings {
        self.synthesizer.settings()
    }

    /// Changes `iterations`, `tolerance` and `phase-trust` in place, from the next frame on. For any
    /// other change, see [`resume`](Self::resume).
    ///
    /// # Errors
    /// Unless its settings [are adjustable](Settings::is_adjustable_to) to these.
    pub fn adjust(&mut self, settings: &Settings) -> Result<(), ProcessError> {
        self.synthesizer.adjust(settings)
    }

    /// The channels that it takes.
    pub fn input_channels(&self) -> usize {
        self.input_channels
    }

    /// The channels that it gives.
    pub fn output_channels(&self) -> usize {
        self.output_channels
    }

    /// Whether it was built by [`mixing`](Self::mixing).
    pub fn is_mixing(&self) -> bool {
        self.path.mixer.is_some()
    }

    /// Samples from input to output: `window_length + hop * look_ahead`.
    pub fn latency(&self) -> usize {
        self.settings().latency()
    }

    /// How many faulty values were replaced by silence; see [`Analyzer::faults`].
    pub fn faults(&self) -> u64 {
        self.analyzer.faults() + self.path.editing.faults() + self.synthesizer.faults()
    }

    /// Sets the linear gain of one input of a [`mixing`](Self::mixing) processor. Gains start at 1.
    /// A change takes effect over one window, so it does not click.
    ///
    /// # Errors
    /// If there is no such channel to mix, or the gain is outside 0 to [`MAX_GAIN`](crate::MAX_GAIN).
    pub fn set_gain(&mut self, channel: usize, gain: f32) -> Result<(), ProcessError> {
        let mixer = self.path.mixer.as_mut().ok_or(ProcessError::InvalidGain { channel, gain })?;
        mixer.set_gain(channel, gain)?;
        if self.analyzer.position() == 0 {
            mixer.settle();
        }
        Ok(())
    }

    /// Forgets the stream so far. Gains, effects, the editor and the bypass stay.
    pub fn reset(&mut self) {
        self.analyzer.reset();
        self.path.editing.reset();
        self.synthesizer.restart(self.analyzer.next_centre(), 0..i64::MAX);
        self.path.mixer.iter_mut().for_each(Mixer::settle);
    }

    /// The stream position of the next output.
    fn output_position(&self) -> i64 {
        self.analyzer.position() - self.latency() as i64
    }

    /// Works through the recorded input, and gives as much output, with the position of each piece.
    fn catch_up(&mut self, mut on_output: impl FnMut(i64, &[f32])) {
        while self.analyzer.backlog() > 0 {
            let position = self.output_position();
            if self.is_bypassed {
                let count = self.pass_frames(dry::BLOCK);
                on_output(position, self.pass_dry(position, count));
                continue;
            }
            // The hop has as many samples left to send as the next frame still needs.
            let hop = self.settings().hop();
            let channels = self.output_channels();
            let made = self.synthesizer.output_from(hop - self.analyzer.missing());
            let count = self.analyzer.take(made.len() / channels);
            on_output(position, &made[..count * channels]);
            if let Some(frame) = self.analyzer.complete_frame() {
                self.synthesizer.begin_hop(Some(self.path.process(frame)));
            }
        }
    }

    /// Takes at most `limit` samples in the bypass, where frames are made only to be edited. Returns
    /// their number.
    fn pass_frames(&mut self, limit: usize) -> usize {
        if !self.path.editing.is_active() {
            return self.analyzer.skip(limit);
        }
        let count = self.analyzer.take(limit);
        if let Some(frame) = self.analyzer.complete_frame() {
            self.path.process(frame);
        }
        count
    }

    fn pass_dry(&mut self, position: i64, count: usize) -> &[f32] {
        let handover = self.synthesizer.handover_mut();
        self.dry.pass(handover, position, count, self.analyzer.ring(), self.path.mixer.as_mut())
    }

    /// Takes interleaved samples, and writes as many for each output channel.
    ///
    /// # Errors
    /// If the lengths do not fit the channel counts and each other.
    pub fn process(&mut self, input: &[f32], output: &mut [f32]) -> Result<(), ProcessError> {
        let inputs = self.input_channels;
        let outputs = self.output_channels();
        let length = ProcessError::count_whole("input", input.len(), inputs)?;
        ProcessError::check_length("output", output.len(), length * outputs)?;
        let mut output = InterleavedOutput::new(output);
        for block in input.chunks(Analyzer::BLOCK * inputs) {
            self.analyzer.record(block);
            self.catch_up(|_, samples| output.write(samples));
        }
        Ok(())
    }

    /// Ends the stream: writes the remaining [`latency`](Self::latency) samples of each channel,
    /// interleaved, and resets. Sound that an effect holds fades out within them, so
    /// [let it end](Self::end_input) first.
    ///
    /// # Errors
    /// If `output` has another length.
    pub fn flush(&mut self, output: &mut [f32]) -> Result<(), ProcessError> {
        ProcessError::check_length(
            "output",
            output.len(),
            self.latency() * self.output_channels(),
        )?;
        let mut output = InterleavedOutput::new(output);
        self.drain(&mut |samples| output.write(samples));
        Ok(())
    }

    /// Gives at least the remaining [`latency`](Self::latency) samples, and resets.
    fn drain(&mut self, on_output: &mut dyn FnMut(&[f32])) {
        if self.is_bypassed {
            for position in (self.output_position()..self.analyzer.position()).step_by(dry::BLOCK) {
                on_output(self.pass_dry(position, dry::BLOCK));
            }
        } else {
            self.drain_frames(on_output);
        }
        self.reset();
    }

    fn drain_frames(&mut self, on_output: &mut dyn FnMut(&[f32])) {
        let missing = self.analyzer.missing();
        let pending = missing * self.output_channels();
        let mut hops_left = self.latency().saturating_sub(missing).div_ceil(self.settings().hop());
        let end = self.analyzer.position();
        if self.path.editing.holds_sound() {
            self.synthesizer.fade_out_before(end);
        }
        let hop = self.synthesizer.finish_hop();
        on_output(&hop[hop.len() - pending..]);
        // Edited frames may sound past the input's end, and would then be forced into what is left.
        if !self.path.editing.has_edited() {
            self.synthesizer.declare_end(end);
        }
        self.analyzer.flush(|frame| {
            on_output(self.synthesizer.advance(Some(self.path.process(frame))));
            hops_left = hops_left.saturating_sub(1);
        });
        (0..hops_left).for_each(|_| on_output(self.synthesizer.advance(None)));
    }

    /// Resets, processes a whole interleaved clip, and trims the delay, so that the result is as
    /// long as the clip and aligned with it. The tail of any effect follows. Allocates the result.
    ///
    /// # Errors
    /// If `input` ends in the middle of a group of channels.
    pub fn process_clip(&mut self, input: &[f32]) -> Result<Vec<f32>, ProcessError> {
        let channels = self.output_channels();
        let length =
            ProcessError::count_whole("input", input.len(), self.input_channels)? * channels;
        let delay = self.latency() * channels;
        let mut output = vec![0.0; length + delay];
        self.reset();
        self.process(input, &mut output[..length])?;
        let tail = self.end_input() as usize;
        output.resize(length + tail * channels + delay, 0.0);
        let (tail_output, rest) = output[length..].split_at_mut(tail * channels);
        self.process(&vec![0.0; tail * self.input_channels], tail_output)?;
        self.flush(rest)?;
        output.drain(..delay);
        Ok(output)
    }
}

impl std::fmt::Debug for Processor {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Processor").field("settings", self.settings()).finish_non_exhaustive()
    }
}

/// Discards the phase of a whole interleaved clip and rebuilds it, aligned with it. Allocates.
///
/// # Errors
/// If the settings are invalid, or `input` ends in the middle of a group of channels.
pub fn reconstruct(settings: &Settings, channels: usize, input: &[f32]) -> Result<Vec<f32>, Error> {
    Ok(Processor::new(settings, channels)?.process_clip(input)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::quality::{decibels, spectral_convergence};

    /// Rounding differs between instruction sets. That can turn a whole phase, so the outputs are
    /// compared by their magnitudes.
    #[test]
    fn all_instruction_sets_agree() {
        let envelope = |n: f32| (n * std::f32::consts::PI / 2400.0).sin().powi(2);
        let chirp = Vec::from_iter(
            (0..2400u16).map(f32::from).map(|n| envelope(n) * (0.3 * n + 6e-5 * n * n).sin()),
        );
        // The transform has other code for a size that is no power of two.
        let cases =
            Method::ALL.iter().map(|&method| (method, 512)).chain([(Method::Lookback, 400)]);
        for (method, size) in cases {
            let settings =
                Settings::new().with_method(method).with_window_length(size).with_hop(size / 8);
            let run = |settings: &Settings, instruction_set| {
                let plan = Plan::with_instruction_set(settings, 1, instruction_set).unwrap();
                Processor::from_plan(plan, 1, 1, None).process_clip(&chirp).unwrap()
            };
            let [plainest, others @ ..] = crate::dsp::simd::test_instruction_sets()
                .map(|instruction_set| run(&settings, instruction_set));
            for vector in &others {
                let difference =
                    decibels(spectral_convergence(&settings, &plainest, vector).unwrap());
                assert!(difference < -55.0, "{method} at {size}: {difference} dB");
            }
        }
    }
}
