//! Weighing all the evidence that RTPGHI's single paths leave out.
//!
//! RTPGHI gives each bin one source. Bands that continue their own pasts therefore drift apart for
//! good, and nothing holds bin 0, which must be real. Iterating mends neither, since both need
//! whole bands to turn. This step turns them: it takes the least-squares compromise between every
//! bin's step from its past, every step between neighbours, and a real bin 0. RTPGHI's result
//! settles the whole turns. The system is tridiagonal, so one scan up and one down solve it.

use fearless_simd::{f32x8, prelude::*};

use crate::methods::parts::Paths;
use crate::plan::Plan;
use crate::simd::{Buffer, LANES, Turns, buffer, load, load_u32, math, offsets, store, store_u32};

/// A step's weight is the strength of its weaker end to this power.
const POWER: f32 = 4.0;

/// Of a step between neighbours, over that of one from the past, where hop and bin are equally
/// wide. A tear between neighbours lasts, while a turn against the past costs once.
const NEIGHBOUR_WEIGHT: f64 = 3.2;

const BIN_ZERO_WEIGHT: f32 = 4.0;
const GIVEN_WEIGHT: f32 = 1e4;

/// The logarithm of the least weight. It keeps the solve clear of denormals.
const MIN_LOG_WEIGHT: f32 = -40.0;

/// One kind of step, for each bin.
struct Links {
    weight: Buffer<f32>,
    /// The turns by which the phases fall short of the step.
    shortfall: Buffer<f32>,
}

pub(super) struct Balance {
    /// Each bin's phase as its own past would have it.
    own: Buffer<Turns>,
    /// RTPGHI's phases, with a vector's margin at the end.
    integrated: Buffer<Turns>,
    strength: Buffer<f32>,
    from_past: Links,
    to_above: Links,
    neighbour_weight: f32,
}

#[inline(always)]
fn weight<S: Simd>(strength: f32x8<S>, peak: f32) -> f32x8<S> {
    math::rough_exp(((strength - peak) * POWER).max(MIN_LOG_WEIGHT))
}

impl Balance {
    pub fn new(plan: &Plan) -> Self {
        let bins = plan.settings.bins();
        let links = || Links { weight: buffer(bins), shortfall: buffer(bins) };
        Self {
            own: buffer(bins),
            integrated: buffer(bins + LANES),
            strength: buffer(bins + LANES),
            from_past: links(),
            to_above: links(),
            neighbour_weight: (NEIGHBOUR_WEIGHT / plan.aspect().powi(2)).clamp(1.0, 64.0) as f32,
        }
    }

    /// Takes the phases before integration.
    #[inline(always)]
    pub fn remember(&mut self, own: &[Turns]) {
        self.own.copy_from_slice(own);
    }

    /// Corrects the phases after integration.
    #[inline(always)]
    pub fn apply<S: Simd>(&mut self, simd: S, paths: &Paths, peak: f32, phase: &mut [Turns]) {
        self.weigh(simd, paths, peak, phase);
        self.solve(paths.bins);
        for bin in offsets(phase.len()) {
            let correction = math::wrap(load(simd, &self.from_past.shortfall, bin));
            store_u32(load_u32(simd, phase, bin) + correction, phase, bin);
        }
    }

    #[inline(always)]
    fn weigh<S: Simd>(&mut self, simd: S, paths: &Paths, peak: f32, phase: &[Turns]) {
        self.integrated[..phase.len()].copy_from_slice(phase);
        self.strength[..phase.len()].copy_from_slice(&paths.current);
        for bin in offsets(phase.len()) {
            let (here, above) =
                (load_u32(simd, phase, bin), load_u32(simd, &self.integrated, bin + 1));
            let (past, current) = (load(simd, &paths.past, bin), load(simd, &self.strength, bin));

            // A growing sound's past counts for less again: what follows will outweigh it.
            let growth = (current - past).max(0.0);
            let from_past = weight(current.min(past) - growth, peak);
            let from_past = past.simd_eq(f32::MAX).select(from_past * GIVEN_WEIGHT, from_past);
            store(from_past, &mut self.from_past.weight, bin);
            store(
                math::unwrap(load_u32(simd, &self.own, bin) - here),
                &mut self.from_past.shortfall,
                bin,
            );

            let to_above = weight(current.min(load(simd, &self.strength, bin + 1)), peak);
            store(to_above * self.neighbour_weight, &mut self.to_above.weight, bin);
            let step = load_u32(simd, &paths.steps, LANES + bin);
            store(math::unwrap(here + step - above), &mut self.to_above.shortfall, bin);
        }
        // Bin 0's past says nothing of its sign. It is drawn to the nearer of 0 and half a turn.
        if paths.past[0] < f32::MAX {
            self.from_past.weight[0] =
                BIN_ZERO_WEIGHT * weight(load(simd, &self.strength, 0), peak)[0];
            self.from_past.shortfall[0] =
                0.5 * math::unwrap(math::negate(load_u32(simd, phase, 0)) << 1)[0];
        }
    }

    /// Leaves the corrections in `from_past.shortfall`, and scratch values in the other arrays.
    #[inline(always)]
    fn solve(&mut self, bins: usize) {
        let (own_weight, own) =
            (&self.from_past.weight[..bins], &mut self.from_past.shortfall[..bins]);
        let (link_weight, link) =
            (&mut self.to_above.weight[..bins], &self.to_above.shortfall[..bins]);
        link_weight[bins - 1] = 0.0;

        // Upwards: all evidence from below, as one weight and one weighted correction.
        let (mut weight, mut pull) = (0.0, 0.0);
        for bin in 0..bins {
            weight += own_weight[bin];
            pull += own_weight[bin] * own[bin];
            let total = weight + link_weight[bin];
            let passed = link_weight[bin] / total;
            own[bin] = pull / total - passed * link[bin];
            link_weight[bin] = passed;
            pull = passed * (pull + weight * link[bin]);
            weight *= passed;
        }
        // Downwards: each bin's correction, given the one above.
        let mut correction = 0.0;
        for bin in (0..bins).rev() {
            correction = own[bin] + link_weight[bin] * correction;
            own[bin] = correction;
        }
    }
}
