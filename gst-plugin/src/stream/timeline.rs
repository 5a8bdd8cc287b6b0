//! Whether each input buffer carries the stream on, and when it plays.

use std::fmt;

use gst::{ClockTime, FormattedSegment, Signed};
use gst_audio::AudioStreamAlign;

use crate::format::duration;

pub type Segment = FormattedSegment<ClockTime>;

/// Timestamps closer than this to the sample count are right, but for a container's rounding.
const ROUNDING: ClockTime = ClockTime::from_mseconds(2);

/// Timestamps that stay further off than this for that long are a break. Both are the defaults of
/// GStreamer's own audio sinks and mixers.
const THRESHOLD: ClockTime = ClockTime::from_mseconds(40);
const PATIENCE: ClockTime = ClockTime::SECOND;

/// A timestamp that is off by this much is a jump at once, since no jitter is so large.
const JUMP: ClockTime = ClockTime::from_mseconds(500);

/// After this many buffers that each follow the one before, a small offset is a drifting clock.
const STEADY_BUFFERS: usize = 16;

/// Why a buffer does not carry the stream on.
#[derive(Clone, Copy, Debug)]
pub enum Break {
    Flagged,
    Jump(ClockTime),
    LastingOffset(ClockTime),
    Segment,
}

impl fmt::Display for Break {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flagged => write!(f, "a buffer is flagged DISCONT"),
            Self::Jump(by) => write!(f, "the timestamps jump by {by}"),
            Self::LastingOffset(by) => write!(f, "the timestamps have stayed {by} off"),
            Self::Segment => write!(f, "running time does not carry on into the new segment"),
        }
    }
}

/// Where a buffer belongs.
#[derive(Default)]
pub struct Placement {
    pub break_before: Option<Break>,
    /// Its time, unless that follows from counting samples.
    pub time: Option<ClockTime>,
    /// Whether it carries the stream on into a new segment or track.
    pub joins: bool,
}

/// Times are counted in samples from one that is known, so rounding never adds up.
pub struct Timeline {
    rate: u32,
    anchor: ClockTime,
    samples: u64,
    align: AudioStreamAlign,
    /// Where the last buffer ended by its own timestamp, and how many before it were as exact.
    stamped_end: ClockTime,
    steady: usize,
    /// After a new segment or track: the running time at which the one before ended.
    boundary: Option<Option<Signed<ClockTime>>>,
}

fn running_time(segment: &Segment, time: ClockTime) -> Option<Signed<ClockTime>> {
    segment.to_running_time_full(time).filter(|_| segment.rate() > 0.0)
}

impl Timeline {
    /// `start` is the time of input that has no timestamp.
    pub fn new(rate: u32, start: ClockTime) -> Self {
        Self {
            rate,
            anchor: start,
            samples: 0,
            align: AudioStreamAlign::new(rate as i32, THRESHOLD, PATIENCE),
            stamped_end: start,
            steady: 0,
            boundary: None,
        }
    }

    /// The time that the next input should have.
    pub fn expected(&self) -> ClockTime {
        self.anchor.saturating_add(duration(self.samples, self.rate))
    }

    /// Whether a buffer with this timestamp follows the one before.
    pub fn is_next(&self, pts: Option<ClockTime>) -> bool {
        pts.is_none_or(|time| time.absdiff(self.stamped_end) <= ROUNDING)
    }

    /// Notes the end of a track, or of `segment`.
    pub fn end_segment(&mut self, segment: &Segment) {
        self.boundary.get_or_insert(running_time(segment, self.expected()));
    }

    /// Counts from the start of a new segment, until a timestamp says otherwise.
    pub fn begin_segment(&mut self, segment: &Segment) {
        self.anchor = segment.start().unwrap_or_default();
        self.samples = 0;
    }

    /// Counts a buffer in. `samples` is negative where the end is trimmed by more than a buffer.
    pub fn place(
        &mut self,
        pts: Option<ClockTime>,
        is_flagged: bool,
        samples: i64,
        segment: &Segment,
        in_run: bool,
    ) -> Placement {
        let time = pts.unwrap_or(self.expected());
        let offset = time.absdiff(self.expected());
        let length = samples.max(0) as u32;
        self.steady = if self.is_next(Some(time)) { self.steady + 1 } else { 0 };
        self.stamped_end = time.saturating_add(duration(length.into(), self.rate));

        let afresh = Placement { time: Some(time), ..Placement::default() };
        let broken = |reason| Placement { break_before: Some(reason), ..afresh };
        let placement = match self.boundary.take() {
            _ if !in_run => afresh,
            Some(end) => match end.zip(running_time(segment, time)) {
                Some((end, start)) if (start - end).abs() <= THRESHOLD => {
                    Placement { joins: true, ..afresh }
                }
                _ => broken(Break::Segment),
            },
            None if is_flagged => broken(Break::Flagged),
            None if offset > JUMP => broken(Break::Jump(offset)),
            None if self.steady >= STEADY_BUFFERS && offset > ROUNDING && offset < THRESHOLD => {
                afresh
            }
            None if self.align.process(false, time, length).0 => {
                broken(Break::LastingOffset(offset))
            }
            None => Placement::default(),
        };
        if placement.time.is_some() {
            self.align.process(true, time, length);
            self.anchor = time;
            self.samples = 0;
        }
        self.samples = self.samples.saturating_add_signed(samples);
        placement
    }
}
