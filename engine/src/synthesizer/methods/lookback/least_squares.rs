//! The least-squares phase over all steps, of which RTPGHI's paths use only one for each bin.
//!
//! RTPGHI gives each bin one source. Bands that each continue their own past therefore drift apart,
//! and nothing keeps bin 0 real. Iteration corrects neither, since both need whole bands to rotate.
//! This step minimises the weighted squared error of every bin's step from its past, of every step
//! between neighbours, and of the phase of bin 0. RTPGHI's result supplies the phase unwrapping.

use fearless_simd::{f32x8, prelude::*};

use super::tridiagonal::{Terms, TridiagonalSolver};
use crate::dsp::paths::IntegrationPaths;
use crate::dsp::plan::Plan;
use crate::dsp::simd::{
    Bounds, Buffer, LANES, Turns, buffer, load, load_u32, math, offsets, store_u32,
};

const GIVEN_WEIGHT: f32 = 1e4;

/// The logarithms of the least and the greatest weight, far from both ends of `f32`'s range.
const MIN_LOG_WEIGHT: f32 = -5.0;
const MAX_LOG_WEIGHT: f32 = 35.0;

pub(super) struct LeastSquaresPhase {
    /// Each bin's phase as its own past would have it.
    own: Buffer<Turns>,
    /// The unknowns are corrections to RTPGHI's phases, in turns.
    solver: TridiagonalSolver,
}

/// Turns strengths, which are log magnitudes, into weights.
#[derive(Clone, Copy)]
pub(super) struct Weighting {
    /// The frame's largest log magnitude. No strength is far above it.
    pub peak: f32,
    /// A weight goes with the magnitude to this power.
    pub power: f32,
}

impl Weighting {
    #[inline(always)]
    pub fn weight<S: Simd>(self, strength: f32x8<S>) -> f32x8<S> {
        math::rough_exp(
            (strength - self.peak).mul_add(self.power, MAX_LOG_WEIGHT).at_least(MIN_LOG_WEIGHT),
        )
    }
}

impl LeastSquaresPhase {
    pub fn new(plan: &Plan) -> Self {
        let bins = plan.settings.bins();
        Self { own: buffer(bins), solver: TridiagonalSolver::new(bins) }
    }

    /// Takes the phases before integration.
    #[inline(always)]
    pub fn remember(&mut self, own: &[Turns]) {
        self.own.copy_from_slice(own);
    }

    /// Enters eight bins from `bin` on, after integration, with the weights of their steps from the
    /// past and to the bin above.
    #[inline(always)]
    pub fn set<S: Simd>(
        &mut self,
        paths: &IntegrationPaths,
        phase: &[Turns],
        bin: usize,
        [from_past, coupling]: [f32x8<S>; 2],
    ) {
        let simd = coupling.simd;
        let here = load_u32(simd, phase, bin);
        let above = here.slide::<1>(load_u32(simd, phase, (bin + LANES).min(phase.len() - LANES)));
        let given = load(simd, &paths.past, bin).simd_eq(f32::MAX);
        let weight = given.select(from_past * GIVEN_WEIGHT, from_past);
        let terms = Terms {
            weight,
            weighted_target: weight * math::unwrap(load_u32(simd, &self.own, bin) - here),
            coupling,
            difference: math::unwrap(here + load_u32(simd, &paths.steps, LANES + bin) - above),
        };
        self.solver.set(bin, terms);
    }

    /// Corrects the phases, once all bins are set.
    #[inline(always)]
    pub fn apply<S: Simd>(
        &mut self,
        simd: S,
        paths: &IntegrationPaths,
        bin_zero_weight: f32,
        phase: &mut [Turns],
    ) {
        // Bin 0's past says nothing of its sign. It is drawn to the nearer of 0 and half a turn.
        if paths.past[0] < f32::MAX {
            let doubled = math::unwrap(math::negate(load_u32(simd, phase, 0)) << 1)[0];
            self.solver.set_first(bin_zero_weight, 0.5 * doubled);
        }
        let corrections = self.solver.solve(simd);
        for bin in offsets(phase.len()) {
            store_u32(
                load_u32(simd, phase, bin) + math::wrap(load(simd, corrections, bin)),
                phase,
                bin,
            );
        }
    }
}
