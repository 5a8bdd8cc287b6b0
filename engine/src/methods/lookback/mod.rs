//! `lookback`: freeze samples, not frames.
//!
//! The papers finish a frame when its first hop is sent, though most of its samples are still
//! unsent. This method keeps updating such frames with the sent samples held fixed, which costs no
//! latency. Its constants were tuned on one half of a corpus and confirmed on the other.

mod balance;
mod chain;
mod start;

use self::start::Start;
use super::parts::{Dynamics, Guesser, Refiner};
use super::{Entry, MAX_LOOK_AHEAD, Reconstructor};
use crate::canvas::{Canvas, Reach};
use crate::known::Frames;
use crate::plan::Plan;
use crate::{Choice, Settings};

pub(super) const ENTRY: Entry = Entry {
    choice: Choice::new("lookback", "Refine frames until their last samples are sent: the best"),
    look_ahead: 0..=MAX_LOOK_AHEAD,
    default_look_ahead: 1,
    uses_known_phase: true,
    iterative: true,
    reach,
    build: |plan, channels| Box::new(Lookback::new(plan, channels)),
};

/// Quality is flat around these values. The projection's output is bounded and the memory leaks,
/// so the level cannot run away, but momentum near 0.8 keeps the phase from settling.
const DYNAMICS: Dynamics = Dynamics { momentum: 0.45, memory: 0.55, overshoot: 0.25 };

/// More frames than this would each get too few of the usual iterations.
const MAX_LOOK_BACK: usize = 6;

/// Up to this look-ahead the youngest frame soon decides the output, and gets every other update.
const SHORT_LOOK_AHEAD: usize = 2;

fn reach(settings: &Settings) -> Reach {
    let (length, hop) = (settings.window_length(), settings.hop());
    Reach {
        // Past three eighths of a window, too little of a frame is left to move.
        look_back: (3 * length / (8 * hop)).min(MAX_LOOK_BACK),
        // Without the ramp, changes would meet the sent samples in a step: a buzz at the hop rate.
        ramp: hop.min(length - hop) / 4,
        weight_floor: 7e-4,
    }
}

struct Lookback {
    guesser: Guesser<Start>,
    refiner: Refiner,
    /// The ages to update, in a cycle.
    order: Vec<usize>,
    iterations: usize,
}

impl Lookback {
    fn new(plan: &Plan, channels: usize) -> Self {
        let settings = &plan.settings;
        let look_ahead = settings.look_ahead();
        // The first guess takes one frame of the look-ahead, if there is any.
        let (youngest, oldest) = (look_ahead.min(1), look_ahead + reach(settings).look_back);
        let order = if look_ahead <= SHORT_LOOK_AHEAD && oldest > youngest {
            (youngest + 1..=oldest).flat_map(|age| [youngest, age]).collect()
        } else {
            (youngest..=oldest).collect()
        };
        Self {
            guesser: Guesser::new(plan, Start::new(plan)),
            refiner: Refiner::new(plan, channels, youngest..=oldest),
            order,
            iterations: settings.iterations(),
        }
    }
}

impl Reconstructor for Lookback {
    fn advance(&mut self, frames: &Frames, canvas: &mut Canvas) {
        self.refiner.start_guessed(frames, canvas, &mut self.guesser);
        for &age in self.order.iter().cycle().take(self.iterations) {
            self.refiner.update(frames, canvas, age, None, DYNAMICS);
        }
    }

    fn reset(&mut self) {
        self.guesser.reset();
    }
}
