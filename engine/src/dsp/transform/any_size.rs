//! The transform for every size, through `realfft`.

use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::dsp::simd::BlocksMut;
use crate::invariant::invariant;

#[derive(Clone)]
pub(super) struct AnySize {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    frame: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl AnySize {
    pub fn new(size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        let forward = planner.plan_fft_forward(size);
        let inverse = planner.plan_fft_inverse(size);
        let scratch_length = forward.get_scratch_len().max(inverse.get_scratch_len());
        Self {
            frame: forward.make_input_vec(),
            bins: forward.make_output_vec(),
            scratch: vec![Complex32::default(); scratch_length],
            forward,
            inverse,
        }
    }

    #[simd]
    pub fn forward<S: Simd>(
        &mut self,
        _simd: S,
        signal: &[f32],
        window: &[f32],
        mut spectrum: BlocksMut<'_>,
    ) {
        for ((windowed, sample), weight) in self.frame.iter_mut().zip(signal).zip(window) {
            *windowed = sample * weight;
        }
        let done =
            self.forward.process_with_scratch(&mut self.frame, &mut self.bins, &mut self.scratch);
        invariant!(done.is_ok(), "the plan made these buffers");
        let (re, im) = spectrum.parts();
        for ((re, im), bin) in re.iter_mut().zip(im).zip(&self.bins) {
            (*re, *im) = (bin.re, bin.im);
        }
    }

    #[simd]
    pub fn add_inverse<S: Simd>(
        &mut self,
        _simd: S,
        mut spectrum: BlocksMut<'_>,
        window: &[f32],
        gain: &[f32],
        signal: &mut [f32],
    ) {
        let (re, im) = spectrum.parts();
        im[0] = 0.0;
        if self.frame.len().is_multiple_of(2) {
            im[self.frame.len() / 2] = 0.0;
        }
        for ((bin, re), im) in self.bins.iter_mut().zip(&*re).zip(&*im) {
            *bin = Complex32::new(*re, *im);
        }
        let done =
            self.inverse.process_with_scratch(&mut self.bins, &mut self.frame, &mut self.scratch);
        invariant!(done.is_ok(), "the plan made these buffers, and the edge bins are real");
        for (((sum, sample), weight), gain) in
            signal.iter_mut().zip(&self.frame).zip(window).zip(gain)
        {
            *sum += sample * weight * gain;
        }
    }
}
