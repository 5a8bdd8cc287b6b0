//! Frames to sound as they come.

use pyo3::prelude::*;

use crate::errors::{NoticeTuple, notice_tuple, raised};
use crate::options::Options;
use crate::source::{Values, send};

/// Each `receiver` is called with interleaved samples.
#[pyclass(module = "phaseret._native")]
pub struct Stream(phaseret_spectrogram::Stream);

#[pymethods]
impl Stream {
    #[new]
    fn new(options: &Options) -> PyResult<Self> {
        phaseret_spectrogram::Stream::new(&options.0).map(Self).map_err(raised)
    }

    #[getter]
    fn latency(&self) -> usize {
        self.0.latency()
    }

    #[getter]
    fn channels(&self) -> Option<usize> {
        self.0.channels()
    }

    fn push(
        &mut self,
        py: Python<'_>,
        mut values: Values,
        receiver: Py<PyAny>,
    ) -> PyResult<Vec<NoticeTuple>> {
        let notices = py.detach(|| self.0.push(&mut values, |samples| send(&receiver, samples)));
        Ok(notices.map_err(raised)?.iter().map(notice_tuple).collect())
    }

    fn flush(&mut self, py: Python<'_>, receiver: Py<PyAny>) -> PyResult<Vec<NoticeTuple>> {
        let notices = py.detach(|| self.0.finish(|samples| send(&receiver, samples)));
        Ok(notices.map_err(raised)?.iter().map(notice_tuple).collect())
    }

    fn reset(&mut self) {
        self.0.reset();
    }
}
