//! The output's times, where the sound's tempo changes.
//!
//! The playback rate is applied as `scaletempo` does it: the output says so in its applied rate, and
//! positions stay the media's. The `tempo` property makes other media, as the `pitch` element does:
//! positions, the duration and seeks are all in its time.

use gst::ClockTime;
use phaseret_engine::Stretch;

use super::timeline::Segment;

/// One clock of the input against the same of the output, in nanoseconds.
///
/// From its knee on, the mapping has the present speed. Before that it has the mean speed so far,
/// so that both clocks start together.
#[derive(Clone, Copy)]
pub struct TimeMapping {
    knee: (f64, f64),
    speed: f64,
    /// How far the input has come.
    reached: ClockTime,
}

fn to_time(nanoseconds: f64) -> ClockTime {
    ClockTime::try_from(nanoseconds.round() as u64).unwrap_or(ClockTime::MAX)
}

fn follow((from, to): (f64, f64), slope: f64, time: ClockTime) -> ClockTime {
    let time = time.nseconds() as f64;
    to_time(if time < from { time * to / from } else { to + (time - from) * slope })
}

impl TimeMapping {
    /// Stands in for an end that is not known.
    pub const FAR: ClockTime = ClockTime::from_seconds(1_000_000);

    fn new(input: ClockTime, output: ClockTime, speed: f64) -> Self {
        Self { knee: (input.nseconds() as f64, output.nseconds() as f64), speed, reached: input }
    }

    fn from_zero(speed: f64) -> Self {
        Self::new(ClockTime::ZERO, ClockTime::ZERO, speed)
    }

    pub fn to_output(self, time: ClockTime) -> ClockTime {
        follow(self.knee, self.speed.recip(), time)
    }

    pub fn to_input(self, time: ClockTime) -> ClockTime {
        follow((self.knee.1, self.knee.0), self.speed, time)
    }

    /// A distance from the output's end, in nanoseconds, as one from the input's `end`.
    pub fn offset_to_input(self, offset: i64, end: Option<ClockTime>) -> i64 {
        let end = self.to_output(end.unwrap_or(Self::FAR));
        let target = to_time(end.nseconds() as f64 + offset as f64);
        self.to_input(target).nseconds() as i64 - self.to_input(end).nseconds() as i64
    }

    pub fn is_identity(self) -> bool {
        self.speed == 1.0 && self.knee.0 == self.knee.1
    }

    /// A mapping that meets this one at `time`, and has this speed from there.
    fn bent(self, time: ClockTime, speed: f64) -> Self {
        Self::new(time, self.to_output(time), speed)
    }

    fn with_speed(self, speed: f64) -> Self {
        if speed == self.speed { self } else { self.bent(self.reached, speed) }
    }
}

#[derive(Clone)]
pub struct Retiming {
    /// The part of the playback rate that the element applies. Beyond the engine's range, the
    /// remaining factor stays in the segment for the sink to apply.
    applied: f64,
    input: Segment,
    /// The segment as it was last announced, unless a flush has come since.
    output: Option<(Segment, gst::Seqnum)>,
    stamps: TimeMapping,
    running: TimeMapping,
    stream: TimeMapping,
}

fn within_range(speed: f64) -> f64 {
    speed.clamp(*Stretch::TEMPOS.start(), *Stretch::TEMPOS.end())
}

impl Default for Retiming {
    fn default() -> Self {
        let mapping = TimeMapping::from_zero(1.0);
        Self {
            applied: 1.0,
            input: Segment::new(),
            output: None,
            stamps: mapping,
            running: mapping,
            stream: mapping,
        }
    }
}

impl Retiming {
    /// The tempo that the engine is to run at.
    pub fn speed(&self) -> f64 {
        self.stamps.speed
    }

    /// The rate that is left for the sink.
    pub fn remaining_rate(&self) -> f64 {
        self.input.rate() / self.applied
    }

    pub fn timestamp(&self, time: ClockTime) -> ClockTime {
        self.stamps.to_output(time)
    }

    /// Positions in the media, if the input went on at this tempo.
    pub fn stream_time(&self, tempo: f64) -> TimeMapping {
        self.stream.with_speed(tempo)
    }

    /// Notes the timestamp at which the input so far ends.
    pub fn reach(&mut self, time: ClockTime) {
        self.stamps.reached = time;
        self.running.reached = self.input.to_running_time(time).unwrap_or(self.running.reached);
        // Backwards, what is still to come lies between the segment's start and here.
        let position = self.input.to_stream_time(time).filter(|_| self.input.applied_rate() > 0.0);
        self.stream.reached = position.unwrap_or(self.stream.reached);
    }

    pub fn flush(&mut self) {
        self.running = TimeMapping::from_zero(self.running.speed);
        self.output = None;
    }

    /// Takes the tempo for the input from here on. Returns the segment, if that must be sent again.
    pub fn set_tempo(&mut self, tempo: f64) -> Option<gst::Event> {
        let speed = within_range(tempo * self.applied);
        if speed == self.speed() {
            return None;
        }
        self.stamps = self.stamps.with_speed(speed);
        self.running = self.running.with_speed(speed / self.applied);
        self.stream = self.stream.with_speed(speed / self.applied);

        // Sinks would clip at the old end. Without one, no further change needs a segment, but
        // backwards the position is counted from it.
        let (output, seqnum) =
            self.output.as_mut().filter(|(output, _)| output.stop().is_some())?;
        let stop = self.input.stop().filter(|_| output.applied_rate() < 0.0);
        output.set_stop(stop.map(|stop| self.stamps.to_output(stop)));
        Some(gst::event::Segment::builder(output).seqnum(*seqnum).build())
    }

    /// Takes the segment of `event`, which is `input`, and returns the event for the output.
    pub fn begin_segment(&mut self, event: &gst::Event, input: &Segment, tempo: f64) -> gst::Event {
        let speed = within_range(tempo * input.rate().abs());
        // A rate that is within range must leave exactly 1.
        self.applied =
            if speed == tempo * input.rate().abs() { input.rate().abs() } else { speed / tempo };
        let [start, time, base] =
            [input.start(), input.time(), input.base()].map(Option::unwrap_or_default);
        let stream = self.stream.with_speed(tempo);
        self.stamps = TimeMapping::new(start, stream.to_output(start), speed);
        self.running = self.running.with_speed(tempo).bent(base, tempo);
        self.stream = stream.bent(time, tempo);
        self.input = input.clone();

        let mut output = input.clone();
        let stamp = |time| self.stamps.to_output(time);
        output.set_rate(self.remaining_rate());
        output.set_applied_rate(input.applied_rate() * self.applied);
        output.set_start(stamp(start));
        output.set_stop(input.stop().map(stamp));
        output.set_position(input.position().map(stamp));
        output.set_offset(input.offset().map(|offset| to_time(offset.nseconds() as f64 / speed)));
        output.set_base(self.running.to_output(base));
        output.set_time(input.time().map(|time| self.stream.to_output(time)));
        output.set_duration(input.duration().map(|time| self.stream.to_output(time)));
        self.output = Some((output.clone(), event.seqnum()));
        (gst::event::Segment::builder(&output).seqnum(event.seqnum()))
            .running_time_offset(event.running_time_offset())
            .build()
    }
}
