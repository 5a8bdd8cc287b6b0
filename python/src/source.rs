//! Values and samples that cross to and from Python, as bytes of `f32`.

use phaseret_spectrogram::{Array, Element, Order, SourceError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

pub fn floats(bytes: &Bound<'_, PyAny>) -> PyResult<Vec<f32>> {
    Ok(bytemuck::pod_collect_to_vec(bytes.cast::<PyBytes>()?.as_bytes()))
}

/// Calls `receiver` with the values.
pub fn send(receiver: &Py<PyAny>, values: &[f32]) -> Result<(), SourceError> {
    Python::attach(|py| {
        receiver.call1(py, (PyBytes::new(py, bytemuck::cast_slice(values)),)).map(drop)
    })?;
    Ok(())
}

/// `_arrays.Values`.
#[derive(FromPyObject)]
pub struct Values {
    shape: Vec<u64>,
    is_fortran: bool,
    /// NumPy's letter for the type, and its width.
    kind: char,
    bits: u32,
    read: Py<PyAny>,
}

impl Array for Values {
    fn shape(&self) -> &[u64] {
        &self.shape
    }

    fn read(&mut self, start: u64, values: &mut [f32]) -> Result<(), SourceError> {
        Python::attach(|py| {
            let read = self.read.bind(py).call1((start, values.len()))?;
            let bytes = read.cast::<PyBytes>().map_err(PyErr::from)?.as_bytes();
            let values: &mut [u8] = bytemuck::cast_slice_mut(values);
            let wanted = bytes.get(..values.len()).ok_or("the array changed while it was read")?;
            values.copy_from_slice(wanted);
            Ok(())
        })
    }

    fn order(&self) -> Order {
        if self.is_fortran { Order::Fortran } else { Order::C }
    }

    fn element(&self) -> Element {
        match self.kind {
            'c' => Element::Complex,
            'u' => Element::Unsigned { bits: self.bits },
            'i' => Element::Signed { bits: self.bits },
            _ => Element::Real,
        }
    }
}

/// `_arrays.Samples`.
#[derive(FromPyObject)]
pub struct Samples {
    pub channels: usize,
    read: Py<PyAny>,
}

impl Samples {
    /// The next interleaved samples, or `None` at the end.
    pub fn next_block(&self) -> Result<Option<Vec<f32>>, SourceError> {
        let block = Python::attach(|py| floats(&self.read.bind(py).call0()?))?;
        Ok(Some(block).filter(|block| !block.is_empty()))
    }
}
