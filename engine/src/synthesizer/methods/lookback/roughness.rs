//! Decides, hop by hop, whether the magnitudes are rough and should be restored.
//!
//! The distortion estimator can be wrong about a sound unlike any that it was trained on. So
//! magnitudes only count as rough once the iteration has also failed to fit them. That check does not
//! work on bands, since blurred ones fit as well as exact ones. There the estimate must instead stay
//! high for several frames.

use super::fit_error::FitError;
use super::learned::{self, DistortionEstimator, GradientNetwork};
use crate::dsp::plan::Plan;
use crate::dsp::simd::Spectra;
use crate::synthesizer::constraints::{Constraints, FrameHistory};
use crate::{Magnitudes, Verdict};

/// The estimator's roughness, in dB, from which restoration pays: about 0.7 dB of noise.
const ROUGH_FROM: f32 = -21.0;
/// The roughness at which restoration ends, in dB. It is lower, so that the decision does not flicker.
const ROUGH_UNTIL: f32 = -25.0;

/// In dB. The estimate is confirmed once the excess errors of the frames sum to `CONFIRMATION`. One
/// frame adds at most `MAX_EXCESS`.
const CONFIRMATION: f32 = 15.0;
const MAX_EXCESS: f32 = 10.0;
/// In dB: the most that one frame adds where the estimate is summed in place of the error.
const MAX_OWN_EXCESS: f32 = 3.0;

/// From this share of the window on, the hop beats with a voice's pulses, which makes exact bands look
/// noisy. Recognisers' front ends have such hops; models that predict bands seldom do.
const LONG_HOP: f64 = 0.35;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Exact,
    /// The estimate says rough, and this many dB of the confirmation have been gathered.
    Unconfirmed(f32),
    Rough,
}

pub(super) struct RoughnessDetector {
    estimator: DistortionEstimator,
    restorer: GradientNetwork,
    /// Present where a poor fit must confirm the estimator.
    fit_error: Option<FitError>,
    /// Whether the user has said that they are rough.
    declared: bool,
    state: State,
}

impl RoughnessDetector {
    /// `None` if the magnitudes are declared exact, or the networks were not trained for this STFT.
    pub fn new(plan: &Plan, channels: usize) -> Option<Self> {
        if plan.magnitudes == Magnitudes::Exact {
            return None;
        }
        let (estimator, restorer) = learned::for_rough(plan, channels)?;
        let declared = plan.magnitudes == Magnitudes::Rough;
        let has_long_hop =
            plan.settings.hop() as f64 > LONG_HOP * plan.settings.window_length() as f64;
        let fit_error = (plan.bank.is_none() || has_long_hop).then(|| FitError::new(plan));
        Some(Self { estimator, restorer, fit_error, declared, state: State::Exact })
    }

    pub fn reset(&mut self) {
        self.estimator.reset();
        self.state = State::Exact;
    }

    /// Called before a hop's work. Returns the restorer if the next frames are to be restored.
    pub fn update(
        &mut self,
        frames: &FrameHistory,
        iterations: usize,
    ) -> Option<&mut GradientNetwork> {
        // With fewer than two iterations, no frame's fit is known.
        let can_confirm = !self.declared && (self.fit_error.is_none() || iterations >= 2);
        self.estimator.observe(frames);
        let distortion = self.estimator.distortion()?;
        self.restorer.set_distortion(&distortion);
        let limit = if self.state == State::Rough { ROUGH_UNTIL } else { ROUGH_FROM };
        self.state = match self.state {
            _ if distortion.roughness < limit => State::Exact,
            State::Exact if can_confirm => State::Unconfirmed(0.0),
            State::Unconfirmed(excess) if can_confirm && excess < CONFIRMATION => {
                let own = (distortion.roughness - ROUGH_FROM).min(MAX_OWN_EXCESS);
                State::Unconfirmed(if self.fit_error.is_none() { excess + own } else { excess })
            }
            _ => State::Rough,
        };
        // A given phase is a better guide than the restorer's gradient, and it matches the
        // unchanged magnitudes.
        let restores = self.declared || self.state == State::Rough && !frames.have_given_phases();
        restores.then_some(&mut self.restorer)
    }

    /// Called after a hop's updates, with one frame and the overlap-add as its last update saw it.
    pub fn confirm(&mut self, constraints: &Constraints, analysed: &Spectra) {
        if let (State::Unconfirmed(excess), Some(fit_error)) =
            (&mut self.state, &mut self.fit_error)
            && let Some(own) = fit_error.excess(constraints, analysed)
        {
            *excess = (*excess + own.min(MAX_EXCESS)).max(0.0);
        }
    }

    pub fn verdict(&self) -> Option<Verdict> {
        self.estimator.distortion().map(|distortion| match self.state {
            State::Exact | State::Unconfirmed(_) => Verdict::Exact,
            State::Rough if distortion.misread => Verdict::Misread,
            State::Rough => Verdict::Rough,
        })
    }
}
