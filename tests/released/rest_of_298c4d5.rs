//! The items of the release 298c4d5 that its own hosts and tests do not use. This only has to compile.

use phaseret_engine::{Crossfade, MAX_MEMORY, Setting, Settings, SettingsError};

pub const SIZES: [usize; 2] = [MAX_MEMORY, Crossfade::LENGTH];
pub const SETTINGS: [Setting; 2] = [Setting::GaussSigma, Setting::Seed];
pub const GAUSS_SIGMA: fn(&Settings) -> f64 = Settings::gauss_sigma;

pub fn errors(size: usize) -> [SettingsError; 7] {
    [
        SettingsError::InvalidValue { setting: Setting::Hop, value: String::new() },
        SettingsError::FftTooShort { fft_size: size, window_length: size },
        SettingsError::NotInvertible { window: "hann", window_length: size, hop: size },
        SettingsError::InvalidWindowSample { index: size, value: f32::NAN },
        SettingsError::CustomWindowLength { samples: size, window_length: size },
        SettingsError::MemoryLimit {
            bytes: size,
            fft_size: size,
            look_ahead: size,
            channels: size,
        },
        SettingsError::OutOfMemory { bytes: size },
    ]
}
