//! How a spectrogram was made, and how to turn it into sound.

use std::num::NonZeroUsize;
use std::sync::Arc;

use phaseret_engine::{Setting, Settings, Value};

use crate::convention_spec::{ConventionSpec, FftSize, FrontEnd};
use crate::error::Result;
use crate::{Convention, Layout, Normalization, Scale, Taper};

/// How a spectrogram was made or is to be, and how to invert it.
///
/// Whatever is not set follows from the convention and from the array. The parts are checked together
/// by whatever is built from it.
#[derive(Clone, Debug, Default)]
pub struct Recipe {
    convention: Option<Convention>,
    pub(crate) scale: Option<Scale>,
    pub(crate) layout: Option<Layout>,
    pub(crate) is_uncentred: bool,
    pub(crate) normalized: Option<Option<Normalization>>,
    pub(crate) db_range: Option<[f32; 2]>,
    pub(crate) value_range: Option<[f32; 2]>,
    pub(crate) is_picture: bool,
    pub(crate) skips_report: bool,
    pub(crate) fits_ends: bool,
    /// Set by the stand-ins for `griffinlim`, whose sound need not equal a stream's.
    pub(crate) allows_long_look_ahead: bool,
    /// Whether arrays are a few frames each.
    pub(crate) is_streamed: bool,
    preemphasis: Option<f32>,
    pub(crate) mean: Option<Arc<[f32]>>,
    pub(crate) deviation: Option<Arc<[f32]>>,
    /// Present for MFCCs, with their number if that is set.
    pub(crate) mfcc: Option<Option<usize>>,
    pub(crate) duration: Option<f64>,
    pub(crate) taper: Option<Taper>,
    pub(crate) window_samples: Option<Vec<f32>>,
    asks_for_mel: bool,
    pub(crate) filter_bank: Option<FilterBank>,
    pub(crate) rate: Option<u32>,
    pub(crate) input_rate: Option<u32>,
    settings: Vec<(Setting, Value)>,
    pub(crate) length: Option<u64>,
    pub(crate) gain: f32,
    pub(crate) normalizes: bool,
    pub(crate) workers: Option<NonZeroUsize>,
    pub(crate) splits: bool,
}

impl Recipe {
    /// librosa's defaults: amplitudes, (bins, frames), a periodic Hann window as long as the FFT,
    /// centred frames, and a hop of a quarter.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the library or model that the spectrogram comes from. Any other setting overrides its
    /// defaults.
    #[must_use]
    pub fn with_convention(self, convention: Convention) -> Self {
        Self { convention: Some(convention), ..self }
    }

    /// Sets the scale of the values, such as amplitudes or decibels.
    #[must_use]
    pub fn with_scale(self, scale: Scale) -> Self {
        Self { scale: Some(scale), ..self }
    }

    /// Sets the order of the axes. The check for swapped axes is then skipped.
    #[must_use]
    pub fn with_layout(self, layout: Layout) -> Self {
        Self { layout: Some(layout), ..self }
    }

    /// Makes the first frame start at the first sample, as `center=False` does.
    #[must_use]
    pub fn without_centring(self) -> Self {
        Self { is_uncentred: true, ..self }
    }

    /// Makes an [`Inversion`](crate::Inversion) take the padding at the ends into account, which fits
    /// the outermost frames much better. It is not applied to an end that looks cut out of a longer
    /// spectrogram.
    #[must_use]
    pub fn fitting_ends(self) -> Self {
        Self { fits_ends: true, ..self }
    }

    /// Stands for torch's and torchaudio's `normalized`. `None` is what `True` means to the library.
    #[must_use]
    pub fn with_normalized(self, normalization: Option<Normalization>) -> Self {
        Self { normalized: Some(normalization), ..self }
    }

    /// Sets the decibels that 0 and 1 stand for, or the least and the greatest integer.
    #[must_use]
    pub fn with_db_range(self, decibels: [f32; 2]) -> Self {
        Self { db_range: Some(decibels), ..self }
    }

    /// Sets the stored values that the range of decibels stands for.
    #[must_use]
    pub fn with_value_range(self, values: [f32; 2]) -> Self {
        Self { value_range: Some(values), ..self }
    }

    /// Takes the defaults of a picture: its rows are bins, and its shades span the 80 dB under a
    /// full-scale sine.
    #[must_use]
    pub fn for_picture(self) -> Self {
        Self { is_picture: true, layout: self.layout.or(Some(Layout::BinsFrames)), ..self }
    }

    /// Says that the sound goes through `x[n] - coefficient * x[n - 1]` before its STFT.
    #[must_use]
    pub fn with_preemphasis(self, coefficient: f32) -> Self {
        Self { preemphasis: Some(coefficient), ..self }
    }

    /// Says that the stored values are `(value - mean) / std`. It takes one mean, or one for each row.
    #[must_use]
    pub fn with_mean(self, mean: &[f32]) -> Self {
        Self { mean: Some(mean.into()), ..self }
    }

    /// Sets the `std` in `(value - mean) / std`. It takes one value, or one for each row.
    #[must_use]
    pub fn with_std(self, deviation: &[f32]) -> Self {
        Self { deviation: Some(deviation.into()), ..self }
    }

    /// Says that the rows are MFCCs: the orthonormal DCT-II of mel bands, by default of their decibels.
    /// `None` stands for an array's rows, and for 20 in an analysis.
    #[must_use]
    pub fn with_mfcc(self, coefficients: Option<usize>) -> Self {
        Self { mfcc: Some(coefficients), ..self }
    }

    /// Says that the array is a resized picture of so many seconds. Its rows then stand for the bins of
    /// the FFT size, or for the bands.
    #[must_use]
    pub fn with_duration(self, seconds: f64) -> Self {
        Self { duration: Some(seconds), ..self }
    }

    /// Sets the window's shape.
    #[must_use]
    pub fn with_window(self, taper: Taper) -> Self {
        Self { taper: Some(taper), window_samples: None, ..self }
    }

    /// Sets the window's own samples, of any size, and so its length.
    #[must_use]
    pub fn with_window_samples(self, samples: &[f32]) -> Self {
        Self { taper: None, window_samples: Some(samples.to_vec()), ..self }
    }

    /// Says that the rows are mel bands: powers, unless a scale is set. A model's convention says so
    /// too, and so does any [setting for mel bands](Setting::is_mel).
    #[must_use]
    pub fn with_mel(self) -> Self {
        Self { asks_for_mel: true, ..self }
    }

    /// Says that the rows are the bands of this filter bank. `weights` has all bins of the first band,
    /// then those of the second, and so on.
    #[must_use]
    pub fn with_filter_bank(self, bands: usize, weights: &[f32]) -> Self {
        Self { filter_bank: Some(FilterBank { bands, weights: weights.into() }), ..self }
    }

    /// Sets the sample rate in hertz, which places mel bands.
    #[must_use]
    pub fn with_rate(self, rate: u32) -> Self {
        Self { rate: Some(rate), ..self }
    }

    /// Sets the rate of the samples that an analysis takes. It resamples them to the rate that is set or
    /// a model's own, if there is either.
    #[must_use]
    pub fn with_input_rate(self, rate: u32) -> Self {
        Self { input_rate: Some(rate), ..self }
    }

    /// Makes one of the engine's settings by name, as a host does for a flag. Each also has a method of
    /// its own, such as [`with_hop`](Self::with_hop).
    #[must_use]
    pub fn with_setting(mut self, setting: Setting, value: Value) -> Self {
        if let (Setting::Window, Value::Choice(name)) = (setting, value)
            && let Some(taper) = Taper::from_name(name)
        {
            return self.with_window(taper);
        }
        self.settings.push((setting, value));
        self
    }

    /// Cuts or pads the sound to this many samples, in place of the library's own inverse's.
    #[must_use]
    pub fn with_length(self, samples: u64) -> Self {
        Self { length: Some(samples), ..self }
    }

    /// Changes the sound's level, in dB: before an analysis, or after an inversion.
    #[must_use]
    pub fn with_gain(self, decibels: f32) -> Self {
        Self { gain: decibels, ..self }
    }

    /// Makes [`invert`](crate::invert) bring the peak to -1 dB, before any gain. With an
    /// [`Inversion`](crate::Inversion), apply [`normalizing_gain`](crate::normalizing_gain) at the
    /// end yourself.
    #[must_use]
    pub fn normalizing(self) -> Self {
        Self { normalizes: true, ..self }
    }

    /// Leaves the fit out of an inversion's [`Report`](crate::Report). That saves analysing the sound again, which
    /// counts at a few iterations.
    #[must_use]
    pub fn without_report(self) -> Self {
        Self { skips_report: true, ..self }
    }

    /// Sets the most threads that an inversion uses. The default is `OMP_NUM_THREADS`, or else one for
    /// each core.
    #[must_use]
    pub fn with_workers(self, workers: NonZeroUsize) -> Self {
        Self { workers: Some(workers), ..self }
    }

    /// Lets an [`Inversion`](crate::Inversion) cut a long sound into pieces, so that its
    /// [workers](Self::with_workers) can share it. The sound is then as good as a [`Stream`](crate::Stream)'s,
    /// but has other phases. It is the same for any number of workers.
    #[must_use]
    pub fn splitting(self) -> Self {
        Self { splits: true, ..self }
    }

    /// The convention in use.
    pub fn convention(&self) -> Convention {
        self.convention.unwrap_or(Convention::Librosa)
    }

    /// The order of the axes in use.
    pub fn layout(&self) -> Layout {
        self.layout.unwrap_or(self.spec().layout)
    }

    /// The sample rate in use: the one that is set, or else a model's own, or else the input's, or else
    /// for mel bands the library's default.
    pub fn rate(&self) -> Option<u32> {
        let is_mel = self.has_bands() && self.filter_bank.is_none();
        self.rate
            .or(self.convention().rate())
            .or(self.input_rate)
            .or(is_mel.then_some(self.spec().mel.rate))
    }

    /// Whether the rows are bands, and not bins.
    pub fn has_bands(&self) -> bool {
        if self.has(Setting::Bands) && self.filter_bank.is_none() {
            return self.size(Setting::Bands).is_some();
        }
        self.asks_for_mel
            || self.mfcc.is_some()
            || self.filter_bank.is_some()
            || self.spec().front_end.is_some()
            || self.settings.iter().any(|(setting, _)| setting.is_mel())
    }

    pub(crate) fn spec(&self) -> ConventionSpec {
        self.convention().spec()
    }

    /// The model's front end, if the values are stored in its way.
    pub(crate) fn stored_by(&self) -> Option<FrontEnd> {
        let is_overridden = self.scale.is_some() || self.db_range.is_some() || self.is_picture;
        self.spec().front_end.filter(|_| !is_overridden)
    }

    pub(crate) fn is_standardized(&self) -> bool {
        self.mean.is_some() || self.deviation.is_some()
    }

    pub(crate) fn preemphasis(&self) -> f32 {
        self.preemphasis.or(self.spec().front_end.map(|it| it.preemphasis)).unwrap_or_default()
    }

    /// The window's length and the hop, where the convention has them follow the rate.
    pub(crate) fn timed_sizes(&self) -> Option<[usize; 2]> {
        let milliseconds = self.spec().front_end?.milliseconds?;
        let rate = u64::from(self.rate()?);
        Some(milliseconds.map(|it| (it * rate / 1000) as usize))
    }

    /// The window's length, unless it follows from the FFT size.
    pub(crate) fn window_length(&self) -> Option<usize> {
        let own = self.window_samples.as_ref().map(Vec::len);
        self.size(Setting::WindowLength).or(own).or(self.timed_sizes().map(|[length, _]| length))
    }

    /// The FFT size where no array's bins tell it.
    pub(crate) fn fft_size(&self) -> usize {
        let spec = self.spec();
        let implied = match (self.window_length(), spec.fft_size) {
            (None, _) => spec.default_fft_size,
            (Some(length), FftSize::Fixed) => length.max(spec.default_fft_size),
            (Some(length), FftSize::Window) => length,
            (Some(length), FftSize::NextPowerOfTwo) => length.next_power_of_two(),
            (Some(length), FftSize::FourWindows) => length.saturating_mul(4),
        };
        let of_bank = self.filter_bank.as_ref().map(FilterBank::fft_size);
        self.size(Setting::FftSize).or(of_bank).unwrap_or(implied)
    }

    pub(crate) fn linear_gain(&self) -> f32 {
        10f32.powf(self.gain / 20.0)
    }

    pub(crate) fn has(&self, setting: Setting) -> bool {
        self.settings.iter().any(|(given, _)| *given == setting)
    }

    /// A size that is set, unless it is the 0 that asks for the default.
    pub(crate) fn size(&self, setting: Setting) -> Option<usize> {
        match self.settings.iter().rfind(|(given, _)| *given == setting)? {
            (_, Value::Integer(size @ 1..)) => Some(*size as usize),
            _ => None,
        }
    }

    /// `defaults` with the settings that are set.
    pub(crate) fn apply(&self, mut defaults: Settings) -> Result<Settings> {
        self.settings.iter().try_for_each(|&(setting, value)| defaults.set(setting, value))?;
        Ok(defaults)
    }
}

/// A bank of the user's own, as (bands, bins).
#[derive(Clone, Debug)]
pub(crate) struct FilterBank {
    pub bands: usize,
    pub weights: Arc<[f32]>,
}

impl FilterBank {
    /// The even size that gives its bins.
    pub fn fft_size(&self) -> usize {
        2 * (self.weights.len() / self.bands.max(1)).saturating_sub(1)
    }
}
