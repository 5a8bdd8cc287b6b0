//! Sound that cannot be what the user wanted.

use phaseret_engine::quality::decibels;

use super::ValueStatistics;
use super::advice::looks_like_mfccs;
use crate::{Notice, Recipe};

/// Peaks in dB over full scale. No recording reaches the first, and not even unscaled 16-bit
/// samples reach the second.
const FAR_OVER: f64 = 20.0;
const OVER_SIXTEEN_BITS: f64 = 110.0;

/// A spectral convergence in dB that means no fit at all. Even random magnitudes do better.
const NO_FIT: f64 = -5.0;

/// The warning for a `peak` far over full scale, or a spectral convergence of next to nothing.
pub(crate) fn implausible(
    recipe: &Recipe,
    statistics: &ValueStatistics,
    peak: f32,
    convergence: Option<f64>,
) -> Option<Notice> {
    // A level that the user has chosen is no mistake.
    let peak = decibels(peak.into()) - f64::from(recipe.gain.max(0.0));
    let symptom = match convergence {
        _ if peak > if recipe.normalizes { OVER_SIXTEEN_BITS } else { FAR_OVER } => {
            format!("the sound peaks {peak:.0} dB over full scale")
        }
        Some(error) if error > NO_FIT => {
            format!("the sound has next to no fit to the magnitudes ({error:.1} dB)")
        }
        _ => return None,
    };
    let cause = if recipe.is_picture {
        "crop any axes, margins or colour bar from the picture, and check <db-range>; if it was resized, add <duration>"
    } else if recipe.mfcc.is_none() && looks_like_mfccs(statistics.axes.rows, statistics.summary) {
        "the values look like MFCCs, so give <mfcc> in place of <scale>"
    } else if statistics.coding.scale.is_logarithmic() {
        "<scale> or <convention> is probably wrong, or the values are standardised or MFCCs"
    } else if peak > FAR_OVER {
        "<scale> is probably wrong, or the STFT is of 16-bit sample values, which <gain=-90.3> undoes"
    } else {
        "<scale>, <layout>, <hop> or <window> is probably wrong"
    };
    Some(Notice::warning(format!("{symptom}: {cause}")))
}
