//! Sound to sound of another tempo and pitch.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use phaseret_engine::{MapError, Parameter, PitchMap, Stretch, StretchSetting, TimeMap};
use phaseret_spectrogram::Error;
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::{Refusal, raised};
use crate::source::{Samples, floats, send};

type Points = Option<Vec<(f64, f64)>>;

/// `_plan.Plan`.
#[derive(FromPyObject)]
pub struct Plan {
    sample_rate: u32,
    /// The given settings, by the engine's names.
    settings: HashMap<String, f64>,
    time_map: Points,
    pitch_map: Points,
}

fn to_map<M>(
    name: &str,
    points: &Points,
    build: impl Fn(&[(f64, f64)]) -> Result<M, MapError>,
) -> PyResult<Option<M>> {
    let refusal = |error: MapError| Refusal::new_err(format!("{name}[{}]: {error}", error.point()));
    points.as_deref().map(build).transpose().map_err(refusal)
}

impl Plan {
    fn stretch(&self) -> Stretch {
        StretchSetting::ALL.iter().fold(Stretch::new(), |stretch, &setting| {
            let given = self.settings.get(setting.name());
            given.map_or(stretch, |&value| stretch.with_given(setting, value))
        })
    }

    fn maps(&self) -> PyResult<(Option<TimeMap>, Option<PitchMap>)> {
        let time_map = to_map("time_map", &self.time_map, TimeMap::new)?;
        Ok((time_map, to_map("pitch_map", &self.pitch_map, PitchMap::new)?))
    }
}

/// The samples that so many come to, and the latency. It refuses a bad map.
#[pyfunction]
pub fn measure_stretch(plan: Plan, samples: u64) -> PyResult<(u64, usize)> {
    let length = match plan.maps()?.0 {
        Some(map) => map.output_length(samples, plan.sample_rate),
        None => plan.stretch().output_length(samples),
    };
    Ok((length, plan.stretch().latency(plan.sample_rate)))
}

/// A warning for each map that lies past the end of so many samples.
#[pyfunction]
pub fn map_warnings(plan: Plan, samples: u64) -> PyResult<Vec<String>> {
    let (time_map, pitch_map) = plan.maps()?;
    let warnings = [
        ("time_map", time_map.and_then(|map| map.warning(samples, plan.sample_rate))),
        ("pitch_map", pitch_map.and_then(|map| map.warning(samples, plan.sample_rate))),
    ];
    Ok(warnings.into_iter().filter_map(|(name, it)| Some(format!("{name}: {}", it?))).collect())
}

/// The semitones of a factor on frequencies.
#[pyfunction]
pub fn pitch_of_ratio(ratio: f64) -> f64 {
    Stretch::new().with_pitch_ratio(ratio).pitch()
}

/// The tempo at which so many samples last `seconds`.
#[pyfunction]
pub fn tempo_for(seconds: f64, samples: u64, sample_rate: u32) -> PyResult<f64> {
    Ok(Stretch::new().with_duration(seconds, samples, sample_rate).map_err(raised)?.tempo())
}

/// The least and the greatest value of the engine's parameter of that name.
#[pyfunction]
pub fn limits(name: &str) -> PyResult<(f64, f64)> {
    let parameter =
        Parameter::from_name(name).ok_or_else(|| PyKeyError::new_err(name.to_owned()))?;
    Ok(parameter.limits().into_inner())
}

/// Each `receiver` is called with interleaved samples. The lock only lets Python share the type
/// between threads, and is never taken.
#[pyclass(module = "phaseret._native")]
pub struct Stretcher(Mutex<phaseret_engine::Stretcher>);

impl Stretcher {
    fn engine(&mut self) -> &mut phaseret_engine::Stretcher {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Stretcher {
    #[new]
    fn new(plan: Plan, channels: usize) -> PyResult<Self> {
        let (time_map, pitch_map) = plan.maps()?;
        let mut engine =
            phaseret_engine::Stretcher::new(&plan.stretch(), plan.sample_rate, channels)
                .map_err(|error| Refusal::new_err(error.to_string()))?;
        if let Some(map) = time_map {
            engine = engine.with_time_map(map);
        }
        if let Some(map) = pitch_map {
            engine = engine.with_pitch_map(map);
        }
        Ok(Self(Mutex::new(engine)))
    }

    #[getter]
    fn position(&mut self) -> f64 {
        self.engine().position()
    }

    #[getter]
    fn pre_roll(&mut self) -> usize {
        self.engine().pre_roll()
    }

    /// Takes all of `plan` but its rate and maps.
    fn adjust(&mut self, plan: Plan, is_immediate: bool) -> PyResult<()> {
        match is_immediate {
            true => self.engine().adjust_now(&plan.stretch()).map_err(raised),
            false => self.engine().adjust(&plan.stretch()).map_err(raised),
        }
    }

    fn seek(&mut self, cue: i64, before: &Bound<'_, PyAny>) -> PyResult<()> {
        self.engine().seek(cue, &floats(before)?).map_err(raised)
    }

    fn input_needed(&mut self, length: usize) -> usize {
        self.engine().input_needed(length)
    }

    /// Returns the output, and whether any of the samples was faulty.
    fn pull<'py>(
        &mut self,
        samples: &Bound<'py, PyAny>,
        length: usize,
    ) -> PyResult<(Bound<'py, PyBytes>, bool)> {
        let input = floats(samples)?;
        let engine = self.engine();
        let faults = engine.faults();
        let mut output = vec![0.0; length * engine.channels()];
        samples.py().detach(|| engine.pull(&input, &mut output)).map_err(raised)?;
        Ok((PyBytes::new(samples.py(), bytemuck::cast_slice(&output)), engine.faults() > faults))
    }

    /// Returns whether any of the samples was faulty.
    fn push(&mut self, py: Python<'_>, sound: Samples, receiver: Py<PyAny>) -> PyResult<bool> {
        let engine = self.engine();
        let run = || {
            let faults = engine.faults();
            let mut output = Vec::new();
            while let Some(block) = sound.next_block().map_err(Error::Source)? {
                engine.process(&block, |samples| output.extend_from_slice(samples))?;
                send(&receiver, output.drain(..).as_slice()).map_err(Error::Source)?;
            }
            Ok(engine.faults() > faults)
        };
        py.detach(run).map_err(|error: Error| raised(error))
    }

    /// Stretches a whole loop. Returns whether any of the samples was faulty.
    fn run_loop(&mut self, py: Python<'_>, sound: Samples, receiver: Py<PyAny>) -> PyResult<bool> {
        let engine = self.engine();
        let run = || {
            let mut input = Vec::new();
            while let Some(block) = sound.next_block().map_err(Error::Source)? {
                input.extend_from_slice(&block);
            }
            send(&receiver, &engine.process_loop(&input)?).map_err(Error::Source)?;
            Ok(engine.faults() > 0)
        };
        py.detach(run).map_err(|error: Error| raised(error))
    }

    fn flush(&mut self, py: Python<'_>, receiver: Py<PyAny>) -> PyResult<()> {
        let engine = self.engine();
        let mut output = Vec::new();
        py.detach(|| engine.flush(|samples| output.extend_from_slice(samples)));
        send(&receiver, &output).map_err(|error| raised(Error::Source(error)))
    }
}
