//! Filter banks: the way from bins to bands, and the way back.

mod fit;
mod folder;
mod gather;
mod mel;
mod scatter;
mod tiles;

pub(crate) use self::fit::Fitter;
pub(crate) use self::folder::Folder;
use self::gather::Gather;
pub(crate) use self::mel::Triangles;
pub use self::mel::{MelNorm, MelScale};
use self::scatter::Scatter;
use crate::simd::{Buffer, LANES, padded};

type Vector = [f32; LANES];

/// One row of a filter bank, without the zeros at its ends.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Band {
    pub first: usize,
    pub weights: Vec<f32>,
}

impl Band {
    /// From the weights of the bins from `first` on.
    pub fn new(first: usize, weights: &[f32]) -> Self {
        let end = weights.iter().rposition(|&weight| weight != 0.0).map_or(0, |last| last + 1);
        let start = weights[..end].iter().position(|&weight| weight != 0.0).unwrap_or(0);
        Self { first: first + start, weights: weights[start..end].to_vec() }
    }

    fn total(&self) -> f64 {
        self.weights.iter().copied().map(f64::from).sum()
    }

    /// As many equal weights would average as well.
    fn span(&self) -> f32 {
        let squares: f64 = self.weights.iter().map(|&weight| f64::from(weight).powi(2)).sum();
        (self.total().powi(2) / squares) as f32
    }
}

/// A filter bank, laid out for vectors. Its cost follows the bins that its bands span.
///
/// It works with *levels*: each band's weighted mean of the magnitudes, or of their squares. Unlike
/// the sums that libraries give, those do not depend on how the bank is normalised.
pub(crate) struct Bank {
    pub bands: usize,
    pub bins: usize,
    /// Whether the bands sum the magnitudes' squares.
    pub sums_powers: bool,
    gather: Gather,
    scatter: Scatter,
    /// The bins that each band spans in effect.
    spans: Vec<f32>,
    /// Each band's sum of weights. That of an empty band is zero.
    totals: Buffer<f32>,
}

impl Bank {
    pub fn new(bands: &[Band], bins: usize, sums_powers: bool) -> Self {
        let (tiles, blocks) = (tiles::lay_out(bands, bins), bins.div_ceil(LANES));
        let totals = Vec::from_iter(bands.iter().map(|band| band.total() as f32));
        Self {
            bands: bands.len(),
            bins,
            sums_powers,
            gather: Gather::new(&tiles, bands.len(), blocks),
            scatter: Scatter::new(&tiles, blocks),
            spans: bands.iter().map(Band::span).collect(),
            totals: padded(&totals, bands.len()),
        }
    }

    /// For each bin: how many bins its bands span in effect.
    pub fn widths(&self) -> Vec<Vector> {
        self.scatter.sum_by_bin(|band, share| share * self.spans[band])
    }

    /// For each bin: 1 if it lies in one band alone, down to a half if two share it equally.
    pub fn purities(&self) -> Vec<Vector> {
        self.scatter.sum_by_bin(|_, share| share * share)
    }

    /// The bands in whole vectors.
    pub fn stride(&self) -> usize {
        self.totals.len()
    }

    /// What each band's level is multiplied by to give its sum.
    pub fn totals(&self) -> &[f32] {
        &self.totals
    }
}
