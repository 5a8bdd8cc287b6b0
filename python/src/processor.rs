//! Samples to samples, through the effects.

use phaseret_spectrogram::Error;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::raised;
use crate::options::engine_settings;
use crate::source::{Samples, send};

/// The samples of each channel of a tail that are made at a time.
const TAIL_BLOCK: u64 = 1 << 15;

/// `_processor.Effects`.
#[derive(FromPyObject)]
pub struct Effects {
    freeze: bool,
    freeze_span: Option<(f64, Option<f64>)>,
    play_through: bool,
    blur: f64,
    sustain: f64,
    morph: Option<f64>,
}

impl From<Effects> for phaseret_engine::Effects {
    fn from(given: Effects) -> Self {
        let effects = Self::new()
            .with_freeze(given.freeze)
            .with_play_through(given.play_through)
            .with_blur(given.blur)
            .with_sustain(given.sustain)
            .with_morph(given.morph);
        given.freeze_span.map_or(effects, |(from, to)| effects.with_freeze_span(from, to))
    }
}

/// Raises unless they suit so many input channels.
#[pyfunction]
pub fn check_effects(effects: Effects, channels: usize) -> PyResult<()> {
    phaseret_engine::Effects::from(effects).validate_for(channels).map_err(raised)
}

/// Each `receiver` is called with interleaved samples.
#[pyclass(module = "phaseret._native")]
pub struct Processor(phaseret_engine::Processor);

#[pymethods]
impl Processor {
    /// It mixes if it has `gains`.
    #[new]
    fn new(
        sample_rate: u32,
        channels: usize,
        gains: Option<Vec<f32>>,
        keywords: &Bound<'_, PyDict>,
    ) -> PyResult<Self> {
        let settings = engine_settings(keywords)?.with_sample_rate(sample_rate);
        let build = match gains {
            Some(_) => phaseret_engine::Processor::mixing,
            None => phaseret_engine::Processor::new,
        };
        let mut engine = build(&settings, channels).map_err(raised)?;
        for (channel, gain) in gains.into_iter().flatten().enumerate() {
            engine.set_gain(channel, gain).map_err(raised)?;
        }
        Ok(Self(engine))
    }

    #[getter]
    fn latency(&self) -> usize {
        self.0.latency()
    }

    /// Returns whether any of the samples was faulty.
    fn process(
        &mut self,
        py: Python<'_>,
        effects: Effects,
        sound: Samples,
        receiver: Py<PyAny>,
    ) -> PyResult<bool> {
        let faults = self.0.faults();
        let run = || {
            self.0.set_effects(&effects.into())?;
            while let Some(block) = sound.next_block().map_err(Error::Source)? {
                self.process_block(&block, &receiver)?;
            }
            Ok(self.0.faults() > faults)
        };
        py.detach(run).map_err(|error: Error| raised(error))
    }

    /// Sends the effects' tail and the samples that the latency holds, and resets.
    fn flush(&mut self, py: Python<'_>, receiver: Py<PyAny>) -> PyResult<()> {
        let run = || {
            let tail = self.0.end_input();
            for start in (0..tail).step_by(TAIL_BLOCK as usize) {
                let length = TAIL_BLOCK.min(tail - start) as usize;
                self.process_block(&vec![0.0; length * self.0.input_channels()], &receiver)?;
            }
            let mut rest = vec![0.0; self.0.latency() * self.0.output_channels()];
            self.0.flush(&mut rest)?;
            send(&receiver, &rest).map_err(Error::Source)
        };
        py.detach(run).map_err(raised)
    }

    fn reset(&mut self) {
        self.0.reset();
    }
}

impl Processor {
    fn process_block(&mut self, block: &[f32], receiver: &Py<PyAny>) -> Result<(), Error> {
        let mut output =
            vec![0.0; block.len() / self.0.input_channels() * self.0.output_channels()];
        self.0.process(block, &mut output)?;
        send(receiver, &output).map_err(Error::Source)
    }
}
