//! Objective measures of a reconstruction. They allocate, and are not for the audio path.

use crate::{Analyzer, Error, ProcessError, Settings, Window};

/// The peaks of recordings, in dB. Sound outside them comes from magnitudes of the wrong scale.
#[doc(hidden)]
pub const PLAUSIBLE_PEAKS: std::ops::Range<f64> = -50.0..20.0;

/// 20 log₁₀ of an amplitude ratio.
pub fn decibels(ratio: f64) -> f64 {
    20.0 * ratio.log10()
}

/// Calls `on_pair` with the magnitudes of both mono signals, for every frame that touches them.
fn compare_frames(
    settings: &Settings,
    original: &[f32],
    rebuilt: &[f32],
    mut on_pair: impl FnMut(&[f32], &[f32]),
) -> Result<(), Error> {
    ProcessError::check_length("rebuilt", rebuilt.len(), original.len())?;
    let mut analyzer = Analyzer::new(&settings.clone().with_bands(0), 2)?;
    let mut on_frame = |frame: crate::AnalyzedFrame<'_>| {
        let (original, rebuilt) = frame.magnitudes().split_at(settings.bins());
        on_pair(original, rebuilt);
    };
    for (&original, &rebuilt) in original.iter().zip(rebuilt) {
        analyzer.process(&[original, rebuilt], &mut on_frame)?;
    }
    analyzer.flush(on_frame);
    Ok(())
}

/// Spectral convergence (the letter's eq. 8): the relative error of the magnitudes of a mono
/// signal, on the grid of `settings`. It compares bins, whether or not those have bands.
///
/// It is linear, and lower is better. The papers average it over files before they take
/// [`decibels`]. Silence rebuilt as silence gives 0.
///
/// # Errors
/// If the settings are invalid, or the lengths differ.
pub fn spectral_convergence(
    settings: &Settings,
    original: &[f32],
    rebuilt: &[f32],
) -> Result<f64, Error> {
    let mut error = 0.0;
    let mut energy = 0.0;
    compare_frames(settings, original, rebuilt, |original, rebuilt| {
        for (&original, &rebuilt) in original.iter().zip(rebuilt) {
            error += f64::from(original - rebuilt).powi(2);
            energy += f64::from(original).powi(2);
        }
    })?;
    Ok(if error == 0.0 { 0.0 } else { (error / energy).sqrt() })
}

/// Log-spectral distance: the RMS error in dB of a mono signal's magnitudes, floored 100 dB under
/// the original's peak.
///
/// It weighs quiet bins like loud ones, on a grid of its own (Hann 1024, hop 200), so it shows
/// errors that spectral convergence hides.
///
/// # Errors
/// If the lengths differ.
pub fn log_spectral_distance(original: &[f32], rebuilt: &[f32]) -> Result<f64, Error> {
    let grid = Settings::new().with_window(Window::Hann).with_window_length(1024).with_hop(200);
    let mut peak = f32::MIN_POSITIVE;
    compare_frames(&grid, original, rebuilt, |original, _| {
        peak = original.iter().copied().fold(peak, f32::max);
    })?;
    let floor = 1e-5 * f64::from(peak);
    let mut sum = 0.0;
    let mut count = 0usize;
    compare_frames(&grid, original, rebuilt, |original, rebuilt| {
        for (&original, &rebuilt) in original.iter().zip(rebuilt) {
            sum += decibels((f64::from(original) + floor) / (f64::from(rebuilt) + floor)).powi(2);
        }
        count += original.len();
    })?;
    Ok((sum / count.max(1) as f64).sqrt())
}
