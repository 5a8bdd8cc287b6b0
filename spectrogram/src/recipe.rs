//! How a spectrogram was made, and how to turn it into sound.

use phaseret_engine::{Setting, Settings, Value};

use crate::convention::Row;
use crate::message::Result;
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
    pub(crate) preemphasis: f32,
    pub(crate) taper: Option<Taper>,
    pub(crate) window_samples: Option<Vec<f32>>,
    settings: Vec<(Setting, Value)>,
    pub(crate) length: Option<u64>,
    pub(crate) gain: f32,
    pub(crate) normalizes: bool,
}

impl Recipe {
    /// librosa's defaults: amplitudes, (bins, frames), a periodic Hann window as long as the FFT,
    /// centred frames, and a hop of a quarter.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets whose framing, padding and scaling it is. Everything else that is set overrides that.
    #[must_use]
    pub fn with_convention(self, convention: Convention) -> Self {
        Self { convention: Some(convention), ..self }
    }

    /// Sets what the values are.
    #[must_use]
    pub fn with_scale(self, scale: Scale) -> Self {
        Self { scale: Some(scale), ..self }
    }

    /// Sets the order of the axes, which is then never doubted.
    #[must_use]
    pub fn with_layout(self, layout: Layout) -> Self {
        Self { layout: Some(layout), ..self }
    }

    /// Has the first frame start at the first sample, as `center=False` does.
    #[must_use]
    pub fn without_centring(self) -> Self {
        Self { is_uncentred: true, ..self }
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
        Self { preemphasis: coefficient, ..self }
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

    /// Makes one of the engine's settings, such as the hop or the iterations.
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

    /// Has [`invert`](crate::invert) bring the peak to -1 dB, before any gain. An
    /// [`Inversion`](crate::Inversion) knows no peak until its end, and leaves that to
    /// [`normalizing_gain`](crate::normalizing_gain).
    #[must_use]
    pub fn normalizing(self) -> Self {
        Self { normalizes: true, ..self }
    }

    /// The convention in use.
    pub fn convention(&self) -> Convention {
        self.convention.unwrap_or(Convention::Librosa)
    }

    /// The order of the axes in use.
    pub fn layout(&self) -> Layout {
        self.layout.unwrap_or(self.row().layout)
    }

    pub(crate) fn row(&self) -> Row {
        self.convention().row()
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
