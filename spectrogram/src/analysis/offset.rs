//! Kaldi takes each frame's mean out of it. Frames overlap, so that can only be done on their spectra.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use phaseret_engine::AnalyzedFrame;

use crate::error::Result;
use crate::framing::Framing;

/// Beyond so many bins of an unpadded FFT, a constant leaks too little to count.
const LEAK: usize = 32;

/// What an [`OffsetRemover`] needs of a frame: each bin's magnitude and phase.
pub(super) fn polar(frame: AnalyzedFrame<'_>) -> Vec<f32> {
    frame
        .magnitudes()
        .iter()
        .zip(frame.phases())
        .flat_map(|(&magnitude, phase)| [magnitude, phase])
        .collect()
}

pub(super) struct OffsetRemover {
    channels: usize,
    window_length: usize,
    hop: usize,
    /// Interleaved, from the next frame's start on.
    samples: VecDeque<f32>,
    /// The lowest bins of a constant of 1 after the pre-emphasis, as real and imaginary parts.
    constant: Vec<[f32; 2]>,
    /// As (bands, bins), or empty for bins.
    bank: Vec<f32>,
    exponent: i32,
}

impl OffsetRemover {
    pub fn new(framing: &Framing, channels: usize) -> Result<Self> {
        let settings = &framing.settings;
        let window = settings.window_samples()?;
        let size = settings.fft_size();
        let transform = |bin: usize| {
            let terms = window.iter().enumerate().map(|(index, &sample)| {
                let offset = index as f64 - (window.len() / 2) as f64;
                let (sine, cosine) = (-TAU * bin as f64 * offset / size as f64).sin_cos();
                [cosine, sine].map(|part| part as f32 * sample * (1.0 - framing.preemphasis))
            });
            terms.fold([0.0; 2], |[re, im], term| [re + term[0], im + term[1]])
        };
        Ok(Self {
            channels,
            window_length: window.len(),
            hop: settings.hop(),
            samples: VecDeque::new(),
            constant: (0..settings.bins().min(LEAK * size / window.len())).map(transform).collect(),
            bank: settings.filter_bank()?,
            exponent: settings.mel_exponent() as i32,
        })
    }

    /// Takes interleaved samples, times `gain`. Faulty ones count as silence, as in the engine.
    pub fn push(&mut self, samples: &[f32], gain: f32) {
        let is_sound = |sample: &f32| sample.abs() <= phaseret_engine::MAX_SAMPLE;
        let scaled = samples.iter().map(|sample| Some(gain * sample).filter(is_sound));
        self.samples.extend(scaled.map(Option::unwrap_or_default));
    }

    /// The engine's rows for the next frame, from what [`polar`] made of it.
    pub fn rows(&mut self, polar: &[f32]) -> Vec<f32> {
        let mut rows = Vec::new();
        for (channel, bins) in polar.chunks_exact(polar.len() / self.channels).enumerate() {
            let samples = self.samples.iter().skip(channel).step_by(self.channels);
            let mean = samples.take(self.window_length).sum::<f32>() / self.window_length as f32;
            let bins = bins.as_chunks::<2>().0;
            let mut magnitudes = Vec::from_iter(bins.iter().map(|&[magnitude, _]| magnitude));
            for ((magnitude, [_, phase]), [re, im]) in
                magnitudes.iter_mut().zip(bins).zip(&self.constant)
            {
                *magnitude = (*magnitude * phase.cos() - mean * re)
                    .hypot(*magnitude * phase.sin() - mean * im);
            }
            if self.bank.is_empty() {
                rows.append(&mut magnitudes);
                continue;
            }
            magnitudes.iter_mut().for_each(|it| *it = it.powi(self.exponent));
            let sum =
                |weights: &[f32]| weights.iter().zip(&magnitudes).map(|(a, b)| a * b).sum::<f32>();
            rows.extend(self.bank.chunks_exact(bins.len()).map(sum));
        }
        self.samples.drain(..self.samples.len().min(self.hop * self.channels));
        rows
    }
}
