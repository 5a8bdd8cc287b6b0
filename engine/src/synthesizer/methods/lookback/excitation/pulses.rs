//! A train of pulses that follows the pitch, frame by frame.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::contour::Contour;
use crate::dsp::plan::Plan;
use crate::dsp::simd::{Blocks, Buffer, LANES, Spectra, buffer, load, math, offsets, store};
use crate::dsp::transform::Transform;

const LANE_NUMBERS: [f32; LANES] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];

pub(super) struct Pulses {
    transform: Transform,
    hop: f32,
    window_length: usize,
    window_energy: f32,
    /// In periods since a pulse, half a hop after the centre of the latest frame.
    phase: f32,
    samples: Buffer<f32>,
    spectrum: Spectra,
}

impl Pulses {
    pub fn new(plan: &Plan) -> Self {
        Self {
            transform: plan.transform.clone(),
            hop: plan.settings.hop() as f32,
            window_length: plan.settings.window_length(),
            window_energy: plan.window_energy(),
            phase: 0.0,
            samples: buffer(plan.settings.fft_size()),
            spectrum: Spectra::new(1, plan.blocks()),
        }
    }

    pub fn reset(&mut self) {
        self.phase = 0.0;
    }

    /// Moves on to the next frame. Without voicing, the spectrum is left as it was.
    #[simd]
    pub fn advance<S: Simd>(&mut self, simd: S, contour: Contour) {
        if contour.voicing == 0.0 {
            return;
        }
        let Contour { frequency, slopes: [before, after], .. } = contour;
        let half = 0.5 * self.hop;
        self.phase += half * (frequency - 0.5 * half * before);
        self.render(simd, contour);
        self.transform.analyse(&self.samples, None, self.spectrum.all_mut());
        self.phase = (self.phase + half * (frequency + 0.5 * half * after)).fract();
    }

    /// Sums all harmonics under the Nyquist frequency in closed form, which is Dirichlet's kernel.
    #[inline(always)]
    fn render<S: Simd>(&mut self, simd: S, contour: Contour) {
        let Contour { frequency, slopes: [before, after], .. } = contour;
        let centre = (self.window_length / 2) as f32;
        let highest = frequency + 0.5 * centre * after.max(-before).max(0.0);
        let terms = 2 * (0.5 / highest) as u32 + 1;
        // It gives each bin a mean power of 1.
        let gain = (frequency / self.window_energy).sqrt();
        for at in offsets(self.window_length) {
            let time = load(simd, &LANE_NUMBERS, 0) + (at as f32 - centre);
            let bend = (time.min(0.0) * before + time.max(0.0) * after) * 0.5;
            // The lowest bit keeps the divisor from being zero.
            let half_angle = math::wrap((bend + frequency).mul_add(time, self.phase) * 0.5) | 1;
            let kernel = math::unit(half_angle * terms).im / math::unit(half_angle).im;
            store(kernel * gain, &mut self.samples, at);
        }
    }

    #[inline(always)]
    pub fn spectrum(&self) -> Blocks<'_> {
        self.spectrum.all()
    }
}
