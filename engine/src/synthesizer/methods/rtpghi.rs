//! Real-time phase gradient heap integration, as in the DAFx paper.

use fearless_simd::{f32x8, prelude::*};
use fearless_simd_macros::simd;

use super::parts::{Gradient, Integrator, Neighbours, PhaseRule, PhaseSteps};
use crate::dsp::plan::Plan;
use crate::dsp::simd::{Turns, offsets};

pub(super) struct Rtpghi {
    gradient: Gradient,
    integrator: Integrator,
}

impl Rtpghi {
    pub fn new(plan: &Plan) -> Self {
        Self { gradient: Gradient::new(plan), integrator: Integrator::new(plan) }
    }
}

impl PhaseRule for Rtpghi {
    #[simd]
    fn advance<S: Simd>(&mut self, simd: S, frames: Neighbours<'_>, phase: &mut [Turns]) {
        self.integrator.begin(&frames);
        for bin in offsets(phase.len()) {
            let steps = PhaseSteps {
                time_step: self.gradient.time_step(simd, &frames, bin),
                frequency_step: self.gradient.frequency_step(simd, &frames, bin),
                past_penalty: f32x8::splat(simd, 0.0),
                current_penalty: f32x8::splat(simd, 0.0),
            };
            self.integrator.set(simd, &frames, bin, steps, phase);
        }
        self.integrator.paths.integrate(simd, phase);
    }

    fn reset(&mut self) {
        self.integrator.reset();
    }
}
