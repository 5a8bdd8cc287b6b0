//! Another tempo and pitch.
//!
//! The input is kept in a `history`, where `attacks` are found and the `crossover` splits it into
//! bands. The `schedule` relates the three `clocks`. From that and the `time_warp`, `frames` decides
//! where each frame is read. The `vocoder` adds the frame to the `overlap`, and the `resampler` plays
//! that at the new pitch. The `bypass` can fade to the input instead.
//!
//! After a `seek`, the `splice` joins the new sound to the old, unless it is a mere `replay`. The
//! `shifter` runs all of this on live sound, and `seamless` on a loop.
//!
//! Lengths are counted in *ticks* of 0.73 ms, so that they mean the same at every sample rate.

mod attacks;
mod bypass;
mod changes;
mod clocks;
mod crossover;
mod envelope;
mod frames;
mod history;
mod interpolator;
mod length;
mod lowpass;
mod maps;
mod overlap;
mod pull;
mod replay;
mod resampler;
mod schedule;
mod seamless;
mod seek;
mod shifter;
mod sizes;
mod spectral;
mod splice;
mod stems;
mod time_warp;
mod vocoder;

use self::attacks::AttackDetector;
use self::bypass::Bypass;
use self::clocks::{StretchedTime, Time};
use self::crossover::Crossover;
use self::history::SampleHistory;
pub use self::maps::{MapError, PitchMap, TimeMap};
use self::overlap::Overlap;
use self::replay::Replay;
use self::resampler::Resampler;
use self::schedule::{Schedule, SchedulePoint};
pub use self::shifter::PitchShifter;
use self::sizes::{LatencyBudget, Sizes};
use self::splice::{LEAD_IN, Splice};
pub use self::stems::StemGrouper;
use self::time_warp::TimeWarp;
use self::vocoder::Vocoder;
use crate::dsp::samples::{Input, ReadChannel};
use crate::dsp::simd::InstructionSet;
use crate::settings::Latency;
use crate::{Error, ProcessError, SettingsError, Stretch};

/// In ticks: how far behind its schedule the input may be read.
const MAX_LAG: usize = 160;

/// Changes the tempo and the pitch of a stream of samples, in blocks of any size.
///
/// The output is aligned with the input, and in the end has `round(samples / tempo)` samples. It
/// comes [`latency`](Self::latency) samples late, and is the same however the input is cut into
/// blocks. Only the constructor allocates.
///
/// [`process`](Self::process) takes any amount of input. An audio callback, which must fill a buffer,
/// calls [`pull`](Self::pull) instead.
///
/// ```
/// use phaseret_engine::{Stretch, Stretcher};
///
/// let stretch = Stretch::new().with_tempo(0.8).with_pitch(3.0);
/// let mut stretcher = Stretcher::new(&stretch, 48_000, 2)?;
/// let mut output = Vec::new();
/// stretcher.process(&[0.25; 2 * 4800], |samples| output.extend_from_slice(samples))?;
///
/// stretcher.adjust(&stretch.with_tempo(2.0))?; // for the input from here on
/// stretcher.process(&[0.25; 2 * 4800], |samples| output.extend_from_slice(samples))?;
/// stretcher.flush(|samples| output.extend_from_slice(samples));
/// assert_eq!(output.len(), 2 * (6000 + 2400));
/// # Ok::<(), phaseret_engine::Error>(())
/// ```
pub struct Stretcher {
    stretch: Stretch,
    sizes: Sizes,
    history: SampleHistory,
    attacks: AttackDetector,
    crossover: Crossover,
    schedule: Schedule,
    time_warp: TimeWarp,
    vocoder: Vocoder,
    overlap: Overlap,
    resampler: Resampler,
    bypass: Bypass,
    splice: Splice,
    replay: Replay,
    /// The caller's number for the input sample at position 0.
    cue: i64,
    /// The next frame's centre, which is a whole sample.
    next_frame: StretchedTime,
    /// Output samples of each channel: in all, and before the last [`replay`].
    given: i64,
    given_at_seek: i64,
}

impl Stretcher {
    /// A stretcher with `channels` interleaved channels in and out.
    ///
    /// # Errors
    /// If the tempo, the pitch or the channel count is out of range, the sample rate is 0, or the
    /// system refuses the memory.
    pub fn new(stretch: &Stretch, sample_rate: u32, channels: usize) -> Result<Self, Error> {
        Self::with_instruction_set(stretch, sample_rate, channels, InstructionSet::new())
    }

    fn with_instruction_set(
        stretch: &Stretch,
        sample_rate: u32,
        channels: usize,
        instruction_set: InstructionSet,
    ) -> Result<Self, Error> {
        SettingsError::check_channels(channels)?;
        SettingsError::check_sample_rate(sample_rate)?;
        let sizes = Sizes::new(sample_rate);
        SettingsError::check_memory(sizes.memory(channels))?;
        // A frame reaches furthest back at the highest tempo, with the longest lag.
        let LatencyBudget { input, output, .. } = sizes.latency_budget(Latency::High);
        let fastest = *Stretch::TEMPOS.end() as usize;
        let past = input + fastest * output + MAX_LAG * sizes.tick + sizes.span();
        // A seek's lead-in is made when the input is a whole latency past the cue.
        let bypass_delay = input + output + (LEAD_IN + 1) * sizes.tick;
        let crossover = Crossover::new(sizes, channels, past, instruction_set);
        let longest_pre_roll = seek::filtered_length(sizes, &crossover, fastest as f64);
        let resampler = Resampler::new(channels, sizes.tick, instruction_set);
        let mut stretcher = Self {
            stretch: *stretch,
            sizes,
            history: SampleHistory::new(channels, bypass_delay, sizes.span() / 2),
            attacks: AttackDetector::new(sizes, instruction_set),
            schedule: Schedule::new(sizes.tick, past / sizes.tick, sample_rate),
            time_warp: TimeWarp::new(sizes.tick),
            vocoder: Vocoder::new(sizes, &crossover, resampler.bandwidth(), instruction_set),
            overlap: Overlap::new(sizes, channels, instruction_set),
            crossover,
            resampler,
            bypass: Bypass::new(sizes.tick),
            splice: Splice::new(channels, sizes.tick),
            replay: Replay::new(channels, past, longest_pre_roll),
            cue: 0,
            next_frame: Time::ZERO,
            given: 0,
            given_at_seek: 0,
        };
        stretcher.adjust(stretch)?;
        stretcher.reset();
        Ok(stretcher)
    }

    /// Resets, and from then on takes the tempo from `map`, whatever the [`Stretch`] says. The map's
    /// times count from each stream's start, as does the cue of a [`seek`](Self::seek).
    #[must_use]
    pub fn with_time_map(mut self, map: TimeMap) -> Self {
        self.set_time_map(Some(map));
        self
    }

    /// Like [`with_time_map`](Self::with_time_map), in place. With `None`, the tempo is that of the
    /// [`Stretch`] again. It frees any old map.
    pub fn set_time_map(&mut self, map: Option<TimeMap>) {
        self.schedule.time_map = map;
        // A map ends the bypass.
        self.set_bypass(self.is_bypassed());
        self.reset();
    }

    /// Resets, and from then on takes the pitch from `map`, whatever the [`Stretch`] says.
    #[must_use]
    pub fn with_pitch_map(mut self, map: PitchMap) -> Self {
        self.set_pitch_map(Some(map));
        self
    }

    /// Like [`with_pitch_map`](Self::with_pitch_map), in place. With `None`, the pitch is that of the
    /// [`Stretch`] again. It frees any old map.
    pub fn set_pitch_map(&mut self, map: Option<PitchMap>) {
        self.schedule.pitch_map = map;
        self.reset();
    }

    /// The tempo and pitch that apply to the next input.
    pub fn stretch(&self) -> &Stretch {
        &self.stretch
    }

    /// The channels that it takes and gives.
    pub fn channels(&self) -> usize {
        self.history.channels()
    }

    /// The samples by which the output trails the input at tempo 1. Once that many have come in,
    /// each block then gives as many samples as it brings. The pitch makes no difference.
    ///
    /// It is the sum of [`input_latency`](Self::input_latency) and
    /// [`output_latency`](Self::output_latency). At other tempos, use those two.
    pub fn latency(&self) -> usize {
        self.input_latency() + self.output_latency()
    }

    /// The total output, in samples of each channel, for the input since the start or the last seek.
    /// It includes the samples that have not come out yet.
    pub fn output_length(&self) -> u64 {
        let end = match self.replay.next_position() {
            Some(position) => self.schedule.output_at(position),
            None => self.schedule.output_after(self.history.end()),
        };
        (end.nearest_sample() - self.given_at_seek).max(0) as u64
    }

    /// How many NaN, infinite or huge samples were replaced by silence.
    pub fn faults(&self) -> u64 {
        self.history.faults
    }

    /// Forgets the stream so far. The settings and the bypass stay.
    pub fn reset(&mut self) {
        self.history.clear(0);
        self.attacks.reset();
        self.schedule.reset();
        self.time_warp.reset();
        self.vocoder.reset();
        self.crossover.reset();
        // Silence is played before the start, so that the first frames are not all due at once.
        let start = -(self.sizes.latency_budget(Latency::High).output as i64);
        self.overlap.reset(start);
        self.resampler.reset(start, Time::of_sample(start));
        self.splice.reset();
        self.replay.reset();
        self.cue = 0;
        self.next_frame = Time::ZERO;
        self.given = 0;
        self.given_at_seek = 0;
    }

    /// Takes interleaved samples, and hands those that are due to `on_output`, in short pieces.
    ///
    /// # Errors
    /// If `input` ends in the middle of a group of channels.
    pub fn process(
        &mut self,
        input: &[f32],
        mut on_output: impl FnMut(&[f32]),
    ) -> Result<(), ProcessError> {
        let input = Input::interleaved(input, self.channels())?;
        let input = self.skip_replayed(&input);
        if self.replay.next_position().is_none() {
            self.feed(&input, i64::MAX, &mut on_output);
        }
        Ok(())
    }

    /// Ends the stream: hands the rest of the output to `on_output`, and resets.
    pub fn flush(&mut self, mut on_output: impl FnMut(&[f32])) {
        self.abandon_replay();
        let length = self.given_at_seek + self.output_length() as i64;
        self.time_warp.add_end(Time::of_sample(self.history.end()), &self.schedule);
        while self.given < length {
            self.feed(&Input::silence(self.rest_of_tick()), length, &mut on_output);
        }
        self.reset();
    }

    /// Resets, and stretches a whole interleaved clip. Allocates the result.
    ///
    /// # Errors
    /// If `input` ends in the middle of a group of channels.
    pub fn process_clip(&mut self, input: &[f32]) -> Result<Vec<f32>, ProcessError> {
        self.reset();
        let length = self.schedule.output_after((input.len() / self.channels()) as i64);
        let mut output = Vec::with_capacity(length.nearest_sample() as usize * self.channels());
        self.process(input, |samples| output.extend_from_slice(samples))?;
        self.flush(|samples| output.extend_from_slice(samples));
        Ok(output)
    }

    fn latency_budget(&self) -> LatencyBudget {
        self.sizes.latency_budget(self.stretch.latency_class())
    }

    /// The schedule at the next sample of output.
    fn playing(&self) -> SchedulePoint {
        self.schedule.at_output(Time::of_sample(self.given))
    }

    fn rest_of_tick(&self) -> usize {
        self.sizes.tick - self.history.end().rem_euclid(self.sizes.tick as i64) as usize
    }

    /// The end of the output that is due with so much input.
    fn due(&self, received: i64) -> i64 {
        let LatencyBudget { input, output, .. } = self.latency_budget();
        self.schedule.output_at(received - input as i64).sample() - output as i64
    }

    /// Takes all of `input`, and gives what is due, up to `limit`.
    fn feed(
        &mut self,
        input: &Input<dyn ReadChannel + '_>,
        limit: i64,
        on_output: &mut dyn FnMut(&[f32]),
    ) {
        // The last call's limit may have held some back.
        self.follow_input(limit, on_output);
        let mut done = 0;
        while done < input.length {
            // A tick is still open here only if a seek has brought more input than the limit needs.
            self.end_tick();
            let count = self.rest_of_tick().min(input.length - done);
            self.history.append(input, done, count);
            self.follow_input(limit, on_output);
            done += count;
        }
    }

    fn follow_input(&mut self, limit: i64, on_output: &mut dyn FnMut(&[f32])) {
        let due = self.due(self.history.end());
        self.give(due.min(limit), on_output);
        // Only after all that is due, so that the output never depends on where a block ended.
        if due <= limit {
            self.end_tick();
        }
    }

    /// Gives the output up to `wanted`.
    fn give(&mut self, wanted: i64, on_output: &mut dyn FnMut(&[f32])) {
        loop {
            let end = wanted.min(self.resampler.end());
            if self.given < end {
                on_output(self.resampler.samples(self.given, end));
                self.given = end;
            }
            if end == wanted {
                break;
            }
            self.make_chunk();
        }
    }

    /// Enters the present tick, if all its input has come.
    fn end_tick(&mut self) {
        if self.history.end() == self.schedule.next_tick_end() {
            self.schedule.end_tick();
            self.analyse_tick();
        }
    }

    fn analyse_tick(&mut self) {
        self.crossover.split(&mut self.history);
        if let Some(attack) = self.attacks.detect(&mut self.history) {
            self.time_warp.add_attack(Time::new(attack), &self.schedule);
        }
    }
}

impl std::fmt::Debug for Stretcher {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Stretcher").field("stretch", &self.stretch).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Settings;
    use crate::quality::{decibels, spectral_convergence};

    #[test]
    fn all_instruction_sets_agree() {
        let glide = |n: f32| (1..6).map(|k| (k as f32 * (0.05 * n + 1e-6 * n * n)).sin()).sum();
        let voice = Vec::from_iter((0..12_000u16).map(f32::from).map(glide));
        let stretch = Stretch::new().with_tempo(0.8).with_pitch(3.0).with_keep_formants(true);
        let [plainest, others @ ..] =
            crate::dsp::simd::test_instruction_sets().map(|instruction_set| {
                Stretcher::with_instruction_set(&stretch, 44_100, 1, instruction_set)
                    .unwrap()
                    .process_clip(&voice)
                    .unwrap()
            });
        for vector in &others {
            let difference = spectral_convergence(&Settings::new(), &plainest, vector).unwrap();
            assert!(decibels(difference) < -50.0, "{} dB", decibels(difference));
        }
    }
}
