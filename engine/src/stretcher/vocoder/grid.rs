//! The bins of all bands in one row, from the lowest up.
//!
//! Each band has the bins between its edges. They lie closer where its transform is longer.

use std::ops::Range;

use crate::dsp::simd::{Buffer, LANES, buffer};
use crate::stretcher::crossover::Crossover;
use crate::stretcher::sizes::{BANDS, Sizes};

/// A ratio of two bin spacings that is this close to a whole number is one, but for rounding.
const RATIO_ROUNDING: f32 = 1e-3;

pub(super) struct Grid {
    /// Where each band's bins stand in the row.
    pub ranges: [Range<usize>; BANDS],
    /// Of each bin, in cycles per sample.
    pub frequencies: Vec<f32>,
    /// The factor on each bin's power that undoes its band's filter.
    pub corrections: Buffer<f32>,
    /// The distance between each band's bins, in cycles per sample.
    pub spacings: [f32; BANDS],
}

impl Grid {
    pub fn new(sizes: Sizes, crossover: &Crossover) -> Self {
        let mut frequencies = Vec::new();
        let mut corrections = buffer(sizes.span());
        let ranges = sizes.bands.map(|band| {
            let start = frequencies.len();
            for frequency in band.bins().map(|bin| bin as f64 / band.span as f64) {
                corrections[frequencies.len()] =
                    crossover.gain(band.index, frequency).powi(-2) as f32;
                frequencies.push(frequency as f32);
            }
            start..frequencies.len()
        });
        let spacings = sizes.bands.map(|band| (band.span as f32).recip());
        Self { ranges, frequencies, corrections, spacings }
    }

    pub fn len(&self) -> usize {
        self.frequencies.len()
    }

    /// The number of bins, rounded up to whole vectors.
    pub fn padded_len(&self) -> usize {
        self.len().next_multiple_of(LANES)
    }

    /// How many bins lie under this frequency.
    pub fn count_under(&self, frequency: f32) -> usize {
        self.frequencies.partition_point(|&own| own < frequency)
    }

    /// The nearest bin to each frequency.
    pub fn nearest(&self, frequencies: impl Iterator<Item = f32>) -> Vec<u32> {
        let borders =
            Vec::from_iter(self.frequencies.windows(2).map(|two| 0.5 * (two[0] + two[1])));
        frequencies.map(|own| borders.partition_point(|&border| border < own) as u32).collect()
    }

    /// Moves densities to the even bins of a transform that covers `span` samples. Each is shared
    /// between the two nearest, and those that `even` has no room for are left out.
    pub fn resample(&self, values: &[f32], span: usize, even: &mut [f32]) {
        even.fill(0.0);
        for (range, spacing) in self.ranges.iter().zip(self.spacings) {
            let width = spacing * span as f32;
            let step = width.round() as usize;
            if (width - step as f32).abs() < RATIO_ROUNDING && step > 0 && !range.is_empty() {
                // Each of this band's bins is one of the transform's.
                let first = (self.frequencies[range.start] * span as f32).round() as usize;
                let slots = even.iter_mut().skip(first).step_by(step);
                let values = values.iter().take(range.end).skip(range.start);
                slots.zip(values).for_each(|(slot, value)| *slot += width * value);
                continue;
            }
            for (frequency, value) in
                self.frequencies[range.clone()].iter().zip(&values[range.start..])
            {
                let place = frequency * span as f32;
                let bin = place as i32;
                let value = width * value;
                let Some([low, high, ..]) = even.get_mut(bin as usize..) else { return };
                let upper = (place - bin as f32) * value;
                (*low, *high) = (*low + (value - upper), *high + upper);
            }
        }
    }
}
