//! The rows of an array where they are not its own: those of a resized picture, and the bands of MFCCs.

use phaseret_engine::Setting;

use crate::axes::Axes;
use crate::diagnosis::check_mfcc_shape;
use crate::error::{Result, refuse, require};
use crate::{Recipe, Shape, mel};

/// No picture is taller, and a frame of it is held in memory.
const MAX_HEIGHT: usize = 1 << 16;

pub(super) struct Dimensions {
    /// With all that is decided here.
    pub recipe: Recipe,
    pub stored: Axes,
    /// In one channel of a frame: after any resizing, and then as bins or bands.
    pub stored_rows: usize,
    pub plain_rows: usize,
}

impl Dimensions {
    pub fn new(shape: &[u64], recipe: &Recipe, item: Option<u64>) -> Result<Self> {
        let mut stored = Axes::new(shape, recipe, item)?;
        let mut recipe = recipe.clone();
        let is_own =
            |count: u64| recipe.spec().mel.bands.iter().any(|&bands| bands as u64 == count);
        let has_either = recipe.spec().has_either_layout && recipe.layout.is_none();
        if has_either && is_own(stored.frames) && !is_own(stored.rows as u64) {
            recipe.layout = Some(recipe.layout().swapped());
            stored = Axes::new(shape, &recipe, item)?;
        }
        let own = recipe.spec().mel.bands;
        let mut rows = [stored.rows; 2];
        let bands = mel::given_bands(&recipe);
        if let Some(coefficients) = recipe.mfcc {
            let bands = bands.unwrap_or(own[0]);
            rows = [coefficients.unwrap_or(stored.rows), bands];
            if recipe.duration.is_none() {
                check_mfcc_shape(shape, stored, &recipe, rows)?;
            }
        } else if recipe.duration.is_some() && recipe.has_bands() {
            rows =
                [bands.unwrap_or(if own.contains(&stored.rows) { stored.rows } else { own[0] }); 2];
        } else if recipe.duration.is_some() {
            let implied = (2 * stored.rows.saturating_sub(1).min(MAX_HEIGHT)).next_power_of_two();
            let fft_size = recipe.size(Setting::FftSize).unwrap_or(implied);
            recipe = recipe.with_fft_size(fft_size);
            rows = [fft_size / 2 + 1; 2];
        }
        if recipe.mfcc.is_some() || recipe.duration.is_some() {
            recipe.layout = Some(recipe.layout());
            if recipe.has_bands() && bands.is_none() {
                recipe = recipe.with_bands(rows[1]);
            }
        }
        if let Some(seconds) = recipe.duration {
            require!(
                Shape,
                stored.rows <= MAX_HEIGHT,
                "the shape {} has too many rows to resize",
                Shape(shape)
            );
            recipe.length = recipe.length.or(Some(samples_in(seconds, &recipe)?));
        }
        Ok(Self { recipe, stored, stored_rows: rows[0], plain_rows: rows[1] })
    }

    /// The axes that the array would have with plain rows.
    pub fn plain(&self) -> Axes {
        Axes { rows: self.plain_rows, ..self.stored }
    }
}

/// The samples in so many seconds.
pub(super) fn samples_in(seconds: f64, recipe: &Recipe) -> Result<u64> {
    /// A day. More is a number of samples or milliseconds.
    const MAX_SECONDS: f64 = 86_400.0;
    let Some(rate) = recipe.rate() else {
        refuse!(Recipe, "<duration> is in seconds, so it needs <rate>")
    };
    let samples = (seconds * f64::from(rate)).round();
    require!(
        Recipe,
        samples >= 1.0 && seconds <= MAX_SECONDS,
        "<duration={seconds}> is out of range: give over 0 and up to {MAX_SECONDS} seconds"
    );
    Ok(samples as u64)
}
