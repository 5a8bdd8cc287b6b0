//! The projection where only bands are known. The iteration supplies what lies within each band.

use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::Constraints;
use super::hints::PhaseKind;
use super::link::ChannelLink;
use super::projection::{Step, with_magnitude};
use crate::MAX_MAGNITUDE;
use crate::dsp::bank::{BandFitter, Bank};
use crate::dsp::simd::{BlocksMut, Buffer, Complex, LANES, Spectra, buffer, load, store};
use crate::settings::limits::MIN_MAGNITUDE;

/// The room that the projection onto bands needs.
pub(crate) struct BandScratch {
    fitter: BandFitter,
    estimates: Spectra,
    magnitudes: Buffer<f32>,
}

impl BandScratch {
    pub fn new(bank: &Arc<Bank>, channels: usize) -> Self {
        let blocks = bank.bins.div_ceil(LANES);
        Self {
            fitter: BandFitter::new(bank),
            estimates: Spectra::new(channels, blocks),
            magnitudes: buffer(channels * blocks * LANES),
        }
    }
}

/// Replaces `estimates` with the nearest that are one sound, panned bin by bin.
#[inline(always)]
fn project_onto_link<S: Simd>(simd: S, link: &ChannelLink, estimates: &mut BlocksMut<'_>) {
    let (direction, blocks) = (link.direction.all(), link.length.len() / LANES);
    let channels = link.direction.channels();
    for block in 0..blocks {
        let indices = (0..channels).map(|channel| channel * blocks + block);
        let mut common = Complex::splat(simd, [0.0; 2]);
        for index in indices.clone() {
            common = common + estimates.get(simd, index).mul_conj(direction.get(simd, index));
        }
        for index in indices {
            estimates.set(index, common * direction.get(simd, index));
        }
    }
}

impl Constraints {
    /// Like [`project`](Self::project), for bands. It keeps the estimate's phase and fine
    /// structure, but takes the share `smoothing` of each magnitude from the smooth guess.
    #[simd]
    pub fn project_bands<S: Simd>(
        &self,
        simd: S,
        mut step: impl Step,
        phase_trust: f32,
        smoothing: f32,
        scratch: &mut BandScratch,
    ) {
        let BandScratch { fitter, estimates, magnitudes } = scratch;
        let (fixed_phases, trust) = (self.fixed_phases(PhaseKind::Known), self.trust(phase_trust));
        let (mut estimates, magnitudes) = (estimates.all_mut(), &mut magnitudes[..]);
        for index in 0..estimates.len() {
            estimates.set(index, fixed_phases.pull(simd, index, step.estimate(simd, index), trust));
        }
        if let Some(link) = self.firm_link(trust) {
            project_onto_link(simd, link, &mut estimates);
        }

        let guess = &self.magnitudes[..];
        for index in 0..estimates.len() {
            let own = estimates.get(simd, index).power().sqrt().clamp(MIN_MAGNITUDE, MAX_MAGNITUDE);
            let smoothed = (load(simd, guess, index * LANES) - own).mul_add(smoothing, own);
            store(smoothed, magnitudes, index * LANES);
        }
        let (blocks, zero_phase) = (self.layout.blocks, self.layout.zero_phase.all());
        for (channel, magnitudes) in magnitudes.chunks_exact_mut(blocks * LANES).enumerate() {
            fitter.fit(simd, self.levels(channel), magnitudes);
            for block in 0..blocks {
                let (index, magnitude) =
                    (channel * blocks + block, load(simd, magnitudes, block * LANES));
                let estimate = fixed_phases.apply(simd, index, estimates.get(simd, index));
                let fitted = with_magnitude(estimate, magnitude, zero_phase, block);
                step.accept(simd, index, fitted, magnitude);
            }
        }
    }
}
