//! Frames of bands to frames of guessed magnitudes.

use std::sync::Arc;

use fearless_simd::dispatch;

use crate::Frame;
use crate::dsp::bank::{BandFitter, Bank};
use crate::dsp::simd::{Buffer, InstructionSet, buffer};
use crate::settings::limits::clean_level;

pub(crate) struct BankInverse {
    instruction_set: InstructionSet,
    fitter: BandFitter,
    /// Each channel's, in whole vectors.
    levels: Buffer<f32>,
    magnitudes: Vec<f32>,
}

impl BankInverse {
    pub fn new(instruction_set: InstructionSet, bank: &Arc<Bank>, channels: usize) -> Self {
        Self {
            instruction_set,
            fitter: BandFitter::new(bank),
            levels: buffer(channels * bank.stride()),
            magnitudes: vec![0.0; channels * bank.bins],
        }
    }

    /// `frame` with guessed magnitudes in place of its bands' sums, and the number of faulty sums.
    pub fn invert<'a>(&'a mut self, frame: Frame<'a>) -> (Frame<'a>, u32) {
        let bank = &self.fitter.bank;
        let inputs = frame.magnitudes.chunks_exact(bank.bands);
        let mut faults = 0;
        for (sums, levels) in inputs.zip(self.levels.chunks_exact_mut(bank.stride())) {
            for ((level, &sum), &total) in levels.iter_mut().zip(sums).zip(bank.totals()) {
                // A band without weights is ignored, whatever floor it was stored with.
                let mean = if total > 0.0 { sum / total } else { 0.0 };
                let (clean, faulty) = clean_level(mean, bank.sums_powers);
                *level = clean;
                faults += u32::from(faulty);
            }
        }
        let outputs = self.magnitudes.chunks_exact_mut(bank.bins);
        for (levels, magnitudes) in self.levels.chunks_exact(bank.stride()).zip(outputs) {
            dispatch!(self.instruction_set, simd => self.fitter.guess(simd, levels, magnitudes));
        }
        (Frame { magnitudes: &self.magnitudes, levels: &self.levels, ..frame }, faults)
    }
}
