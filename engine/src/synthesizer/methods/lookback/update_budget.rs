//! How many updates a hop gets.
//!
//! Fitting rough magnitudes closely would only fit what is left of their errors. On exact ones, a few
//! frames hold most of the error, and the others need less work.

use crate::Magnitudes;
use crate::dsp::plan::Plan;
use crate::settings::limits::MIN_MAGNITUDE;

/// If restoration changes a frame by this many dB, one update a hop scores best, and above that
/// none. The number doubles for every `DECIBELS_PER_DOUBLING` of smaller change.
const ONE_UPDATE_CHANGE: f32 = -13.0;
const DECIBELS_PER_DOUBLING: f32 = 2.5;

/// The change that allows one update on bands. Updates fit their errors more easily, so fewer are made.
const ONE_BAND_UPDATE_CHANGE: f32 = -30.0;

/// A few updates are needed to bring the pulses and the noise to the bands' levels.
const MIN_BAND_UPDATES: usize = 3;

/// The updates for magnitudes that are declared rough, but cannot be restored.
const UNRESTORED_UPDATES: usize = 2;

/// On exact magnitudes, a hop gets at least this many updates, if `iterations` allows them.
const REQUIRED_UPDATES: usize = 8;

/// In frames: how far back the mean residual reaches.
const RESIDUAL_MEMORY: f32 = 16.0;

/// The mean is at most this many times the latest residual, so that a quiet passage after a loud one is
/// soon measured against itself.
const MAX_MEAN_RATIO: f32 = 2.0;

/// The updates that a frame of average fit gets at so many `iterations`. A higher setting adds all of its
/// further ones, and a lower one only caps them.
#[derive(Clone, Copy)]
pub(super) struct UsualUpdates {
    pub updates: f32,
    pub iterations: usize,
}

pub(super) struct UpdateBudget {
    has_bands: bool,
    /// For a frame that has not been restored.
    most: usize,
    mean_residual: f32,
}

impl UpdateBudget {
    pub fn new(plan: &Plan, can_restore: bool) -> Self {
        let is_unrestored = !can_restore && plan.magnitudes == Magnitudes::Rough;
        Self {
            has_bands: plan.bank.is_some(),
            most: if is_unrestored { UNRESTORED_UPDATES } else { usize::MAX },
            mean_residual: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.mean_residual = 0.0;
    }

    /// Whether only the iterations limit the updates of a frame that has not been restored.
    pub fn is_unlimited(&self) -> bool {
        self.most == usize::MAX
    }

    /// For one hop of exact magnitudes. A greater `residual` than the recent mean gets more than `usual`.
    pub fn needed_updates(
        &mut self,
        iterations: usize,
        usual: UsualUpdates,
        residual: f32,
    ) -> usize {
        // A sound after silence of any length starts as a new stream does.
        if residual < MIN_MAGNITUDE {
            self.reset();
            return iterations;
        }
        let mean = self.mean_residual + (residual - self.mean_residual) / RESIDUAL_MEMORY;
        self.mean_residual = mean.min(MAX_MEAN_RATIO * residual);
        let optional = (usual.updates - REQUIRED_UPDATES as f32) * residual / self.mean_residual;
        let wanted = REQUIRED_UPDATES + optional.round() as usize;
        wanted.min(usual.iterations).min(iterations) + iterations.saturating_sub(usual.iterations)
    }

    /// For one hop. `change` is what restoration has made of its frame, in dB.
    pub fn useful_updates(&self, change: Option<f32>) -> usize {
        let updates =
            |one: f32, change: f32| ((one - change) / DECIBELS_PER_DOUBLING).exp2() as usize;
        match change {
            Some(change) if self.has_bands => {
                updates(ONE_BAND_UPDATE_CHANGE, change).max(MIN_BAND_UPDATES)
            }
            Some(change) => updates(ONE_UPDATE_CHANGE, change),
            None => self.most,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Settings;

    #[test]
    fn updates_follow_the_residual_against_its_recent_mean_and_never_exceed_the_iterations() {
        let mut update_budget = UpdateBudget::new(&Plan::new(&Settings::new(), 1).unwrap(), true);
        let usual = UsualUpdates { updates: 16.0, iterations: 24 };
        let mut after = |frames: usize, iterations: usize, residual: f32| {
            (0..frames).fold(0, |_, _| update_budget.needed_updates(iterations, usual, residual))
        };
        assert_eq!(after(1, 24, 1.0), 24);
        assert_eq!(after(200, 24, 1.0), 16);
        assert_eq!(after(1, 24, 1e4), 24);
        // A passage 100 dB quieter is soon treated like any other.
        assert!(after(1, 24, 0.1) >= 12 && after(40, 24, 0.1) >= 15);
        assert_eq!([0, 2, 8, 200].map(|iterations| after(200, iterations, 0.1)), [0, 2, 8, 192]);
        assert_eq!([after(200, 24, 0.0), after(1, 24, 0.1)], [24, 24]);
    }
}
