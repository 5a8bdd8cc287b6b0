//! Sound to one spectrogram, and the way between its bins and bands.

use phaseret_engine::Settings;
use phaseret_spectrogram::{Analysis, Error};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::{Refusal, raised};
use crate::options::Options;
use crate::source::{Samples, floats, send};

/// Values that are sent at a time.
const BLOCK: usize = 1 << 18;

/// Calls `receiver` with whole frames. Returns the rows, whether the library puts channels last, and
/// whether any sample was faulty.
#[pyfunction]
pub fn analyze(
    py: Python<'_>,
    sound: Samples,
    options: &Options,
    receiver: Py<PyAny>,
) -> PyResult<(usize, bool, bool)> {
    let run = || {
        let mut analysis = Analysis::new(&options.0, sound.channels)?;
        let mut frames = Vec::new();
        let mut keep = |frame: &[f32]| {
            frames.extend_from_slice(frame);
            match frames.len() {
                ..BLOCK => Ok(()),
                _ => send(&receiver, frames.drain(..).as_slice()).map_err(Error::Source),
            }
        };
        while let Some(block) = sound.next_block().map_err(Error::Source)? {
            analysis.push(&block, &mut keep)?;
        }
        analysis.finish(keep)?;
        send(&receiver, &frames).map_err(Error::Source)?;
        Ok((analysis.rows(), analysis.has_channels_last(), analysis.has_faults()))
    };
    py.detach(run).map_err(|error: Error| raised(error))
}

/// The weights of the bands that an analysis would make, as (bands, bins).
#[pyfunction]
pub fn filter_bank<'py>(py: Python<'py>, options: &Options) -> PyResult<Bound<'py, PyBytes>> {
    let weights = Analysis::new(&options.0, 1).map_err(raised)?.filter_bank().map_err(raised)?;
    Ok(PyBytes::new(py, bytemuck::cast_slice(&weights)))
}

/// Smooth magnitudes with these sums in the bands of `bank`, for one frame after another.
#[pyfunction]
pub fn guess_magnitudes<'py>(
    py: Python<'py>,
    fft_size: usize,
    bands: usize,
    bank: &Bound<'py, PyAny>,
    sums: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyBytes>> {
    let settings =
        Settings::new().with_window_length(fft_size).with_hop(fft_size / 4).with_fft_size(fft_size);
    let settings = settings.with_filter_bank(bands, &floats(bank)?).with_mel_exponent(1);
    let sums = floats(sums)?;
    let magnitudes = py.detach(|| phaseret_engine::guess_magnitudes(&settings, &sums));
    let magnitudes = magnitudes.map_err(|error| Refusal::new_err(error.to_string()))?;
    Ok(PyBytes::new(py, bytemuck::cast_slice(&magnitudes)))
}

/// How far under zero rounding can take amplitudes or powers that reach up to `most`.
#[pyfunction]
pub fn rounding_error(most: f32) -> f32 {
    phaseret_spectrogram::rounding_error(most)
}
