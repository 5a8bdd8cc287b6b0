//! `lookback`

use super::parts::{Dynamics, Guesser, Refiner};
use super::rtpghi::Rtpghi;
use super::{Entry, MAX_LOOK_AHEAD, Reconstructor};
use crate::canvas::{Canvas, Reach};
use crate::known::Frames;
use crate::plan::Plan;
use crate::{Choice, Settings};

pub(crate) fn knob(name: &str, default: f32) -> f32 {
    std::env::var(name).ok().map_or(default, |v| v.parse().unwrap())
}

pub(super) const ENTRY: Entry = Entry {
    choice: Choice::new("lookback", "Refine frames until their last samples are sent: the best"),
    look_ahead: 0..=MAX_LOOK_AHEAD,
    default_look_ahead: 1,
    uses_known_phase: true,
    iterative: true,
    reach,
    build: |plan, channels| Box::new(Lookback::new(plan, channels)),
};

fn reach(settings: &Settings) -> Reach {
    let (length, hop) = (settings.window_length(), settings.hop());
    Reach {
        look_back: knob("BACK", (length / hop / 2).min(4) as f32) as usize,
        ramp: (hop.min(length - hop) as f32 * knob("RAMP", 0.25)) as usize,
        weight_floor: knob("FLOOR", 1e-3),
    }
}

struct Lookback {
    guesser: Guesser<Rtpghi>,
    refiner: Refiner,
    schedule: Vec<(usize, Dynamics)>,
}

impl Lookback {
    fn new(plan: &Plan, channels: usize) -> Self {
        let settings = &plan.settings;
        let look_ahead = settings.look_ahead();
        let refiner = Refiner::new(
            plan,
            channels,
            look_ahead.min(1)..=look_ahead + reach(settings).look_back,
        );
        let dynamics = Dynamics { momentum: knob("MOM", 0.6), memory: knob("MEM", 0.4) };
        let schedule =
            refiner.ages().cycle().take(settings.iterations()).map(|age| (age, dynamics)).collect();
        Self { guesser: Guesser::new(plan, Rtpghi::new(plan)), refiner, schedule }
    }
}

impl Reconstructor for Lookback {
    fn advance(&mut self, frames: &Frames, canvas: &mut Canvas) {
        self.refiner.start_guessed(frames, canvas, &mut self.guesser);
        for &(age, dynamics) in &self.schedule {
            self.refiner.update(frames, canvas, age, None, dynamics);
        }
    }

    fn reset(&mut self) {
        self.guesser.reset();
    }
}
