//! Small trained networks, for input on which the analytic gradient is poor.
//!
//! The *distortion estimator* measures how rough a stream's magnitudes are. The *restorer* corrects
//! rough magnitudes and predicts their phase gradient. The *guide* predicts the gradient of exact
//! magnitudes at long hops. Each sees only a patch of neighbouring bins, relative to their level, and
//! has a second set of weights for input of bands. A smaller guide serves faint bins. The *pitch network*
//! finds the notes in coarse bands. The README in this folder says how they were trained.

mod band_features;
mod distortion;
mod expert_mixture;
#[cfg(test)]
mod features_test;
mod geometry;
mod gradient_network;
mod network;
mod patch;
mod pitch_features;
mod pitch_network;
mod predicted_gradient;
mod quantized;

pub(super) use self::distortion::DistortionEstimator;
use self::geometry::Geometry;
pub(super) use self::gradient_network::GradientNetwork;
use self::gradient_network::{BAND_GUIDE, GUIDE, RESTORER, SMALL_GUIDE};
use self::network::Weights;
pub(super) use self::pitch_network::{Note, PitchNetwork};
pub(super) use self::predicted_gradient::PredictedGradient;
use crate::dsp::plan::Plan;
use crate::{Method, Settings};

static ROUGH_WEIGHTS: &[u8] = include_bytes!("rough.f32");
static BAND_WEIGHTS: &[u8] = include_bytes!("bands.f32");
static BAND_GUIDE_WEIGHTS: &[u8] = include_bytes!("band_guide.f32");
static PITCH_WEIGHTS: &[u8] = include_bytes!("pitch.f32");
static GUIDE_WEIGHTS: &[u8] = include_bytes!("guide.f32");
static SMALL_GUIDE_WEIGHTS: &[u8] = include_bytes!("small_guide.f32");

/// With fewer iterations than this, the time that the guide takes is better spent on more.
pub(super) const MIN_GUIDED_ITERATIONS: usize = 8;

/// The estimator and the restorer, unless they know no STFT like this one.
pub(super) fn for_rough(
    plan: &Plan,
    channels: usize,
) -> Option<(DistortionEstimator, GradientNetwork)> {
    let geometry = Geometry::new(&plan.settings, &plan.window)?;
    let mut weights = Weights::new(if plan.bank.is_some() { BAND_WEIGHTS } else { ROUGH_WEIGHTS });
    let estimator = DistortionEstimator::new(plan, geometry, channels, &mut weights);
    Some((estimator, GradientNetwork::new(plan, geometry, channels, RESTORER, weights)))
}

fn guided(settings: &Settings, window: &[f32]) -> Option<Geometry> {
    Geometry::new(settings, window).filter(|geometry| geometry.is_guided() && settings.bands() == 0)
}

/// The guide, where it does better than the analytic gradient.
pub(super) fn guide(plan: &Plan, channels: usize) -> Option<GradientNetwork> {
    let network = |geometry, architecture, weights| {
        GradientNetwork::new(plan, geometry, channels, architecture, Weights::new(weights))
    };
    if plan.bank.is_some() {
        let geometry = Geometry::new(&plan.settings, &plan.window)?;
        return Some(network(geometry, BAND_GUIDE, BAND_GUIDE_WEIGHTS));
    }
    let guide = network(guided(&plan.settings, &plan.window)?, GUIDE, GUIDE_WEIGHTS);
    Some(guide.with_small(SMALL_GUIDE, Weights::new(SMALL_GUIDE_WEIGHTS)))
}

/// The pitch network, if the bands are coarse enough to need it.
pub(super) fn pitch_network(plan: &Plan) -> Option<PitchNetwork> {
    PitchNetwork::new(plan, Weights::new(PITCH_WEIGHTS))
}

impl Settings {
    /// Whether each frame's first guess comes from a small network. That costs about as much as 8
    /// iterations, and gains more. It is so for [`Method::Lookback`] from 8 iterations up, at
    /// hops from a fifth to two fifths of the window. It is false with bands, where a network reads
    /// only part of each frame. Allocates.
    pub fn has_guided_start(&self) -> bool {
        self.method() == Method::Lookback
            && self.iterations() >= MIN_GUIDED_ITERATIONS
            && self.window_samples().is_ok_and(|window| guided(self, &window).is_some())
    }
}
