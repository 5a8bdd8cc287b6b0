//! Changing a stretcher's settings while it runs.

use super::Stretcher;
use super::clocks::Time;
use crate::{ProcessError, Stretch};

impl Stretcher {
    /// Changes what it does, for the input from here on. A new pitch is reached in a glide of
    /// about 20 ms. With another latency, the output pauses or catches up, and loses nothing.
    ///
    /// # Errors
    /// If the tempo or the pitch is out of range.
    pub fn adjust(&mut self, stretch: &Stretch) -> Result<(), ProcessError> {
        stretch.validate()?;
        self.stretch = *stretch;
        self.update_schedule();
        Ok(())
    }

    /// Like [`adjust`](Self::adjust), but it also applies to input that has been taken, and is heard
    /// within the [`output_latency`](Self::output_latency). It is cheap enough for every callback, as
    /// from a deck's fader.
    ///
    /// The [`position`](Self::position) stays true. It follows the new tempo when the sound does.
    ///
    /// # Errors
    /// If the tempo or the pitch is out of range.
    pub fn adjust_now(&mut self, stretch: &Stretch) -> Result<(), ProcessError> {
        self.adjust(stretch)?;
        // Straight after a seek or a reset, the change has applied from the start.
        if self.history.end() > 0 && self.replay.next_position().is_none() {
            let first_open = self.given + self.output_latency() as i64;
            let position = self.schedule.at_output(Time::of_sample(first_open)).at.input.sample();
            self.revise_schedule(position - position % self.sizes.tick as i64);
        }
        Ok(())
    }

    /// Whether the input is passed on unchanged.
    pub fn is_bypassed(&self) -> bool {
        self.bypass.is_on
    }

    /// Switches to the unchanged input, or back, with the same latency and the same CPU load.
    ///
    /// The output fades over in 15 ms. The tempo is 1 for the input from here on, and input that was
    /// taken at another tempo plays to its end first. With a [time map](Self::with_time_map), which
    /// fixes the tempo, there is no bypass.
    pub fn set_bypass(&mut self, bypass: bool) {
        self.bypass.is_on = bypass && self.schedule.time_map.is_none();
        self.update_schedule();
    }

    /// The tempo that is set, or 1 in the bypass.
    pub(super) fn tempo(&self) -> f64 {
        if self.bypass.is_on { 1.0 } else { self.stretch.tempo() }
    }

    /// Applies the settings from the caller's next sample on.
    pub(super) fn update_schedule(&mut self) {
        if let Some(next) = self.replay.next_position().filter(|_| self.is_change_small()) {
            // The resampler's latest chunk cannot be taken back.
            let made = self.schedule.at_output(Time::of_sample(self.resampler.end()));
            let made = made.at.input.samples().ceil() as i64;
            let position = (next.max(made) as u64).next_multiple_of(self.sizes.tick as u64);
            self.revise_schedule(position as i64);
        } else {
            self.abandon_replay();
            self.schedule.set(self.history.end(), self.tempo(), self.stretch.pitch());
        }
    }

    /// Applies them from `position` on, which is the end of a tick.
    fn revise_schedule(&mut self, position: i64) {
        let tempo = self.tempo();
        let pitch = self.stretch.pitch();
        self.time_warp.follow_revision(&mut self.schedule, |it| it.revise(position, tempo, pitch));
    }
}
