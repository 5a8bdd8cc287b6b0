//! The stretcher's bypass: a crossfade between its sound and the input at the place that is playing.
//!
//! The vocoder keeps running, so a switch is heard at once and costs no extra work.

use super::history::SampleHistory;
use super::schedule::SchedulePoint;
use crate::dsp::fade::raised_cosine;

/// In ticks: 15 ms.
const FADE: usize = 20;

/// A tempo this close to 1 differs from it by rounding alone.
const TEMPO_ROUNDING: f64 = 1e-6;

pub(super) struct Bypass {
    pub is_on: bool,
    /// The input's share of the output, at each step from none to all.
    shares: Vec<f32>,
    step: usize,
    /// The input position less the output position. It holds while any of the input is heard.
    offset: i64,
}

impl Bypass {
    pub fn new(tick: usize) -> Self {
        let rise = (0..FADE * tick).map(|step| raised_cosine(step, FADE * tick));
        let shares = [0.0].into_iter().chain(rise).chain([1.0]).collect();
        Self { is_on: false, shares, step: 0, offset: 0 }
    }

    /// Mixes the `input` into the interleaved `chunk` that starts at `position` in the output.
    /// `point` is the schedule at the chunk's end.
    pub fn process(
        &mut self,
        position: i64,
        chunk: &mut [f32],
        point: SchedulePoint,
        input: &mut SampleHistory,
    ) {
        // Up to a stream's first sample or a cue nothing is heard, so there is nothing to fade from.
        let is_unheard = position <= 0;
        let offset = point.at.input.samples() - point.at.output.samples();
        if is_unheard || self.step == 0 {
            self.offset = offset.round() as i64;
        }
        // Input that was taken at another tempo plays to its end first.
        let is_in_step = (point.rate * point.shift - 1.0).abs() < TEMPO_ROUNDING
            && (offset - self.offset as f64).abs() < 1.0;
        let goal = if self.is_on && is_in_step { self.shares.len() - 1 } else { 0 };
        if is_unheard {
            self.step = goal;
        }
        if self.step > 0 || goal > 0 {
            self.mix(position + self.offset, chunk, goal, input);
        }
    }

    /// Moves a step towards `goal` with each sample.
    fn mix(&mut self, start: i64, chunk: &mut [f32], goal: usize, input: &mut SampleHistory) {
        let channels = input.channels();
        let length = chunk.len() / channels;
        let first = self.step;
        let step_after = |count: usize| goal.clamp(first.saturating_sub(count), first + count);
        for channel in 0..channels {
            let pairs = chunk.chunks_exact_mut(channels).zip(input.read(channel, start, length));
            for (index, (instant, dry)) in pairs.enumerate() {
                let share = self.shares[step_after(index + 1)];
                instant[channel] = (1.0 - share) * instant[channel] + share * dry;
            }
        }
        self.step = step_after(length);
    }
}
