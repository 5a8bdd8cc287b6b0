//! Applies a filter bank: frames of magnitudes to frames of bands.

use std::sync::Arc;

use fearless_simd::dispatch;

use super::{BandFitter, Bank};
use crate::dsp::simd::InstructionSet;

pub(crate) struct BankForward {
    instruction_set: InstructionSet,
    fitter: BandFitter,
    bins: usize,
    sums: Vec<f32>,
}

impl BankForward {
    pub fn new(instruction_set: InstructionSet, bank: &Arc<Bank>, channels: usize) -> Self {
        let sums = vec![0.0; channels * bank.bands];
        Self { instruction_set, fitter: BandFitter::new(bank), bins: bank.bins, sums }
    }

    /// Each channel's bands, as a [`Frame`](crate::Frame) takes them.
    pub fn apply(&mut self, magnitudes: &[f32]) -> &[f32] {
        let sums = self.sums.chunks_exact_mut(self.fitter.bank.bands);
        for (sums, magnitudes) in sums.zip(magnitudes.chunks_exact(self.bins)) {
            dispatch!(self.instruction_set, simd => self.fitter.measure(simd, magnitudes, sums));
            sums.iter_mut().zip(self.fitter.bank.totals()).for_each(|(sum, total)| *sum *= total);
        }
        &self.sums
    }
}
