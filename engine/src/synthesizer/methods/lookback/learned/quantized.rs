//! Dense networks in 16-bit fixed point, run on sixteen bins at a time.
//!
//! One instruction multiplies two such inputs and adds them, which is twice what it does in `f32`.

use fearless_simd::{f32x8, f32x16, i16x32, i32x8, i32x16, prelude::*};
use fearless_simd_macros::simd;

use super::network::Row;
use crate::dsp::simd::{Bounds, LANES};

/// The bins in one run.
pub(super) const BATCH: usize = 2 * LANES;

/// One unit's values for those.
pub(super) type Unit = [f32; BATCH];

/// Two units' values, in the low and the high half of each number.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Pair([i32; BATCH]);

/// The integer that stands for a unit's value of 1. Values saturate at 32, far above those of real sounds.
const UNIT_SCALE: f32 = 1024.0;

/// The largest integer that stands for a weight of 1. A sum can then reach 512 before it wraps.
const MAX_WEIGHT_SCALE: f32 = 4096.0;

const LARGEST: f32 = i16::MAX as f32;

/// Adding this to a small number rounds it, and leaves it as an integer in the lowest bits.
const ROUNDER: f32 = (3 << 22) as f32;

struct Layer {
    inputs: usize,
    /// For each strip of eight outputs, and each pair of inputs: both weights, packed like a [`Pair`].
    weights: Vec<[i32; LANES]>,
    /// In a unit's steps.
    biases: Vec<Row>,
    /// From a sum's steps to a unit's.
    scale: f32,
}

impl Layer {
    /// `N` of a strip's outputs from `first` on, in a unit's steps.
    #[inline(always)]
    fn weigh<S: Simd, const N: usize>(
        &self,
        simd: S,
        inputs: &[Pair],
        strip: usize,
        first: usize,
    ) -> [f32x16<S>; N] {
        let pairs = self.inputs.div_ceil(2);
        let mut sums = [i32x16::splat(simd, 0); N];
        for (input, row) in inputs[..pairs].iter().zip(&self.weights[strip * pairs..][..pairs]) {
            let input: i16x32<S> = i32x16::load_array_ref(simd, &input.0).bitcast();
            for output in 0..N {
                let weights: i16x32<S> = i32x16::splat(simd, row[first + output]).bitcast();
                sums[output] += input.pairwise_dot_product(weights);
            }
        }
        let mut values = [f32x16::splat(simd, 0.0); N];
        for output in 0..N {
            let bias = self.biases[strip][first + output];
            values[output] = sums[output].to_float::<f32x16<S>>().mul_add(self.scale, bias);
        }
        values
    }

    #[inline(always)]
    fn run_hidden<S: Simd, const N: usize>(&self, simd: S, inputs: &[Pair], outputs: &mut [Pair]) {
        let strips = outputs.as_chunks_mut::<{ LANES / 2 }>().0;
        for (strip, outputs) in strips[..self.biases.len()].iter_mut().enumerate() {
            for first in (0..LANES).step_by(N) {
                let sums = self.weigh::<S, N>(simd, inputs, strip, first);
                for pair in 0..N / 2 {
                    outputs[first / 2 + pair] =
                        pack(rectify(sums[2 * pair]), rectify(sums[2 * pair + 1]));
                }
            }
        }
    }
}

/// The soft rectifier, with [`ROUNDER`] added.
#[inline(always)]
fn rectify<S: Simd>(sum: f32x16<S>) -> f32x16<S> {
    sum.at_most(LARGEST).mul_add(sum.mul_add(0.5 / UNIT_SCALE, 0.5).within(0.0, 1.0), ROUNDER)
}

/// Takes values with [`ROUNDER`] added.
#[inline(always)]
fn pack<S: Simd>(low: f32x16<S>, high: f32x16<S>) -> Pair {
    Pair(((low.bitcast::<i32x16<S>>() & 0xffff) | (high.bitcast::<i32x16<S>>() << 16)).to_array())
}

/// Layers with a soft rectifier between them.
pub(super) struct QuantizedNetwork {
    layers: Vec<Layer>,
    /// With a zero after an odd number of them.
    inputs: Vec<Unit>,
    /// A layer's inputs and its outputs, in turn.
    units: [Vec<Pair>; 2],
    outputs: Vec<Unit>,
}

impl QuantizedNetwork {
    /// `widths` go from the inputs to the outputs. Its weights are zero until they are set.
    pub fn new(widths: &[usize]) -> Self {
        let layer = |pair: &[usize]| {
            let strips = pair[1].div_ceil(LANES);
            Layer {
                inputs: pair[0],
                weights: vec![[0; LANES]; strips * pair[0].div_ceil(2)],
                biases: vec![Row::default(); strips],
                scale: 0.0,
            }
        };
        let widest = widths.iter().fold(0, |widest, width| widest.max(*width));
        Self {
            layers: widths.windows(2).map(layer).collect(),
            inputs: vec![[0.0; BATCH]; widths[0].next_multiple_of(2)],
            units: std::array::from_fn(|_| vec![Pair::default(); widest.next_multiple_of(LANES)]),
            outputs: vec![[0.0; BATCH]; widths[widths.len() - 1]],
        }
    }

    #[inline(always)]
    pub fn set_weights<S: Simd>(&mut self, simd: S, layer: usize, rows: &[Row]) {
        let layer = &mut self.layers[layer];
        let zero = f32x8::splat(simd, 0.0);
        let mut largest = zero;
        for row in rows {
            largest = largest.max(f32x8::load_array_ref(simd, row).abs());
        }
        let scale = (LARGEST / largest.reduce_max()).min(MAX_WEIGHT_SCALE);
        layer.scale = scale.recip();

        let mut packed = layer.weights.iter_mut();
        for (biases, strip) in layer.biases.iter_mut().zip(rows.chunks_exact(layer.inputs + 1)) {
            *biases = (f32x8::load_array_ref(simd, &strip[layer.inputs]) * UNIT_SCALE).to_array();
            for (pair, packed) in strip[..layer.inputs].chunks(2).zip(&mut packed) {
                let mut halves = [i32x8::splat(simd, 0); 2];
                for (half, row) in halves.iter_mut().zip(pair) {
                    *half = f32x8::load_array_ref(simd, row).mul_add(scale, ROUNDER).bitcast();
                }
                *packed = ((halves[0] & 0xffff) | (halves[1] << 16)).to_array();
            }
        }
    }

    /// To be filled before each [`run`](Self::run), with values under 32.
    #[inline(always)]
    pub fn inputs(&mut self) -> &mut [Unit] {
        &mut self.inputs[..self.layers[0].inputs]
    }

    #[simd]
    pub fn run<S: Simd>(&mut self, simd: S) -> &[Unit] {
        let [from, to] = &mut self.units;
        let (mut from, mut to) = (from, to);
        for (pair, [low, high]) in from.iter_mut().zip(self.inputs.as_chunks().0) {
            *pair = pack(
                f32x16::load_array_ref(simd, low).mul_add(UNIT_SCALE, ROUNDER),
                f32x16::load_array_ref(simd, high).mul_add(UNIT_SCALE, ROUNDER),
            );
        }
        let Some((last, hidden)) = self.layers.split_last() else { return &[] };
        for layer in hidden {
            // Eight registers of sums keep the multipliers busy, and leave some for the inputs.
            match S::f32s::LEN {
                BATCH => layer.run_hidden::<S, 8>(simd, from, to),
                LANES => layer.run_hidden::<S, 4>(simd, from, to),
                _ => layer.run_hidden::<S, 2>(simd, from, to),
            }
            std::mem::swap(&mut from, &mut to);
        }
        for (group, outputs) in self.outputs.chunks_mut(4).enumerate() {
            let sums = last.weigh::<S, 4>(simd, from, group / 2, group % 2 * 4);
            for (output, sum) in outputs.iter_mut().zip(sums) {
                *output = (sum * UNIT_SCALE.recip()).to_array();
            }
        }
        &self.outputs
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::super::network::layer_rows;
    use super::super::network::tests::{draw, draw_weights, run_plainly};
    use super::*;
    use crate::dsp::simd::test_instruction_sets;

    /// Outputs are slopes of about a radian's worth each. An error of 0.01 is 40 dB under that.
    #[test]
    fn every_instruction_set_agrees_with_plain_arithmetic() {
        let widths = [11, 24, 16, 13];
        let mut weights = draw_weights(&widths);
        // This weight is too large for the usual scale.
        weights[3] = -11.0;
        let inputs: [Vec<f32>; BATCH] = std::array::from_fn(|bin| draw(widths[0], bin as u64));
        for instruction_set in test_instruction_sets() {
            let mut network = QuantizedNetwork::new(&widths);
            let mut rows = weights.as_chunks().0;
            for (layer, pair) in widths.windows(2).enumerate() {
                let own = rows.split_off(..layer_rows(pair[0], pair[1])).unwrap();
                dispatch!(instruction_set, simd => network.set_weights(simd, layer, own));
            }
            for (input, unit) in network.inputs().iter_mut().enumerate() {
                *unit = std::array::from_fn(|bin| inputs[bin][input]);
            }
            let found = dispatch!(instruction_set, simd => network.run(simd).to_vec());
            for (bin, inputs) in inputs.iter().enumerate() {
                for (output, expected) in run_plainly(&widths, &weights, inputs).iter().enumerate()
                {
                    let found = found[output][bin];
                    assert!((found - expected).abs() < 0.01, "{found}, {expected}");
                }
            }
        }
    }
}
