//! Starting in the middle of a sound.
//!
//! The cue is 0 on every clock, and the pre-roll has negative positions. It only passes through the
//! filters and the attack detector, which is cheap. Frames begin a short lead-in before the cue.

use super::clocks::Time;
use super::crossover::Crossover;
use super::schedule::SchedulePoint;
use super::sizes::{BASS, Sizes};
use super::splice::LEAD_IN;
use super::{Stretcher, envelope};
use crate::ProcessError;
use crate::dsp::samples::{Input, ReadChannel};

/// The input samples that the lead-in needs, including its first frame's window. It is rounded up to
/// whole ticks.
pub(super) fn filtered_length(sizes: Sizes, crossover: &Crossover, tempo: f64) -> usize {
    let lead_in = (tempo * (LEAD_IN * sizes.tick) as f64) as usize;
    let window = sizes.bands[BASS].longest_window;
    (lead_in + window / 2 + crossover.delay()).next_multiple_of(sizes.tick)
}

impl Stretcher {
    /// The most samples of each channel that [`seek`](Self::seek) looks at: a second.
    ///
    /// Music needs only the last 200 ms. The rest is used to recognise a lone voice by its pauses.
    pub fn pre_roll(&self) -> usize {
        envelope::BLOCKS * envelope::BLOCK * self.sizes.tick
    }

    pub(super) fn filtered_length(&self, tempo: f64) -> usize {
        filtered_length(self.sizes, &self.crossover, tempo)
    }

    /// Jumps to the input sample `cue`. The next input starts with that sample, and so does the next
    /// output. Input that has not yet sounded is dropped.
    ///
    /// `before` holds the interleaved samples that end at the cue. Give [`pre_roll`](Self::pre_roll)
    /// of each channel, or as many as there are: silence stands in for the rest, and more do no harm.
    ///
    /// If the stretcher has been playing, held notes go on in phase, and the step between the two
    /// sounds fades out over 5 ms. So a jump or a loop does not click, and an attack at the cue stays
    /// sharp. A seek within those 5 ms fades the new sound in as well, so that scrubbing does not get
    /// loud. For a start that owes nothing to the sound before, [`reset`](Self::reset) first.
    ///
    /// A seek to the [`position`](Self::position), rounded either way, is not heard: if the same input
    /// follows again, the output goes on as it would have. Any new tempo or pitch applies from there.
    ///
    /// ```
    /// use phaseret_engine::{Stretch, Stretcher};
    ///
    /// let (song, cue) = ([0.25; 96_000], 30_000);
    /// let mut stretcher = Stretcher::new(&Stretch::new().with_tempo(0.8), 48_000, 1)?;
    /// stretcher.seek(cue as i64, &song[..cue])?;
    ///
    /// let mut output = [0.0; 256];
    /// stretcher.pull(&song[cue..cue + stretcher.input_needed(256)], &mut output)?;
    /// assert!((output[0] - 0.25).abs() < 0.01);
    /// # Ok::<(), phaseret_engine::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `before` ends in the middle of a group of channels.
    pub fn seek(&mut self, cue: i64, before: &[f32]) -> Result<(), ProcessError> {
        self.seek_to(cue, &Input::interleaved(before, self.channels())?);
        Ok(())
    }

    /// Like [`seek`](Self::seek), with one buffer for each channel.
    ///
    /// # Errors
    /// If there is another number of buffers than of channels, or their lengths differ.
    pub fn seek_planar(
        &mut self,
        cue: i64,
        before: &[impl AsRef<[f32]>],
    ) -> Result<(), ProcessError> {
        self.seek_to(cue, &Input::planar(before, self.channels())?);
        Ok(())
    }

    fn seek_to(&mut self, cue: i64, before: &Input<dyn ReadChannel + '_>) {
        if !self.begin_replay(cue, before) {
            self.replay.reset();
            self.jump(cue, before);
        }
    }

    pub(super) fn jump(&mut self, cue: i64, before: &Input<dyn ReadChannel + '_>) {
        let cut = self.playing().at.stretched.samples();
        let was_playing = self.splice.cut(self.given);
        self.schedule.seek(cue);
        let lead_in = -((LEAD_IN * self.sizes.tick) as i64);
        let SchedulePoint { at, rate, shift } = self.schedule.at_output(Time::of_sample(lead_in));
        // A frame's centre must fall on a decimated sample of every band.
        let decimation = self.sizes.decimation() as i64;
        self.next_frame =
            Time::of_sample(at.stretched.sample().div_euclid(decimation) * decimation);
        self.time_warp.seek(self.next_frame);
        self.record_pre_roll(before, self.filtered_length(rate * shift));

        self.vocoder.restart();
        if was_playing {
            self.vocoder.match_phases(rate, &mut self.overlap.finished, cut, &mut self.history);
        } else {
            self.vocoder.guess_voice(envelope::energies(before, self.channels(), self.sizes.tick));
        }
        self.overlap
            .reset(self.next_frame.sample() - self.latency_budget().windows[BASS] as i64 / 2);
        self.resampler.reset(lead_in, at.stretched);
        self.cue = cue;
        self.given = 0;
        self.given_at_seek = 0;
    }

    /// Takes the last `length` samples of `before`.
    fn record_pre_roll(&mut self, before: &Input<dyn ReadChannel + '_>, length: usize) {
        let mut left = length.min(before.length);
        self.history.clear(-(left as i64));
        self.crossover.reset();
        self.attacks.seek();
        while left > 0 {
            let count = self.rest_of_tick();
            self.history.append(before, before.length - left, count);
            self.analyse_tick();
            left -= count;
        }
    }
}
