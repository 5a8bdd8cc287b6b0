//! A typed method for each of the engine's settings in a recipe.

use phaseret_engine::{ChannelMode, Magnitudes, MelNorm, MelScale, Method, Setting, Settings};

use crate::Recipe;

impl Recipe {
    fn with_setting_of(self, setting: Setting, settings: Settings) -> Self {
        self.with_setting(setting, settings.get(setting))
    }

    /// Sets how the phase is found.
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        self.with_setting_of(Setting::Method, Settings::new().with_method(method))
    }

    /// Sets the window's length, which librosa calls `win_length`.
    #[must_use]
    pub fn with_window_length(self, samples: usize) -> Self {
        self.with_setting_of(Setting::WindowLength, Settings::new().with_window_length(samples))
    }

    /// Sets the size of the transform, which librosa calls `n_fft`.
    #[must_use]
    pub fn with_fft_size(self, size: usize) -> Self {
        self.with_setting_of(Setting::FftSize, Settings::new().with_fft_size(size))
    }

    /// Sets the step from one frame to the next.
    #[must_use]
    pub fn with_hop(self, samples: usize) -> Self {
        self.with_setting_of(Setting::Hop, Settings::new().with_hop(samples))
    }

    /// Sets how many later frames the method waits for.
    #[must_use]
    pub fn with_look_ahead(self, frames: usize) -> Self {
        self.with_setting_of(Setting::LookAhead, Settings::new().with_look_ahead(frames))
    }

    /// Sets the updates for each frame: more is cleaner and slower.
    #[must_use]
    pub fn with_iterations(self, iterations: usize) -> Self {
        self.with_setting_of(Setting::Iterations, Settings::new().with_iterations(iterations))
    }

    /// Sets the relative magnitude under which a bin gets a random phase.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        self.with_setting_of(Setting::Tolerance, Settings::new().with_tolerance(tolerance))
    }

    /// Sets the standard deviation of a Gaussian window.
    #[must_use]
    pub fn with_gauss_sigma(self, samples: f64) -> Self {
        self.with_setting_of(Setting::GaussSigma, Settings::new().with_gauss_sigma(samples))
    }

    /// Sets whether the channels keep their relative phase.
    #[must_use]
    pub fn with_channel_mode(self, mode: ChannelMode) -> Self {
        self.with_setting_of(Setting::ChannelMode, Settings::new().with_channel_mode(mode))
    }

    /// Sets the seed of all random phases and noise.
    #[must_use]
    pub fn with_seed(self, seed: u32) -> Self {
        self.with_setting_of(Setting::Seed, Settings::new().with_seed(seed))
    }

    /// Sets whether the magnitudes are taken as exact, or are corrected first.
    #[must_use]
    pub fn with_magnitudes(self, magnitudes: Magnitudes) -> Self {
        self.with_setting_of(Setting::Magnitudes, Settings::new().with_magnitudes(magnitudes))
    }

    /// Sets the weight of an initial phase in each update, from 0 to 1.
    #[must_use]
    pub fn with_phase_trust(self, trust: f64) -> Self {
        self.with_setting_of(Setting::PhaseTrust, Settings::new().with_phase_trust(trust))
    }

    /// Says that the rows are this many mel bands, or with 0 that they are bins.
    #[must_use]
    pub fn with_bands(self, bands: usize) -> Self {
        self.with_setting_of(Setting::Bands, Settings::new().with_bands(bands))
    }

    /// Sets where the lowest mel band starts.
    #[must_use]
    pub fn with_fmin(self, hertz: f64) -> Self {
        self.with_setting_of(Setting::Fmin, Settings::new().with_fmin(hertz))
    }

    /// Sets where the highest mel band ends.
    #[must_use]
    pub fn with_fmax(self, hertz: f64) -> Self {
        self.with_setting_of(Setting::Fmax, Settings::new().with_fmax(hertz))
    }

    /// Sets how the mel bands are spaced.
    #[must_use]
    pub fn with_mel_scale(self, scale: MelScale) -> Self {
        self.with_setting_of(Setting::MelScale, Settings::new().with_mel_scale(scale))
    }

    /// Sets how the mel bands' triangles are normalised.
    #[must_use]
    pub fn with_mel_norm(self, norm: MelNorm) -> Self {
        self.with_setting_of(Setting::MelNorm, Settings::new().with_mel_norm(norm))
    }

    /// Sets whether mel bands sum amplitudes (1) or powers (2).
    #[must_use]
    pub fn with_mel_exponent(self, exponent: u32) -> Self {
        self.with_setting_of(Setting::MelExponent, Settings::new().with_mel_exponent(exponent))
    }
}
