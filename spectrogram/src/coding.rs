//! The way between the values that an array stores and the engine's magnitudes.

use crate::message::{Result, refuse, require};
use crate::{Element, Normalization, Recipe, Scale, mel};

/// The floor under logarithms: -200 dB, below any recording's noise.
const FLOOR: f32 = 1e-10;

/// Bands that are all equal, and under this amplitude, lie on a logarithm's floor: -30 dB.
const MAX_FLOOR: f32 = 0.03;

/// The decibels that a picture spans unless it is told.
const PICTURE_DEPTH: f32 = 80.0;

/// Decibels that are stored within a range of other values. Either may run downwards.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Squeeze {
    pub decibels: [f32; 2],
    pub values: [f32; 2],
    /// Whether the values stay within their range.
    pub is_bounded: bool,
}

fn share_of([from, to]: [f32; 2], value: f32) -> f32 {
    (value - from) / (to - from)
}

fn at_share([from, to]: [f32; 2], share: f32) -> f32 {
    from + share * (to - from)
}

impl Squeeze {
    /// Where a stored value lies: 0 and 1 are the ends of the range.
    pub fn share(self, value: f32) -> f32 {
        share_of(self.values, value)
    }
}

/// How one spectrogram's values are stored. A band's magnitude is its sum, or the root of a sum of powers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Coding {
    pub scale: Scale,
    pub squeeze: Option<Squeeze>,
    /// What the library's magnitudes are multiplied by to give the engine's.
    pub gain: f32,
    /// Whether the rows are bands that sum powers.
    pub sums_powers: bool,
    /// The least amplitude whose logarithm is stored.
    pub floor: f32,
}

impl Coding {
    /// `window` is the engine's: the library's, divided by `peak`.
    pub fn new(
        recipe: &Recipe,
        element: Element,
        window: &[f32],
        peak: f32,
        fft_size: usize,
    ) -> Result<Self> {
        let row = recipe.row();
        let sum =
            |power: i32| window.iter().map(|&sample| f64::from(sample).powi(power)).sum::<f64>();
        let gain =
            match recipe.normalized.map(|given| row.normalization.and(given.or(row.normalization)))
            {
                Some(Some(Normalization::Window)) => sum(2).sqrt() as f32,
                Some(Some(Normalization::FrameLength)) => (fft_size as f32).sqrt() / peak,
                Some(None) => refuse!(
                    "{} has no <normalized>: leave it out, or correct <convention>",
                    recipe.convention()
                ),
                None if row.divides_by_window_sum => sum(1).abs() as f32,
                None => peak.recip(),
            };

        let full_scale = 20.0 * (sum(1).abs() as f32 / 2.0 / gain).log10();
        let (scale, squeeze) = stored_as(recipe, element, full_scale)?;
        let floor = recipe.stored_by().map_or(FLOOR, |front_end| front_end.floor);
        Ok(Self { scale, squeeze, gain, sums_powers: mel::exponent(recipe, scale) == 2, floor })
    }

    /// The value in its scale.
    pub fn unsqueeze(self, value: f32) -> f32 {
        self.squeeze.map_or(value, |squeeze| at_share(squeeze.decibels, squeeze.share(value)))
    }

    pub fn decode(self, value: f32) -> f32 {
        let decoded = self.scale.decode(self.unsqueeze(value));
        self.gain * if self.stores_sums_of_powers() { decoded.sqrt() } else { decoded }
    }

    /// The same in place. The usual values get a loop of their own, which the compiler can vectorise.
    pub fn decode_all(self, values: &mut [f32]) {
        if self.scale == Scale::Amplitude && self.squeeze.is_none() {
            values.iter_mut().for_each(|value| *value *= self.gain);
        } else {
            values.iter_mut().for_each(|value| *value = self.decode(*value));
        }
    }

    fn stores_sums_of_powers(self) -> bool {
        self.sums_powers && self.scale.is_of_sums()
    }

    /// Turns one channel's stored bands into the engine's sums.
    pub fn decode_bands(self, bands: &mut [f32]) {
        let is_floor = self.scale.is_logarithmic()
            && bands.iter().all(|&value| value == bands[0])
            && self.decode(bands[0]) < MAX_FLOOR * self.gain;
        for band in bands {
            let magnitude = if is_floor { 0.0 } else { self.decode(*band) };
            *band = if self.sums_powers { magnitude * magnitude } else { magnitude };
        }
    }

    /// The magnitude of one of the engine's rows.
    pub fn magnitude(self, row: f32) -> f32 {
        if self.sums_powers { row.sqrt() } else { row }
    }

    /// Decibels outside a bounded range are clipped.
    pub fn encode(self, magnitude: f32) -> f32 {
        let floor = if self.scale.is_logarithmic() { self.floor } else { 0.0 };
        let amplitude = (magnitude / self.gain).max(floor);
        let value = self.scale.encode(amplitude.powi(1 + i32::from(self.stores_sums_of_powers())));
        let squeezed = |it: Squeeze| {
            let share = share_of(it.decibels, value);
            at_share(it.values, if it.is_bounded { share.clamp(0.0, 1.0) } else { share })
        };
        self.squeeze.map_or(value, squeezed)
    }
}

/// `full_scale` is the level in dB of a sine that just fits.
fn stored_as(
    recipe: &Recipe,
    element: Element,
    full_scale: f32,
) -> Result<(Scale, Option<Squeeze>)> {
    let is_shaded = recipe.is_picture && recipe.scale.is_none_or(|scale| scale == Scale::Decibels);
    let decibels =
        recipe.db_range.or(is_shaded.then_some([full_scale - PICTURE_DEPTH, full_scale]));
    let Some(decibels) = decibels else {
        require!(
            recipe.value_range.is_none(),
            "<value-range> needs <db-range>, the decibels that it stands for"
        );
        let own = match recipe.row() {
            _ if element == Element::Complex => Scale::Amplitude,
            row if recipe.has_bands() && row.front_end.is_none() => Scale::Power,
            row => row.scale,
        };
        let unit = recipe.stored_by().and_then(|front_end| front_end.unit_decibels);
        let squeeze =
            unit.map(|decibels| Squeeze { decibels, values: [0.0, 1.0], is_bounded: false });
        return Ok((recipe.scale.unwrap_or(own), squeeze));
    };
    if let Some(scale) = recipe.scale.filter(|&scale| scale != Scale::Decibels) {
        refuse!("<db-range> says that the values are decibels: leave out <scale={scale}>");
    }
    let values = match (recipe.value_range, element) {
        (Some(values), _) => values,
        (None, Element::Unsigned { bits: bits @ ..=16 }) => [0.0, ((1 << bits) - 1) as f32],
        (None, Element::Signed { bits: bits @ 1..=16 }) => {
            [-(1 << (bits - 1)), (1 << (bits - 1)) - 1].map(|it| it as f32)
        }
        (None, Element::Real | Element::Complex) => [0.0, 1.0],
        (None, _) => {
            refuse!("such wide integers may span any range: say which, as in <value-range=0,255>")
        }
    };
    Ok((Scale::Decibels, Some(Squeeze { decibels, values, is_bounded: true })))
}
