//! Telling one voice that is alone from all other sound.
//!
//! Such a voice is best played as a plain delay of itself, under one window. That would ruin any note
//! beside it, so three features must agree: the sound is periodic and glides, a long window makes it
//! no sparser, and it has pauses in which nothing else sounds.

use std::ops::Range;

use super::frame::VocoderFrame;
use super::grid::Grid;
use crate::dsp::fade::ramp;
use crate::dsp::simd::sum_of;
use crate::stretcher::envelope;
use crate::stretcher::sizes::{MIDDLE, Sizes, TICKS_PER_SECOND};
use crate::stretcher::spectral::{TINY, TINY_POWER};

// Each range goes from where a feature scores 0 to where it scores 1.

/// The periodicity over which a frame comes to count as voiced.
const PERIODICITY: Range<f32> = 0.7..0.8;

/// The bins that hold a frame's power, at its window's own resolution. A lone sine has three.
const OCCUPIED_BINS: Range<f32> = 5.0..7.0;

/// The voiced and gliding share of the recent sound. Speech has 0.45 to 0.7, and music under 0.3.
const VOICED_SHARE: Range<f32> = 0.25..0.35;

/// What the middle band's longest window gains in sparsity. Speech has under 0.05, and notes over 0.1.
const LONG_WINDOW_GAIN: Range<f32> = 0.1..0.06;

/// In decibels: how far the recent pauses lie under the recent peaks.
const PAUSE_DEPTH: Range<f32> = 24.0..27.0;

/// A deeper pause counts as this deep, so that even silence is forgotten within three seconds.
const MAX_PAUSE_DEPTH: f32 = 36.0;

/// In decibels a second: how fast peaks and pauses are forgotten.
const PEAK_FALL: f32 = 2.0;
const PAUSE_RISE: f32 = 4.0;

/// In seconds: the time constants of the two means, and of the score.
const VOICED_TIME: f32 = 0.5;
const GAIN_TIME: f32 = 0.2;
const SCORE_TIME: f32 = 0.018;

/// In seconds. Until then the windows reach before the stream's start, which is no pause.
const START_TIME: f32 = 0.046;

/// After a seek, the past is assumed to be speech with this voiced share. That guess weighs as much
/// as the loudest sound would over `GUESS_WEIGHT` time constants.
const USUAL_VOICED_SHARE: f32 = 0.55;
const GUESS_WEIGHT: f32 = 0.3;

/// What is measured of one frame elsewhere.
pub(super) struct VoiceFeatures {
    pub periodicity: f32,
    pub gliding_share: f32,
    pub long_window_gain: f32,
}

/// A mean over the recent past, in which louder frames count for more.
#[derive(Clone, Copy, Default)]
struct WeightedMean {
    sum: f32,
    weight: f32,
}

impl WeightedMean {
    /// `age` is the time since the last value, in time constants. Returns the mean.
    fn add(&mut self, value: f32, amplitude: f32, age: f32) -> f32 {
        let kept = (-age).exp();
        let weight = amplitude * age;
        // The small terms keep denormals out.
        self.sum = kept * self.sum + weight * value + TINY;
        self.weight = kept * self.weight + weight + TINY_POWER;
        self.sum / self.weight
    }
}

#[derive(Clone, Copy)]
pub(super) struct SpeechDetector {
    sample_rate: f32,
    /// In seconds of input.
    time: f32,
    /// The recent peak and pause levels, in decibels.
    peak: f32,
    pause: f32,
    voiced: WeightedMean,
    long_window_gain: WeightedMean,
    /// From 0 to 1, for a lone voice.
    pub score: f32,
}

impl SpeechDetector {
    pub fn new(sizes: Sizes) -> Self {
        Self {
            sample_rate: sizes.tick as f32 * TICKS_PER_SECOND as f32,
            time: 0.0,
            peak: f32::MIN,
            pause: f32::MAX,
            voiced: WeightedMean::default(),
            long_window_gain: WeightedMean::default(),
            score: 0.0,
        }
    }

    /// Takes the energies of the envelope before the first frame. Sound with deep pauses counts as a
    /// voice until the frames say otherwise.
    pub fn guess(&mut self, energies: impl Iterator<Item = f32>) {
        let seconds = envelope::BLOCK as f32 / TICKS_PER_SECOND as f32;
        let depths = energies.map(|energy| self.pause_depth(energy + TINY, seconds));
        self.score = ramp(depths.last().unwrap_or_default(), PAUSE_DEPTH);
        let weight = self.score * GUESS_WEIGHT * 10f32.powf(self.peak / 20.0);
        self.voiced = WeightedMean { sum: USUAL_VOICED_SHARE * weight, weight };
        self.long_window_gain = WeightedMean { sum: 0.0, weight };
    }

    /// Takes a frame that is `step` samples after the last.
    pub fn follow(
        &mut self,
        frame: &VocoderFrame,
        grid: &Grid,
        features: &VoiceFeatures,
        step: i64,
    ) {
        let seconds = step.max(0) as f32 / self.sample_rate;
        // Without the treble, a hissing consonant is a pause too.
        let energy = frame.energies[..=MIDDLE].iter().sum::<f32>() + TINY;
        let amplitude = energy.sqrt();
        let voiced = ramp(features.periodicity, PERIODICITY)
            * ramp(occupied_bins(frame, grid, energy), OCCUPIED_BINS)
            * features.gliding_share;
        let voiced = self.voiced.add(voiced, amplitude, seconds / VOICED_TIME);
        let gain =
            self.long_window_gain.add(features.long_window_gain, amplitude, seconds / GAIN_TIME);
        let depth = self.pause_depth(energy, seconds);
        let wanted =
            ramp(voiced, VOICED_SHARE) * ramp(gain, LONG_WINDOW_GAIN) * ramp(depth, PAUSE_DEPTH);
        let most = seconds / SCORE_TIME;
        self.score += (wanted - self.score).clamp(-most, most);
    }

    fn pause_depth(&mut self, energy: f32, seconds: f32) -> f32 {
        let level = 10.0 * energy.log10();
        self.time += seconds;
        self.peak = level.max(self.peak - PEAK_FALL * seconds);
        if self.time > START_TIME {
            self.pause =
                level.min(self.pause + PAUSE_RISE * seconds).max(self.peak - MAX_PAUSE_DEPTH);
        }
        self.peak - self.pause
    }
}

/// The effective number of bins that hold the power of the bass and the middle, whose sum is `energy`.
fn occupied_bins(frame: &VocoderFrame, grid: &Grid, energy: f32) -> f32 {
    let magnitudes = |band: usize| {
        sum_of(&frame.power[grid.ranges[band].clone()], f32::sqrt) * grid.spacings[band]
    };
    (0..=MIDDLE).map(magnitudes).sum::<f32>().powi(2) / energy * frame.windows[MIDDLE] as f32
}
