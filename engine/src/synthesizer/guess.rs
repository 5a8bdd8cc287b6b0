//! Bands to magnitudes, without a phase.

use std::sync::Arc;

use super::constraints::BankInverse;
use crate::dsp::bank::Bank;
use crate::dsp::simd::InstructionSet;
use crate::{Error, Frame, ProcessError, Settings};

/// Smooth magnitudes that have the given bands, for one frame after another. Allocates.
///
/// This is where a [`Synthesizer`](crate::Synthesizer) starts. For sound, give it the bands
/// themselves, since it also finds what lies within each. Without bands the input comes back.
///
/// ```
/// use phaseret_engine::{Settings, guess_magnitudes};
///
/// let settings = Settings::new().with_bands(80).with_sample_rate(22050);
/// assert_eq!(guess_magnitudes(&settings, &[1.0; 160])?.len(), 2 * settings.bins());
/// # Ok::<(), phaseret_engine::Error>(())
/// ```
///
/// # Errors
/// If the settings are invalid, or `bands` ends in the middle of a frame.
pub fn guess_magnitudes(settings: &Settings, bands: &[f32]) -> Result<Vec<f32>, Error> {
    settings.validate()?;
    let frames = ProcessError::count_whole("band", bands.len(), settings.rows())?;
    let Some(bank) = Bank::of(settings)? else { return Ok(bands.to_vec()) };
    let mut bank_inverse = BankInverse::new(InstructionSet::new(), &Arc::new(bank), 1);
    let mut magnitudes = Vec::with_capacity(frames * settings.bins());
    for frame in bands.chunks_exact(settings.rows()) {
        magnitudes.extend_from_slice(bank_inverse.invert(Frame::new(frame)).0.magnitudes);
    }
    Ok(magnitudes)
}
