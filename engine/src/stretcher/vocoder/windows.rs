//! Windows of many lengths.

use crate::dsp::simd::Buffer;
use crate::stretcher::sizes::{Band, Sizes};
use crate::stretcher::spectral::centred_hann;

pub(super) const PER_OCTAVE: usize = 6;

/// The shortest window, in ticks. It only serves for synthesis, when a low pitch leaves little of
/// the latency.
const SHORTEST: usize = 4;

/// Hann's window of one length, at a band's sample rate and centred in its transform.
pub(super) struct HannWindow {
    /// In samples at the full rate.
    pub length: usize,
    pub samples: Buffer<f32>,
}

/// From the longest down.
pub(super) struct WindowBank(Vec<HannWindow>);

impl WindowBank {
    pub fn new(sizes: Sizes, band: Band) -> Self {
        let octaves = (band.longest_window / (SHORTEST * sizes.tick)).ilog2() as usize;
        let window = |step: usize| {
            let share = (-(step as f64) / PER_OCTAVE as f64).exp2();
            let unit = 2 * band.decimation;
            let length = (share * band.longest_window as f64) as usize / unit * unit;
            HannWindow { length, samples: centred_hann(length, band.span, band.decimation) }
        };
        Self((0..=octaves * PER_OCTAVE).map(window).collect())
    }

    /// The longest that is no longer than this, or else the shortest.
    pub fn within(&self, length: usize) -> &HannWindow {
        &self.0[self.0.partition_point(|window| window.length > length).min(self.0.len() - 1)]
    }
}
