//! RTPGHI's integration (DAFx paper, Algorithm 1), without the heap.
//!
//! Within a frame the heap solves a widest-path problem on a line: each bin takes its phase along
//! the path whose weakest bin is strongest. One scan up and one down find the same paths.

use fearless_simd::{f32x4, prelude::*};

use super::propagation::{PhasePropagator, PhaseSource};
use crate::dsp::simd::{Bounds, Buffer, LANES, Turns, buffer, load, load_u32, math, offsets};

/// The search for each bin's source. Strengths are log magnitudes.
pub(crate) struct IntegrationPaths {
    bins: usize,
    /// The strength of each bin's own past, or `f32::MAX` if its phase is given.
    pub past: Buffer<f32>,
    /// Each bin's strength, or `f32::MIN` below the tolerance.
    pub current: Buffer<f32>,
    /// The phase step from each bin to the next, after one vector of margin.
    pub steps: Buffer<Turns>,
    /// The strength of the best path that arrives from each side.
    below: Buffer<f32>,
    above: Buffer<f32>,
    propagator: PhasePropagator,
}

impl IntegrationPaths {
    pub fn new(bins: usize) -> Self {
        Self {
            bins,
            past: buffer(bins),
            current: buffer(bins),
            steps: buffer(LANES + bins),
            below: buffer(bins),
            above: buffer(bins),
            propagator: PhasePropagator::new(bins),
        }
    }

    /// Works on this many bins from now on, which is no more than it was made for.
    pub fn set_bins(&mut self, bins: usize) {
        self.bins = bins;
        self.propagator.set_bins(bins);
    }

    /// On entry, `phase` holds each bin's phase as advanced from the previous frame.
    #[inline(always)]
    pub fn integrate<S: Simd>(&mut self, simd: S, phase: &mut [Turns]) {
        self.search::<S, 0>(simd, phase);
    }

    /// Like `integrate`, but `current` holds the strength of the step from each bin to the next.
    #[inline(always)]
    pub fn integrate_by_steps<S: Simd>(&mut self, simd: S, phase: &mut [Turns]) {
        self.search::<S, 1>(simd, phase);
    }

    /// The way down from a bin has the strength that is stored `BELOW` bins under it.
    #[inline(always)]
    fn search<S: Simd, const BELOW: usize>(&mut self, simd: S, phase: &mut [Turns]) {
        let bins = self.bins;
        let past = &self.past[..bins];
        let current = &self.current[..bins];
        let (below, above) = (&mut self.below[..bins], &mut self.above[..bins]);
        if cfg!(target_family = "wasm") {
            // Browsers branch to choose between two scalars, so there both scans share a vector.
            let pair = |low: f32, high: f32| f32x4::load_array(simd, [low, high, 0.0, 0.0]);
            let mut best = pair(f32::MIN, f32::MIN);
            for (low, high) in (0..bins).zip((0..bins).rev()) {
                below[low] = best[0];
                above[high] = best[1];
                best = best.at_least(pair(past[low], past[high]));
                best = best.at_most(pair(current[low], current[high.saturating_sub(BELOW)]));
            }
        } else {
            let mut rising = f32::MIN;
            let mut falling = f32::MIN;
            for (low, high) in (0..bins).zip((0..bins).rev()) {
                below[low] = rising;
                above[high] = falling;
                rising = onward(rising, past[low], current[low]);
                falling = onward(falling, past[high], current[high.saturating_sub(BELOW)]);
            }
        }

        for bin in offsets(bins) {
            let below = load(simd, &self.below, bin);
            let above = load(simd, &self.above, bin);
            let live = load(simd, &self.current, bin).simd_gt(f32::MIN);
            let sideways = live & below.at_least(above).simd_gt(load(simd, &self.past, bin));
            let from_below = PhaseSource {
                taken: sideways & below.simd_ge(above),
                step: load_u32(simd, &self.steps, LANES + bin - 1),
            };
            let from_above = PhaseSource {
                taken: sideways & below.simd_lt(above),
                step: math::negate(load_u32(simd, &self.steps, LANES + bin)),
            };
            self.propagator.set(bin, load_u32(simd, phase, bin), from_below, from_above);
        }
        self.propagator.resolve(simd, phase);
    }
}

/// The strength of the best path that leaves a bin.
#[inline(always)]
fn onward(arriving: f32, past: f32, current: f32) -> f32 {
    math::at_most(current, math::at_least(past, arriving))
}

#[cfg(test)]
mod tests {
    use std::collections::BinaryHeap;

    use fearless_simd::dispatch;

    use super::*;
    use crate::dsp::simd::test_instruction_sets;

    /// The paper's Algorithm 1, with every bin of the previous frame on the heap.
    fn integrate_by_heap(
        past: &[u32],
        current: &[Option<u32>],
        steps: &[Turns],
        phase: &mut [Turns],
    ) {
        let mut unknown: Vec<bool> = current.iter().map(Option::is_some).collect();
        let mut heap: BinaryHeap<(u32, usize, bool)> =
            past.iter().enumerate().map(|(bin, &strength)| (strength, bin, false)).collect();
        while let Some((_, bin, in_current_frame)) = heap.pop() {
            let reached = if in_current_frame {
                let lower = bin.wrapping_sub(1);
                let down = steps.get(lower).map_or(0, |step| step.wrapping_neg());
                vec![(bin + 1, steps[bin]), (lower, down)]
            } else {
                vec![(bin, 0)]
            };
            for (target, step) in reached {
                if unknown.get(target) == Some(&true) {
                    unknown[target] = false;
                    phase[target] = phase[bin].wrapping_add(step);
                    heap.push((current[target].unwrap(), target, true));
                }
            }
        }
    }

    #[test]
    fn scans_give_exactly_the_phases_of_the_papers_heap() {
        let mut rng = fastrand::Rng::with_seed(3);
        for instruction_set in test_instruction_sets() {
            for _ in 0..200 {
                let bins = rng.usize(9..300);
                // Distinct strengths, since ties may fall either way.
                let mut strengths: Vec<u32> = (0..2 * bins as u32).collect();
                rng.shuffle(&mut strengths);
                let (past, current) = strengths.split_at(bins);
                let threshold = rng.u32(..bins as u32 / 2);
                let current: Vec<_> =
                    current.iter().map(|&s| (s > threshold).then_some(s)).collect();
                let steps: Vec<Turns> = (0..bins).map(|_| rng.u32(..)).collect();

                let mut paths = IntegrationPaths::new(bins);
                let mut phase = buffer(bins);
                for bin in 0..bins {
                    paths.past[bin] = past[bin] as f32;
                    paths.current[bin] = current[bin].map_or(f32::MIN, |strength| strength as f32);
                    paths.steps[LANES + bin] = steps[bin];
                    phase[bin] = rng.u32(..);
                }
                let mut expected = phase[..bins].to_vec();
                integrate_by_heap(past, &current, &steps, &mut expected);
                dispatch!(instruction_set, simd => paths.integrate(simd, &mut phase));
                assert_eq!(phase[..bins], expected);
            }
        }
    }
}
