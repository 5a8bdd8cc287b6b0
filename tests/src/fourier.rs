//! A transform that owes nothing to the engine's.

use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftDirection};

/// Takes frames whose length is one power of two. A planner for every length takes 40 s to compile.
pub struct Fourier(Radix4<f32>);

impl Fourier {
    /// One for frames of `size` samples.
    pub fn new(size: usize) -> Self {
        Self(Radix4::new(size, FftDirection::Forward))
    }

    /// The magnitudes from 0 to half the rate.
    pub fn magnitudes(&self, frame: impl IntoIterator<Item = f32>) -> Vec<f32> {
        let mut bins = Vec::from_iter(frame.into_iter().map(Complex32::from));
        self.0.process(&mut bins);
        bins[..=bins.len() / 2].iter().map(|bin| bin.norm_sqr().sqrt()).collect()
    }
}
