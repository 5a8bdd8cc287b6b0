//! The resampler of `phaseret-spectrogram`.
//!
//! Each crate that plans a transform compiles all of `rustfft`'s generic code again, which takes as
//! long as the rest of the engine. The engine has that code already, so the plan is made here.

use rubato::{Fft, FixedSync, ResamplerConstructionError, WindowFunction};

/// A resampler between two rates, which takes `chunk` samples of each channel at a time.
// Inlined, it would be compiled in the caller's crate after all.
#[inline(never)]
pub fn fft_resampler(
    from: usize,
    to: usize,
    chunk: usize,
    channels: usize,
) -> Result<Fft<f32>, ResamplerConstructionError> {
    Fft::new_custom(from, to, chunk, 1, channels, WindowFunction::BlackmanHarris2, FixedSync::Both)
}
