//! Keywords to a recipe.

use phaseret_engine::{Settings, SettingsError};
use phaseret_spectrogram::{Layout, OptionValue, Recipe};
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
            let keyword = Keyword { name: name.extract()?, value };
            recipe = recipe.with_option(&keyword.flag(), &keyword)?;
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
        let keyword = Keyword { name: name.extract()?, value };
        let (setting, value) = keyword.setting(&keyword.flag())?;
        settings.set(setting, value).map_err(raised)?;
    }
    Ok(settings)
}

struct Keyword<'py> {
    name: String,
    value: Bound<'py, PyAny>,
}

impl<'py> Keyword<'py> {
    fn flag(&self) -> String {
        self.name.replace('_', "-")
    }

    fn complaint(&self, wanted: &str) -> String {
        format!("{}={:?} is not allowed: use {wanted}", self.name, self.value)
    }

    fn read<T: FromPyObjectOwned<'py>>(&self, wanted: &str) -> PyResult<T> {
        self.value.extract::<T>().map_err(|error| {
            match error.into().is_instance_of::<PyOverflowError>(self.value.py()) {
                true => self.refusal(wanted),
                false => PyTypeError::new_err(self.complaint(wanted)),
            }
        })
    }
}

impl OptionValue for Keyword<'_> {
    type Error = PyErr;

    fn switch(&self) -> PyResult<bool> {
        self.read("True or False")
    }

    fn integer(&self, wanted: &str) -> PyResult<i64> {
        self.read(wanted)
    }

    fn real(&self, wanted: &str) -> PyResult<f64> {
        self.read(wanted)
    }

    fn text(&self, wanted: &str) -> PyResult<String> {
        Ok(self.read::<String>(wanted)?.replace('_', "-"))
    }

    fn pair(&self, wanted: &str) -> PyResult<[f32; 2]> {
        self.read(wanted)
    }

    fn row(&self) -> PyResult<Vec<f32>> {
        floats(&self.value)
    }

    fn matrix(&self) -> PyResult<(usize, Vec<f32>)> {
        let (rows, values) = self.value.extract()?;
        Ok((rows, floats(&values)?))
    }

    fn is_row(&self) -> bool {
        self.value.is_instance_of::<PyBytes>()
    }

    fn refusal(&self, wanted: &str) -> PyErr {
        Refusal::new_err(self.complaint(wanted))
    }

    fn refusal_of(&self, error: SettingsError) -> PyErr {
        raised(error)
    }

    fn unknown(&self) -> PyErr {
        PyTypeError::new_err(format!("unexpected keyword argument '{}'", self.name))
    }
}
