//! Passing phase along the frequency axis.

use fearless_simd::{mask32x8, prelude::*, u32x8};

use crate::dsp::simd::{Buffer, Turns, buffer, load_u32, offsets, store_u32};

/// For eight bins: whether each takes its phase from a neighbour, and with what step.
#[derive(Clone, Copy)]
pub(crate) struct PhaseSource<S: Simd> {
    pub taken: mask32x8<S>,
    /// What is added to the neighbour's phase.
    pub step: u32x8<S>,
}

impl<S: Simd> PhaseSource<S> {
    #[inline(always)]
    pub fn none(simd: S) -> Self {
        Self { taken: mask32x8::splat(simd, false), step: u32x8::splat(simd, 0) }
    }
}

/// A running sum that starts afresh wherever `carry` is zero.
struct SegmentedSum {
    carry: Buffer<u32>,
    sum: Buffer<Turns>,
}

impl SegmentedSum {
    #[inline(always)]
    fn set<S: Simd>(&mut self, bin: usize, own: u32x8<S>, source: PhaseSource<S>) {
        store_u32(source.taken.to_vector().bitcast::<u32x8<S>>(), &mut self.carry, bin);
        store_u32(source.taken.select(source.step, own), &mut self.sum, bin);
    }
}

/// Gives each bin a phase of its own, or its lower or upper neighbour's plus a step.
///
/// It has no branches, so its cost does not depend on the signal.
pub(crate) struct PhasePropagator {
    bins: usize,
    upward: SegmentedSum,
    downward: SegmentedSum,
}

impl PhasePropagator {
    pub fn new(bins: usize) -> Self {
        let sum = || SegmentedSum { carry: buffer(bins), sum: buffer(bins) };
        Self { bins, upward: sum(), downward: sum() }
    }

    /// Works on this many bins from now on, which is no more than it was made for.
    pub fn set_bins(&mut self, bins: usize) {
        self.bins = bins;
    }

    /// Decides for eight bins from `bin` on. No two bins may take their phase from each other.
    #[inline(always)]
    pub fn set<S: Simd>(
        &mut self,
        bin: usize,
        own: u32x8<S>,
        below: PhaseSource<S>,
        above: PhaseSource<S>,
    ) {
        self.upward.set(bin, own, below);
        self.downward.set(bin, own, above);
    }

    #[inline(always)]
    pub fn resolve<S: Simd>(&mut self, simd: S, phase: &mut [Turns]) {
        let bins = self.bins;
        let upward = self.upward.sum[..bins].iter_mut().zip(&self.upward.carry[..bins]);
        let downward = self.downward.sum[..bins].iter_mut().zip(&self.downward.carry[..bins]);
        // One loop for both directions lets the processor overlap their dependency chains.
        let (mut rising, mut falling): (Turns, Turns) = (0, 0);
        for ((up, up_carry), (down, down_carry)) in upward.zip(downward.rev()) {
            rising = (rising & up_carry).wrapping_add(*up);
            falling = (falling & down_carry).wrapping_add(*down);
            *up = rising;
            *down = falling;
        }
        for bin in offsets(bins) {
            let not_from_above = load_u32(simd, &self.downward.carry, bin).simd_eq(0);
            let up = &self.upward.sum;
            let down = &self.downward.sum;
            let chosen = not_from_above.select(load_u32(simd, up, bin), load_u32(simd, down, bin));
            store_u32(chosen, phase, bin);
        }
    }
}
