//! An inverse transform of the lowest bins alone, for correlations.

use fearless_simd::Level;

use crate::dsp::simd::{Buffer, LANES, Spectra, buffer};
use crate::dsp::transform::Transform;
use crate::stretcher::meter::bare_transform;

/// It has the middle band's bins, and leaves out those under 65 Hz.
pub(super) const FIRST_BIN: usize = 6;

pub(super) struct Narrow {
    transform: Transform,
    pub spectrum: Spectra,
    ones: Buffer<f32>,
    signal: Buffer<f32>,
}

impl Narrow {
    pub fn new(size: usize, level: Level) -> Self {
        Self {
            transform: bare_transform(size, level),
            spectrum: Spectra::new(1, size / 2 / LANES + 1),
            ones: Buffer::from_iter(0, std::iter::repeat_n(1.0, size)),
            signal: buffer(size),
        }
    }

    /// Leaves the spectrum clear for the next time.
    pub fn invert(&mut self) -> &[f32] {
        let mut spectrum = self.spectrum.all_mut();
        let (re, im) = spectrum.parts();
        re[..FIRST_BIN].fill(0.0);
        im[..FIRST_BIN].fill(0.0);
        self.signal.fill(0.0);
        self.transform.add_inverse(spectrum, &self.ones, &mut self.signal);
        self.spectrum.clear();
        &self.signal
    }
}
