//! Which frame each of a hop's updates goes to, and with what weights.

use std::ops::RangeInclusive;

use super::update_budget::UsualUpdates;
use crate::dsp::plan::Plan;
use crate::synthesizer::methods::parts::UpdateWeights;

/// Up to this look-ahead the youngest frame soon decides the output, and gets every other update.
const SHORT_LOOK_AHEAD: usize = 2;

/// From this look-ahead on, a frame has time to converge after large early steps.
const LONG_LOOK_AHEAD: usize = 6;

/// The hops in a window for which [`UpdateSchedule::FINE_HOP`] was found.
const FINE_OVERLAPS: RangeInclusive<usize> = 8..=10;

/// The order in which a hop's updates visit the frames. The youngest is 0.
#[derive(Clone, Copy)]
pub(super) enum Order {
    /// 0 1 2 3
    InTurn,
    /// 0 1 0 2 0 3
    YoungestBetween,
    /// 0 1 0 2 0 1 0 3: each frame gets half the updates of the one before.
    Halving,
    /// 0 1 0 2 1 3 2 4: each frame is visited again once the next older one has moved.
    Zigzag,
}

impl Order {
    /// The frame for the update number `index`, where `older` frames follow the youngest.
    pub fn relative_age(self, index: usize, older: usize) -> usize {
        let pair = index / 2 % older.max(1);
        match self {
            _ if older == 0 => 0,
            Self::InTurn => index % (older + 1),
            Self::YoungestBetween => index % 2 * (pair + 1),
            Self::Halving => older.min(index.trailing_ones() as usize),
            Self::Zigzag if index.is_multiple_of(2) => pair.saturating_sub(1),
            Self::Zigzag => pair + 1,
        }
    }
}

const fn weights(momentum: f32, memory: f32, overshoot: f32) -> UpdateWeights {
    UpdateWeights { momentum, memory, overshoot, ..UpdateWeights::PLAIN }
}

/// Quality is flat around these values. The projection's output is bounded and the memory leaks, so the
/// level cannot run away, but a lasting momentum near 0.8 keeps the phase from settling.
const GENERAL_WEIGHTS: UpdateWeights = weights(0.45, 0.55, 0.25);

/// The same weights throughout a hop.
const fn steady(momentum: f32, memory: f32, overshoot: f32) -> [UpdateWeights; 2] {
    [weights(momentum, memory, overshoot); 2]
}

/// Constants for one kind of input and STFT.
#[derive(Clone, Copy)]
pub(super) struct UpdateSchedule {
    /// `None` leaves it to the look-ahead.
    order: Option<Order>,
    /// For each frame from the youngest on: the weights at a hop's start, and those at its end. The last
    /// serve all older frames too.
    by_age: &'static [[UpdateWeights; 2]],
    /// With more updates in a hop, those weights would keep the phase from settling. They then give way to
    /// the general ones.
    max_updates: Option<usize>,
    /// `None` if every hop gets all of its iterations.
    pub usual_updates: Option<UsualUpdates>,
}

impl UpdateSchedule {
    /// For any input.
    pub const GENERAL: Self = Self {
        order: None,
        by_age: &[[GENERAL_WEIGHTS; 2]],
        max_updates: None,
        usual_updates: None,
    };

    /// For a processor's effects. No sound has such magnitudes, so small steps fit them best, and the fit
    /// soon levels off.
    pub const BLENDED: Self = Self {
        by_age: &[steady(0.25, 0.3, 0.0)],
        usual_updates: Some(UsualUpdates { updates: 12.8, iterations: 24 }),
        ..Self::GENERAL
    };

    /// For smooth magnitudes and those with hard edges. Anything but plain steps makes them buzz.
    pub const DRAWN: Self = Self { by_age: &[steady(0.0, 0.0, 0.0)], ..Self::GENERAL };

    /// This and the next come from a numerical search, and reach the fit of [`Self::GENERAL`] with
    /// far fewer updates. The search weighed the fit, the log-spectral distance and the purity of tones.
    const FINE_HOP: Self = Self {
        order: Some(Order::Halving),
        by_age: &[
            // With more momentum here, or larger steps on the older frames, a pure tone gets faint steps at
            // the hop rate.
            [weights(0.5, 0.38, 0.0), weights(0.63, 0.54, 0.4)],
            [weights(0.1, 0.68, 0.45), weights(0.45, 0.74, 0.22)],
            [weights(0.45, 0.6, 0.2), weights(0.55, 0.6, 0.05)],
            [weights(0.2, 0.45, 0.2), weights(0.39, 0.4, 0.15)],
        ],
        max_updates: Some(24),
        usual_updates: Some(UsualUpdates { updates: 15.1, iterations: 24 }),
    };

    const LONG_LOOK_AHEAD: Self = Self {
        order: Some(Order::Zigzag),
        by_age: &[
            [weights(0.35, 0.42, -0.06), weights(0.52, 0.82, 0.99)],
            [weights(0.43, 0.53, 0.98), weights(0.26, 0.46, 0.94)],
            [weights(0.14, 0.52, 0.64), weights(0.24, 0.46, 0.89)],
            [weights(0.72, 0.49, 0.81), weights(0.14, 0.38, 0.16)],
            [weights(0.42, 0.23, 1.39), weights(0.06, 0.36, 0.71)],
            [weights(0.35, 0.08, 0.68), weights(-0.08, 0.45, 0.53)],
            [weights(0.42, 0.59, 0.52), weights(0.05, 0.25, 0.62)],
        ],
        max_updates: None,
        usual_updates: Some(UsualUpdates { updates: 13.9, iterations: 32 }),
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

    pub fn order(self, look_ahead: usize) -> Order {
        let is_short = look_ahead <= SHORT_LOOK_AHEAD;
        self.order.unwrap_or(if is_short { Order::YoungestBetween } else { Order::InTurn })
    }

    /// The weights for a frame that is `relative_age` hops older than the youngest, in the update number
    /// `index` of a hop's `count`.
    pub fn weights(self, relative_age: usize, index: usize, count: usize) -> UpdateWeights {
        let [start, end] = self.by_age[relative_age.min(self.by_age.len() - 1)];
        let own = between(start, end, index as f32 / count as f32);
        match self.max_updates {
            Some(most) if count > most => between(GENERAL_WEIGHTS, own, most as f32 / count as f32),
            _ => own,
        }
    }
}

fn between(from: UpdateWeights, to: UpdateWeights, share: f32) -> UpdateWeights {
    let mix = |from: f32, to: f32| from + share * (to - from);
    weights(
        mix(from.momentum, to.momentum),
        mix(from.memory, to.memory),
        mix(from.overshoot, to.overshoot),
    )
}
