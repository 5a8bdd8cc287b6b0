//! The report on the finished sound.

use phaseret_engine::{ChannelMode, Magnitudes, Settings};

use super::fit::{Diagnosis, FitSums};
use super::phase_use::PhaseUse;
use crate::diagnosis::{ValueStatistics, implausible, too_quiet};
use crate::{Notice, Recipe};

/// What normalizing brings the peak to: -1 dB.
const NORMAL_PEAK: f32 = 0.891_250_9;

/// A spectral convergence in dB that restored bands never reach.
const CLOSE_FIT: f64 = -30.0;

/// What to multiply the samples of an [`Inversion`](crate::Inversion) by, given their `peak`, to do
/// what [`Recipe::normalizing`] asks for. It is 1 if that is not asked for, and for silence.
pub fn normalizing_gain(recipe: &Recipe, peak: f32) -> f32 {
    let gain = NORMAL_PEAK * recipe.linear_gain() / peak;
    if recipe.normalizes && gain.is_finite() { gain } else { 1.0 }
}

/// How an inversion went.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The spectral convergence in dB, where lower is better. `None` for silence, and
    /// [if it is not asked for](Recipe::without_report).
    pub convergence: Option<f64>,
    /// The largest absolute sample so far, for [`normalizing_gain`].
    pub peak: f32,
    /// What to tell the user.
    pub notices: Vec<Notice>,
}

/// What a report is drawn from.
pub(super) struct ReportInputs<'a> {
    pub recipe: &'a Recipe,
    pub settings: &'a Settings,
    pub channels: usize,
    pub statistics: &'a ValueStatistics,
    pub fit_sums: FitSums,
    pub meaningful_convergence: Option<f64>,
    pub phase_use: PhaseUse,
    pub peak: f32,
}

impl ReportInputs<'_> {
    pub fn report(&self) -> Report {
        let convergence = self.fit_sums.decibels();
        let warning =
            implausible(self.recipe, self.statistics, self.peak, self.meaningful_convergence);
        let on_level = too_quiet(self.recipe, self.statistics.largest(), self.peak);
        let mut notices = match (warning, convergence) {
            (Some(mut warning), _) => {
                // Magnitudes that give such sound are not merely rough, so a note on that is left out.
                if let Some(fit) = self.on_fit().filter(|it| it.is_warning) {
                    warning.message.text += &format!(". Also, {}", fit.message.text);
                }
                vec![warning]
            }
            (None, Some(_)) => self.on_fit().into_iter().chain(on_level).collect(),
            (None, None) if self.recipe.skips_report => Vec::from_iter(on_level),
            (None, None) => {
                vec![Notice::warning("all magnitudes are zero, so the output is silent")]
            }
        };
        notices.extend(self.phase_use.warning());
        Report { convergence, peak: self.peak, notices }
    }

    fn on_fit(&self) -> Option<Notice> {
        let diagnosis = self.fit_sums.diagnosis();
        let is_scaled_decibels = diagnosis != Diagnosis::Good
            && self.recipe.scale.is_none()
            && self.statistics.looks_like_scaled_decibels();
        match diagnosis {
            _ if is_scaled_decibels => Some(Notice::warning(
                "the result fits the magnitudes badly, and they look like logarithms: add <db-range> for \
                 decibels within a range, or <scale=log1p>; otherwise check <hop>, <window> and <window-length>",
            )),
            Diagnosis::Good => None,
            // Quiet frames on a logarithm's floor count as rough too.
            Diagnosis::Rough
                if self.settings.bands() > 0 && self.fit_sums.decibels() < Some(CLOSE_FIT) =>
            {
                None
            }
            Diagnosis::Rough => Some(Notice::note(
                "the magnitudes look predicted or edited, so no sound fits them exactly, and that figure does not measure the quality",
            )),
            Diagnosis::Mistaken => Some(Notice::warning(self.advice())),
        }
    }

    fn advice(&self) -> String {
        let settings = self.settings;
        let mut advice =
            "the result fits the magnitudes badly: <hop>, <window>, <window-length>, <scale> or <layout> may be wrong".to_owned();
        if settings.bands() > 0 {
            advice += ", or <fft-size> or <mel-exponent>";
        }
        if self.channels > 1 && settings.channel_mode() == ChannelMode::Linked {
            advice += ", or the channels may need <channel-mode=independent>";
        }
        if settings.method() != Settings::new().method() {
            advice += &format!(", or <method={}> may not suit them", settings.method());
        } else if settings.magnitudes() == Magnitudes::Exact {
            advice += ", or they may be too rough for <magnitudes=exact>";
        }
        advice
    }
}
