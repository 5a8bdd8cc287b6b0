//! The way between the values that an array stores and the engine's magnitudes.

use crate::error::{Result, refuse, require};
use crate::{Element, Normalization, Recipe, Scale, mel};

/// The floor under logarithms: -200 dB, below any recording's noise.
const FLOOR: f32 = 1e-10;

/// Bands that are all equal, and under this amplitude, lie on a logarithm's floor: -30 dB.
const MAX_FLOOR: f32 = 0.03;

/// A frame of logarithms this close to 0 is a batch's padding, after rounding and standardisation.
const PADDING_SLACK: f32 = 0.01;

/// librosa floors the powers behind MFCCs at 1e-10.
const MFCC_FLOOR: f32 = 1e-5;

/// The decibels that a picture spans unless it is told.
const PICTURE_DEPTH: f32 = 80.0;

/// Decibels that are stored within a range of other values. Either may run downwards.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DecibelRange {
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

impl DecibelRange {
    /// Where a stored value lies: 0 and 1 are the ends of the range.
    pub fn share(self, value: f32) -> f32 {
        share_of(self.values, value)
    }
}

/// Riffusion's pictures: white is silence, and the darkness is the fourth root of the amplitude.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RiffusionShades {
    /// The stored value.
    pub white: f32,
    /// The amplitude.
    pub black: f32,
}

impl RiffusionShades {
    fn decode(self, shade: f32) -> f32 {
        self.black * (1.0 - shade / self.white).powi(4)
    }

    pub fn encode(self, amplitude: f32) -> f32 {
        self.white * (1.0 - (amplitude / self.black).sqrt().sqrt())
    }
}

/// How one spectrogram's values are stored. A band's magnitude is its sum, or the root of a sum of powers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Coding {
    pub scale: Scale,
    pub decibel_range: Option<DecibelRange>,
    pub shades: Option<RiffusionShades>,
    /// What the library's magnitudes are multiplied by to give the engine's.
    pub gain: f32,
    pub has_bands: bool,
    /// Whether the rows are bands that sum powers.
    pub sums_powers: bool,
    /// The least amplitude whose logarithm is stored.
    floor: f32,
    adds_floor: bool,
    /// Whether frames of zeros pad a batch. In a picture they are black, which may be loud.
    may_be_padded: bool,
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
        let spec = recipe.spec();
        let sum =
            |power: i32| window.iter().map(|&sample| f64::from(sample).powi(power)).sum::<f64>();
        let gain = match recipe
            .normalized
            .map(|given| spec.normalization.and(given.or(spec.normalization)))
        {
            Some(Some(Normalization::Window)) => sum(2).sqrt() as f32,
            Some(Some(Normalization::FrameLength)) => (fft_size as f32).sqrt() / peak,
            Some(None) => refuse!(
                Recipe,
                "{} has no <normalized>: leave it out, or correct <convention>",
                recipe.convention()
            ),
            None if spec.divides_by_window_sum => sum(1).abs() as f32,
            None => peak.recip(),
        };

        let gain = gain / spec.front_end.map_or(1.0, |front_end| front_end.full_scale);

        let white = match element {
            Element::Unsigned { bits: bits @ ..=16 } => Some(((1 << bits) - 1) as f32),
            _ => recipe.is_picture.then_some(1.0),
        };
        let shades = (spec.front_end.and_then(|it| it.black).zip(white))
            .filter(|_| recipe.scale.is_none() && recipe.db_range.is_none())
            .map(|(black, white)| RiffusionShades { white, black });
        let full_scale = 20.0 * (sum(1).abs() as f32 / 2.0 / gain).log10();
        let (scale, decibel_range) = match shades {
            Some(_) => (Scale::Amplitude, None),
            None => stored_as(recipe, element, full_scale)?,
        };
        require!(
            Recipe,
            recipe.mfcc.is_none() || scale.is_logarithmic(),
            "MFCCs are made of logarithms: leave out <scale>, or give <scale=db> or <scale=log>"
        );
        let front_end = recipe.stored_by();
        Ok(Self {
            scale,
            decibel_range,
            shades,
            gain,
            has_bands: recipe.has_bands(),
            sums_powers: mel::exponent(recipe, scale) == 2,
            floor: front_end
                .map_or(if recipe.mfcc.is_some() { MFCC_FLOOR } else { FLOOR }, |it| it.floor),
            adds_floor: front_end.is_some_and(|it| it.adds_floor),
            may_be_padded: !recipe.is_picture,
        })
    }

    /// The value in its scale.
    pub fn unscaled(self, value: f32) -> f32 {
        self.decibel_range.map_or(value, |decibel_range| {
            at_share(decibel_range.decibels, decibel_range.share(value))
        })
    }

    pub fn decode(self, value: f32) -> f32 {
        let value = self.shades.map_or(value, |shades| shades.decode(value));
        let mut decoded = self.scale.decode(self.unscaled(value));
        if self.adds_floor {
            decoded = (decoded - self.floor.powi(self.stored_power())).max(0.0);
        }
        self.gain * if self.stored_power() == 2 { decoded.sqrt() } else { decoded }
    }

    /// Whether one channel of a frame is logarithms that pad a batch, or bands that lie on their floor.
    pub fn is_silence(self, rows: &[f32]) -> bool {
        self.scale.is_logarithmic()
            && rows.iter().all(|&value| value == rows[0])
            && (self.may_be_padded && rows[0].abs() < PADDING_SLACK
                || self.has_bands && self.decode(rows[0]) < MAX_FLOOR * self.gain)
    }

    /// Turns values into magnitudes, where a channel of a frame has so many `rows`.
    pub fn decode_all(self, values: &mut [f32], rows: usize) {
        // The usual values get a loop of their own, which the compiler can vectorise.
        if self.scale == Scale::Amplitude && self.decibel_range.is_none() && self.shades.is_none() {
            return values.iter_mut().for_each(|value| *value = value.max(0.0) * self.gain);
        }
        for rows in values.chunks_exact_mut(rows) {
            let is_silence = self.is_silence(rows);
            rows.iter_mut()
                .for_each(|value| *value = if is_silence { 0.0 } else { self.decode(*value) });
        }
    }

    /// The power of the amplitude that the scale is applied to.
    fn stored_power(self) -> i32 {
        1 + i32::from(self.sums_powers && self.scale.is_of_sums())
    }

    /// The magnitude of one of the engine's rows.
    pub fn magnitude(self, row: f32) -> f32 {
        if self.sums_powers { row.sqrt() } else { row }
    }

    /// Decibels outside a bounded range are clipped. [`RiffusionShades`] are left for the caller, who knows the peak.
    pub fn encode(self, magnitude: f32) -> f32 {
        let floor = if self.scale.is_logarithmic() { self.floor } else { 0.0 };
        let [plain, floor] = [magnitude / self.gain, floor].map(|it| it.powi(self.stored_power()));
        let value =
            self.scale.encode(if self.adds_floor { plain + floor } else { plain.max(floor) });
        let to_stored = |it: DecibelRange| {
            let share = share_of(it.decibels, value);
            at_share(it.values, if it.is_bounded { share.clamp(0.0, 1.0) } else { share })
        };
        self.decibel_range.map_or(value, to_stored)
    }
}

/// `full_scale` is the level in dB of a sine that just fits.
fn stored_as(
    recipe: &Recipe,
    element: Element,
    full_scale: f32,
) -> Result<(Scale, Option<DecibelRange>)> {
    let is_shaded = recipe.is_picture && recipe.scale.is_none_or(|scale| scale == Scale::Decibels);
    let decibels =
        recipe.db_range.or(is_shaded.then_some([full_scale - PICTURE_DEPTH, full_scale]));
    let Some(decibels) = decibels else {
        require!(
            Recipe,
            recipe.value_range.is_none(),
            "<value-range> needs <db-range>, the decibels that it stands for"
        );
        let own = match recipe.spec() {
            _ if element == Element::Complex => Scale::Amplitude,
            spec if recipe.mfcc.is_some() && spec.front_end.is_none() => Scale::Decibels,
            spec if recipe.has_bands() && spec.front_end.is_none() => Scale::Power,
            spec => spec.scale,
        };
        let unit = recipe.stored_by().and_then(|front_end| front_end.unit_decibels);
        let decibel_range =
            unit.map(|decibels| DecibelRange { decibels, values: [0.0, 1.0], is_bounded: false });
        return Ok((recipe.scale.unwrap_or(own), decibel_range));
    };
    if let Some(scale) = recipe.scale.filter(|&scale| scale != Scale::Decibels) {
        refuse!(Recipe, "<db-range> says that the values are decibels: leave out <scale={scale}>");
    }
    let values = match (recipe.value_range, element) {
        (Some(values), _) => values,
        (None, Element::Unsigned { bits: bits @ ..=16 }) => [0.0, ((1 << bits) - 1) as f32],
        (None, Element::Signed { bits: bits @ 1..=16 }) => {
            [-(1 << (bits - 1)), (1 << (bits - 1)) - 1].map(|it| it as f32)
        }
        (None, Element::Real | Element::Complex) => [0.0, 1.0],
        (None, _) => {
            refuse!(
                Scale,
                "such wide integers may span any range: say which, as in <value-range=0,255>"
            )
        }
    };
    Ok((Scale::Decibels, Some(DecibelRange { decibels, values, is_bounded: true })))
}
