//! The angle by which each bin is turned.
//!
//! All channels share it, which keeps the stereo image and the mono sum. A peak's angle makes up for
//! the time by which the output has slipped against the input. It spreads to the bins around it
//! along RTPGHI's paths (Průša and Holighaus, "Phase Vocoder Done Right").

use fearless_simd::{i32x8, prelude::*, u32x8};
use fearless_simd_macros::simd;

use super::frame::VocoderFrame;
use super::resolution::Resolution;
use crate::dsp::paths::IntegrationPaths;
use crate::dsp::simd::{Buffer, LANES, Turns, buffer, load, load_u32, math, offsets, store_u32};

/// The share of the stretch that is applied to each bin's group delay. The full stretch would suit
/// a glide best, but moves sound out of the window.
const WIDENING: f32 = 0.35;

/// The largest phase step between bins that counts as a group delay, in turns. A larger one is the
/// change of sign between a window's side lobes. Widening that would roughen a steady tone, most of
/// all on a crossover.
const MAX_DELAY: f32 = 0.3;
/// The least and the most stretch that widening follows. More would move sound out of the window.
const WIDENED_STRETCHES: [f32; 2] = [0.25, 2.0];

pub(super) struct Rotation {
    paths: IntegrationPaths,
    /// The number of bins, rounded up to whole vectors.
    bins: usize,
    angles: Buffer<Turns>,
}

impl Rotation {
    pub fn new(bins: usize) -> Self {
        Self {
            paths: IntegrationPaths::new(bins),
            bins: bins.next_multiple_of(LANES),
            angles: buffer(bins),
        }
    }

    pub fn reset(&mut self) {
        self.angles.fill(0);
    }

    pub fn angles(&mut self) -> &mut [Turns] {
        &mut self.angles[..self.bins]
    }

    /// The power in the frame before the latest, and in the latest.
    pub fn powers(&self) -> [&[f32]; 2] {
        [&self.paths.past, &self.paths.current]
    }

    /// Moves the state to this resolution's grid, from that of the one with the index `from`.
    pub fn switch_to(&mut self, resolution: &Resolution, from: usize) {
        resolution.adopt(from, &mut self.angles);
        resolution.adopt(from, &mut self.paths.current);
        self.paths.set_bins(resolution.grid.len());
        self.bins = resolution.grid.padded_len();
    }

    /// Takes a stream's first frame as its own past. It is played `slip` samples later than it is read.
    pub fn begin(&mut self, frame: &mut VocoderFrame, slip: i64) {
        frame.last_frequency.copy_from_slice(&frame.frequency);
        self.paths.current[..self.bins].copy_from_slice(&frame.power[..self.bins]);
        for (angle, frequency) in self.angles().iter_mut().zip(frame.frequency.iter()) {
            *angle = angle.wrapping_add(frequency.wrapping_mul(slip as Turns));
        }
    }

    /// Goes on to a frame that is `step` samples further on in the input, and `hop` in the output.
    #[simd]
    pub fn advance<S: Simd>(&mut self, simd: S, frame: &VocoderFrame, step: i64, hop: i64) {
        let stretching = if hop == step { 1.0 } else { hop as f32 / step.max(1) as f32 };
        let [least, most] = WIDENED_STRETCHES;
        let slip = (hop - step) as Turns;
        let widening = WIDENING * (stretching.clamp(least, most) - 1.0);
        std::mem::swap(&mut self.paths.past, &mut self.paths.current);
        self.paths.current[..self.bins].copy_from_slice(&frame.power[..self.bins]);
        for bin in offsets(self.bins) {
            let before = load_u32(simd, &frame.last_frequency, bin);
            let now = load_u32(simd, &frame.frequency, bin);
            let mean = before + ((now - before).bitcast::<i32x8<S>>() >> 1).bitcast::<u32x8<S>>();
            store_u32(load_u32(simd, &self.angles, bin) + mean * slip, &mut self.angles, bin);
            let delay = load(simd, &frame.delay, bin);
            let sideways = delay
                .abs()
                .simd_lt(MAX_DELAY)
                .select(math::wrap(delay * widening), u32x8::splat(simd, 0));
            store_u32(sideways, &mut self.paths.steps, LANES + bin);
        }
    }

    /// Lets each bin follow its peak. Those whose power is over their threshold get the input's own phase.
    #[simd]
    pub fn propagate<S: Simd>(&mut self, simd: S, thresholds: &[f32]) {
        spread(simd, &mut self.paths, thresholds, &mut self.angles[..self.bins]);
    }

    /// After [`propagate`](Self::propagate), passes other angles along the same paths, unchanged.
    #[simd]
    pub fn carry<S: Simd>(&mut self, simd: S, thresholds: &[f32], angles: &mut [Turns]) {
        self.paths.steps.fill(0);
        spread(simd, &mut self.paths, thresholds, &mut angles[..self.bins]);
    }

    /// Turns every bin towards the input's own phase, by this many turns at most.
    pub fn relax(&mut self, turns: f64) {
        let step = (turns * 2f64.powi(32)) as i32;
        for angle in self.angles() {
            *angle = angle.wrapping_sub((*angle as i32).clamp(-step, step) as Turns);
        }
    }
}

#[inline(always)]
fn spread<S: Simd>(
    simd: S,
    paths: &mut IntegrationPaths,
    thresholds: &[f32],
    angles: &mut [Turns],
) {
    paths.integrate(simd, angles);
    for bin in offsets(angles.len()) {
        let is_new = load(simd, &paths.current, bin).simd_gt(load(simd, thresholds, bin));
        store_u32(is_new.select(u32x8::splat(simd, 0), load_u32(simd, angles, bin)), angles, bin);
    }
}
