//! The error between the sound so far and one frame's magnitudes or bands.

use fearless_simd::{dispatch, f32x8, prelude::*};
use fearless_simd_macros::simd;

use crate::dsp::bank::BandFitter;
use crate::dsp::plan::Plan;
use crate::dsp::simd::{Buffer, InstructionSet, LANES, Spectra, buffer, load, offsets, store};
use crate::synthesizer::constraints::Constraints;

/// Exact magnitudes, and exact bands, are fitted better than this, in dB.
const POOR_FIT: f32 = -31.0;
const POOR_BAND_FIT: f32 = -26.0;

pub(super) struct FitError {
    instruction_set: InstructionSet,
    magnitudes: Buffer<f32>,
    /// If only bands are known: the filter bank, and a buffer for their levels.
    bands: Option<(BandFitter, Buffer<f32>)>,
}

impl FitError {
    pub fn new(plan: &Plan) -> Self {
        Self {
            instruction_set: plan.instruction_set,
            magnitudes: buffer(plan.settings.bins()),
            bands: plan.bank.as_ref().map(|bank| (BandFitter::new(bank), buffer(bank.bands))),
        }
    }

    /// By how many dB `analysed` fits worse than it would if `constraints` were exact. `None` for silence.
    pub fn excess(&mut self, constraints: &Constraints, analysed: &Spectra) -> Option<f32> {
        let error =
            dispatch!(self.instruction_set, simd => self.measure(simd, constraints, analysed))?;
        Some(error - if self.bands.is_some() { POOR_BAND_FIT } else { POOR_FIT })
    }

    /// The relative error of the magnitudes' roots in dB, in which weak bins or bands count too.
    #[simd]
    fn measure<S: Simd>(
        &mut self,
        simd: S,
        constraints: &Constraints,
        analysed: &Spectra,
    ) -> Option<f32> {
        let mut error = f32x8::splat(simd, 0.0);
        let mut total = f32x8::splat(simd, 0.0);
        for channel in 0..analysed.channels() {
            let analysed = analysed.channel(channel);
            for block in 0..analysed.len() {
                store(
                    analysed.get(simd, block).power().sqrt(),
                    &mut self.magnitudes,
                    block * LANES,
                );
            }
            let (given, found, are_powers) = match &mut self.bands {
                Some((fitter, levels)) => {
                    fitter.measure(simd, &self.magnitudes, levels);
                    (constraints.levels(channel), &levels[..], fitter.bank.sums_powers)
                }
                None => (constraints.magnitudes(channel), &self.magnitudes[..], false),
            };
            for at in offsets(given.len()) {
                let given = load(simd, given, at);
                let found = load(simd, found, at);
                let (given, found) =
                    if are_powers { (given.sqrt(), found.sqrt()) } else { (given, found) };
                let difference = found.sqrt() - given.sqrt();
                error = difference.mul_add(difference, error);
                total += given;
            }
        }
        let total = total.reduce_sum();
        (total > 0.0).then(|| 10.0 * (error.reduce_sum() / total).log10())
    }
}
