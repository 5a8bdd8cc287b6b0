//! Onset detection. An attack is where bands rise well above their recent level, and are close to
//! their coming one.

use super::history::SampleHistory;
use super::sizes::{Sizes, fast_size};
use super::spectral::{Periodogram, TINY_POWER, centred_hann};
use crate::dsp::peak::parabolic_peak;
use crate::dsp::simd::math::at_least;
use crate::dsp::simd::{Buffer, InstructionSet, sum_of};

/// The detector's window and hop, in ticks: 12 ms every 3 ms.
const WINDOW: usize = 16;
const HOP: usize = 4;

/// In bins of 86 Hz. Each band is about a third wider than the one below.
const BAND_STARTS: [usize; BANDS] = [0, 3, 6, 9, 13, 18, 24, 32, 42, 55, 72, 94, 122, 160];
const BANDS: usize = 14;

/// The earlier frames that a candidate is compared with, counted back from it. Nearer ones overlap it.
const PAST: std::ops::RangeInclusive<usize> = 3..=10;

/// The number of later frames that a candidate waits for. A band must have `COMING_SHARE` of their
/// power (-15 dB), or it is still rising.
const COMING: usize = 4;
const COMING_SHARE: f32 = 0.03;

const KEPT: usize = COMING + *PAST.end() + 1;

/// The least rise of an attack: in decibels beyond [`MIN_GROWTH`], averaged over the bands.
const MIN_RISE: f32 = 3.0;

/// In ticks. Attacks closer than 34 ms are one.
const MIN_GAP: usize = 47;

/// The span around an attack that is searched sample by sample, in ticks.
const FINE_SPAN: usize = 24;

/// In ticks before and after the frames' estimate, which tends to be early: where the attack can lie.
const MAX_EARLIER: usize = 3;
const MAX_LATER: usize = 5;
/// In ticks: the time constant over which the energies before and after a sample are summed.
const ENERGY_TIME: f32 = 2.0;
/// A band's or a sample's power must exceed its threshold by this factor, 3 dB, to count as rising.
const MIN_GROWTH: f32 = 2.0;
/// A band's threshold is at least this share of the frame's power, -50 dB, so that leakage from a loud
/// band is no attack. It is also at least this absolute power, -110 dB, so that dither is none.
const RELATIVE_FLOOR: f32 = 1e-5;
const ABSOLUTE_FLOOR: f32 = 1e-11;
/// In frames: how far around a peak of the rise its steepest point is sought. It spans one window.
const NEAR: usize = 3;

type Bands = [f32; BANDS];

#[derive(Clone, Copy, Default)]
struct BandPowers {
    power: Bands,
    /// The power that each band must exceed to count as rising.
    threshold: Bands,
    rise: f32,
}

pub(super) struct AttackDetector {
    tick: usize,
    periodogram: Periodogram,
    window: Buffer<f32>,
    /// The bands that lie under half the sample rate.
    bands: usize,
    /// The newest first.
    frames: [BandPowers; KEPT],
    latest: f64,
    energy: Vec<f32>,
    rises: Vec<f32>,
}

impl AttackDetector {
    pub fn new(sizes: Sizes, instruction_set: InstructionSet) -> Self {
        let size = fast_size(WINDOW * sizes.tick);
        Self {
            tick: sizes.tick,
            periodogram: Periodogram::new(size, 1, instruction_set),
            window: centred_hann(WINDOW * sizes.tick, size, 1),
            bands: BAND_STARTS.iter().filter(|&&start| start < size / 2).count(),
            frames: [BandPowers::default(); KEPT],
            latest: 0.0,
            energy: vec![0.0; FINE_SPAN * sizes.tick],
            rises: vec![0.0; FINE_SPAN * sizes.tick],
        }
    }

    /// The stream's start counts as an attack.
    pub fn reset(&mut self) {
        self.frames = [BandPowers::default(); KEPT];
        self.latest = 0.0;
    }

    /// Resets for a stream that starts anywhere in a sound.
    pub fn seek(&mut self) {
        self.reset();
        self.latest = f64::NEG_INFINITY;
    }

    /// Looks at the tick that has just ended. Returns the position of an attack, if it finds one.
    pub fn detect(&mut self, history: &mut SampleHistory) -> Option<f64> {
        let end = history.end();
        let hop = HOP * self.tick;
        if end % hop as i64 != 0 {
            return None;
        }
        let centre = end - (WINDOW * self.tick / 2) as i64;
        let power = self.periodogram.measure(history, centre, &self.window);
        let mut newest = BandPowers::default();
        for (band, sum) in newest.power[..self.bands].iter_mut().enumerate() {
            let end = BAND_STARTS.get(band + 1).map_or(power.len(), |&end| end.min(power.len()));
            *sum = sum_of(&power[BAND_STARTS[band]..end], |power| power);
        }
        self.frames.rotate_right(1);
        self.frames[0] = newest;
        self.measure_rise(COMING);

        let age = COMING + 1;
        let rise = self.frames[age].rise;
        let is_peak = self.frames[COMING..=age + NEAR].iter().all(|frame| frame.rise <= rise);
        if rise <= MIN_RISE || !is_peak {
            return None;
        }
        let near = centre + ((self.steepest(age) - age as f32) * hop as f32) as i64;
        let at = self.sharpest_rise(history, near) as f64;
        let is_new = at - self.latest > (MIN_GAP * self.tick) as f64;
        is_new.then(|| {
            self.latest = at;
            at
        })
    }

    /// The sample near this one at which the treble's energy rises most. Frames are too coarse for
    /// that: they place a click 2 ms earlier than the start of a noise.
    fn sharpest_rise(&mut self, history: &mut SampleHistory, near: i64) -> i64 {
        let start = near - (FINE_SPAN / 2 * self.tick) as i64;
        let length = self.energy.len();
        self.energy.fill(0.0);
        for channel in 0..history.channels() {
            let pairs = history.read(channel, start - 1, length + 1).windows(2);
            self.energy
                .iter_mut()
                .zip(pairs)
                .for_each(|(sum, two)| *sum += (two[1] - two[0]).powi(2));
        }
        // `before` and `after` are the energies on either side of a sample, with exponential weights.
        let fading = 1.0 - ENERGY_TIME.recip() / self.tick as f32;
        let mut before = 0.0;
        let mut after = 0.0;
        for (rise, energy) in self.rises.iter_mut().zip(&self.energy).rev() {
            after = fading * after + energy;
            *rise = after;
        }
        for (rise, energy) in self.rises.iter_mut().zip(&self.energy) {
            *rise -= MIN_GROWTH * before;
            before = fading * before + energy;
        }
        let tried =
            (FINE_SPAN / 2 - MAX_EARLIER) * self.tick..(FINE_SPAN / 2 + MAX_LATER) * self.tick;
        start + tried.max_by(|&a, &b| self.rises[a].total_cmp(&self.rises[b])).unwrap_or(0) as i64
    }

    fn measure_rise(&mut self, age: usize) {
        let frames = &self.frames;
        let power = self.frames[age].power;
        let floor = RELATIVE_FLOOR * power.iter().sum::<f32>() + ABSOLUTE_FLOOR;
        let loudest = |band: usize, frames: &[BandPowers]| {
            frames.iter().map(|frame| frame.power[band]).fold(0.0, at_least)
        };
        let threshold: Bands = std::array::from_fn(|band| {
            let past = loudest(band, &frames[age + PAST.start()..=age + PAST.end()]);
            past + floor + COMING_SHARE * loudest(band, &frames[..=age])
        });
        let rises = power
            .iter()
            .zip(threshold)
            .filter(|&(power, threshold)| *power > MIN_GROWTH * threshold);
        let rise: f32 =
            rises.map(|(power, threshold)| 10.0 * (power / MIN_GROWTH / threshold).log10()).sum();
        self.frames[age].threshold = threshold;
        self.frames[age].rise = rise / self.bands as f32;
    }

    /// Where the bands that have risen climb fastest, in frames after the one of this age.
    fn steepest(&self, age: usize) -> f32 {
        let near = &self.frames[age - NEAR..=age + NEAR];
        let BandPowers { power, threshold, .. } = &self.frames[age];
        let weights: Bands = std::array::from_fn(|band| {
            let loudest = near.iter().map(|frame| frame.power[band]).fold(0.0, at_least);
            (1.0 - MIN_GROWTH * threshold[band] / (power[band] + TINY_POWER)).max(0.0)
                / (loudest + threshold[band])
        });
        let height = |step: usize| -> f32 {
            near[2 * NEAR - step]
                .power
                .iter()
                .zip(weights)
                .map(|(power, weight)| power * weight)
                .sum()
        };
        let slopes: [f32; 2 * NEAR] = std::array::from_fn(|step| height(step + 1) - height(step));
        let step =
            (1..2 * NEAR - 1).max_by(|&a, &b| slopes[a].total_cmp(&slopes[b])).unwrap_or(NEAR - 1);
        // Each slope lies midway between two frames.
        step as f32 - (NEAR as f32 - 0.5)
            + parabolic_peak([slopes[step - 1], slopes[step], slopes[step + 1]])
    }
}
