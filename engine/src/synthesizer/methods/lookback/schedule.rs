//! Which frame each of a hop's updates goes to, and with what weights.

use std::ops::{Range, RangeInclusive};

use crate::dsp::plan::Plan;
use crate::synthesizer::methods::parts::UpdateWeights;

/// Up to this look-ahead the youngest frame soon decides the output, and gets every other update.
const SHORT_LOOK_AHEAD: usize = 2;

/// From this look-ahead on, a frame has time to converge after large early steps.
const LONG_LOOK_AHEAD: usize = 6;

/// The hops in a window for which [`UpdateSchedule::FINE_HOP`] was found.
const FINE_OVERLAPS: RangeInclusive<usize> = 8..=10;

/// The age that a hop's update number `index` goes to, of the `ages` under iteration.
pub(super) fn age_to_update(index: usize, ages: Range<usize>, look_ahead: usize) -> usize {
    let older = ages.len() - 1;
    if look_ahead > SHORT_LOOK_AHEAD || older == 0 {
        ages.start + index % (older + 1)
    } else {
        ages.start + index % 2 * (1 + index / 2 % older)
    }
}

const fn weights(momentum: f32, memory: f32, overshoot: f32) -> UpdateWeights {
    UpdateWeights { momentum, memory, overshoot, ..UpdateWeights::PLAIN }
}

/// Constants for one kind of input and STFT.
#[derive(Clone, Copy)]
pub(super) struct UpdateSchedule {
    /// For each frame from the youngest on. The last serves all older ones too.
    by_age: &'static [UpdateWeights],
    /// The share of the optional updates that a frame of average fit gets. `None` if all are made.
    pub usual_share: Option<f32>,
}

impl UpdateSchedule {
    /// For any input. Quality is flat around these values. The projection's output is bounded and the
    /// memory leaks, so the level cannot run away, but momentum near 0.8 keeps the phase from settling.
    pub const GENERAL: Self = Self { by_age: &[weights(0.45, 0.55, 0.25)], usual_share: None };

    /// For a processor's effects. No sound has such magnitudes, so small steps fit them best, and the fit
    /// soon levels off.
    pub const BLENDED: Self = Self { by_age: &[weights(0.25, 0.3, 0.0)], usual_share: Some(0.3) };

    /// For smooth magnitudes and those with hard edges. Anything but plain steps makes them buzz.
    pub const DRAWN: Self = Self { by_age: &[weights(0.0, 0.0, 0.0)], usual_share: None };

    /// This and the next come from a numerical search, and reach the fit of [`Self::GENERAL`] with
    /// fewer updates. Both take the largest steps on the second frame, the first that has neighbours
    /// on both sides.
    const FINE_HOP: Self = Self {
        by_age: &[
            weights(0.45, 0.55, 0.25),
            weights(0.33, 0.75, 0.17),
            weights(0.6, 0.6, 0.2),
            weights(0.39, 0.45, 0.15),
        ],
        // With a lower share, or with more momentum on the youngest frame, a pure tone gets faint
        // steps at the hop rate.
        usual_share: Some(0.75),
    };

    const LONG_LOOK_AHEAD: Self = Self {
        by_age: &[
            weights(0.48, 0.53, 0.12),
            weights(0.34, 0.63, 0.9),
            weights(0.4, 0.43, 0.45),
            weights(0.4, 0.43, 0.45),
            weights(0.3, 0.48, 0.35),
        ],
        usual_share: Some(0.37),
    };

    /// For exact magnitudes with no phase given.
    pub fn for_exact(plan: &Plan, is_guided: bool) -> Self {
        let settings = &plan.settings;
        let is_fine = FINE_OVERLAPS.contains(&(settings.window_length() / settings.hop()));
        match settings.look_ahead() {
            _ if plan.bank.is_some() => Self::GENERAL,
            1 if is_fine => Self::FINE_HOP,
            LONG_LOOK_AHEAD.. if is_guided => Self::LONG_LOOK_AHEAD,
            _ => Self::GENERAL,
        }
    }

    /// The weights for a frame that is `relative_age` hops older than the youngest.
    pub fn weights(self, relative_age: usize) -> UpdateWeights {
        self.by_age[relative_age.min(self.by_age.len() - 1)]
    }
}
