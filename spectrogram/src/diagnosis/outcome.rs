//! Sound that cannot be what the user wanted.

use phaseret_engine::Setting;
use phaseret_engine::quality::{PLAUSIBLE_PEAKS, decibels};

use super::ValueStatistics;
use super::advice::{SWAPPED_MFCCS, looks_like_mfccs};
use crate::{Convention, Notice, Recipe};

/// Peaks in dB over full scale. No recording reaches the first, and not even unscaled 16-bit
/// samples reach the second.
const FAR_OVER: f64 = PLAUSIBLE_PEAKS.end;
const OVER_SIXTEEN_BITS: f64 = 110.0;

/// In dB: more than a new phase adds to a peak. It is enough to doubt what was only assumed.
const OVER_ANY_NEW_PHASE: f64 = 10.0;

/// Peaks in dB. Under these the level is a mistake: if the array seems to have lost its level, and if
/// it is Kaldi's MFCCs. With a frame's energy in their first row those are 30 to 60 dB too quiet.
const QUIET_IF_RELATIVE: f64 = -12.0;
const QUIET_FOR_KALDI_MFCCS: f64 = -30.0;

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
    let coding = statistics.coding;
    let may_be_powers = coding.has_bands && coding.scale.is_of_sums() && !coding.sums_powers;
    let is_exponent_assumed =
        recipe.spec().front_end.is_none() && !recipe.has(Setting::MelExponent);
    let limit = match recipe.normalizes {
        true => OVER_SIXTEEN_BITS,
        false if may_be_powers && is_exponent_assumed => OVER_ANY_NEW_PHASE,
        false => FAR_OVER,
    };
    let symptom = match convergence {
        _ if peak > limit => {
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
    } else if recipe.mfcc.is_some() {
        SWAPPED_MFCCS
    } else if may_be_powers {
        "if the bands sum powers, as those of torchaudio's MelSpectrogram and of librosa do, add <mel-exponent=2>; \
         otherwise <scale> or <convention> is probably wrong, or the values are standardised"
    } else if coding.scale.is_logarithmic() {
        "<scale> or <convention> is probably wrong, or the values are standardised or MFCCs"
    } else if peak > FAR_OVER {
        "<scale> is probably wrong, or the STFT is of 16-bit sample values, which <gain=-90.3> undoes"
    } else {
        "<scale>, <layout>, <hop> or <window> is probably wrong"
    };
    Some(Notice::warning(format!("{symptom}: {cause}")))
}

/// What to say of a whole sound with this `peak`, if that is too low. `largest` is the array's largest magnitude.
pub(crate) fn too_quiet(recipe: &Recipe, largest: f32, peak: f32) -> Option<Notice> {
    if peak == 0.0 || recipe.normalizes || recipe.gain != 0.0 {
        return None;
    }
    let peak = decibels(peak.into());
    // The loudest is at 0 dB after `ref=np.max`.
    let is_relative = (largest - 1.0).abs() < 0.05;
    let is_kaldi_mfcc = recipe.mfcc.is_some() && recipe.convention() == Convention::Kaldi;
    let is_far_under =
        peak < if is_kaldi_mfcc { QUIET_FOR_KALDI_MFCCS } else { PLAUSIBLE_PEAKS.start };
    let is_of_sixteen_bits = recipe.spec().front_end.is_some_and(|it| it.full_scale > 1.0);
    let cause = if is_kaldi_mfcc {
        "with use_energy=True, Kaldi's first coefficient is the frame's energy, and the level is lost: make them with \
         use_energy=False, or add <normalize>. If they are of samples from -1 to 1, add <gain=90.3>"
    } else if is_of_sixteen_bits {
        "this convention is for 16-bit sample values, so for samples from -1 to 1 add <gain=90.3>"
    } else if is_relative {
        "the values seem relative to their largest, so add <normalize> or <gain>"
    } else {
        "unless it was that quiet, <scale> or <convention> is wrong, or the STFT was divided by a constant, which \
         <normalized>, <gain> or <normalize> undoes"
    };
    let text = format!("the sound peaks at {peak:.0} dB: {cause}");
    match is_far_under {
        true => Some(Notice::warning(text)),
        false => (is_relative && peak < QUIET_IF_RELATIVE).then(|| Notice::note(text)),
    }
}
