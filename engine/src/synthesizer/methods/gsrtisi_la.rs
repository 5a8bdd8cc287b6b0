//! GSRTISI-LA, alone or started by RTPGHI (the letter's Algorithm 1).
//!
//! The letter's analysis windows (eq. 7) divide by the window sum so far, as the overlap-add does.

use super::parts::{Guesser, Refiner, UpdateWeights, whole_passes};
use super::rtpghi::Rtpghi;
use super::{HopSettings, Reconstructor};
use crate::dsp::plan::Plan;
use crate::synthesizer::constraints::FrameHistory;
use crate::synthesizer::overlap_add::OverlapAdd;

pub(super) struct GsrtisiLa {
    guesser: Option<Guesser<Rtpghi>>,
    refiner: Refiner,
}

impl GsrtisiLa {
    pub fn new(plan: &Plan, channels: usize, start: Option<Rtpghi>) -> Self {
        let look_ahead = plan.settings.look_ahead();
        // RTPGHI takes one frame of the look-ahead, if there is any.
        let youngest = if start.is_some() { look_ahead.min(1) } else { 0 };
        Self {
            guesser: start.map(|rule| Guesser::new(plan, rule)),
            refiner: Refiner::new(plan, channels, youngest..=look_ahead),
        }
    }
}

impl Reconstructor for GsrtisiLa {
    fn advance(
        &mut self,
        frames: &mut FrameHistory,
        overlap_add: &mut OverlapAdd,
        hop_settings: HopSettings,
    ) {
        match &mut self.guesser {
            Some(guesser) => self.refiner.start_guessed(frames, overlap_add, guesser, hop_settings),
            None => self.refiner.start_blank(frames, overlap_add),
        }
        for _ in 0..whole_passes(hop_settings.iterations, self.refiner.ages().len()) {
            for age in self.refiner.ages() {
                self.refiner.update(frames, overlap_add, age, None, UpdateWeights::PLAIN);
            }
        }
    }

    fn reset(&mut self) {
        self.guesser.iter_mut().for_each(Guesser::reset);
    }
}
