//! Morphing by optimal transport, after Henderson and Solomon's *Audio Transport* (2019).
//!
//! Each spectrum is cut at its valleys into segments of one peak each. The two rows of segments are
//! then paired from the lowest up, in equal shares of their summed magnitudes. Each pair meets at a
//! frequency between its two, so partials glide where a crossfade would sound both.

mod segments;

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;

use self::segments::{MARGIN, SegmentedSpectrum};
use super::controls::Amounts;
use crate::dsp::plan::Plan;
use crate::dsp::simd::{Buffer, buffer};
use crate::settings::limits::MIN_MAGNITUDE;

/// An input that is quieter than this share of the other stops drawing that one's partials towards its
/// own. Otherwise the noise in a pause would scatter them.
const MIN_PULLING_SHARE: f32 = 0.03;

/// A piece with less than this share of the power, 100 dB down, is left out.
const MIN_WEIGHT: f32 = 1e-10;

/// A segment of each input, and the share of each that goes with the other.
#[derive(Clone, Copy)]
struct Pair {
    segments: [u32; 2],
    shares: [f32; 2],
}

pub(super) struct Morph {
    level: Level,
    inputs: [SegmentedSpectrum; 2],
    pairs: Vec<Pair>,
    /// With the margins, in units of the greater input's peak.
    power: Buffer<f32>,
}

impl Morph {
    pub fn new(plan: &Plan) -> Self {
        let bins = plan.settings.bins();
        Self {
            level: plan.level,
            inputs: [(); 2].map(|()| SegmentedSpectrum::new(&plan.settings)),
            pairs: Vec::with_capacity(2 * bins),
            power: buffer(bins + 2 * MARGIN),
        }
    }

    /// Morphs the two channels of `inputs`, and fades each channel of `output` to that.
    pub fn apply(&mut self, inputs: &[f32], gains: [f32; 2], amounts: Amounts, output: &mut [f32]) {
        let bins = inputs.len() / 2;
        dispatch!(self.level, simd => {
            for (input, magnitudes) in self.inputs.iter_mut().zip(inputs.chunks_exact(bins)) {
                input.fill(magnitudes);
            }
            self.pair_segments();
            let unit = self.move_pairs(simd, gains, amounts.morph_position);
            for channel in output.chunks_exact_mut(bins) {
                for (magnitude, power) in channel.iter_mut().zip(&self.power[MARGIN..]) {
                    *magnitude = (1.0 - amounts.morph) * *magnitude + amounts.morph * unit * power.sqrt();
                }
            }
        });
    }

    /// In one dimension, the optimal plan takes both rows in order.
    fn pair_segments(&mut self) {
        let [a, b] = &self.inputs;
        let units = [a.mass.recip(), b.mass.recip()];
        let mass = |side: usize, index: usize| {
            self.inputs[side].segments.get(index).map(|it| f64::from(it.mass) * units[side])
        };
        self.pairs.clear();
        let mut indices = [0; 2];
        let mut used = [0.0; 2];
        while let (Some(a), Some(b)) = (mass(0, indices[0]), mass(1, indices[1])) {
            let left = [a - used[0], b - used[1]];
            let moved = left[0].min(left[1]);
            self.pairs.push(Pair {
                segments: indices.map(|index| index as u32),
                shares: [(moved / a) as f32, (moved / b) as f32],
            });
            for side in 0..2 {
                let is_used_up = left[side] <= moved;
                indices[side] += usize::from(is_used_up);
                used[side] = if is_used_up { 0.0 } else { used[side] + moved };
            }
        }
        (0..2).for_each(|side| self.share_power(side));
    }

    /// Turns one side's shares of magnitude into shares of power that add up to each segment's. A
    /// sliver of a strong peak would otherwise be heard as a tone of its own.
    fn share_power(&mut self, side: usize) {
        for pieces in self.pairs.chunk_by_mut(|a, b| a.segments[side] == b.segments[side]) {
            let total: f32 = pieces.iter().map(|piece| piece.shares[side].powi(2)).sum();
            let scale = total.max(f32::MIN_POSITIVE).recip();
            pieces
                .iter_mut()
                .for_each(|piece| piece.shares[side] = piece.shares[side].powi(2) * scale);
        }
    }

    /// Fills the power, and returns the magnitude that is its unit.
    #[simd]
    fn move_pairs<S: Simd>(&mut self, simd: S, gains: [f32; 2], position: f32) -> f32 {
        let peaks = [0, 1].map(|side| self.inputs[side].peak * gains[side]);
        let unit = peaks[0].max(peaks[1]).max(MIN_MAGNITUDE);
        let levels = peaks.map(|peak| peak / unit);
        let shares = [1.0 - position, position];
        let pulls = [0, 1].map(|side| shares[side] * (levels[side] / MIN_PULLING_SHARE).min(1.0));
        let travel = pulls[1] / (pulls[0] + pulls[1]).max(f32::MIN_POSITIVE);

        self.power.fill(0.0);
        for pair in &self.pairs {
            let segments =
                [0, 1].map(|side| &self.inputs[side].segments[pair.segments[side] as usize]);
            let frequency =
                segments[0].frequency + travel * (segments[1].frequency - segments[0].frequency);
            for side in 0..2 {
                let weight = shares[side] * levels[side] * levels[side] * pair.shares[side];
                if weight > MIN_WEIGHT {
                    self.inputs[side].add_moved(
                        simd,
                        segments[side],
                        frequency,
                        weight,
                        &mut self.power,
                    );
                }
            }
        }
        unit
    }
}
