//! A mixture of experts: the weights are a sum of several sets, in shares that a gating network
//! predicts.
//!
//! So one small network serves every geometry and every kind of damage as if trained for it.

use fearless_simd::{f32x8, prelude::*};
use fearless_simd_macros::simd;

use super::network::{Perceptron, Row, Weights, layer_rows};
use super::quantized::QuantizedNetwork;
use crate::dsp::simd::LANES;

pub(super) struct ExpertMixture {
    pub network: QuantizedNetwork,
    gating: Perceptron,
    /// For each layer: its number of rows, and that layer of every expert.
    layers: Vec<(usize, &'static [[[u8; 4]; LANES]])>,
    /// The conditions that the weights were last mixed for. They start as NaN, which equals nothing.
    conditions: Vec<f32>,
    /// Scratch for one mixed layer.
    rows: Vec<Row>,
}

impl ExpertMixture {
    pub fn new(widths: &[usize], conditions: usize, experts: usize, weights: &mut Weights) -> Self {
        let sizes = widths.windows(2).map(|pair| layer_rows(pair[0], pair[1]));
        Self {
            network: QuantizedNetwork::new(widths),
            // The first expert's share is always 1.
            gating: Perceptron::new(conditions, experts - 1, weights),
            layers: sizes.clone().map(|rows| (rows, weights.take(experts * rows))).collect(),
            conditions: vec![f32::NAN; conditions],
            rows: vec![Row::default(); sizes.max().unwrap_or(0)],
        }
    }

    #[simd]
    pub fn set_conditions<S: Simd>(&mut self, simd: S, conditions: &[f32]) {
        if self.conditions == conditions {
            return;
        }
        self.conditions.copy_from_slice(conditions);
        let shares = self.gating.run(simd, conditions);
        for (layer, &(size, experts)) in self.layers.iter().enumerate() {
            let rows = &mut self.rows[..size];
            rows.fill(Row::default());
            for (expert, &share) in experts.chunks_exact(size).zip([1.0].iter().chain(shares)) {
                for (row, bytes) in rows.iter_mut().zip(expert) {
                    let own = f32x8::from_fn(simd, |lane| f32::from_le_bytes(bytes[lane]));
                    *row = own.mul_add(share, f32x8::load_array_ref(simd, row)).to_array();
                }
            }
            self.network.set_weights(simd, layer, rows);
        }
    }
}
