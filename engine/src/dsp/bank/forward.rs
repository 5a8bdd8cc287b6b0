//! Applies a filter bank: frames of magnitudes to frames of bands.

use std::sync::Arc;

use fearless_simd::{Level, dispatch};

use super::{BandFitter, Bank};

pub(crate) struct BankForward {
    level: Level,
    fitter: BandFitter,
    bins: usize,
    sums: Vec<f32>,
}

impl BankForward {
    pub fn new(level: Level, bank: &Arc<Bank>, channels: usize) -> Self {
        let sums = vec![0.0; channels * bank.bands];
        Self { level, fitter: BandFitter::new(bank), bins: bank.bins, sums }
    }

    /// Each channel's bands, as a [`Frame`](crate::Frame) takes them.
    pub fn apply(&mut self, magnitudes: &[f32]) -> &[f32] {
        let sums = self.sums.chunks_exact_mut(self.fitter.bank.bands);
        for (sums, magnitudes) in sums.zip(magnitudes.chunks_exact(self.bins)) {
            dispatch!(self.level, simd => self.fitter.measure(simd, magnitudes, sums));
            sums.iter_mut().zip(self.fitter.bank.totals()).for_each(|(sum, total)| *sum *= total);
        }
        &self.sums
    }
}
