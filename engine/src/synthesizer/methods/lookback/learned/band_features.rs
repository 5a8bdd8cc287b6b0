//! The networks' inputs that describe the bands around each bin: their width, overlap and exponent.

use super::Geometry;
use super::quantized::{BATCH, Unit};
use crate::dsp::plan::Plan;
use crate::dsp::simd::LANES;

const BAND_FEATURES: usize = 3;

/// For each batch of bins. It is empty where the magnitudes themselves are known.
pub(super) struct BandFeatures(Vec<[Unit; BAND_FEATURES]>);

impl BandFeatures {
    pub fn new(plan: &Plan, geometry: Geometry) -> Self {
        let Some(bank) = &plan.bank else { return Self(Vec::new()) };
        let band_features = |(widths, purities): (Unit, Unit)| {
            [
                widths.map(|bins| (bins.max(1.0) * geometry.bin_step as f32).ln() - 1.0),
                purities.map(|purity| 4.0 * purity - 3.0),
                [if bank.sums_powers { 0.5 } else { -0.5 }; BATCH],
            ]
        };
        let batches = |vectors: Vec<[f32; LANES]>| {
            let batch = |pair: &[[f32; LANES]]| {
                std::array::from_fn(|bin| pair[(bin / LANES).min(pair.len() - 1)][bin % LANES])
            };
            Vec::from_iter(vectors.chunks(BATCH / LANES).map(batch))
        };
        Self(
            batches(bank.widths())
                .into_iter()
                .zip(batches(bank.purities()))
                .map(band_features)
                .collect(),
        )
    }

    pub fn inputs(&self) -> usize {
        if self.0.is_empty() { 0 } else { BAND_FEATURES }
    }

    /// Fills the last of `inputs`, and returns the others.
    #[inline(always)]
    pub fn write<'a>(&self, batch: usize, inputs: &'a mut [Unit]) -> &'a mut [Unit] {
        let (others, own) = inputs.split_at_mut(inputs.len() - self.inputs());
        own.copy_from_slice(self.0.get(batch).map_or(&[], |band_features| band_features));
        others
    }
}
