//! The relation between linked channels.

use fearless_simd::{f32x8, prelude::*};

use super::whitening::whiten;
use crate::dsp::simd::{Bounds, Buffer, Complex, LANES, Spectra, buffer, load, offsets, store};
use crate::settings::limits::MIN_MAGNITUDE;

/// Channels whose magnitudes are in proportion to within this share hold one panned sound.
const PANNED: f32 = 1e-3;

/// Each bin's vector of channel values, known up to one common phase.
pub(super) struct ChannelLink {
    /// The vector at unit length, turned so that its strongest channel is real and positive.
    /// That turn is what keeps the input's own phase from reaching the reconstruction.
    pub direction: Spectra,
    pub length: Buffer<f32>,
    /// What an estimate is compared with to find the common phase: the direction, whitened.
    pub reference: Spectra,
    /// Whether the phases between the channels are known, and not just taken to be equal.
    is_measured: bool,
    /// Whether the method lets channels find their own phases where only magnitudes are known.
    may_loosen: bool,
    /// Whether it does so in this frame.
    pub is_loose: bool,
}

impl ChannelLink {
    pub fn new(channels: usize, blocks: usize, may_loosen: bool) -> Self {
        let direction = Spectra::new(channels, blocks);
        Self {
            reference: direction.clone(),
            direction,
            length: buffer(blocks * LANES),
            is_measured: false,
            may_loosen,
            is_loose: false,
        }
    }

    /// Follows a change of the magnitudes. A measured direction stays as it is.
    #[inline(always)]
    pub fn resize<S: Simd>(&mut self, simd: S, magnitudes: &[f32]) {
        if !self.is_measured {
            self.fill(simd, magnitudes, None, 0);
            return;
        }
        for at in offsets(self.length.len()) {
            let mut power = f32x8::splat(simd, 0.0);
            for channel in magnitudes.chunks_exact(self.length.len()) {
                power = load(simd, channel, at).mul_add(load(simd, channel, at), power);
            }
            store(power.sqrt(), &mut self.length, at);
        }
    }

    /// Without `spectra`, all channels have the same phase.
    #[inline(always)]
    pub fn fill<S: Simd>(
        &mut self,
        simd: S,
        magnitudes: &[f32],
        spectra: Option<&Spectra>,
        first_channel: usize,
    ) {
        self.is_measured = spectra.is_some();
        if let Some(spectra) = spectra {
            self.direction.copy_from(spectra, first_channel);
        }
        let blocks = self.length.len() / LANES;
        let channels = self.direction.channels();
        let mut direction = self.direction.all_mut();
        let zero = f32x8::splat(simd, 0.0);
        for block in 0..blocks {
            let mut power = zero;
            let mut largest = zero;
            let mut strongest = Complex::new(zero, zero);
            for index in (0..channels).map(|channel| channel * blocks + block) {
                let magnitude = load(simd, magnitudes, index * LANES);
                if spectra.is_none() {
                    direction.set(index, Complex::new(magnitude, zero));
                }
                let stronger = magnitude.simd_gt(largest);
                strongest = Complex::select(stronger, direction.get(simd, index), strongest);
                largest = largest.at_least(magnitude);
                power = magnitude.mul_add(magnitude, power);
            }
            let length = power.sqrt();
            store(length, &mut self.length, block * LANES);
            let turn = strongest
                .scale(largest.at_least(MIN_MAGNITUDE).recip())
                .scale(length.at_least(MIN_MAGNITUDE).recip());
            for index in (0..channels).map(|channel| channel * blocks + block) {
                direction.set(index, direction.get(simd, index).mul_conj(turn));
            }
        }
        self.is_loose =
            self.may_loosen && !self.is_measured && !is_panned(simd, magnitudes, &self.length);
        match spectra {
            Some(_) => whiten(simd, &self.direction, &self.length, &mut self.reference),
            // The shared phase is only a guess, so it is not whitened: that would magnify its errors.
            None => self.reference.copy_from(&self.direction, 0),
        }
    }
}

#[inline(always)]
fn is_panned<S: Simd>(simd: S, magnitudes: &[f32], lengths: &[f32]) -> bool {
    let total = sum(simd, lengths);
    let mut deviation = f32x8::splat(simd, 0.0);
    for channel in magnitudes.chunks_exact(lengths.len()) {
        let share = sum(simd, channel) / total.max(MIN_MAGNITUDE);
        for at in offsets(lengths.len()) {
            deviation += (load(simd, channel, at) - load(simd, lengths, at) * share).abs();
        }
    }
    deviation.reduce_sum() <= PANNED * total
}

#[inline(always)]
fn sum<S: Simd>(simd: S, values: &[f32]) -> f32 {
    let mut sums = f32x8::splat(simd, 0.0);
    for at in offsets(values.len()) {
        sums += load(simd, values, at);
    }
    sums.reduce_sum()
}
