//! What a recipe makes of mel bands, or of a filter bank of the user's own.

use phaseret_engine::{MelNorm, MelScale, Setting, Settings};

use crate::error::Result;
use crate::{Notice, Recipe, Scale};

/// The number of bands that the recipe insists on.
pub(crate) fn given_bands(recipe: &Recipe) -> Option<usize> {
    recipe.filter_bank.as_ref().map(|bank| bank.bands).or(recipe.size(Setting::Bands))
}

/// Whether the bank summed amplitudes (1) or powers (2), for values in this scale.
pub(crate) fn exponent(recipe: &Recipe, scale: Scale) -> u32 {
    let implied = match (scale, recipe.spec().front_end) {
        _ if !recipe.has_bands() => return 1,
        (Scale::Amplitude, _) => 1,
        (Scale::Power, _) => 2,
        (_, Some(front_end)) => front_end.exponent,
        (Scale::Decibels, None) => 2,
        (_, None) => 1,
    };
    recipe.size(Setting::MelExponent).map_or(implied, |given| given as u32)
}

/// `settings` with the recipe's bands, of which an array may give the number.
pub(crate) fn banded(
    recipe: &Recipe,
    mut settings: Settings,
    rows: Option<usize>,
    exponent: u32,
) -> Result<Settings> {
    if !recipe.has_bands() {
        return Ok(settings);
    }
    let own = recipe.spec().mel;
    if !recipe.has(Setting::Fmin) {
        settings = settings.with_fmin(own.fmin);
    }
    if !recipe.has(Setting::Fmax) {
        settings = settings.with_fmax(own.fmax);
    }
    if !recipe.has(Setting::MelScale) {
        settings = settings.with_mel_scale(own.scale);
    }
    if !recipe.has(Setting::MelNorm) {
        settings = settings.with_mel_norm(own.norm);
    }
    settings = match &recipe.filter_bank {
        Some(bank) => settings.with_filter_bank(bank.bands, &bank.weights),
        None => settings.with_bands(given_bands(recipe).or(rows).unwrap_or(own.bands[0])),
    };
    settings = settings.with_mel_exponent(exponent).with_sample_rate(recipe.rate().unwrap_or(0));
    settings.validate()?;
    let is_kaldis = settings.mel_scale() == MelScale::Htk && settings.mel_norm() == MelNorm::None;
    if own.is_straight_in_mels && is_kaldis && recipe.filter_bank.is_none() {
        return Ok(settings.clone().with_filter_bank(settings.bands(), &kaldi_bank(&settings)));
    }
    Ok(settings)
}

/// Triangles on HTK's scale whose sides are straight in mels, as (bands, bins).
fn kaldi_bank(settings: &Settings) -> Vec<f32> {
    let mels = |hertz: f64| (hertz / 700.0).ln_1p();
    let rate = f64::from(settings.sample_rate());
    let (low, high) = (mels(settings.fmin()), mels(settings.fmax()));
    let weight = |band: usize, bin: usize| {
        let place = (mels(bin as f64 * rate / settings.fft_size() as f64) - low) / (high - low);
        (1.0 - (place * (settings.bands() + 1) as f64 - (band + 1) as f64).abs()).max(0.0) as f32
    };
    (0..settings.bands())
        .flat_map(|band| (0..settings.bins()).map(move |bin| weight(band, bin)))
        .collect()
}

/// An array does not say its rate, and a wrong one detunes the sound.
pub(crate) fn on_rate(recipe: &Recipe, settings: &Settings) -> Option<Notice> {
    let rate = settings.sample_rate();
    let fmax = settings.fmax();
    if settings.bands() == 0 || recipe.filter_bank.is_some() {
        return None;
    }
    if fmax > f64::from(rate) / 2.0 {
        return Some(Notice::warning(format!(
            "the bands end at {fmax} Hz, above half the rate of {rate}: check <rate> and <fmax>"
        )));
    }
    recipe.rate.or(recipe.convention().rate()).is_none().then(|| {
        Notice::note(format!(
            "the rate is taken to be the library's default, {rate} Hz: otherwise add <rate>"
        ))
    })
}

/// The start of a summary. It is empty without bands.
pub(crate) fn describe(recipe: &Recipe, settings: &Settings) -> String {
    let bands = settings.bands();
    let summed = ["amplitudes", "powers"][settings.mel_exponent() as usize - 1];
    let mfccs = if recipe.mfcc.is_some() { "MFCCs of " } else { "" };
    match recipe.filter_bank {
        _ if bands == 0 => String::new(),
        Some(_) => format!("{mfccs}{bands} own bands of {summed}, "),
        None => format!(
            "{mfccs}{bands} {} mel bands of {summed} from {} to {} Hz, norm {}, ",
            settings.get(Setting::MelScale),
            settings.fmin(),
            settings.fmax(),
            settings.get(Setting::MelNorm),
        ),
    }
}
