//! Keywords to a recipe.

use phaseret_engine::{Setting, SettingKind, Settings, Value};
use phaseret_spectrogram::{Convention, Layout, Normalization, Recipe, Scale, Taper};
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::errors::{Refusal, raised};
use crate::source::floats;

/// The command's flags, from keywords with underscores.
#[pyclass(frozen, module = "phaseret._native")]
pub struct Options(pub Recipe);

#[pymethods]
impl Options {
    #[new]
    fn new(keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let mut recipe = Recipe::new();
        for (name, value) in keywords.iter().filter(|(_, value)| !value.is_none()) {
            recipe = Keyword { name: name.extract()?, value }.apply(recipe)?;
        }
        Ok(Self(recipe))
    }

    /// Whether the frames are the last of a spectrogram's two axes.
    #[getter]
    fn has_frames_last(&self) -> bool {
        self.0.layout() == Layout::BinsFrames
    }
}

/// The engine's defaults, with the settings that these keywords name.
pub fn engine_settings(keywords: &Bound<'_, PyDict>) -> PyResult<Settings> {
    let mut settings = Settings::new();
    for (name, value) in keywords.iter().filter(|(_, value)| !value.is_none()) {
        let (setting, value) = Keyword { name: name.extract()?, value }.setting()?;
        settings.set(setting, value).map_err(raised)?;
    }
    Ok(settings)
}

struct Keyword<'py> {
    name: String,
    value: Bound<'py, PyAny>,
}

/// One of the library's choices, by its name.
macro_rules! choose {
    ($keyword:expr, $type:ty) => {{
        let names = Vec::from_iter(<$type>::ALL.iter().map(|it| it.name())).join(", ");
        let wanted = format!("one of {names}");
        <$type>::from_name(&$keyword.read::<String>(&wanted)?.replace('_', "-"))
            .ok_or_else(|| $keyword.refusal(&wanted))?
    }};
}

impl<'py> Keyword<'py> {
    fn complaint(&self, wanted: &str) -> String {
        format!("{}={:?} is not allowed: use {wanted}", self.name, self.value)
    }

    fn refusal(&self, wanted: &str) -> PyErr {
        Refusal::new_err(self.complaint(wanted))
    }

    fn read<T: FromPyObjectOwned<'py>>(&self, wanted: &str) -> PyResult<T> {
        self.value.extract::<T>().map_err(|error| {
            match error.into().is_instance_of::<PyOverflowError>(self.value.py()) {
                true => self.refusal(wanted),
                false => PyTypeError::new_err(self.complaint(wanted)),
            }
        })
    }

    fn rate(&self) -> PyResult<u32> {
        let wanted = "a whole number of hertz";
        let rate: f64 = self.read(wanted)?;
        let is_valid = rate.fract() == 0.0 && (1.0..=u32::MAX.into()).contains(&rate);
        is_valid.then_some(rate as u32).ok_or_else(|| self.refusal(wanted))
    }

    fn setting(&self) -> PyResult<(Setting, Value)> {
        let unknown =
            || PyTypeError::new_err(format!("unexpected keyword argument '{}'", self.name));
        let setting = Setting::from_name(&self.name.replace('_', "-")).ok_or_else(unknown)?;
        let wanted = setting.kind().to_string();
        let text = match setting.kind() {
            SettingKind::Integer(_) => self.read::<i64>(&wanted)?.to_string(),
            SettingKind::Real(_) => self.read::<f64>(&wanted)?.to_string(),
            _ => self.read::<String>(&wanted)?.replace('_', "-"),
        };
        Ok((setting, setting.parse(&text).map_err(raised)?))
    }

    fn apply(&self, recipe: Recipe) -> PyResult<Recipe> {
        let (is_set, pair) = (|| self.read::<bool>("True or False"), || self.read("two numbers"));
        Ok(match self.name.as_str() {
            "convention" => recipe.with_convention(choose!(self, Convention)),
            "scale" => recipe.with_scale(choose!(self, Scale)),
            "layout" => recipe.with_layout(choose!(self, Layout)),
            "window" if self.value.is_instance_of::<PyBytes>() => {
                recipe.with_window_samples(&floats(&self.value)?)
            }
            "window" => recipe.with_window(choose!(self, Taper)),
            "filter_bank" => {
                let (bands, weights) = self.value.extract()?;
                recipe.with_filter_bank(bands, &floats(&weights)?)
            }
            "mean" => recipe.with_mean(&floats(&self.value)?),
            "std" => recipe.with_std(&floats(&self.value)?),
            "duration" => recipe.with_duration(self.read("a number of seconds")?),
            "mfcc" if is_set().is_err() => {
                recipe.with_mfcc(Some(self.read("True, or a number of coefficients")?))
            }
            "mfcc" if is_set()? => recipe.with_mfcc(None),
            "normalized" if is_set().is_err() => {
                recipe.with_normalized(Some(choose!(self, Normalization)))
            }
            "normalized" if is_set()? => recipe.with_normalized(None),
            "no_center" if is_set()? => recipe.without_centring(),
            "center" if !is_set()? => recipe.without_centring(),
            "normalize" if is_set()? => recipe.normalizing(),
            "fit_ends" if is_set()? => recipe.fitting_ends(),
            "report" if !is_set()? => recipe.without_report(),
            "mel" if is_set()? => recipe.with_mel(),
            "normalized" | "no_center" | "center" | "normalize" | "fit_ends" | "report" | "mel"
            | "mfcc" => recipe,
            "db_range" => recipe.with_db_range(pair()?),
            "value_range" => recipe.with_value_range(pair()?),
            "preemphasis" => recipe.with_preemphasis(self.read("a number")?),
            "gain" => recipe.with_gain(self.read("a number of decibels")?),
            "length" => recipe.with_length(self.read("a whole number of samples")?),
            "rate" => recipe.with_rate(self.rate()?),
            "input_rate" => recipe.with_input_rate(self.rate()?),
            _ => {
                let (setting, value) = self.setting()?;
                recipe.with_setting(setting, value)
            }
        })
    }
}
