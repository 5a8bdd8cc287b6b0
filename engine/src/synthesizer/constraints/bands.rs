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
use crate::dsp::simd::{
    BlocksMut, Bounds, Buffer, Complex, LANES, Spectra, buffer, for_each_register, load_like,
};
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
    let direction = link.direction.all();
    let blocks = link.length.len() / LANES;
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
        let fixed_phases = self.fixed_phases(PhaseKind::Known);
        let trust = self.trust(phase_trust);
        let length = step.length();
        let mut estimates = estimates.all_mut().first(length / LANES);
        let magnitudes = &mut magnitudes[..length];
        for_each_register!(simd: S, length, |lanes, at| {
            estimates.store(at, fixed_phases.pull(at, step.estimate(lanes, at), trust));
        });
        if let Some(link) = self.firm_link(trust) {
            project_onto_link(simd, link, &mut estimates);
        }

        let guess = &self.magnitudes[..length];
        for_each_register!(simd: S, length, |lanes, at| {
            let own = estimates.load_like(lanes, at).power().sqrt().within(MIN_MAGNITUDE, MAX_MAGNITUDE);
            let smoothed = (load_like(lanes, guess, at) - own).mul_add(smoothing, own);
            smoothed.store_slice(&mut magnitudes[at..][..lanes.as_slice().len()]);
        });
        let stride = self.layout.blocks * LANES;
        for (channel, magnitudes) in magnitudes.chunks_exact_mut(stride).enumerate() {
            fitter.fit(simd, self.levels(channel), magnitudes);
            for_each_register!(simd: S, stride, |lanes, bin| {
                let at = channel * stride + bin;
                let magnitude = load_like(lanes, magnitudes, bin);
                let estimate = fixed_phases.apply(at, estimates.load_like(lanes, at));
                let fitted = with_magnitude(estimate, magnitude, &self.layout, at);
                step.accept(at, fitted, magnitude);
            });
        }
    }
}
