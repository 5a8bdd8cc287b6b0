//! The scales that magnitudes are stored in.

use std::f32::consts::LN_10;

use crate::named_enum;

named_enum! {
    /// What the values of a spectrogram are.
    pub enum Scale {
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

    /// Whether the scale applies to a band's sum itself. The other scales apply to its amplitude.
    pub(crate) fn is_of_sums(self) -> bool {
        matches!(self, Self::Log | Self::Log10 | Self::Log1p)
    }

    /// Rounding can leave a value just under zero, in a scale that has none.
    pub(crate) fn decode(self, value: f32) -> f32 {
        match self {
            Self::Amplitude => value.max(0.0),
            Self::Power => value.max(0.0).sqrt(),
            Self::Decibels => (value * (LN_10 / 20.0)).exp(),
            Self::Log => value.exp(),
            Self::Log10 => (value * LN_10).exp(),
            Self::Log1p => value.max(0.0).exp_m1(),
        }
    }

    pub(crate) fn encode(self, amplitude: f32) -> f32 {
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
