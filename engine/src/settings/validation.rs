//! Whether settings fit together.

use super::{Setting, Settings, SettingsError, overlap_weights};

/// The least ratio of the thinnest to the thickest point of the overlapped windows. Below it the
/// dual window amplifies errors by more than 60 dB.
const MIN_COVERAGE: f32 = 1e-6;

impl Settings {
    /// Checks each setting, and that they fit together. Allocates.
    ///
    /// # Errors
    /// The first problem found.
    pub fn validate(&self) -> Result<(), SettingsError> {
        for &setting in Setting::ALL {
            setting.check(self.get(setting))?;
        }
        let window_length = self.window_length;
        let fft_size = self.fft_size();
        let hop = self.hop;
        if fft_size < window_length {
            return Err(SettingsError::FftTooShort { fft_size, window_length });
        }
        if hop >= window_length {
            return Err(SettingsError::HopTooLong { hop, window_length });
        }
        let method = self.method;
        let look_ahead = self.look_ahead();
        if !method.look_ahead_range().contains(&look_ahead) {
            return Err(SettingsError::LookAhead { method, look_ahead });
        }
        let weights = overlap_weights(&self.window_samples()?, hop);
        let thickest = weights.iter().copied().fold(MIN_COVERAGE, f32::max);
        if weights.iter().any(|&weight| weight < MIN_COVERAGE * thickest) {
            let window = self.window().map_or("custom", |window| window.name());
            return Err(SettingsError::NotInvertible { window, window_length, hop });
        }
        self.check_bands()
    }

    pub(super) fn check_window(&self) -> Result<(), SettingsError> {
        for setting in [Setting::WindowLength, Setting::GaussSigma] {
            setting.check(self.get(setting))?;
        }
        let Some(custom) = &self.custom_window else { return Ok(()) };
        let samples = custom.samples.len();
        let window_length = self.window_length;
        if samples != window_length {
            return Err(SettingsError::CustomWindowLength { samples, window_length });
        }
        match custom.samples.iter().enumerate().find(|(_, value)| !(-1.0..=1.0).contains(*value)) {
            Some((index, &value)) => Err(SettingsError::InvalidWindowSample { index, value }),
            None => Ok(()),
        }
    }
}
