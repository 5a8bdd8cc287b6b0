//! The settings that make frames hold bands in place of bins.

use std::sync::Arc;

use super::mel::Triangles;
use super::{Band, MelNorm, MelScale, Settings, SettingsError};

pub(super) const MAX_BANDS: usize = 4096;

/// The most bands that the average bin may lie in. Every update's cost grows with it.
const MAX_OVERLAP: usize = 32;

/// The largest weight of a custom bank: far more than any normalisation gives.
const MAX_WEIGHT: f32 = 1e6;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Bands {
    pub count: usize,
    pub fmin: f64,
    pub fmax: f64,
    pub scale: MelScale,
    pub norm: MelNorm,
    pub exponent: u32,
    pub sample_rate: u32,
    pub custom: Option<CustomBank>,
}

impl Default for Bands {
    fn default() -> Self {
        Self {
            count: 0,
            fmin: 0.0,
            fmax: 0.0,
            scale: MelScale::Slaney,
            norm: MelNorm::Area,
            exponent: 2,
            sample_rate: 0,
            custom: None,
        }
    }
}

/// The user's own filter bank.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct CustomBank {
    bands: Arc<[Band]>,
    /// How many weights it was made from.
    size: usize,
}

impl Settings {
    /// Sets the number of mel bands that a frame holds in place of bins, and removes any custom bank.
    /// At 0, the default, frames hold bins. Mel bands need [the sample rate](Self::with_sample_rate).
    ///
    /// ```
    /// use phaseret_engine::{Settings, Window, invert};
    ///
    /// let tacotron = Settings::new()
    ///     .with_window(Window::Hann)
    ///     .with_window_length(1024)
    ///     .with_sample_rate(22050)
    ///     .with_bands(80)
    ///     .with_fmax(8000.0)
    ///     .with_mel_exponent(1);
    /// let sound = invert(&tacotron, 1, &vec![0.01; 10 * tacotron.rows()])?;
    /// assert_eq!(sound.len(), 10 * 256);
    /// # Ok::<(), phaseret_engine::Error>(())
    /// ```
    #[must_use]
    pub fn with_bands(mut self, bands: usize) -> Self {
        self.bands.count = bands;
        self.bands.custom = None;
        self
    }

    /// Sets a custom filter bank, whose bands a frame then holds. `weights` has all
    /// [`bins`](Self::bins) of the first band, then those of the second, and so on.
    ///
    /// No weight may be negative, and the average bin may lie in up to 32 bands. Bands without any
    /// weight are ignored. Of the settings for mel bands, only the exponent applies.
    #[must_use]
    pub fn with_filter_bank(mut self, bands: usize, weights: &[f32]) -> Self {
        let rows = weights.chunks((weights.len() / bands.max(1)).max(1));
        let bank =
            CustomBank { bands: rows.map(|row| Band::new(0, row)).collect(), size: weights.len() };
        self.bands.count = bands;
        self.bands.custom = Some(bank);
        self
    }

    /// Sets the rate of the sound, in hertz. Only mel bands, and [effects](crate::Effects) that are
    /// given in seconds, need it.
    #[must_use]
    pub fn with_sample_rate(mut self, sample_rate: u32) -> Self {
        self.bands.sample_rate = sample_rate;
        self
    }

    /// Sets where the lowest mel band starts, in hertz.
    #[must_use]
    pub fn with_fmin(mut self, fmin: f64) -> Self {
        self.bands.fmin = fmin;
        self
    }

    /// Sets where the highest mel band ends, in hertz; 0 is half the rate.
    #[must_use]
    pub fn with_fmax(mut self, fmax: f64) -> Self {
        self.bands.fmax = fmax;
        self
    }

    /// Sets how the mel bands are spaced.
    #[must_use]
    pub fn with_mel_scale(mut self, scale: MelScale) -> Self {
        self.bands.scale = scale;
        self
    }

    /// Sets how the mel bands' triangles are normalised.
    #[must_use]
    pub fn with_mel_norm(mut self, norm: MelNorm) -> Self {
        self.bands.norm = norm;
        self
    }

    /// Sets whether bands sum the magnitudes (1) or their squares (2, the default).
    #[must_use]
    pub fn with_mel_exponent(mut self, exponent: u32) -> Self {
        self.bands.exponent = exponent;
        self
    }

    /// The bands in one channel of one frame, or 0 if frames hold bins.
    pub fn bands(&self) -> usize {
        self.bands.count
    }

    /// The values in one channel of one frame: its bands, or without any its [`bins`](Self::bins).
    pub fn rows(&self) -> usize {
        if self.bands() > 0 { self.bands() } else { self.bins() }
    }

    /// The rate in hertz, or 0 if it is not set.
    pub fn sample_rate(&self) -> u32 {
        self.bands.sample_rate
    }

    /// Where the lowest mel band starts, in hertz.
    pub fn fmin(&self) -> f64 {
        self.bands.fmin
    }

    /// Where the highest mel band ends, in hertz: half the rate unless it is set.
    pub fn fmax(&self) -> f64 {
        if self.bands.fmax == 0.0 { f64::from(self.sample_rate()) / 2.0 } else { self.bands.fmax }
    }

    /// How the mel bands are spaced.
    pub fn mel_scale(&self) -> MelScale {
        self.bands.scale
    }

    /// How the mel bands' triangles are normalised.
    pub fn mel_norm(&self) -> MelNorm {
        self.bands.norm
    }

    /// Whether bands sum the magnitudes (1) or their squares (2).
    pub fn mel_exponent(&self) -> u32 {
        self.bands.exponent
    }

    /// The weights of the bands in use, as [`with_filter_bank`](Self::with_filter_bank) takes them.
    /// Allocates.
    ///
    /// # Errors
    /// If the settings are invalid, or mel bands have no rate.
    pub fn filter_bank(&self) -> Result<Vec<f32>, SettingsError> {
        self.validate()?;
        let mut weights = vec![0.0; self.bands() * self.bins()];
        for (row, band) in weights.chunks_exact_mut(self.bins()).zip(self.band_list()?.iter()) {
            row.iter_mut()
                .skip(band.first)
                .zip(&band.weights)
                .for_each(|(slot, weight)| *slot = *weight);
        }
        Ok(weights)
    }

    pub(crate) fn band_list(&self) -> Result<Arc<[Band]>, SettingsError> {
        match &self.bands.custom {
            Some(custom) => Ok(Arc::clone(&custom.bands)),
            None if self.bands() > 0 && self.sample_rate() == 0 => {
                Err(SettingsError::SampleRateRequired)
            }
            None => Ok(self.triangles().bands().into()),
        }
    }

    fn triangles(&self) -> Triangles {
        Triangles {
            count: self.bands(),
            lowest: self.fmin(),
            highest: self.fmax(),
            scale: self.mel_scale(),
            norm: self.mel_norm(),
            bin_width: f64::from(self.sample_rate()) / self.fft_size() as f64,
            bins: self.bins(),
        }
    }

    /// Without a rate, mel bands are checked as far as they can be: hosts learn it late.
    pub(super) fn check_bands(&self) -> Result<(), SettingsError> {
        if let Some(custom) = &self.bands.custom {
            return custom.check(self.bands(), self.bins());
        }
        let fmin = self.fmin();
        let fmax = self.fmax();
        let sample_rate = self.sample_rate();
        if self.bands() == 0 || fmax == 0.0 {
            return Ok(());
        }
        if fmin >= fmax {
            return Err(SettingsError::BandRange { fmin, fmax });
        }
        if sample_rate == 0 {
            return Ok(());
        }
        match self.triangles().bands().iter().any(|band| !band.weights.is_empty()) {
            true => Ok(()),
            false => Err(SettingsError::NoBinInBands { fmin, fmax, sample_rate }),
        }
    }
}

impl CustomBank {
    fn check(&self, bands: usize, bins: usize) -> Result<(), SettingsError> {
        if bands == 0 || self.size != bands * bins {
            return Err(SettingsError::FilterBankSize { weights: self.size, bands, bins });
        }
        for (band, row) in self.bands.iter().enumerate() {
            for (bin, &weight) in (row.first..).zip(&row.weights) {
                if !(0.0..=MAX_WEIGHT).contains(&weight) {
                    return Err(SettingsError::InvalidWeight { band, bin, weight });
                }
            }
        }
        match self.bands.iter().map(|band| band.weights.len()).sum::<usize>().div_ceil(bins) {
            1..=MAX_OVERLAP => Ok(()),
            overlap => Err(SettingsError::BandOverlap { overlap }),
        }
    }
}
