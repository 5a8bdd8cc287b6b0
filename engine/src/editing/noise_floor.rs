//! Telling noise from partials, so that frozen noise stays noise.
//!
//! One frame of noise has chance peaks, and each becomes a tone if it is held. Over a few windows they
//! average out, while partials stay. Where that average is even, the freeze holds a smooth spectrum in
//! place of the frame, and the synthesizer turns a smooth spectrum into noise.

use std::ops::Range;

use super::sum_power;
use crate::dsp::fade::ramp;
use crate::{MAX_MAGNITUDE, Settings};

/// In windows: how far back the mean power reaches.
const MEMORY: f32 = 1.5;

/// In bins of an FFT without padding: the reach to either side of a local mean, and of a region that
/// is judged as one.
const LOCAL_REACH: usize = 4;
const REGION_REACH: usize = 16;

/// The unevenness over which a region turns from noise into partials. Steady noise has under 0.1, a
/// fricative under 0.3, and a chord over 0.5.
const PARTIALS_FROM: Range<f32> = 0.3..0.45;

/// A voice's gliding harmonics average out nearly as noise does. So in a frame that has this share of its
/// power in partials, a strong region is spared from a lower unevenness on, and up to this frequency.
const HAS_PARTIALS: Range<f32> = 0.1..0.3;
const GLIDING_FROM: Range<f32> = 0.06..0.1;
const HIGHEST_HARMONIC_HZ: f32 = 4000.0;

/// In hertz, where the settings have no rate.
const USUAL_RATE: u32 = 48_000;

/// The shares of the frame's power over which a region comes to be strong.
const STRONG: Range<f32> = 0.002..0.008;

/// These keep the ratio of two powers finite.
const TINY: f32 = 1e-30;
const MAX_RATIO: f32 = 1e6;

/// The most that one bin adds to the unevenness.
const MAX_DISTANCE: f32 = 10.0;

/// Local means over bins.
struct Smoother {
    /// The FFT's size over the window's length.
    padding: usize,
    /// Running sums, in double precision so that quiet bins survive the loud ones before them.
    sums: Vec<f64>,
}

impl Smoother {
    fn smooth(&mut self, values: &mut [f32], reach: usize) {
        let reach = reach * self.padding;
        for (bin, &value) in values.iter().enumerate() {
            self.sums[bin + 1] = self.sums[bin] + f64::from(value);
        }
        let bins = values.len();
        for (bin, value) in values.iter_mut().enumerate() {
            let first = bin.saturating_sub(reach);
            let end = bins.min(bin + reach + 1);
            *value = (self.sums[end] - self.sums[first]) as f32 / (end - first) as f32;
        }
    }

    /// `power` without its peaks and valleys.
    fn envelope(&mut self, power: &[f32], envelope: &mut [f32]) {
        envelope.copy_from_slice(power);
        self.smooth(envelope, LOCAL_REACH);
        self.smooth(envelope, LOCAL_REACH);
    }
}

/// For the channels of one group, each `stride` values long.
pub(super) struct NoiseFloor {
    bins: usize,
    stride: usize,
    /// The bins up to [`HIGHEST_HARMONIC_HZ`].
    voice_bins: usize,
    /// The weight of the newest frame in the mean.
    rate: f32,
    mean_power: Vec<f32>,
    smoother: Smoother,
    /// For each bin: 1 where it is noise, down to 0.
    noisiness: Vec<f32>,
    unevenness: Vec<f32>,
    power: Vec<f32>,
    envelope: Vec<f32>,
}

impl NoiseFloor {
    pub fn new(settings: &Settings, channels: usize, stride: usize) -> Self {
        let bins = settings.bins();
        let padding = settings.fft_size() / settings.window_length();
        let sample_rate =
            Some(settings.sample_rate()).filter(|&rate| rate > 0).unwrap_or(USUAL_RATE);
        Self {
            bins,
            stride,
            voice_bins: (HIGHEST_HARMONIC_HZ / sample_rate as f32 * settings.fft_size() as f32)
                as usize,
            rate: settings.hop() as f32 / (MEMORY * settings.window_length() as f32),
            mean_power: vec![0.0; channels * stride],
            smoother: Smoother { padding, sums: vec![0.0; bins + 1] },
            noisiness: vec![0.0; bins],
            unevenness: vec![0.0; bins],
            power: vec![0.0; stride],
            envelope: vec![0.0; bins],
        }
    }

    pub fn reset(&mut self) {
        self.mean_power.fill(0.0);
    }

    #[inline(always)]
    pub fn observe(&mut self, magnitudes: &[f32]) {
        for (mean, magnitude) in self.mean_power.iter_mut().zip(magnitudes) {
            *mean += self.rate * (magnitude * magnitude + TINY - *mean);
        }
    }

    /// Makes the latest frame smooth wherever it is noise.
    pub fn smooth_noise(&mut self, magnitudes: &mut [f32]) {
        self.find_noise();
        self.spare_gliding_harmonics(magnitudes);
        let channels = magnitudes.chunks_exact_mut(self.stride);
        for (magnitudes, mean) in channels.zip(self.mean_power.chunks_exact(self.stride)) {
            // The mean has the smoother shape, and the frame has the present level.
            self.smoother.envelope(&mean[..self.bins], &mut self.envelope);
            for ((ratio, magnitude), mean) in
                self.power.iter_mut().zip(&*magnitudes).zip(&self.envelope)
            {
                *ratio = (magnitude * magnitude / (mean + TINY)).min(MAX_RATIO);
            }
            for _ in 0..2 {
                self.smoother.smooth(&mut self.power[..self.bins], REGION_REACH);
            }
            for (bin, magnitude) in magnitudes[..self.bins].iter_mut().enumerate() {
                let own = *magnitude * *magnitude;
                let smooth = self.envelope[bin] * self.power[bin];
                *magnitude =
                    (own + self.noisiness[bin] * (smooth - own)).max(0.0).sqrt().min(MAX_MAGNITUDE);
            }
        }
    }

    fn find_noise(&mut self) {
        self.power.fill(0.0);
        for channel in self.mean_power.chunks_exact(self.stride) {
            self.power.iter_mut().zip(channel).for_each(|(sum, power)| *sum += power);
        }
        self.smoother.envelope(&self.power[..self.bins], &mut self.envelope);

        // The Itakura-Saito distance of the power from its envelope.
        let unevenness = &mut self.unevenness;
        for ((distance, power), envelope) in
            unevenness.iter_mut().zip(&self.power).zip(&self.envelope)
        {
            let ratio = (power + TINY) / (envelope + TINY);
            *distance = (ratio - 1.0 - ratio.ln()).min(MAX_DISTANCE);
        }
        self.smoother.smooth(unevenness, REGION_REACH);

        for (noisiness, &unevenness) in self.noisiness.iter_mut().zip(&self.unevenness) {
            *noisiness = 1.0 - ramp(unevenness, PARTIALS_FROM);
        }
    }

    fn spare_gliding_harmonics(&mut self, magnitudes: &[f32]) {
        sum_power(magnitudes, &mut self.power);
        let power = &mut self.power[..self.bins];
        let total = power.iter().sum::<f32>() + TINY;
        let noise: f32 = power.iter().zip(&self.noisiness).map(|(a, b)| a * b).sum();
        let has_partials = ramp(1.0 - noise / total, HAS_PARTIALS);
        self.smoother.smooth(power, REGION_REACH);
        let width = (2 * REGION_REACH * self.smoother.padding + 1) as f32;
        for (bin, noisiness) in self.noisiness.iter_mut().enumerate().take(self.voice_bins) {
            let is_strong = ramp(power[bin] / total * width, STRONG);
            *noisiness *= 1.0 - has_partials * is_strong * ramp(self.unevenness[bin], GLIDING_FROM);
        }
    }
}
