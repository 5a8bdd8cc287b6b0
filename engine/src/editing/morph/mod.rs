//! Morphing by optimal transport, after Henderson and Solomon's *Audio Transport* (2019).
//!
//! Each spectrum is cut at its valleys into segments of one peak each. The two rows of segments are
//! then paired from the lowest up, in equal shares of their summed magnitudes. Each pair meets at a
//! frequency between its two, so partials glide where a crossfade would sound both.

mod channels;
mod segments;

use fearless_simd::{dispatch, prelude::*};

pub(super) use self::channels::ChannelMorph;
use self::segments::{MARGIN, Segment, SegmentedSpectrum};
use super::controls::Amounts;
use crate::Settings;
use crate::dsp::plan::Plan;
use crate::dsp::simd::{Buffer, InstructionSet, buffer};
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

/// For two sounds of one channel each.
pub(super) struct Morph {
    instruction_set: InstructionSet,
    transport: Transport,
    /// With the margins, in units of the greater input's peak.
    power: Buffer<f32>,
}

impl Morph {
    pub fn new(plan: &Plan) -> Self {
        let settings = &plan.settings;
        Self {
            instruction_set: plan.instruction_set,
            transport: Transport::new(settings),
            power: buffer(settings.bins() + 2 * MARGIN),
        }
    }

    /// Morphs the two channels of `inputs`, and fades each channel of `output` to that.
    pub fn apply(&mut self, inputs: &[f32], gains: [f32; 2], amounts: Amounts, output: &mut [f32]) {
        let (first, second) = inputs.split_at(inputs.len() / 2);
        dispatch!(self.instruction_set, simd => {
            let unit = self.transport.plan([first, second], gains, amounts.morph_position);
            self.transport.move_pairs(simd, &self.transport.inputs, |_, _| 1.0, &mut self.power);
            for channel in output.chunks_exact_mut(first.len()) {
                fade_to(channel, &self.power, unit, amounts.morph);
            }
        });
    }
}

/// Where each segment of two spectra goes.
struct Transport {
    inputs: [SegmentedSpectrum; 2],
    pairs: Vec<Pair>,
    /// How far each pair has come from the first input's frequency to the second's.
    travel: f32,
    /// What each input's power is multiplied by.
    weights: [f32; 2],
}

impl Transport {
    fn new(settings: &Settings) -> Self {
        Self {
            inputs: [(); 2].map(|()| SegmentedSpectrum::new(settings)),
            pairs: Vec::with_capacity(2 * settings.bins()),
            travel: 0.0,
            weights: [0.0; 2],
        }
    }

    /// Decides where each segment goes, and returns the magnitude that is the unit of the moved power.
    #[inline(always)]
    fn plan(&mut self, magnitudes: [&[f32]; 2], gains: [f32; 2], position: f32) -> f32 {
        for (input, magnitudes) in self.inputs.iter_mut().zip(magnitudes) {
            input.fill(magnitudes);
        }
        self.pair_segments();
        let peaks = [0, 1].map(|side| self.inputs[side].peak * gains[side]);
        let unit = peaks[0].max(peaks[1]).max(MIN_MAGNITUDE);
        let levels = peaks.map(|peak| peak / unit);
        let shares = [1.0 - position, position];
        let pulls = [0, 1].map(|side| shares[side] * (levels[side] / MIN_PULLING_SHARE).min(1.0));
        self.travel = pulls[1] / (pulls[0] + pulls[1]).max(f32::MIN_POSITIVE);
        self.weights = [0, 1].map(|side| shares[side] * levels[side] * levels[side]);
        unit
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

    /// Fills `power` with that of `spectra`, moved as planned. `factor` takes the side and a segment of it.
    #[inline(always)]
    fn move_pairs<S: Simd>(
        &self,
        simd: S,
        spectra: &[SegmentedSpectrum; 2],
        factor: impl Fn(usize, &Segment) -> f32,
        power: &mut [f32],
    ) {
        power.fill(0.0);
        for pair in &self.pairs {
            let segments =
                [0, 1].map(|side| &self.inputs[side].segments[pair.segments[side] as usize]);
            let frequency = segments[0].frequency
                + self.travel * (segments[1].frequency - segments[0].frequency);
            for (side, segment) in segments.into_iter().enumerate() {
                let weight = self.weights[side] * pair.shares[side] * factor(side, segment);
                if weight.abs() > MIN_WEIGHT {
                    spectra[side].add_moved(simd, segment, frequency, weight, power);
                }
            }
        }
    }
}

/// Replaces the share `amount` of each magnitude with that of `power`, which has the margins.
#[inline(always)]
fn fade_to(magnitudes: &mut [f32], power: &[f32], unit: f32, amount: f32) {
    for (magnitude, power) in magnitudes.iter_mut().zip(&power[MARGIN..]) {
        *magnitude = (1.0 - amount) * *magnitude + amount * unit * power.sqrt();
    }
}
