//! Small dense networks in floating point, and their stored weights.

use fearless_simd::{f32x8, prelude::*};
use fearless_simd_macros::simd;

use crate::dsp::simd::LANES;

/// The hidden units of the gating networks, and of the distortion estimator's output network.
const HIDDEN_UNITS: usize = 32;

/// One input's weights, or the biases, for a strip of eight outputs. A layer has, for each strip, a
/// row for each input and then the biases.
pub(super) type Row = [f32; LANES];

/// The rows of a layer with these numbers of inputs and outputs.
pub(super) fn layer_rows(inputs: usize, outputs: usize) -> usize {
    (inputs + 1) * outputs.div_ceil(LANES)
}

/// Little-endian `f32`, in the order in which the networks are built.
pub(super) struct Weights(&'static [[u8; 4]]);

impl Weights {
    pub fn new(bytes: &'static [u8]) -> Self {
        Self(bytes.as_chunks().0)
    }

    pub fn is_used_up(&self) -> bool {
        self.0.is_empty()
    }

    pub fn take(&mut self, rows: usize) -> &'static [[[u8; 4]; LANES]] {
        let taken;
        (taken, self.0) = self.0.split_at(rows * LANES);
        taken.as_chunks().0
    }
}

struct Layer {
    weights: Vec<Row>,
    outputs: Vec<Row>,
}

/// A dense network, for one set of values at a time.
pub(super) struct Perceptron(Vec<Layer>);

impl Perceptron {
    /// With one hidden layer of the usual width.
    pub fn new(inputs: usize, outputs: usize, weights: &mut Weights) -> Self {
        Self::with_widths(&[inputs, HIDDEN_UNITS, outputs], weights)
    }

    /// The `widths` of hidden layers are whole vectors.
    pub fn with_widths(widths: &[usize], weights: &mut Weights) -> Self {
        let layer = |pair: &[usize]| {
            let rows = weights.take(layer_rows(pair[0], pair[1]));
            Layer {
                weights: rows.iter().map(|row| row.map(f32::from_le_bytes)).collect(),
                outputs: vec![Row::default(); pair[1].div_ceil(LANES)],
            }
        };
        Self(widths.windows(2).map(layer).collect())
    }

    /// The outputs, with zeros up to a whole vector.
    #[simd]
    pub fn run<'a, S: Simd>(&'a mut self, simd: S, inputs: &'a [f32]) -> &'a [f32] {
        let hidden_layers = self.0.len() - 1;
        let mut values = inputs;
        for (index, Layer { weights, outputs }) in self.0.iter_mut().enumerate() {
            for (outputs, strip) in outputs.iter_mut().zip(weights.chunks(values.len() + 1)) {
                let sum = weigh(simd, values, strip);
                let gate = sum.mul_add(0.5, 0.5).clamp(0.0, 1.0);
                *outputs = if index < hidden_layers { sum * gate } else { sum }.to_array();
            }
            values = outputs.as_flattened();
        }
        values
    }
}

#[inline(always)]
fn weigh<S: Simd>(simd: S, inputs: &[f32], strip: &[Row]) -> f32x8<S> {
    let mut sum = f32x8::load_array_ref(simd, &strip[inputs.len()]);
    for (&input, row) in inputs.iter().zip(strip) {
        sum = f32x8::load_array_ref(simd, row).mul_add(input, sum);
    }
    sum
}

#[cfg(test)]
pub(super) mod tests {
    use fearless_simd::dispatch;

    use super::*;
    use crate::dsp::simd::test_instruction_sets;

    pub fn draw(count: usize, seed: u64) -> Vec<f32> {
        let mut rng = fastrand::Rng::with_seed(seed);
        (0..count).map(|_| rng.f32() - 0.5).collect()
    }

    pub fn draw_weights(widths: &[usize]) -> Vec<f32> {
        draw(widths.windows(2).map(|pair| LANES * layer_rows(pair[0], pair[1])).sum(), 6)
    }

    pub fn run_plainly(widths: &[usize], mut weights: &[f32], inputs: &[f32]) -> Vec<f32> {
        let mut values = inputs.to_vec();
        for (layer, &width) in widths[1..].iter().enumerate() {
            if layer > 0 {
                values.iter_mut().for_each(|value| *value *= (0.5 * *value + 0.5).clamp(0.0, 1.0));
            }
            values.push(1.0);
            let own = weights.split_off(..values.len() * width.next_multiple_of(LANES)).unwrap();
            let output = |unit: usize| {
                let rows = own.chunks(LANES).skip(unit / LANES * values.len());
                values.iter().zip(rows).map(|(value, row)| value * row[unit % LANES]).sum()
            };
            values = (0..width).map(output).collect();
        }
        values
    }

    #[test]
    fn every_instruction_set_agrees_with_plain_arithmetic() {
        let widths = [11, HIDDEN_UNITS, 16, 9];
        let weights = draw_weights(&widths);
        let inputs = draw(widths[0], 1);
        let bytes = Vec::from_iter(weights.iter().flat_map(|weight| weight.to_le_bytes())).leak();
        let mut network = Perceptron::with_widths(&widths, &mut Weights::new(bytes));
        let expected = run_plainly(&widths, &weights, &inputs);
        for instruction_set in test_instruction_sets() {
            let found = dispatch!(instruction_set, simd => network.run(simd, &inputs).to_vec());
            for (output, expected) in expected.iter().enumerate() {
                assert!((found[output] - expected).abs() < 1e-5, "{found:?}, {expected}");
            }
        }
    }
}
