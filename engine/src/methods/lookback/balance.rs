//! Weighing all the evidence that RTPGHI's single paths leave out.
//!
//! RTPGHI gives each bin one source. Bands that continue their own pasts therefore drift apart for
//! good, and nothing holds bin 0, which must be real. Iterating mends neither, since both need
//! whole bands to turn. This step turns them: it takes the least-squares compromise between every
//! bin's step from its past, every step between neighbours, and a real bin 0. RTPGHI's result
//! settles the whole turns.

use fearless_simd::{f32x8, prelude::*};

use super::chain::{Chain, Terms};
use crate::methods::parts::Paths;
use crate::plan::Plan;
use crate::simd::{Buffer, LANES, Turns, buffer, load, load_u32, math, offsets, store_u32};

/// A step's weight is the strength of its weaker end to this power.
const POWER: f32 = 4.0;

/// Of a step between neighbours, over that of one from the past, where hop and bin are equally
/// wide. A tear between neighbours lasts, while a turn against the past costs once.
const NEIGHBOUR_WEIGHT: f64 = 3.2;

const BIN_ZERO_WEIGHT: f32 = 4.0;
const GIVEN_WEIGHT: f32 = 1e4;

/// The logarithms of the least and the greatest weight, far from both ends of `f32`'s range.
const MIN_LOG_WEIGHT: f32 = -5.0;
const MAX_LOG_WEIGHT: f32 = 35.0;

pub(super) struct Balance {
    /// Each bin's phase as its own past would have it.
    own: Buffer<Turns>,
    /// The unknowns are corrections to RTPGHI's phases, in turns.
    chain: Chain,
    neighbour_weight: f32,
}

#[inline(always)]
fn weight<S: Simd>(strength: f32x8<S>, peak: f32) -> f32x8<S> {
    math::rough_exp((strength - peak).mul_add(POWER, MAX_LOG_WEIGHT).max(MIN_LOG_WEIGHT))
}

impl Balance {
    pub fn new(plan: &Plan) -> Self {
        let bins = plan.settings.bins();
        let neighbour_weight = (NEIGHBOUR_WEIGHT / plan.aspect().powi(2)).clamp(1.0, 64.0) as f32;
        Self { own: buffer(bins), chain: Chain::new(bins), neighbour_weight }
    }

    /// Takes the phases before integration.
    #[inline(always)]
    pub fn remember(&mut self, own: &[Turns]) {
        self.own.copy_from_slice(own);
    }

    /// Corrects the phases after integration.
    #[inline(always)]
    pub fn apply<S: Simd>(&mut self, simd: S, paths: &Paths, peak: f32, phase: &mut [Turns]) {
        let last = phase.len() - LANES;
        for bin in offsets(phase.len()) {
            let following = (bin + LANES).min(last);
            let (here, current) = (load_u32(simd, phase, bin), load(simd, &paths.current, bin));
            let above = here.slide::<1>(load_u32(simd, phase, following));
            let weaker = current.min(current.slide::<1>(load(simd, &paths.current, following)));

            // A growing sound's past counts for less again: what follows will outweigh it.
            let past = load(simd, &paths.past, bin);
            let from_past = weight(current.min(past) - (current - past).max(0.0), peak);
            let from_past = past.simd_eq(f32::MAX).select(from_past * GIVEN_WEIGHT, from_past);
            let terms = Terms {
                weight: from_past,
                pull: from_past * math::unwrap(load_u32(simd, &self.own, bin) - here),
                link: weight(weaker, peak) * self.neighbour_weight,
                rise: math::unwrap(here + load_u32(simd, &paths.steps, LANES + bin) - above),
            };
            self.chain.set(bin, terms);
        }
        // Bin 0's past says nothing of its sign. It is drawn to the nearer of 0 and half a turn.
        if paths.past[0] < f32::MAX {
            let doubled = math::unwrap(math::negate(load_u32(simd, phase, 0)) << 1)[0];
            self.chain.anchor_first(
                BIN_ZERO_WEIGHT * weight(load(simd, &paths.current, 0), peak)[0],
                0.5 * doubled,
            );
        }
        let corrections = self.chain.solve(simd);
        for bin in offsets(phase.len()) {
            store_u32(
                load_u32(simd, phase, bin) + math::wrap(load(simd, corrections, bin)),
                phase,
                bin,
            );
        }
    }
}
