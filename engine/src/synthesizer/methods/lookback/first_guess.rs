//! `lookback`'s first guess, from the analytic gradient or from a network's prediction of it.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::analytic_gradient::AnalyticGradient;
use super::learned::PredictedGradient;
use super::solver::PhaseSolver;
use crate::dsp::plan::Plan;
use crate::dsp::simd::Turns;
use crate::synthesizer::methods::parts::{Neighbours, PhaseRule};

pub(super) struct FirstGuess {
    solver: PhaseSolver,
    analytic: AnalyticGradient,
    pub predictions: PredictedGradient,
    /// Whether `predictions` are those of the frame to be guessed.
    pub is_predicted: bool,
}

impl FirstGuess {
    pub fn new(plan: &Plan, channels: usize) -> Self {
        Self {
            solver: PhaseSolver::new(plan),
            analytic: AnalyticGradient::new(plan),
            predictions: PredictedGradient::new(plan, channels),
            is_predicted: false,
        }
    }
}

impl PhaseRule for FirstGuess {
    #[simd]
    fn advance<S: Simd>(&mut self, simd: S, frames: Neighbours<'_>, phase: &mut [Turns]) {
        if self.is_predicted {
            self.predictions.integrate(simd, &frames, &mut self.solver, phase);
        } else {
            self.analytic.integrate(simd, &frames, &mut self.solver, phase);
        }
    }

    fn reset(&mut self) {
        self.solver.integrator.reset();
    }
}
