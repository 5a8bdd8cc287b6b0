//! The inverse Fourier transform without a window, for correlations.

use super::Transform;
use crate::dsp::simd::{Buffer, InstructionSet, LANES, Spectra, buffer, padded};

/// A transform with room for both its sides.
pub(crate) struct UnwindowedTransform {
    transform: Transform,
    ones: Buffer<f32>,
    pub samples: Buffer<f32>,
    pub spectrum: Spectra,
}

impl UnwindowedTransform {
    /// `build` is one of [`Transform`]'s constructors.
    pub fn new(
        size: usize,
        instruction_set: InstructionSet,
        build: fn(&[f32], usize, InstructionSet) -> Transform,
    ) -> Self {
        let ones = vec![1.0; size];
        Self {
            transform: build(&ones, size, instruction_set),
            ones: padded(&ones, size),
            samples: buffer(size),
            spectrum: Spectra::new(1, (size / 2 + 1).div_ceil(LANES)),
        }
    }

    /// Turns the spectrum into the samples, and destroys it.
    pub fn inverse(&mut self) {
        self.samples.fill(0.0);
        self.transform.add_inverse(self.spectrum.all_mut(), &self.ones, &mut self.samples);
    }
}
