//! The parts that turn a gradient into phases, whether it is analytic or predicted.

use super::least_squares::LeastSquaresPhase;
use crate::dsp::plan::Plan;
use crate::synthesizer::methods::parts::{Gradient, Integrator};

pub(super) struct PhaseSolver {
    pub gradient: Gradient,
    pub integrator: Integrator,
    pub least_squares: LeastSquaresPhase,
}

impl PhaseSolver {
    pub fn new(plan: &Plan) -> Self {
        Self {
            gradient: Gradient::new(plan),
            integrator: Integrator::new(plan),
            least_squares: LeastSquaresPhase::new(plan),
        }
    }
}
