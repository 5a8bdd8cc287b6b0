//! The scales that magnitudes are stored in.

/// The floor under logarithms: -200 dB, below any recording's noise.
const FLOOR: f32 = 1e-10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Scale {
    /// abs(S)
    Amplitude,
    /// abs(S) ** 2
    Power,
    /// 20 log10(abs(S)), the same as 10 log10 of the power
    Db,
    /// The natural logarithm of abs(S)
    Log,
}

impl Scale {
    pub fn is_logarithmic(self) -> bool {
        matches!(self, Self::Db | Self::Log)
    }

    pub fn decode(self, value: f32) -> f32 {
        match self {
            Self::Amplitude => value,
            Self::Power => value.sqrt(),
            Self::Db => (value * (std::f32::consts::LN_10 / 20.0)).exp(),
            Self::Log => value.exp(),
        }
    }

    pub fn encode(self, amplitude: f32) -> f32 {
        match self {
            Self::Amplitude => amplitude,
            Self::Power => amplitude * amplitude,
            Self::Db => 20.0 * amplitude.max(FLOOR).log10(),
            Self::Log => amplitude.max(FLOOR).ln(),
        }
    }
}
