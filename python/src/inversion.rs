//! One spectrogram to sound.

use std::num::NonZeroUsize;

use phaseret_spectrogram::{Error, Inversion, Recipe, normalizing_gain};
use pyo3::prelude::*;

use crate::errors::{NoticeTuple, notice_tuple, raised};
use crate::options::Options;
use crate::source::{Samples, Values, send};

/// `_workers.Workers`.
#[derive(FromPyObject)]
pub struct Workers {
    threads: NonZeroUsize,
    may_split: bool,
}

/// Calls `begin(channels, length)`, which returns the receiver of the interleaved samples. Returns what
/// those must yet be multiplied by, and what there is to say.
#[pyfunction]
pub fn invert(
    py: Python<'_>,
    mut values: Values,
    options: &Options,
    workers: Workers,
    begin: Py<PyAny>,
    mut known_phase: Option<Values>,
    initial_phase: Option<Samples>,
) -> PyResult<(f32, Vec<NoticeTuple>)> {
    let run = || {
        let recipe = options.0.clone().with_workers(workers.threads);
        let recipe = if workers.may_split { recipe.splitting() } else { recipe };
        let mut inversion = Inversion::new(&mut values, &recipe)?;
        if let Some(phases) = &mut known_phase {
            inversion = inversion.with_known_phase(phases)?;
        }
        if let Some(sound) = &initial_phase {
            inversion = inversion.with_initial_phase(sound.channels, || sound.next_block())?;
        }
        play(inversion, &options.0, &begin)
    };
    py.detach(run).map_err(raised)
}

fn play(
    mut inversion: Inversion<'_>,
    recipe: &Recipe,
    begin: &Py<PyAny>,
) -> Result<(f32, Vec<NoticeTuple>), Error> {
    let sizes = (inversion.channels(), inversion.length());
    let receiver =
        Python::attach(|py| begin.call1(py, sizes)).map_err(|error| Error::Source(error.into()))?;
    while let Some(block) = inversion.next_block()? {
        send(&receiver, &block).map_err(Error::Source)?;
    }
    let report = inversion.report();
    let fit =
        report.convergence.map(|error| (false, format!("spectral convergence {error:.1} dB")));
    let notices = inversion.notices().iter().chain(&report.notices).map(notice_tuple);
    let messages = [(false, format!("assuming {inversion}"))].into_iter().chain(fit).chain(notices);
    Ok((normalizing_gain(recipe, report.peak), messages.collect()))
}

/// The threads to use unless told.
#[pyfunction]
pub fn default_workers() -> NonZeroUsize {
    phaseret_spectrogram::default_workers()
}
