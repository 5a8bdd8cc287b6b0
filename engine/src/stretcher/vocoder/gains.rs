//! A frame's gain on each bin: the resampler's bandwidth, the level of noise, and the formants.

use std::ops::Range;

use super::formants::Formants;
use super::grid::Grid;
use crate::dsp::fade::ramp;
use crate::dsp::simd::math::{at_least, at_most};
use crate::dsp::simd::{Buffer, buffer, sum_of};
use crate::stretcher::sizes::Sizes;
use crate::stretcher::spectral::TINY_POWER;

/// A frequency ratio this close to 1 (under two cents) needs no band limit and no formant correction.
const UNSHIFTED: f64 = 1e-3;

/// The share of the band over which the gain falls to nothing.
const SLOPE: f32 = 0.03;

/// Over this range of speeds, frames of noise become unrelated. Their sum then loses `NOISE_LOSS` decibels.
const NOISE_SPEEDS: Range<f32> = 2.0..4.5;
const NOISE_LOSS: f32 = 3.0;

/// The correlation between the magnitudes of two frames: from that of held notes to that of unrelated noise.
const NOISE_CORRELATIONS: Range<f32> = 1.0..0.82;

pub(super) struct Gains {
    /// The share of the spectrum that the resampler can take.
    bandwidth: f64,
    /// On the grid.
    pub values: Buffer<f32>,
    products: Vec<f32>,
    pub formants: Formants,
}

pub(super) fn is_shifted(shift: f64) -> bool {
    (shift - 1.0).abs() > UNSHIFTED
}

impl Gains {
    pub fn new(sizes: Sizes, grid: &Grid, bandwidth: f64) -> Self {
        Self {
            bandwidth,
            values: buffer(grid.len()),
            products: vec![0.0; grid.len()],
            formants: Formants::new(sizes, grid),
        }
    }

    /// Passes the bins that stay under half the sample rate when frequencies move by `shift`.
    pub fn limit(&mut self, grid: &Grid, shift: f64) {
        if !is_shifted(shift) {
            self.values.fill(1.0);
            return;
        }
        let end = 0.5 * self.bandwidth.min(shift.recip()) as f32;
        let steepness = (SLOPE * end).recip();
        for (gain, frequency) in self.values.iter_mut().zip(&grid.frequencies) {
            let share = at_most(1.0, at_least(0.0, (end - frequency) * steepness));
            *gain = share * share * (3.0 - 2.0 * share);
        }
    }

    /// Raises each band by what it loses in the sum of frames, when the input is read at this `speed`.
    /// `powers` are those of the last two frames.
    pub fn make_up_for_noise(&mut self, grid: &Grid, powers: [&[f32]; 2], speed: f32) {
        let loss = NOISE_LOSS * ramp(speed, NOISE_SPEEDS);
        if loss == 0.0 {
            return;
        }
        for range in grid.ranges.clone() {
            let [last, own] = powers.map(|power| &power[range.clone()]);
            let products = &mut self.products[..range.len()];
            for (product, (last, own)) in products.iter_mut().zip(last.iter().zip(own)) {
                *product = last.sqrt() * own.sqrt();
            }
            let norms = [last, own].map(|power| (sum_of(power, |it| it) + TINY_POWER).sqrt());
            let correlation = sum_of(products, |it| it) / (norms[0] * norms[1]);
            let factor = 10f32.powf(loss * ramp(correlation, NOISE_CORRELATIONS) / 20.0);
            self.values[range].iter_mut().for_each(|gain| *gain *= factor);
        }
    }
}
