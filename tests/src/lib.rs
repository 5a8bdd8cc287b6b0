//! What the integration tests and the benchmarks share.

pub mod built;
pub mod effects;
pub mod fourier;
pub mod programs;
pub mod signals;
pub mod spectrograms;
