//! Whitening linked channels, so that the side signal counts as much as the mid signal in their
//! common phase.
//!
//! In a nearly mono mix the plain projection fits only the mid signal, and the side signal comes out
//! far worse. So the projection measures distance with the channels decorrelated and at nearly equal
//! levels. Only neighbouring pairs are decorrelated, as stereo and surround layouts have them, which
//! keeps the cost linear.

use fearless_simd::{f32x8, prelude::*};

use crate::dsp::simd::{Blocks, Complex, LANES, Spectra, load};

/// Parts more than 60 dB under the whole frame are not raised further.
const MIN_SHARE: f32 = 1e-6;

/// The exponent of the whitening. At 1, faint reverberation outweighs a strong bass in the lowest
/// bins, and the mid signal loses more than the side gains.
const STRENGTH: f32 = 0.75;

/// Two channels, turned by an angle. An odd last channel is paired with itself.
#[derive(Clone, Copy)]
struct Pair<'a> {
    channels: [Blocks<'a>; 2],
    sin: f32,
    cos: f32,
}

impl Pair<'_> {
    #[inline(always)]
    fn get<S: Simd>(self, simd: S, block: usize) -> [Complex<S>; 2] {
        turn(
            [self.channels[0].get(simd, block), self.channels[1].get(simd, block)],
            self.sin,
            self.cos,
        )
    }

    /// The energy of each, and the real part of their product.
    #[inline(always)]
    fn covariance<S: Simd>(self, simd: S, lengths: &[f32]) -> [f32; 3] {
        let mut sums = [f32x8::splat(simd, 0.0); 3];
        for block in 0..lengths.len() / LANES {
            let [a, b] = self.get(simd, block);
            let length = load(simd, lengths, block * LANES) * SCALE;
            let a = a.scale(length);
            let b = b.scale(length);
            sums = [sums[0] + a.power(), sums[1] + b.power(), sums[2] + a.mul_conj(b).re];
        }
        [sums[0].reduce_sum(), sums[1].reduce_sum(), sums[2].reduce_sum()]
    }
}

/// Keeps the sum of all squares within `f32`.
const SCALE: f32 = 1.0 / 128.0;

#[inline(always)]
fn turn<S: Simd>([a, b]: [Complex<S>; 2], sin: f32, cos: f32) -> [Complex<S>; 2] {
    let sin = f32x8::splat(a.re.simd, sin);
    let cos = f32x8::splat(a.re.simd, cos);
    [a.scale_add(cos, b.scale(sin)), a.scale_add(-sin, b.scale(cos))]
}

/// Multiplies each bin's `direction` by a negative power of the frame's covariance between
/// channels, scaled so that nothing grows.
#[inline(always)]
pub(super) fn whiten<S: Simd>(simd: S, direction: &Spectra, lengths: &[f32], result: &mut Spectra) {
    let mut total = f32x8::splat(simd, 0.0);
    for block in 0..lengths.len() / LANES {
        let length = load(simd, lengths, block * LANES) * SCALE;
        total = length.mul_add(length, total);
    }
    let floor = (MIN_SHARE * total.reduce_sum()).max(f32::MIN_POSITIVE);

    for first in (0..direction.channels()).step_by(2) {
        let second = (first + 1).min(direction.channels() - 1);
        let plain = Pair {
            channels: [direction.channel(first), direction.channel(second)],
            sin: 0.0,
            cos: 1.0,
        };
        let [left, right, cross] = plain.covariance(simd, lengths);
        let (sin, cos) = (0.5 * (2.0 * cross).atan2(left - right)).sin_cos();
        // The weaker axis is measured afresh: as a difference of the sums above it would be noise.
        let axes = Pair { sin, cos, ..plain };
        let [major, minor, _] = axes.covariance(simd, lengths);
        let weight = |energy: f32| f32x8::splat(simd, (floor / energy.max(floor)).powf(STRENGTH));
        let major = weight(major);
        let minor = weight(minor);
        for block in 0..lengths.len() / LANES {
            let [a, b] = axes.get(simd, block);
            let [a, b] = turn([a.scale(major), b.scale(minor)], -sin, cos);
            result.channel_mut(first).set(block, a);
            result.channel_mut(second).set(block, b);
        }
    }
}
