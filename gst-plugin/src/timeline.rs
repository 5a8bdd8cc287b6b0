//! Timestamps for output that leaves later than its input came.

use std::collections::VecDeque;

use gst::ClockTime;
use gst::prelude::*;

/// Timestamps closer than this to the sample count are jitter, such as a container's rounding.
const JITTER: ClockTime = ClockTime::from_mseconds(2);

/// Timestamps further than this from the sample count are a break in the stream. In between they
/// are a drifting clock, which is followed without interrupting the sound.
const BREAK: ClockTime = ClockTime::from_mseconds(40);

/// A sample whose time is known. All others are counted from one, so rounding never adds up.
#[derive(Clone, Copy, Debug)]
struct Anchor {
    position: u64,
    time: ClockTime,
}

impl Anchor {
    fn time_at(self, position: u64, rate: u32) -> ClockTime {
        self.time.saturating_add(duration(position.saturating_sub(self.position), rate))
    }
}

pub fn duration(samples: u64, rate: u32) -> ClockTime {
    ClockTime::SECOND.mul_div_round(samples, rate.into()).unwrap_or(ClockTime::MAX)
}

/// Positions count the samples since negotiation or the last flush.
#[derive(Debug)]
pub struct Timeline {
    rate: u32,
    received: u64,
    sent: u64,
    /// The anchor of the latest input, and that of the next output.
    input: Anchor,
    output: Anchor,
    /// Anchors that the output has yet to reach.
    ahead: VecDeque<Anchor>,
}

impl Timeline {
    /// `start` is the time of input that has no timestamp.
    pub fn new(rate: u32, start: ClockTime) -> Self {
        let anchor = Anchor { position: 0, time: start };
        Self { rate, received: 0, sent: 0, input: anchor, output: anchor, ahead: VecDeque::new() }
    }

    /// The samples that have come in and not gone out.
    pub fn held(&self) -> u64 {
        self.received.saturating_sub(self.sent)
    }

    /// The time that the next input should have.
    pub fn expected(&self) -> ClockTime {
        self.input.time_at(self.received, self.rate)
    }

    fn deviation(&self, time: ClockTime) -> ClockTime {
        self.expected().absdiff(time)
    }

    /// Whether input with this timestamp cannot be the continuation of the stream.
    pub fn breaks_at(&self, time: Option<ClockTime>) -> bool {
        time.is_some_and(|time| self.deviation(time) > BREAK)
    }

    /// Counts input in. `samples` is negative where the end is trimmed by more than a buffer.
    pub fn receive(&mut self, time: Option<ClockTime>, samples: i64, first: bool) {
        if let Some(time) = time.filter(|&time| first || self.deviation(time) > JITTER) {
            self.input = Anchor { position: self.received, time };
            self.ahead.push_back(self.input);
        }
        self.received = self.received.saturating_add_signed(samples);
    }

    /// The samples that can be sent before the next anchor starts a new buffer.
    pub fn until_next_anchor(&mut self) -> Option<u64> {
        while let Some(&anchor) = self.ahead.front() {
            if anchor.position > self.sent {
                return Some(anchor.position - self.sent);
            }
            self.output = anchor;
            self.ahead.pop_front();
        }
        None
    }

    /// Counts output out, and stamps its buffer.
    pub fn send(&mut self, buffer: &mut gst::BufferRef, samples: i64) {
        self.until_next_anchor();
        let (start, end) = (self.sent, self.sent.saturating_add_signed(samples));
        let time = self.output.time_at(start, self.rate);
        buffer.set_pts(time);
        buffer.set_duration(self.output.time_at(end, self.rate).saturating_sub(time));
        buffer.set_offset(start);
        buffer.set_offset_end(end.max(start));
        self.sent = end;
    }
}
