//! The methods that do not iterate.

use super::guess::{Guesser, PhaseRule};
use crate::dsp::plan::Plan;
use crate::dsp::simd::Spectra;
use crate::synthesizer::constraints::FrameHistory;
use crate::synthesizer::methods::{HopSettings, Reconstructor};
use crate::synthesizer::overlap_add::OverlapAdd;

/// A method that guesses each frame once and keeps the guess.
pub(crate) struct SinglePass<R> {
    guesser: Guesser<R>,
    look_ahead: usize,
    latest: Spectra,
    scratch: Spectra,
}

impl<R: PhaseRule + 'static> SinglePass<R> {
    pub fn boxed(plan: &Plan, channels: usize, rule: R) -> Box<dyn Reconstructor> {
        Box::new(Self {
            guesser: Guesser::new(plan, rule),
            look_ahead: plan.settings.look_ahead(),
            latest: Spectra::new(channels, plan.blocks()),
            scratch: Spectra::new(channels, plan.blocks()),
        })
    }
}

impl<R: PhaseRule> Reconstructor for SinglePass<R> {
    fn advance(
        &mut self,
        frames: &mut FrameHistory,
        overlap_add: &mut OverlapAdd,
        hop_settings: HopSettings,
    ) {
        let age = self.look_ahead;
        if frames.get(age).is_none() {
            return;
        }
        self.guesser.guess(frames, age, hop_settings, &mut self.latest);
        self.scratch.copy_from(&self.latest, 0);
        overlap_add.open_frame(age);
        overlap_add.add(age, &mut self.scratch);
    }

    fn reset(&mut self) {
        self.guesser.reset();
    }
}
