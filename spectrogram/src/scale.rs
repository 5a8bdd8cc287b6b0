//! The scales that magnitudes are stored in.

use std::f32::consts::LN_10;

use crate::choice::choice;

/// The floor under logarithms: -200 dB, below any recording's noise.
const FLOOR: f32 = 1e-10;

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
            Self::Decibels => 20.0 * amplitude.max(FLOOR).log10(),
            Self::Log => amplitude.max(FLOOR).ln(),
            Self::Log10 => amplitude.max(FLOOR).log10(),
            Self::Log1p => amplitude.ln_1p(),
        }
    }
}

/// Decibels that are stored within a range of other values. Either may run downwards.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Squeeze {
    pub decibels: [f32; 2],
    pub values: [f32; 2],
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

/// The way between stored values and the engine's magnitudes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Coding {
    pub scale: Scale,
    pub squeeze: Option<Squeeze>,
    /// What the library's magnitudes are multiplied by to give the engine's.
    pub gain: f32,
}

impl Coding {
    /// The value in its scale.
    pub fn unsqueeze(self, value: f32) -> f32 {
        self.squeeze.map_or(value, |squeeze| at_share(squeeze.decibels, squeeze.share(value)))
    }

    pub fn decode(self, value: f32) -> f32 {
        self.scale.decode(self.unsqueeze(value)) * self.gain
    }

    /// Decibels outside a squeezed range are clipped.
    pub fn encode(self, magnitude: f32) -> f32 {
        let value = self.scale.encode(magnitude / self.gain);
        let squeezed =
            |it: Squeeze| at_share(it.values, share_of(it.decibels, value).clamp(0.0, 1.0));
        self.squeeze.map_or(value, squeezed)
    }
}
