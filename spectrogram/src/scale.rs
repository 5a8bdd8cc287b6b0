//! The scales that magnitudes are stored in.

use std::f32::consts::LN_10;

use crate::choice::choice;

/// The floor under logarithms: -200 dB, below any recording's noise.
pub(crate) const FLOOR: f32 = 1e-10;

/// Bands that are all equal, and under this amplitude, lie on a logarithm's floor: -30 dB.
const MAX_FLOOR: f32 = 0.03;

choice! {
    /// What the values of a spectrogram are.
    Scale {
        Amplitude = "amplitude": "abs(S)",
        Power = "power": "abs(S) ** 2",
        Decibels = "db": "20 log10(abs(S)), the same as 10 log10 of the power",
        Log = "log": "The natural logarithm of abs(S)",
        Log10 = "log10": "log10(abs(S))",
        Log1p = "log1p": "log(1 + abs(S))",
    }
}

impl Scale {
    /// Whether its values can be negative.
    pub(crate) fn is_logarithmic(self) -> bool {
        matches!(self, Self::Decibels | Self::Log | Self::Log10)
    }

    /// Whether it is of a band's sum as it is, where the others are of its amplitude.
    fn is_of_sums(self) -> bool {
        matches!(self, Self::Log | Self::Log10 | Self::Log1p)
    }

    fn decode(self, value: f32) -> f32 {
        match self {
            Self::Amplitude => value,
            Self::Power => value.sqrt(),
            Self::Decibels => (value * (LN_10 / 20.0)).exp(),
            Self::Log => value.exp(),
            Self::Log10 => (value * LN_10).exp(),
            Self::Log1p => value.exp_m1(),
        }
    }

    fn encode(self, amplitude: f32) -> f32 {
        match self {
            Self::Amplitude => amplitude,
            Self::Power => amplitude * amplitude,
            Self::Decibels => 20.0 * amplitude.log10(),
            Self::Log => amplitude.ln(),
            Self::Log10 => amplitude.log10(),
            Self::Log1p => amplitude.ln_1p(),
        }
    }
}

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

/// The way between stored values and the engine's magnitudes. A band's magnitude is its sum, or the
/// root of a sum of powers.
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
