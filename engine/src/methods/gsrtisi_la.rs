//! GSRTISI-LA, alone or started by RTPGHI (the letter's Algorithm 1).
//!
//! The letter's analysis windows (eq. 7) divide by the window sum so far, as the canvas does.

use super::parts::{Dynamics, Guesser, Refiner, whole_passes};
use super::rtpghi::Rtpghi;
use super::{Entry, MAX_LOOK_AHEAD, Reconstructor, Tuning};
use crate::Choice;
use crate::canvas::{Canvas, Reach};
use crate::known::Frames;
use crate::plan::Plan;

pub(super) const ENTRY: Entry = Entry {
    choice: Choice::new("gsrtisi-la", "Gnann and Spiertz's iterative inversion"),
    look_ahead: 0..=MAX_LOOK_AHEAD,
    default_look_ahead: 2,
    uses_known_phase: true,
    iterative: true,
    reach: |_| Reach::UNSENT_FRAMES,
    build: |plan, channels| GsrtisiLa::boxed(plan, channels, None),
};

pub(super) const WITH_RTPGHI: Entry = Entry {
    choice: Choice::new("rtpghi-gsrtisi-la", "GSRTISI-LA started by RTPGHI: the papers' best"),
    build: |plan, channels| GsrtisiLa::boxed(plan, channels, Some(Rtpghi::new(plan))),
    ..ENTRY
};

struct GsrtisiLa {
    guesser: Option<Guesser<Rtpghi>>,
    refiner: Refiner,
}

impl GsrtisiLa {
    fn boxed(plan: &Plan, channels: usize, start: Option<Rtpghi>) -> Box<dyn Reconstructor> {
        let look_ahead = plan.settings.look_ahead();
        // RTPGHI takes one frame of the look-ahead, if there is any.
        let youngest = if start.is_some() { look_ahead.min(1) } else { 0 };
        Box::new(Self {
            guesser: start.map(|rule| Guesser::new(plan, rule)),
            refiner: Refiner::new(plan, channels, youngest..=look_ahead),
        })
    }
}

impl Reconstructor for GsrtisiLa {
    fn advance(&mut self, frames: &mut Frames, canvas: &mut Canvas, tuning: Tuning) {
        match &mut self.guesser {
            Some(guesser) => self.refiner.start_guessed(frames, canvas, guesser, tuning),
            None => self.refiner.start_blank(frames, canvas),
        }
        for _ in 0..whole_passes(tuning.iterations, self.refiner.ages().len()) {
            for age in self.refiner.ages() {
                self.refiner.update(frames, canvas, age, None, Dynamics::PLAIN);
            }
        }
    }

    fn reset(&mut self) {
        self.guesser.iter_mut().for_each(Guesser::reset);
    }
}
