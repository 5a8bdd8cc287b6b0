//! Bringing a decimated band back to the full sample rate.

use std::ops::Range;

use fearless_simd::{f32x8, prelude::*};

use super::lowpass::Lowpass;
use crate::dsp::simd::{LANES, load, offsets, store};

/// In decimated samples, and Kaiser's β. With these, what lies under 0.28 of the decimated rate is
/// exact to 130 dB.
const HALF_LENGTH: usize = 10;
const BETA: f64 = 13.8;

/// A polyphase filter that makes a vector of samples at a time.
pub(super) struct Interpolator {
    factor: usize,
    /// The decimated samples that a vector depends on.
    count: usize,
    /// For each place of a vector between two decimated samples, what each of those adds to it.
    taps: Vec<[f32; LANES]>,
}

impl Interpolator {
    /// `factor` is a power of two.
    pub fn new(factor: usize) -> Self {
        let lowpass = Lowpass { cutoff: 0.5, half_length: HALF_LENGTH, beta: BETA };
        let count = 2 * HALF_LENGTH + (LANES - 1) / factor;
        let vector = |start: usize, input: usize| {
            let offset = |lane| (start + lane) as f64 / factor as f64 + (HALF_LENGTH - 1) as f64;
            std::array::from_fn(|lane| lowpass.tap(offset(lane) - input as f64) as f32)
        };
        let taps = offsets(factor).flat_map(|at| (0..count).map(move |input| vector(at, input)));
        Self { factor, count, taps: taps.collect() }
    }

    /// The decimated positions that `length` samples from `start` on depend on. Both are whole vectors.
    pub fn inputs(&self, start: i64, length: usize) -> Range<i64> {
        let first = |at: i64| (at >> self.factor.ilog2()) - (HALF_LENGTH - 1) as i64;
        first(start)..first(start + (length - LANES) as i64) + self.count as i64
    }

    /// Adds to the samples from `start` on, given the values at their [`inputs`](Self::inputs).
    #[inline(always)]
    pub fn add<S: Simd>(&self, simd: S, start: i64, inputs: &[f32], samples: &mut [f32]) {
        let phase = start as usize & (self.factor - 1);
        for at in offsets(samples.len()) {
            let taps = &self.taps[((phase + at) & (self.factor - 1)) / LANES * self.count..];
            let inputs = &inputs[(phase + at) >> self.factor.ilog2()..][..self.count];
            let mut sum = load(simd, samples, at);
            for (taps, &input) in taps.iter().zip(inputs) {
                sum = f32x8::load_array_ref(simd, taps).mul_add(input, sum);
            }
            store(sum, samples, at);
        }
    }
}
