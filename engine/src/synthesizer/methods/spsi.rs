//! Single-pass spectrogram inversion: each peak is a steady sinusoid that carries its slopes.

use fearless_simd::{prelude::*, u32x8};
use fearless_simd_macros::simd;

use super::parts::{Neighbours, PhaseRule};
use crate::dsp::peak::parabolic_peaks;
use crate::dsp::plan::Plan;
use crate::dsp::propagation::{PhasePropagator, PhaseSource};
use crate::dsp::simd::{Buffer, Turns, load_u32, math, offsets};

pub(super) struct Spsi {
    /// 2πam/M.
    carrier: Buffer<Turns>,
    /// a/M: the turns per hop of an offset of one bin.
    turns_per_bin: f32,
    propagator: PhasePropagator,
}

impl Spsi {
    pub fn new(plan: &Plan) -> Self {
        let settings = &plan.settings;
        Self {
            carrier: plan.phase_advance(settings.hop()),
            turns_per_bin: settings.hop() as f32 / settings.fft_size() as f32,
            propagator: PhasePropagator::new(settings.bins()),
        }
    }
}

impl PhaseRule for Spsi {
    #[simd]
    fn advance<S: Simd>(&mut self, simd: S, frames: Neighbours<'_>, phase: &mut [Turns]) {
        let step = u32x8::splat(simd, 0);
        for bin in offsets(phase.len()) {
            let logs = frames.current;
            let below = logs.get(simd, bin, -1);
            let own = logs.get(simd, bin, 0);
            let above = logs.get(simd, bin, 1);
            let peak = own.simd_gt(below) & own.simd_gt(above);
            let offset = parabolic_peaks([below, own, above]);
            let advance =
                load_u32(simd, &self.carrier, bin) + math::wrap(offset * self.turns_per_bin);
            let own_phase = load_u32(simd, phase, bin) + peak.select(advance, step);

            // A bin in a valley takes its phase from the higher neighbour.
            let from_below = below.simd_gt(own) & below.simd_ge(above);
            let from_above = above.simd_gt(own) & !from_below;
            let below = PhaseSource { taken: from_below, step };
            let above = PhaseSource { taken: from_above, step };
            self.propagator.set(bin, own_phase, below, above);
        }
        self.propagator.resolve(simd, phase);
    }
}
