//! Filter banks: the way from bins to bands, and the way back.

mod fit;
mod forward;
mod gather;
mod scatter;
mod tiles;

pub(crate) use self::fit::BandFitter;
pub(crate) use self::forward::BankForward;
use self::gather::Gather;
use self::scatter::Scatter;
use crate::dsp::simd::{Buffer, LANES, padded};
use crate::settings::{Band, Settings, SettingsError};

type Vector = [f32; LANES];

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
    /// The bank of valid settings, or `None` if they have no bands.
    pub fn of(settings: &Settings) -> Result<Option<Self>, SettingsError> {
        let bands = settings.band_list()?;
        let sums_powers = settings.mel_exponent() == 2;
        Ok((!bands.is_empty()).then(|| Self::new(&bands, settings.bins(), sums_powers)))
    }

    fn new(bands: &[Band], bins: usize, sums_powers: bool) -> Self {
        let tiles = tiles::lay_out(bands, bins);
        let blocks = bins.div_ceil(LANES);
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
