//! The parts that more than one stage is made of.

pub mod bank;
pub mod fade;
pub mod fft_resampler;
pub mod lanes;
pub mod paths;
pub mod peak;
pub mod plan;
pub mod prediction;
pub mod propagation;
pub mod ring_buffer;
pub mod samples;
pub mod simd;
pub mod transform;
