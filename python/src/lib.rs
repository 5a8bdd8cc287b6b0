//! `phaseret._native`: the way from Python into `phaseret-spectrogram` and the engine.
//!
//! No array crosses whole. The Python side reads and writes NumPy's a block at a time, as bytes of
//! `f32`, through callbacks. So any type and stride works without a copy, the GIL is free in between,
//! and each callback is a chance for Ctrl-C.
#![forbid(unsafe_code)]

mod analysis;
mod errors;
mod inversion;
mod options;
mod processor;
mod source;
mod stream;
mod stretch;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::analysis::{analyze, filter_bank, guess_magnitudes, rounding_error};
    #[pymodule_export]
    use crate::errors::Refusal;
    #[pymodule_export]
    use crate::inversion::{default_workers, invert};
    #[pymodule_export]
    use crate::options::Options;
    #[pymodule_export]
    use crate::processor::{Processor, check_effects};
    #[pymodule_export]
    use crate::stream::Stream;
    #[pymodule_export]
    use crate::stretch::{
        Stretcher, limits, map_warnings, measure_stretch, pitch_of_ratio, tempo_for,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
