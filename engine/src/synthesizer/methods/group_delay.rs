//! Each frame's phase as the sum of its group delay, from bin 0 up (Shimauchi et al., eq. 22).

use fearless_simd::{mask32x8, prelude::*, u32x8};
use fearless_simd_macros::simd;

use super::parts::{Gradient, Neighbours, PhaseRule};
use crate::dsp::plan::Plan;
use crate::dsp::propagation::{PhasePropagator, PhaseSource};
use crate::dsp::simd::{Buffer, LANES, Turns, buffer, load_u32, offsets, store_u32};

const HALF_TURN: Turns = 1 << 31;

/// The least jump in the log-magnitude slope that counts as a spike. A straight line through zero
/// gives at least ln 9; this leaves room for curvature.
const SPIKE: f32 = 1.4;

pub(super) struct GroupDelay {
    gradient: Gradient,
    /// The step into each bin from the one below.
    steps: Buffer<Turns>,
    propagator: PhasePropagator,
}

impl GroupDelay {
    pub fn new(plan: &Plan) -> Self {
        let bins = plan.settings.bins();
        Self {
            gradient: Gradient::new(plan),
            steps: buffer(LANES + bins),
            propagator: PhasePropagator::new(bins),
        }
    }
}

/// Whether bin 0, which is real, passed through zero since the previous frame. Its group delay
/// then jumps from far negative to far positive (the paper's Fig. 3).
#[inline(always)]
fn sign_flipped<S: Simd>(simd: S, frames: &Neighbours<'_>) -> bool {
    let (Some(older), Some(previous), Some(next)) = (frames.older, frames.previous, frames.next)
    else {
        return false;
    };
    let before = frames.current.get(simd, 0, 0)[0] - older.get(simd, 0, 0)[0];
    let after = next.get(simd, 0, 0)[0] - previous.get(simd, 0, 0)[0];
    before < 0.0 && after >= 0.0 && after - before > SPIKE
}

impl PhaseRule for GroupDelay {
    #[simd]
    fn advance<S: Simd>(&mut self, simd: S, frames: Neighbours<'_>, phase: &mut [Turns]) {
        let flip = if sign_flipped(simd, &frames) { HALF_TURN } else { 0 };
        let start = u32x8::splat(simd, phase[0].wrapping_add(flip));
        for bin in offsets(phase.len()) {
            store_u32(self.gradient.frequency_step(simd, &frames, bin), &mut self.steps, bin + 1);
        }
        for bin in offsets(phase.len()) {
            let (given, own) = frames.seeds.apply(simd, bin, start);
            let lowest = mask32x8::from_bitmask(simd, u64::from(bin == 0));
            let below =
                PhaseSource { taken: !(given | lowest), step: load_u32(simd, &self.steps, bin) };
            self.propagator.set(bin, own, below, PhaseSource::none(simd));
        }
        self.propagator.resolve(simd, phase);
    }
}
