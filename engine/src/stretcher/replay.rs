//! A seek to the place that is playing.
//!
//! After any seek the caller gives the input from the cue on, and here the stretcher has some of that
//! already. If the caller *replays* those very samples, they are dropped and the stream goes on
//! untouched. If they differ, it is another sound, and the seek is made after all.

use std::ops::Range;

use super::Stretcher;
use super::clocks::Time;
use super::history::SampleHistory;
use super::sizes::MAX_RECORDED;
use crate::Stretch;
use crate::dsp::samples::{Input, ReadChannel};

/// A tempo or a pitch that is further than this factor from what is playing needs a real seek to be heard
/// at once. Within it, the frames that are already made lie at most 3 ms off, at the default latency.
const MAX_CHANGE: f64 = 1.06;

/// The samples of each channel that are copied or compared at a time.
const BLOCK: usize = 1024;

/// What a real seek would need.
struct Recordings {
    /// The latest input.
    taken: SampleHistory,
    /// What the caller gave as the sound before the cue. It starts at 0.
    pre_roll: SampleHistory,
}

pub(super) struct Replay {
    /// They are lent out while the stretcher takes them as its input.
    recordings: Option<Recordings>,
    /// Where the stream's position 0 lies in `taken`.
    origin: i64,
    /// From the cue on: the input that has been replayed. It is `None` once all of it has.
    replayed: Option<Range<i64>>,
}

impl Replay {
    pub fn new(channels: usize, capacity: usize, longest_pre_roll: usize) -> Self {
        let [taken, pre_roll] = [capacity, longest_pre_roll]
            .map(|length| SampleHistory::new(channels, length.min(MAX_RECORDED / channels), BLOCK));
        Self { recordings: Some(Recordings { taken, pre_roll }), origin: 0, replayed: None }
    }

    pub fn reset(&mut self) {
        self.recordings.iter_mut().for_each(|it| it.taken.clear(0));
        self.origin = 0;
        self.replayed = None;
    }

    /// During a replay, the position of the caller's next sample.
    pub fn next_position(&self) -> Option<i64> {
        self.replayed.as_ref().map(|replayed| replayed.end)
    }
}

impl Stretcher {
    /// Starts a replay, if `cue` is the place that is playing. Returns whether it is.
    pub(super) fn begin_replay(&mut self, cue: i64, before: &Input<dyn ReadChannel + '_>) -> bool {
        let playing = self.playing().at.input;
        let start = cue.saturating_sub(self.cue);
        if self.given == 0
            || (Time::of_sample(start) - playing).abs() >= 1.0
            || !self.is_change_small()
        {
            return false;
        }
        let length = before.length.min(self.filtered_length(*Stretch::TEMPOS.end()));
        if let Some(Recordings { pre_roll, .. }) = &mut self.replay.recordings {
            pre_roll.clear(0);
            pre_roll.append_all(before, before.length - length..before.length);
        }
        self.replay.replayed = Some(start..start);
        self.given_at_seek = self.given;
        self.update_schedule();
        true
    }

    /// Whether the tempo and the pitch that are set are close to those that are playing.
    pub(super) fn is_change_small(&self) -> bool {
        let playing = self.playing();
        let is_close = |ratio: f64| (MAX_CHANGE.recip()..=MAX_CHANGE).contains(&ratio);
        let tempo_ratio = self.tempo() / (playing.rate * playing.shift);
        let pitch_ratio = (self.stretch.pitch() / 12.0).exp2() / playing.shift;
        (self.schedule.time_map.is_some() || is_close(tempo_ratio))
            && (self.schedule.pitch_map.is_some() || is_close(pitch_ratio))
    }

    /// Takes the caller's next input, and returns the part of it that the stream has not had yet.
    pub(super) fn skip_replayed<'a>(
        &mut self,
        input: &'a Input<dyn ReadChannel + 'a>,
    ) -> Input<impl ReadChannel + use<'a>> {
        let skipped = self.compare_replayed(input);
        if let Some(Recordings { taken, .. }) = &mut self.replay.recordings {
            taken.append_all(input, skipped..input.length);
        }
        let read = move |channel: usize, offset: usize, slots: &mut [f32]| {
            (input.read)(channel, skipped + offset, slots);
        };
        Input { length: input.length - skipped, read }
    }

    /// Returns how many samples at the start of `input` are replayed ones.
    fn compare_replayed(&mut self, input: &Input<dyn ReadChannel + '_>) -> usize {
        let Replay { recordings: Some(recordings), replayed: Some(replayed), origin } =
            &mut self.replay
        else {
            return 0;
        };
        let count = input.length.min((self.history.end() - replayed.end) as usize);
        if !recordings.taken.holds(*origin + replayed.end, input, count) {
            self.abandon_replay();
            return 0;
        }
        replayed.end += count as i64;
        if replayed.end == self.history.end() {
            self.replay.replayed = None;
        }
        count
    }

    /// Makes the seek for real, if a replay is under way.
    pub(super) fn abandon_replay(&mut self) {
        let Some(replayed) = self.replay.replayed.take() else { return };
        let Some(mut recordings) = self.replay.recordings.take() else { return };
        let Recordings { taken, pre_roll } = &mut recordings;
        let kept = self.replay.origin + replayed.start..self.replay.origin + replayed.end;
        self.replay.origin = kept.start;
        taken.truncate(kept.end);
        self.jump(self.cue + replayed.start, &pre_roll.as_input(0..pre_roll.end()));
        self.feed(&taken.as_input(kept), 0, &mut |_| ());
        self.replay.recordings = Some(recordings);
    }
}
