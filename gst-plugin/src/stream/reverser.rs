//! Reverse playback as a stream that runs forwards.
//!
//! Buffers come last first, each with its samples in order. Turned around and stamped from the
//! segment's other end, they follow each other like any others.

use gst::ClockTime;

use super::timeline::Segment;

pub struct Reverser {
    /// Twice the middle of the segment.
    sum: ClockTime,
}

impl Reverser {
    /// Turns `segment` around, if it runs backwards from a known end.
    pub fn new(segment: &mut Segment) -> Option<Self> {
        let (start, stop) = segment.start().zip(segment.stop()).filter(|_| segment.rate() < 0.0)?;
        segment.set_rate(-segment.rate());
        segment.set_applied_rate(-segment.applied_rate());
        segment.set_position(start);
        Some(Self { sum: start.saturating_add(stop) })
    }

    /// The new start of what began at `time`.
    pub fn start_of(&self, time: ClockTime, length: ClockTime) -> ClockTime {
        self.sum.saturating_sub(time.saturating_add(length))
    }

    pub fn turn(&self, values: &[f32], channels: usize) -> Vec<f32> {
        values.rchunks(channels).flatten().copied().collect()
    }
}
