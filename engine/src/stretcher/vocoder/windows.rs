//! Windows of many lengths.

use crate::dsp::simd::Buffer;
use crate::stretcher::meter::centred_hann;
use crate::stretcher::scale::{Band, Scale};

pub(super) const PER_OCTAVE: usize = 6;

/// In ticks. So short a window only serves for synthesis, where a low pitch leaves little of the
/// latency.
const SHORTEST: usize = 4;

/// Hann's window of one length, at a band's sample rate and centred in its transform.
pub(super) struct Shape {
    /// In samples at the full rate.
    pub length: usize,
    pub samples: Buffer<f32>,
}

/// From the longest down.
pub(super) struct Shapes(Vec<Shape>);

impl Shapes {
    pub fn new(scale: Scale, band: Band) -> Self {
        let octaves = (band.longest_window / (SHORTEST * scale.tick)).ilog2() as usize;
        let shape = |step: usize| {
            let share = (-(step as f64) / PER_OCTAVE as f64).exp2();
            let unit = 2 * band.decimation;
            let length = (share * band.longest_window as f64) as usize / unit * unit;
            Shape { length, samples: centred_hann(length, band.span, band.decimation) }
        };
        Self((0..=octaves * PER_OCTAVE).map(shape).collect())
    }

    /// The longest that is no longer than this, or else the shortest.
    pub fn within(&self, length: usize) -> &Shape {
        &self.0[self.0.partition_point(|shape| shape.length > length).min(self.0.len() - 1)]
    }
}
