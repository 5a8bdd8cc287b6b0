//! The settings that an array is inverted with, where the recipe leaves them open.

use std::ops::RangeInclusive;

use phaseret_engine::{Setting, Settings};

use crate::axes::Axes;
use crate::error::{Result, require};
use crate::framing::Framing;
use crate::{Element, Recipe, Scale, Taper};

/// An array has no deadline, so the iterative methods get more than they do live.
const LOOK_AHEAD: usize = 3;
const ITERATIONS: usize = 48;

/// At hops near a quarter of the window, `lookback` spends more on its first guess and needs fewer.
const GUIDED_ITERATIONS: usize = 28;

/// On bands an iteration costs twice as much, and their fit levels off sooner.
const BAND_ITERATIONS: usize = 36;

/// A window that starts above this share of its peak, as the rectangle does, gives no good first guess.
/// Only many more iterations over many more frames make up for that.
const ABRUPT_START: f32 = 0.9;
const ABRUPT_LOOK_AHEAD: usize = 8;
const ABRUPT_ITERATIONS: usize = 192;

/// With many iterations on librosa's usual STFT, this look-ahead reaches the same fit in fewer updates.
const LONG_LOOK_AHEAD: usize = 6;
const MANY_ITERATIONS: usize = 32;
/// The hops in a window of that STFT.
const USUAL_OVERLAPS: RangeInclusive<f64> = 3.0..=5.0;

fn suits_long_look_ahead(recipe: &Recipe, settings: &Settings) -> bool {
    let is_hann = recipe.window_samples.is_none() && recipe.taper == Some(Taper::Hann);
    let overlap = settings.window_length() as f64 / settings.hop() as f64;
    is_hann && USUAL_OVERLAPS.contains(&overlap) && settings.iterations() >= MANY_ITERATIONS
}

/// Without `axes`, for one channel of the usual rows.
pub(super) fn framing(
    recipe: &Recipe,
    axes: Option<Axes>,
    fft_size: usize,
    element: Element,
) -> Result<Framing> {
    let is_iterative = recipe.apply(Settings::new())?.method().is_iterative();
    let defaults = Settings::new()
        .with_iterations(ITERATIONS)
        .with_look_ahead(is_iterative.then_some(LOOK_AHEAD));
    let mut framing =
        Framing::new(recipe, defaults, fft_size, axes.map(|axes| axes.rows), element)?;
    let is_abrupt = is_iterative && framing.settings.window_samples()?[0].abs() > ABRUPT_START;
    if is_abrupt && !recipe.has(Setting::LookAhead) {
        framing.settings = framing.settings.with_look_ahead(ABRUPT_LOOK_AHEAD);
    }
    if recipe.allows_long_look_ahead && suits_long_look_ahead(recipe, &framing.settings) {
        framing.settings = framing.settings.with_look_ahead(LONG_LOOK_AHEAD);
    }
    if !recipe.has(Setting::Iterations) {
        let iterations = match &framing.settings {
            _ if is_abrupt => ABRUPT_ITERATIONS,
            settings if settings.bands() > 0 => BAND_ITERATIONS,
            settings if settings.has_guided_start() => GUIDED_ITERATIONS,
            _ => ITERATIONS,
        };
        framing.settings = framing.settings.with_iterations(iterations);
    }
    framing.settings.memory(axes.map_or(1, |axes| axes.channels))?;
    require!(
        Scale,
        element != Element::Complex || framing.coding.scale == Scale::Amplitude,
        "its values are complex, and so amplitudes: leave out <scale> and <db-range>"
    );
    Ok(framing)
}
