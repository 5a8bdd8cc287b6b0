//! What a network sees of the spectrogram: the log magnitudes around a bin, less their level.
//!
//! `training/features.py` computes the same inputs, and `expected_features.txt` holds both to one
//! result.

use fearless_simd::{f32x16, prelude::*};

use super::quantized::{BATCH, Unit};
use crate::dsp::simd::Bounds;
use crate::settings::limits::MAX_CONTEXT_FRAMES;
use crate::synthesizer::constraints::{FrameHistory, LogMagnitudes};

const ROWS: usize = 2 * MAX_CONTEXT_FRAMES + 1;

const LOG_RANGE: f32 = 8.0;
pub(super) const LOG_SCALE: f32 = 0.5;

/// Two inputs that mark the four lowest bins, whose neighbours are mirrored about 0 Hz.
const FIRST_PLACES: [[f32; 4]; 2] = [[1.0, 0.0, 0.0, 0.0], [1.0, 0.75, 0.5, 0.25]];

/// What one network sees.
#[derive(Clone, Copy)]
pub(super) struct PatchShape {
    /// For each frame from the oldest: how many bins, centred on the bin itself.
    pub bins: [usize; ROWS],
    /// Whether the log magnitudes are mapped to about the square roots of the magnitudes.
    pub curved: bool,
}

impl PatchShape {
    /// The number of inputs: the bins, the level relative to the frame's peak, and the marks of the
    /// lowest bins.
    pub fn inputs(self) -> usize {
        self.bins.iter().sum::<usize>() + 1 + FIRST_PLACES.len()
    }
}

#[inline(always)]
fn curve<S: Simd>(scaled: f32x16<S>) -> f32x16<S> {
    let base = scaled.at_most(2.0).mul_add(0.25, 1.0);
    let square = base * base;
    (square * square).mul_add(2.0, -1.0)
}

/// One channel of the frames around one.
pub(super) struct Patch<'a> {
    /// `None` for frames yet to come. The first frame stands in for those before it.
    rows: [Option<&'a LogMagnitudes>; ROWS],
    previous: &'a LogMagnitudes,
    current: &'a LogMagnitudes,
}

impl<'a> Patch<'a> {
    pub fn new(frames: &'a FrameHistory, age: usize, channel: usize) -> Option<Self> {
        let logs = |age: usize| frames.logs(age, channel);
        let mut rows =
            std::array::from_fn(|row| (age + MAX_CONTEXT_FRAMES).checked_sub(row).and_then(logs));
        for row in (0..MAX_CONTEXT_FRAMES).rev() {
            rows[row] = rows[row].or(rows[row + 1]);
        }
        Some(Self {
            rows,
            previous: rows[MAX_CONTEXT_FRAMES - 1]?,
            current: rows[MAX_CONTEXT_FRAMES]?,
        })
    }

    /// For sixteen bins from `bin` on: the greatest of each, its two neighbours, and its own past.
    #[inline(always)]
    pub fn level<S: Simd>(&self, simd: S, bin: usize) -> f32x16<S> {
        let sides =
            self.current.get_wide(simd, bin, -1).at_least(self.current.get_wide(simd, bin, 1));
        sides
            .at_least(self.current.get_wide(simd, bin, 0))
            .at_least(self.previous.get_wide(simd, bin, 0))
    }

    /// How far the greatest of those levels lies under the frame's peak.
    #[inline(always)]
    pub fn depth<S: Simd>(&self, simd: S, bin: usize) -> f32 {
        self.current.peak() - self.level(simd, bin).reduce_max()
    }

    /// The most that any of eight bins from `bin` on rises from the previous frame to this or the next.
    #[inline(always)]
    pub fn rise<S: Simd>(&self, simd: S, bin: usize) -> f32 {
        let next = self.rows[MAX_CONTEXT_FRAMES + 1].unwrap_or(self.current);
        let later = next.get(simd, bin, 0).at_least(self.current.get(simd, bin, 0));
        (later - self.previous.get(simd, bin, 0)).reduce_max()
    }

    /// Writes the inputs for sixteen bins from `bin` on.
    #[inline(always)]
    pub fn write<S: Simd>(
        &self,
        simd: S,
        patch_shape: PatchShape,
        bin: usize,
        inputs: &mut [Unit],
    ) {
        let level = self.level(simd, bin);
        let mut rest = inputs;
        for (logs, count) in self.rows.into_iter().zip(patch_shape.bins) {
            let row;
            (row, rest) = rest.split_at_mut(count);
            let Some(logs) = logs else {
                row.fill([0.0; BATCH]);
                continue;
            };
            for (input, shift) in row.iter_mut().zip(-(count as isize / 2)..) {
                let relative = logs.get_wide(simd, bin, shift) - level;
                let scaled = relative.within(-LOG_RANGE, LOG_RANGE) * LOG_SCALE;
                *input = if patch_shape.curved { curve(scaled) } else { scaled }.to_array();
            }
        }
        rest[0] = ((level - self.current.peak()).within(-LOG_RANGE, 0.0) * LOG_SCALE).to_array();
        for (input, places) in rest[1..].iter_mut().zip(&FIRST_PLACES) {
            *input = [0.0; BATCH];
            if bin == 0 {
                input[..places.len()].copy_from_slice(places);
            }
        }
    }
}
