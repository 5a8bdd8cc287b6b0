//! Which frames a chunk of output needs, and where each is read and played.

use super::clocks::{OutputTime, StretchedTime, Time};
use super::schedule::SchedulePoint;
use super::sizes::{BASS, MIDDLE};
use super::time_warp::ReadPosition;
use super::vocoder::{Due, FrameRequest, frame_lead};
use super::{MAX_LAG, Stretcher};

impl Stretcher {
    /// Makes the next tick of output.
    pub(super) fn make_chunk(&mut self) {
        let last = self.resampler.next_last();
        let point = self.schedule.at_output(last);
        let position = point.at.stretched;
        let due = Due {
            horizon: self.horizon(last, point),
            front: position + (self.resampler.half_length() + 1) as f64,
        };
        self.vocoder.work_until(due, &mut self.crossover, &mut self.overlap);
        while self.next_frame < due.horizon {
            self.begin_frame();
            self.vocoder.work_until(due, &mut self.crossover, &mut self.overlap);
        }

        let start = self.resampler.end();
        let chunk = self.resampler.advance(position, &mut self.overlap);
        // Before a stream's start, the schedule does not have the stream's tempo yet.
        let point = if last < Time::ZERO { self.schedule.at_output(Time::ZERO) } else { point };
        self.bypass.process(start, chunk, point, &mut self.history);
        self.splice.process(start, chunk);
    }

    /// How far frames must be begun for the output up to `last`, whose schedule is `point`.
    ///
    /// They are begun as late as possible, so that the time warp has seen more of the coming attacks.
    fn horizon(&self, last: OutputTime, point: SchedulePoint) -> StretchedTime {
        let budget = self.latency_budget();
        let lead = self.resampler.half_length() + frame_lead(budget.windows[BASS], point.rate);
        let wanted = point.at.stretched + lead as f64;
        let allowed = self.schedule.at_output(last + (budget.output - self.sizes.tick) as f64);
        wanted.min(allowed.at.stretched)
    }

    fn begin_frame(&mut self) {
        let point = self.schedule.at_stretched(self.next_frame);
        let request = FrameRequest {
            source: self.read_position(point),
            centre: self.next_frame.sample(),
            rate: point.rate,
            shift: point.shift,
            highest_shift: self.highest_shift(point),
            longest_analysis: self.latency_budget().windows,
            longest_synthesis: self.longest_synthesis(point),
            formants: self.stretch.formant_factor(),
        };
        self.next_frame += self.vocoder.begin_frame(request, &mut self.crossover) as f64;
    }

    /// Where the time warp reads the next frame, within the input that is there.
    fn read_position(&mut self, point: SchedulePoint) -> ReadPosition {
        // The bass's window shrinks where it runs out of input, so it sets no limit.
        let half_window = self.latency_budget().windows[MIDDLE] / 2;
        let latest = self.schedule.end().input - half_window as f64;
        let leads = -((MAX_LAG * self.sizes.tick) as f64)..=latest - point.at.input;
        self.time_warp.advance(point, leads, self.vocoder.lone_voice_score().into())
    }

    /// The highest pitch at the next frame's centre and ends, as a factor.
    fn highest_shift(&self, point: SchedulePoint) -> f64 {
        let half_window = 0.5 * self.latency_budget().windows[BASS] as f64;
        let ends = [self.next_frame - half_window, self.next_frame + half_window];
        let shifts = ends.map(|end| self.schedule.at_stretched(end.max(Time::ZERO)).shift);
        shifts.into_iter().fold(point.shift, f64::max)
    }

    /// The longest window for the next frame that reaches no finished sample.
    fn longest_synthesis(&self, point: SchedulePoint) -> usize {
        let output_latency = (self.latency_budget().output - self.sizes.tick) as f64;
        let steady = (output_latency * point.shift) as usize - self.resampler.half_length();
        // Less than that is open while the latency or the pitch changes.
        let open = (self.next_frame.sample() - self.overlap.front()) as usize;
        2 * steady.min(open)
    }
}
