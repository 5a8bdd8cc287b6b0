//! Where each input sample belongs in the stretched sound, and in the output.
//!
//! Tempo and pitch belong to the input at which they were set, which makes the output's length the sum
//! of each block's length over its tempo.

use std::collections::VecDeque;

use super::clocks::{InputTime, OutputTime, StretchedTime, Time, Times};
use super::maps::{PitchMap, TimeMap};

/// The share of the way to a new pitch that each tick covers. Most of a glide takes 20 ms.
const GLIDE: f64 = 0.1;

/// In semitones. A glide that is this close has arrived.
const ARRIVED: f64 = 1e-3;

/// At pitch 0, the most that the speed changes to align the stretched clock with the output's
/// samples, as a ratio. It is half a cent.
const ALIGNING: f64 = 3e-4;

/// In samples: over a year. A map is read no further out, where a sample would be lost in rounding.
const MAX_ORIGIN: i64 = 1 << 41;

/// A moment, and how fast the clocks run there.
#[derive(Clone, Copy, Debug)]
pub(super) struct SchedulePoint {
    pub at: Times,
    /// Input samples for each stretched one.
    pub rate: f64,
    /// Stretched samples for each output sample: the factor on frequencies.
    pub shift: f64,
}

/// The end of a tick, with the pitch that a glide has reached there.
#[derive(Clone, Copy, Default)]
struct TickEnd {
    at: Times,
    semitones: f64,
}

pub(super) struct Schedule {
    /// In samples.
    tick: usize,
    /// The end of each of the latest ticks. There are always two or more.
    ticks: VecDeque<TickEnd>,
    capacity: usize,
    tempo: f64,
    /// Where that tempo began. Counting from there keeps rounding from adding up.
    since: Times,
    target_semitones: f64,
    /// Each map, if present, replaces the tempo or the pitch that was set.
    pub time_map: Option<TimeMap>,
    pub pitch_map: Option<PitchMap>,
    /// The maps' input position at the stream's first sample.
    origin: f64,
    sample_rate: f64,
}

impl Schedule {
    /// It remembers `capacity` ticks. [`reset`](Self::reset) it before use.
    pub fn new(tick: usize, capacity: usize, sample_rate: u32) -> Self {
        Self {
            tick,
            ticks: VecDeque::with_capacity(capacity),
            capacity,
            tempo: 1.0,
            since: Times::default(),
            target_semitones: 0.0,
            time_map: None,
            pitch_map: None,
            origin: 0.0,
            sample_rate: sample_rate.into(),
        }
    }

    /// Starts at the tempo and pitch that were last set. Before the start all clocks agree.
    pub fn reset(&mut self) {
        self.ticks.clear();
        let before =
            Times { input: Time::new(-1.0), stretched: Time::new(-1.0), output: Time::new(-1.0) };
        let semitones = self.target_semitones;
        self.ticks.extend([before, Times::default()].map(|at| TickEnd { at, semitones }));
        self.since = Times::default();
        self.origin = 0.0;
    }

    /// Resets, and starts at this sample of the maps' input. The first tempo and pitch hold before the start too.
    pub fn seek(&mut self, cue: i64) {
        self.reset();
        self.origin = cue.clamp(-MAX_ORIGIN, MAX_ORIGIN) as f64;
        let semitones = self.mapped_semitones(0).unwrap_or(self.target_semitones);
        let output = -self.output_after(self.tick as i64).samples();
        self.ticks[0].at = Times {
            input: Time::new(-(self.tick as f64)),
            stretched: Time::new(output * (semitones / 12.0).exp2()),
            output: Time::new(output),
        };
    }

    fn mapped_semitones(&self, position: i64) -> Option<f64> {
        let time = (self.origin + position as f64) / self.sample_rate;
        Some(self.pitch_map.as_ref()?.semitones(time))
    }

    /// Sets both for the input from `position` on.
    pub fn set(&mut self, position: i64, tempo: f64, semitones: f64) {
        if tempo != self.tempo {
            let output = self.output_after(position);
            self.since = Times { input: Time::of_sample(position), output, ..self.since };
        }
        self.tempo = tempo;
        self.target_semitones = semitones;
        if let Some(start) = self.ticks.back_mut().filter(|_| position == 0) {
            start.semitones = semitones;
        }
    }

    /// Sets both from `position` on, which is the end of a tick that may have passed.
    pub fn revise(&mut self, position: i64, tempo: f64, semitones: f64) {
        let end = self.end().input;
        while self.ticks.len() > 2 && self.end().input > Time::of_sample(position) {
            self.ticks.pop_back();
        }
        if tempo != self.tempo || self.since.input > self.end().input {
            self.since = self.end();
        }
        self.tempo = tempo;
        self.target_semitones = semitones;
        while self.end().input < end {
            self.end_tick();
        }
    }

    /// The output's clock at the end of the input so far.
    pub fn output_after(&self, position: i64) -> OutputTime {
        match &self.time_map {
            Some(map) => {
                let output = |input: f64| map.output_position(input, self.sample_rate);
                Time::new(output(self.origin + position as f64) - output(self.origin))
            }
            None => self.since.output + (Time::of_sample(position) - self.since.input) / self.tempo,
        }
    }

    /// The output's clock at an input position. For input still to come, it is exactly what it will be
    /// if the tempo stays.
    pub fn output_at(&self, position: i64) -> OutputTime {
        let last = self.end();
        let tick = self.tick as i64;
        if position < last.input.sample() {
            return self.at_input(Time::of_sample(position)).at.output;
        }
        let start = position - position % tick;
        let from =
            if start == last.input.sample() { last.output } else { self.output_after(start) };
        from + (position - start) as f64 * ((self.output_after(start + tick) - from) / tick as f64)
    }

    /// The input position at which the next tick ends.
    pub fn next_tick_end(&self) -> i64 {
        self.end().input.sample() + self.tick as i64
    }

    /// The end of the last whole tick.
    pub fn end(&self) -> Times {
        self.last_tick().at
    }

    fn last_tick(&self) -> TickEnd {
        self.ticks.back().copied().unwrap_or_default()
    }

    /// Enters the next tick.
    pub fn end_tick(&mut self) {
        let position = self.next_tick_end();
        let gap = self.target_semitones - self.last_tick().semitones;
        let semitones = match self.mapped_semitones(position) {
            Some(semitones) => semitones,
            None if gap.abs() < ARRIVED => self.target_semitones,
            None => self.target_semitones - gap * (1.0 - GLIDE),
        };

        let last = self.end();
        let output = self.output_after(position);
        let length = output - last.output;
        let lead = last.stretched.samples() - last.output.samples();
        // With a whole number of samples between the two clocks, the resampler is a plain copy.
        let lead = if semitones == 0.0 {
            lead.round().clamp(lead - ALIGNING * length, lead + ALIGNING * length)
        } else {
            lead + length * ((semitones / 12.0).exp2() - 1.0)
        };
        if self.ticks.len() == self.capacity {
            self.ticks.pop_front();
        }
        let stretched = Time::new(output.samples() + lead);
        let at = Times { input: Time::of_sample(position), stretched, output };
        self.ticks.push_back(TickEnd { at, semitones });
    }

    pub fn at_input(&self, position: InputTime) -> SchedulePoint {
        self.find(position, |times| times.input)
    }

    pub fn at_stretched(&self, position: StretchedTime) -> SchedulePoint {
        self.find(position, |times| times.stretched)
    }

    pub fn at_output(&self, position: OutputTime) -> SchedulePoint {
        self.find(position, |times| times.output)
    }

    /// Straight lines join the ticks, and go on past both ends.
    fn find<C: Copy + PartialOrd>(
        &self,
        position: Time<C>,
        clock: impl Fn(&Times) -> Time<C>,
    ) -> SchedulePoint {
        let last = self.ticks.len() - 1;
        // Most calls are for the present or the future, and need no search.
        let after = if clock(&self.ticks[last - 1].at) <= position {
            last
        } else {
            self.ticks.partition_point(|tick| clock(&tick.at) <= position).max(1)
        };
        let (from, to) = (self.ticks[after - 1].at, self.ticks[after].at);
        let input = to.input - from.input;
        let stretched = to.stretched - from.stretched;
        let output = to.output - from.output;
        let way = position - clock(&from);
        let whole = clock(&to) - clock(&from);
        let at = Times {
            input: from.input + way * (input / whole),
            stretched: from.stretched + way * (stretched / whole),
            output: from.output + way * (output / whole),
        };
        SchedulePoint { at, rate: input / stretched, shift: stretched / output }
    }
}
