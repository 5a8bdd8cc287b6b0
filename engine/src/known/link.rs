//! The relation between linked channels.

use fearless_simd::{f32x8, prelude::*};

use super::whitening::whiten;
use crate::limits::MIN_MAGNITUDE;
use crate::simd::{Buffer, Complex, LANES, Spectra, buffer, load, store};

/// Each bin's vector of channel values, known up to one common phase.
pub(super) struct Link {
    /// The vector at unit length, turned so that its strongest channel is real and positive.
    /// That turn is what keeps the input's own phase from reaching the reconstruction.
    pub direction: Spectra,
    pub length: Buffer<f32>,
    /// What an estimate is compared with to find the common phase: the direction, whitened.
    pub probe: Spectra,
}

impl Link {
    pub fn new(channels: usize, blocks: usize) -> Self {
        let direction = Spectra::new(channels, blocks);
        Self { probe: direction.clone(), direction, length: buffer(blocks * LANES) }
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
        if let Some(spectra) = spectra {
            self.direction.copy_from(spectra, first_channel);
        }
        let (blocks, channels) = (self.length.len() / LANES, self.direction.channels());
        let mut direction = self.direction.all_mut();
        let zero = f32x8::splat(simd, 0.0);
        for block in 0..blocks {
            let (mut power, mut largest) = (zero, zero);
            let mut strongest = Complex::new(zero, zero);
            for index in (0..channels).map(|channel| channel * blocks + block) {
                let magnitude = load(simd, magnitudes, index * LANES);
                if spectra.is_none() {
                    direction.set(index, Complex::new(magnitude, zero));
                }
                let stronger = magnitude.simd_gt(largest);
                strongest = Complex::select(stronger, direction.get(simd, index), strongest);
                largest = largest.max(magnitude);
                power = magnitude.mul_add(magnitude, power);
            }
            let length = power.sqrt();
            store(length, &mut self.length, block * LANES);
            let turn = strongest
                .scale(largest.max(MIN_MAGNITUDE).recip())
                .scale(length.max(MIN_MAGNITUDE).recip());
            for index in (0..channels).map(|channel| channel * blocks + block) {
                direction.set(index, direction.get(simd, index).mul_conj(turn));
            }
        }
        match spectra {
            Some(_) => whiten(simd, &self.direction, &self.length, &mut self.probe),
            // A shared phase is itself a compromise, and what it gets wrong must not be magnified.
            None => self.probe.copy_from(&self.direction, 0),
        }
    }
}
