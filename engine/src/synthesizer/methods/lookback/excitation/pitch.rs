//! The pitch, from the ripple that harmonics leave in the narrow bands at the bottom.
//!
//! The ripple's inverse transform is an autocorrelation, with a peak at the period.

use std::ops::Range;

use super::contour::{Pitch, PitchHistory};
use crate::dsp::fade::ramp;
use crate::dsp::peak::parabolic_peak;
use crate::dsp::plan::Plan;
use crate::dsp::transform::{Transform, UnwindowedTransform};

/// In Hz.
const LOWEST_PITCH: f32 = 60.0;
const HIGHEST_PITCH: f32 = 700.0;

/// In Hz. The ripple's weight rises from 0 to 1 over each range: upwards at the bottom, and
/// downwards at the top.
const BOTTOM: Range<f32> = 0.0..80.0;
const TOP: Range<f32> = 1500.0..750.0;

/// In Hz: the ripple is measured against the mean over this much on either side, taken twice.
const SMOOTHING_RADIUS: f32 = 112.0;

/// A ripple whose mean square is under this is too shallow to indicate a pitch.
const SHALLOW_RIPPLE: f32 = 0.01;

/// The heights of the peak from which a frame counts as partly voiced, and as fully.
const VOICED: Range<f32> = 0.3..0.75;

/// The bonus for a peak that continues the previous frame's pitch. It falls to 0 at a distance of
/// `CONTINUITY_RANGE` times the fastest glide.
const CONTINUITY: f32 = 0.3;
const CONTINUITY_RANGE: f32 = 3.0;

pub(super) struct PitchTracker {
    transform: UnwindowedTransform,
    size: f32,
    /// The periods that are looked for, in samples.
    lags: Range<usize>,
    /// [`SMOOTHING_RADIUS`] in bins.
    radius: usize,
    /// How much each of the low bins counts.
    weights: Vec<f32>,
    /// The square roots of their magnitudes, and the mean of those taken once and twice.
    roots: Vec<f32>,
    means: [Vec<f32>; 2],
    pub history: PitchHistory,
}

impl PitchTracker {
    pub fn new(plan: &Plan, rate: f32) -> Self {
        let settings = &plan.settings;
        let size = settings.fft_size() as f32;
        let bin_width = rate / size;
        let count =
            (((TOP.start + 2.0 * SMOOTHING_RADIUS) / bin_width) as usize).min(settings.bins());
        let weight = |bin: usize| {
            let hertz = bin as f32 * bin_width;
            ramp(hertz, BOTTOM) * ramp(hertz, TOP)
        };
        // A window that holds fewer than two periods shows no harmonics.
        let longest = ((rate / LOWEST_PITCH) as usize).min(settings.window_length() / 2);
        Self {
            transform: UnwindowedTransform::new(
                settings.fft_size(),
                plan.instruction_set,
                Transform::new,
            ),
            size,
            lags: ((rate / HIGHEST_PITCH) as usize).max(3)..longest,
            radius: (SMOOTHING_RADIUS / bin_width) as usize,
            weights: (0..count).map(weight).collect(),
            roots: vec![0.0; count],
            means: [vec![0.0; count], vec![0.0; count]],
            history: PitchHistory::new(settings.hop(), rate),
        }
    }

    pub fn reset(&mut self) {
        self.history.reset();
    }

    /// Ages every frame, and takes the newest, if there is one, as its channels' magnitudes.
    pub fn push<'a>(&mut self, channels: impl Iterator<Item = &'a [f32]>) {
        self.roots.fill(0.0);
        for magnitudes in channels {
            self.roots.iter_mut().zip(magnitudes).for_each(|(sum, magnitude)| *sum += magnitude);
        }
        self.roots.iter_mut().for_each(|sum| *sum = sum.sqrt());
        let scale = self.correlate();
        self.history.push(self.best_peak(scale));
    }

    /// Leaves the autocorrelation in the transform, and returns the factor that makes its peak 1
    /// for a ripple that is a deep cosine.
    fn correlate(&mut self) -> f32 {
        const TINY: f32 = 1e-12;
        let [once, twice] = &mut self.means;
        moving_mean(&self.roots, self.radius, once);
        moving_mean(once, self.radius, twice);
        self.transform.spectrum.clear();
        let mut spectrum = self.transform.spectrum.all_mut();
        let mut total = TINY;
        let mut energy = 0.0;
        for (bin, weighted) in spectrum.parts().0[..self.roots.len()].iter_mut().enumerate() {
            let ripple = self.roots[bin] / twice[bin].max(TINY) - 1.0;
            let weight = self.weights[bin] * twice[bin];
            *weighted = weight * ripple;
            total += weight;
            energy += weight * ripple * ripple;
        }
        self.transform.inverse();
        self.size / total / (2.0 * (energy / total + SHALLOW_RIPPLE)).sqrt()
    }

    fn best_peak(&self, scale: f32) -> Pitch {
        let correlation = &self.transform.samples[..];
        let last = self.history.latest();
        let mut best = Pitch::default();
        let mut best_score = 0.0;
        for lag in self.lags.clone() {
            let [before, peak, after] = [lag - 1, lag, lag + 1].map(|lag| correlation[lag] * scale);
            if peak <= before.max(0.0) || peak < after {
                continue;
            }
            let period = lag as f32 + parabolic_peak([before, peak, after]);
            let glides = self.history.glides_to(period.recip());
            let score = peak + CONTINUITY * last.voicing * ramp(glides, CONTINUITY_RANGE..0.0);
            if score > best_score {
                best = Pitch { frequency: period.recip(), voicing: ramp(peak, VOICED) };
                best_score = score;
            }
        }
        best
    }
}

/// Over `radius` values on either side, or as many as there are.
fn moving_mean(values: &[f32], radius: usize, means: &mut [f32]) {
    let mut sum = 0.0f64;
    let mut near = 0..0;
    for (index, mean) in means.iter_mut().enumerate() {
        let next = index.saturating_sub(radius)..values.len().min(index + radius + 1);
        let total = |range: Range<usize>| values[range].iter().copied().map(f64::from).sum::<f64>();
        sum += total(near.end..next.end) - total(near.start..next.start);
        *mean = sum.max(0.0) as f32 / next.len() as f32;
        near = next;
    }
}
