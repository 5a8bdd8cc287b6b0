//! Magnitudes that have given levels in a bank's bands.

use std::sync::Arc;

use fearless_simd::{f32x8, prelude::*};
use fearless_simd_macros::simd;

use super::Bank;
use crate::MAX_MAGNITUDE;
use crate::dsp::simd::{Bounds, Buffer, LANES, buffer, is_silence, load, offsets, store};
use crate::settings::limits::MIN_MAGNITUDE;

/// Steps of the iteration, for a first guess and for each update. Quality changes little near these.
const GUESS_STEPS: usize = 15;
const UPDATE_STEPS: usize = 2;

/// A filter bank with scratch buffers, for one channel at a time.
pub(crate) struct BandFitter {
    pub bank: Arc<Bank>,
    ratios: Buffer<f32>,
    /// The magnitudes or their squares, whichever the bank sums.
    values: Buffer<f32>,
}

impl BandFitter {
    pub fn new(bank: &Arc<Bank>) -> Self {
        Self { bank: Arc::clone(bank), ratios: buffer(bank.bands), values: buffer(bank.bins) }
    }

    /// The least and the greatest of what the bank sums.
    fn limits(&self) -> [f32; 2] {
        [MIN_MAGNITUDE, MAX_MAGNITUDE].map(|it| if self.bank.sums_powers { it * it } else { it })
    }

    #[inline(always)]
    fn take(&mut self, magnitudes: &[f32]) {
        let sums_powers = self.bank.sums_powers;
        for (value, &magnitude) in self.values.iter_mut().zip(magnitudes) {
            *value = if sums_powers { magnitude * magnitude } else { magnitude };
        }
    }

    /// Writes the `levels` of `magnitudes`.
    #[simd]
    pub fn measure<S: Simd>(&mut self, simd: S, magnitudes: &[f32], levels: &mut [f32]) {
        self.take(magnitudes);
        self.bank.gather.means(simd, &self.values, &mut self.ratios);
        levels.copy_from_slice(&self.ratios[..levels.len()]);
    }

    /// Smooth magnitudes with these `levels`.
    #[simd]
    pub fn guess<S: Simd>(&mut self, simd: S, levels: &[f32], magnitudes: &mut [f32]) {
        if is_silence(levels) {
            magnitudes.fill(0.0);
            return;
        }
        for at in offsets(self.values.len()) {
            store(self.bank.scatter.means(simd, at / LANES, levels), &mut self.values, at);
        }
        self.approach(simd, levels, GUESS_STEPS, magnitudes);
    }

    /// Brings `magnitudes` nearer to `levels`, and keeps their fine structure.
    #[simd]
    pub fn fit<S: Simd>(&mut self, simd: S, levels: &[f32], magnitudes: &mut [f32]) {
        self.take(magnitudes);
        self.approach(simd, levels, UPDATE_STEPS, magnitudes);
    }

    /// Richardson-Lucy iteration: each step multiplies a bin by the mean ratio of the wanted level
    /// to the present one, over the bands that contain it.
    #[inline(always)]
    fn approach<S: Simd>(&mut self, simd: S, levels: &[f32], steps: usize, magnitudes: &mut [f32]) {
        /// Keeps the products within `f32`, and clear of denormals.
        const MAX_RATIO: f32 = (1 << 18) as f32;
        let [least, most] = self.limits();
        let zero = f32x8::splat(simd, 0.0);
        let bank = &*self.bank;
        let ratios = &mut self.ratios[..];
        let values = &mut self.values[..];
        for _ in 0..steps {
            bank.gather.means(simd, values, ratios);
            for at in offsets(ratios.len()) {
                let ratio = load(simd, levels, at) / load(simd, ratios, at).at_least(least);
                store(ratio.at_most(MAX_RATIO), ratios, at);
            }
            for (block, values) in values.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
                let value =
                    (load(simd, values, 0) * bank.scatter.means(simd, block, ratios)).at_most(most);
                value.simd_ge(least).select(value, zero).store_array(values);
            }
        }
        let sums_powers = self.bank.sums_powers;
        for (magnitude, &value) in magnitudes.iter_mut().zip(&self.values[..]) {
            *magnitude = if sums_powers { value.sqrt() } else { value };
        }
    }
}
