//! Log magnitudes, which the phase gradient is read from.

use fearless_simd::{f32x8, f32x16, prelude::*};

use super::FrameLayout;
use crate::dsp::simd::{Bounds, Buffer, LANES, buffer, load, load_wide, math, offsets, store};
use crate::settings::limits::MIN_MAGNITUDE;

/// The floored natural logarithms of one channel's magnitudes.
///
/// They are mirrored past DC and Nyquist, as the spectrum of a real signal is, so that differences
/// need no special case at the edges.
#[derive(Clone)]
pub(crate) struct LogMagnitudes {
    /// With a vector's margin below, and two above.
    values: Buffer<f32>,
    peak: f32,
}

impl LogMagnitudes {
    pub(super) fn new(blocks: usize) -> Self {
        Self { values: buffer((blocks + 3) * LANES), peak: 0.0 }
    }

    #[inline(always)]
    pub(super) fn fill<S: Simd>(&mut self, simd: S, magnitudes: &[f32], layout: &FrameLayout) {
        let values = &mut self.values[..];
        let mut peak = f32x8::splat(simd, f32::MIN);
        for at in offsets(magnitudes.len()) {
            let log = math::ln(load(simd, magnitudes, at).at_least(MIN_MAGNITUDE));
            peak = peak.at_least(log);
            store(log, values, LANES + at);
        }
        self.peak = peak.reduce_max();
        let last = LANES + layout.bins - 1;
        for distance in 1..=LANES {
            values[LANES - distance] = values[LANES + distance];
        }
        for distance in 1..values.len() - last {
            let image = (last + usize::from(!layout.even_size)).saturating_sub(distance);
            values[last + distance] = values[image];
        }
    }

    /// The largest of them.
    pub fn peak(&self) -> f32 {
        self.peak
    }

    /// The eight from `bin + shift` on.
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, bin: usize, shift: isize) -> f32x8<S> {
        load(simd, &self.values, (LANES + bin).wrapping_add_signed(shift))
    }

    /// Sixteen values, from `shift` bins above `bin` on.
    #[inline(always)]
    pub fn get_wide<S: Simd>(&self, simd: S, bin: usize, shift: isize) -> f32x16<S> {
        load_wide(simd, &self.values, (LANES + bin).wrapping_add_signed(shift))
    }
}
