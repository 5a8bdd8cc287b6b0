//! An inverse transform of the lowest bins alone, for correlations.

use crate::dsp::simd::{BlocksMut, InstructionSet};
use crate::dsp::transform::{Transform, UnwindowedTransform};

/// It has the middle band's bins, and leaves out those under 65 Hz.
pub(super) const FIRST_BIN: usize = 6;

pub(super) struct Correlator(UnwindowedTransform);

impl Correlator {
    pub fn new(size: usize, instruction_set: InstructionSet) -> Self {
        Self(UnwindowedTransform::new(size, instruction_set, Transform::of_fast_size))
    }

    /// To be filled before each [`invert`](Self::invert).
    pub fn spectrum(&mut self) -> BlocksMut<'_> {
        self.0.spectrum.all_mut()
    }

    /// Leaves the spectrum clear for the next time.
    pub fn invert(&mut self) -> &[f32] {
        let mut spectrum = self.spectrum();
        let (re, im) = spectrum.parts();
        re[..FIRST_BIN].fill(0.0);
        im[..FIRST_BIN].fill(0.0);
        self.0.inverse();
        self.0.spectrum.clear();
        &self.0.samples
    }
}
