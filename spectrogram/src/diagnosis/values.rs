//! Whether the values can be what the recipe says.

use std::f32::consts::PI;

use phaseret_engine::MAX_MAGNITUDE;

use super::advice::{self, MAX_LINEAR_MEAN, SWAPPED_MFCCS};
use super::{Summary, ValueStatistics};
use crate::error::{Result, require};
use crate::{Element, Notice, Recipe, Scale};

/// A model's values overshoot their range, but not by this much of it.
const MAX_OVERSHOOT: f32 = 0.5;

/// The mean of magnitudes is under this share of their largest, even in white noise.
const MAX_NOISE_MEAN: f32 = 0.4;

impl ValueStatistics {
    /// Whether values that are taken for amplitudes or powers are almost surely logarithms.
    pub(super) fn looks_logarithmic(&self) -> bool {
        let Summary { least, most, .. } = self.summary;
        !self.coding.scale.is_logarithmic()
            && (self.summary.has_negatives()
                || least < most && self.summary.mean() > MAX_NOISE_MEAN * most)
    }

    /// Whether values that are taken as they are look like decibels within some range.
    pub fn looks_like_scaled_decibels(&self) -> bool {
        let is_plain = self.coding.scale == Scale::Amplitude && self.coding.shades.is_none()
            || self.coding.scale == Scale::Power && self.coding.sums_powers;
        is_plain && self.summary.mean() > MAX_LINEAR_MEAN * self.summary.most
    }
}

fn on_negative_values(summary: Summary) -> &'static str {
    let Summary { least, most, .. } = summary;
    if -least < 0.01 * most {
        "if they are a model's small errors, clip them with np.maximum(s, 0); for logarithms add <scale=db> or <scale=log>"
    } else if summary.mean().abs() < 0.01 * most && -least > 0.2 * most {
        "they lie evenly about zero, like a waveform or a real part: save abs(librosa.stft(x)); for standardised \
         logarithms add <scale>, <mean> and <std>"
    } else if least < -30.0 || most > 15.0 {
        "for decibels, as these seem to be, add <scale=db>; for natural logarithms add <scale=log>"
    } else {
        "for natural logarithms add <scale=log>, for others <scale=log10> or <scale=db>, and for decibels \
         within a range <db-range> and <value-range>"
    }
}

/// Refuses values that cannot be what the recipe says. `advice` replaces its own, if there is any.
pub(crate) fn check_range(
    statistics: &ValueStatistics,
    recipe: &Recipe,
    advice: Option<String>,
) -> Result<()> {
    let summary @ Summary { least, most, .. } = statistics.summary;
    let coding = statistics.coding;
    let spans = |low: f32| {
        // Half precision rounds π up by less than this.
        (least - low).abs().max((most - low - 2.0 * PI).abs()) < 0.01
            && (summary.mean() - low - PI).abs() < 0.5
    };
    require!(
        Scale,
        !spans(-PI) && !spans(0.0),
        "its values are spread evenly from {least:.2} to {most:.2}, like phases: save abs(S), not np.angle(S); \
         phases go in <known-phase>"
    );
    if let Some(decibel_range) =
        coding.decibel_range.filter(|it| it.is_bounded && recipe.value_range.is_none())
    {
        let strays = |value: f32| {
            value.is_finite() && (decibel_range.share(value) - 0.5).abs() > 0.5 + MAX_OVERSHOOT
        };
        require!(
            Scale,
            !strays(least) && !strays(most),
            "its values run from {least} to {most}, far outside the {} to {} that <db-range> stands for: \
             give theirs, as in <value-range=0,255> or <value-range=-4,4>",
            decibel_range.values[0],
            decibel_range.values[1]
        );
    }
    require!(
        Scale,
        !summary.has_negatives() || coding.scale.is_logarithmic(),
        "it has negative values (from {least} to {most}), and magnitudes have none: {}",
        advice.as_deref().unwrap_or(on_negative_values(summary))
    );
    let largest = statistics.largest() * coding.gain;
    require!(
        Scale,
        largest <= MAX_MAGNITUDE,
        "its largest value, {most:e}, is a magnitude of {largest:e}, over the limit of {MAX_MAGNITUDE:e}: {}",
        advice.as_deref().unwrap_or(if recipe.mfcc.is_some() {
            SWAPPED_MFCCS
        } else {
            "check <scale>"
        })
    );
    Ok(())
}

/// Refuses integers that seem to be decibels, and returns any warnings.
pub(crate) fn check_values(
    statistics: &ValueStatistics,
    element: Element,
    recipe: &Recipe,
) -> Result<Vec<Notice>> {
    let Summary { least, most, .. } = statistics.summary;
    let is_integer = matches!(element, Element::Unsigned { .. } | Element::Signed { .. });
    require!(
        Scale,
        !(is_integer && recipe.scale.is_none() && statistics.looks_like_scaled_decibels()),
        "its integers, from {least} to {most}, look like decibels: say which, as in <db-range=-80,0>, \
         or add <scale=amplitude> if they are not"
    );
    let mut notices =
        Vec::from_iter(statistics.coding.has_bands.then(|| on_bands(statistics, recipe)).flatten());
    if recipe.is_picture
        && statistics.coding.shades.is_none()
        && statistics.axis_statistics.mean_row() > 0.55
    {
        notices.push(Notice::warning(
            "the picture is loudest in the highest frequencies: if it is upside down add <low-at-top>, and if \
             dark means loud, give <db-range> from high to low",
        ));
    }
    if element == Element::Complex {
        notices.push(Notice::note(
            "the values are complex; taking their magnitude and discarding their phase",
        ));
    }
    Ok(notices)
}

/// Any bands can be fitted, so a wrong scale shows only in their values.
fn on_bands(statistics: &ValueStatistics, recipe: &Recipe) -> Option<Notice> {
    let summary @ Summary { least, most, .. } = statistics.summary;
    let coding = statistics.coding;
    let front_end = recipe.stored_by();
    let is_as_stored = !recipe.is_standardized()
        && recipe.mfcc.is_none()
        && front_end.is_none_or(|it| it.statistics.is_none());
    if is_as_stored && statistics.looks_standardized() {
        return Some(Notice::warning(
            "the bands look standardised, which takes the level and the timbre out of the sound. The file does \
             not hold their mean and deviation: give those as <mean> and <std>",
        ));
    }
    let is_unlike = match front_end.and_then(|it| it.plausible) {
        Some([low, highest_low, high]) => {
            least < low && least.is_finite() || least >= highest_low || most > high
        }
        None => {
            recipe.scale.is_none() && coding.scale == Scale::Power && statistics.looks_logarithmic()
        }
    };
    let whose = front_end.map_or("powers".to_owned(), |_| format!("{}'s", recipe.convention()));
    let advice = match is_as_stored {
        true => advice::for_bands(statistics.axes.rows, recipe.layout(), summary),
        false => "check <convention>, <mean> and <std>".to_owned(),
    };
    (is_unlike && most > least).then(|| {
        Notice::warning(format!(
            "its values run from {least:.1} to {most:.1}, unlike {whose}: {advice}"
        ))
    })
}
