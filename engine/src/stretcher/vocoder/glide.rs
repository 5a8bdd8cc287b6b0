//! How fast a frame's partials change their frequencies.
//!
//! That tells a voice from a held chord, which is nearly periodic too.

use fearless_simd::{f32x8, prelude::*};
use fearless_simd_macros::simd;

use super::delay::fitted_bins;
use super::frame::VocoderFrame;
use super::grid::Grid;
use crate::dsp::simd::{Buffer, buffer, load, load_u32, math, offsets, store};
use crate::stretcher::spectral::TINY;

/// A voice's glide rate, as a share of the frequency per tick. It is 0.3 octaves a second, which
/// speech and vibrato exceed.
const VOICE_RATE: f32 = 1.5e-4;

/// In cycles per tick: 300 Hz. It is added to each frequency, or a little noise on a bass note would
/// count as a glide.
const LOWEST: f32 = 0.22;

pub(super) struct Glide {
    tick: f32,
    /// For each bin, from 0 if it is steady to 1 if it moves as a voice does.
    pub bins: Buffer<f32>,
    /// The share of the power that moves so, in the bins that a delay is fitted to.
    pub share: f32,
    /// The mean glide rate, as a multiple of `VOICE_RATE`.
    pub rate: f32,
}

impl Glide {
    pub fn new(tick: usize, bins: usize) -> Self {
        Self { tick: tick as f32, bins: buffer(bins), share: 0.0, rate: 0.0 }
    }

    /// The frame before was read `step` samples earlier.
    #[simd]
    pub fn measure<S: Simd>(&mut self, simd: S, frame: &VocoderFrame, grid: &Grid, step: i64) {
        let scale = (VOICE_RATE * (step as f32 / self.tick).max(1.0)).recip();
        let counted = fitted_bins(grid);
        let [mut changes, mut heights, mut moving, mut all] = [f32x8::splat(simd, TINY); 4];
        for bin in offsets(grid.len()) {
            let now = load_u32(simd, &frame.frequency, bin);
            let change =
                math::unwrap(now - load_u32(simd, &frame.last_frequency, bin)).abs() * scale;
            let height = math::unwrap(now).abs();
            let rate = (change / (height + LOWEST / self.tick)).min(1.0);
            store(rate * rate, &mut self.bins, bin);
            if bin < counted {
                let power = load(simd, &frame.power, bin);
                changes += power * change;
                heights += power * height;
                moving += power * rate * rate;
                all += power;
            }
        }
        self.share = moving.reduce_sum() / all.reduce_sum();
        self.rate = changes.reduce_sum() / heights.reduce_sum();
    }
}
