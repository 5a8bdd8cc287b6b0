//! Telling from the magnitudes alone how rough they are, and in what way.

use std::f32::consts::LOG10_E;

use fearless_simd::{dispatch, f32x16, prelude::*};
use fearless_simd_macros::simd;

use super::Geometry;
use super::band_features::BandFeatures;
use super::expert_mixture::ExpertMixture;
use super::network::{Perceptron, Weights};
use super::patch::{Patch, PatchShape};
use super::quantized::BATCH;
use crate::dsp::plan::Plan;
use crate::dsp::simd::{InstructionSet, math};
use crate::settings::limits::MIN_MAGNITUDE;
use crate::synthesizer::constraints::FrameHistory;

pub(super) const FEATURES: usize = 16;
pub(super) const PATCH_SHAPE: PatchShape =
    PatchShape { bins: [0, 3, 5, 7, 5, 3, 0], curved: false };
const HIDDEN: [usize; 2] = [32, 16];
const EXPERTS: usize = 4;

/// The age of the youngest frame that has all the later frames that its patch needs.
const AGE: usize = 2;

/// Bins count by their level to this power.
const EMPHASIS: f32 = 0.7;

/// In frames: short enough to follow a change within a second, and long enough to be steady.
const MEMORY: f32 = 32.0;

/// One batch of bins in this many is drawn, within these limits for a frame.
const SAMPLING: usize = 6;
const DRAWS: [usize; 2] = [3, 10];
/// With bands it samples this many times as many bins, because the fit cannot confirm its estimate there.
const BAND_DRAWS: usize = 5;

/// The networks' outputs are scaled and shifted by these.
const FEATURE_GAIN: f32 = 3.0;
const ROUGHNESS_OFFSET: f32 = -3.0;

/// The estimated distortion of the latest frames.
#[derive(Clone, Copy, Default)]
pub(in crate::synthesizer::methods::lookback) struct Distortion {
    /// The relative error of the magnitudes, in dB.
    pub roughness: f32,
    /// Whether they look exact, but of another geometry or scale.
    pub misread: bool,
    /// A learned embedding of the kind of distortion, which the restorer takes as input.
    pub(super) features: [f32; FEATURES],
}

/// Averages what a network sees in a sample of each frame's bins.
pub(in crate::synthesizer::methods::lookback) struct DistortionEstimator {
    instruction_set: InstructionSet,
    conditions: [f32; Geometry::CONDITIONS],
    band_features: BandFeatures,
    feature_network: ExpertMixture,
    output_network: Perceptron,
    batches: usize,
    draws: f32,
    /// How much each batch of bins counts, for all channels.
    importance: Vec<f32>,
    /// The progress towards the next sampled batch, from 0 to 1. It carries over, so that every
    /// frame samples other bins.
    due: f32,
    /// The total weight of the frames behind the estimate.
    total_weight: f32,
    distortion: Option<Distortion>,
}

/// Silent bins, whose logarithm is the floor, count for nothing.
#[inline(always)]
fn importance<S: Simd>(level: f32x16<S>) -> f32x16<S> {
    let audible = level.simd_gt(MIN_MAGNITUDE.ln() + 1.0);
    let (low, high) = (level * EMPHASIS).split();
    audible
        .select(math::rough_exp(low).combine(math::rough_exp(high)), f32x16::splat(level.simd, 0.0))
}

impl DistortionEstimator {
    pub(super) fn new(
        plan: &Plan,
        geometry: Geometry,
        channels: usize,
        weights: &mut Weights,
    ) -> Self {
        let conditions = geometry.conditions();
        let band_features = BandFeatures::new(plan, geometry);
        let widths =
            [&[PATCH_SHAPE.inputs() + band_features.inputs()], &HIDDEN[..], &[FEATURES]].concat();
        let mut feature_network = ExpertMixture::new(&widths, conditions.len(), EXPERTS, weights);
        dispatch!(plan.instruction_set, simd => feature_network.set_conditions(simd, &conditions));
        let batches = plan.settings.bins().div_ceil(BATCH);
        let draws = (batches / SAMPLING).clamp(DRAWS[0], DRAWS[1]);
        Self {
            instruction_set: plan.instruction_set,
            conditions,
            band_features,
            feature_network,
            output_network: Perceptron::new(conditions.len() + FEATURES, 2, weights),
            batches,
            draws: (if plan.bank.is_some() { BAND_DRAWS * draws } else { draws }) as f32,
            importance: vec![0.0; channels * batches],
            due: 0.0,
            total_weight: 0.0,
            distortion: None,
        }
    }

    pub fn reset(&mut self) {
        self.due = 0.0;
        self.total_weight = 0.0;
        self.distortion = None;
    }

    /// There is none until there has been a sound.
    pub fn distortion(&self) -> Option<Distortion> {
        self.distortion
    }

    /// Called once a hop.
    pub fn observe(&mut self, frames: &FrameHistory) {
        if frames.get(0).is_some() && frames.get(2 * AGE).is_some() && !frames.are_silent() {
            dispatch!(self.instruction_set, simd => self.update(simd, frames));
        }
    }

    #[simd]
    fn update<S: Simd>(&mut self, simd: S, frames: &FrameHistory) {
        let (added, sums) = self.sample(simd, frames);
        if added == 0.0 {
            return;
        }
        let kept = self.total_weight * (1.0 - 1.0 / MEMORY);
        self.total_weight = kept + added;
        let mut features = self.distortion.unwrap_or_default().features;
        for (feature, sum) in features.iter_mut().zip(sums) {
            *feature = (*feature * kept + FEATURE_GAIN * sum.reduce_sum()) / self.total_weight;
        }
        let mut inputs = [0.0; Geometry::CONDITIONS + FEATURES];
        inputs[..Geometry::CONDITIONS].copy_from_slice(&self.conditions);
        inputs[Geometry::CONDITIONS..].copy_from_slice(&features);
        let outputs = self.output_network.run(simd, &inputs);
        let roughness = 20.0 * LOG10_E * (outputs[0] + ROUGHNESS_OFFSET);
        self.distortion = Some(Distortion { roughness, misread: outputs[1] > 0.0, features });
    }

    /// Estimates the frame's importance, and its features times that, from a few batches of bins
    /// that are drawn by their importance. So the cost is the same for every signal.
    #[inline(always)]
    fn sample<S: Simd>(&mut self, simd: S, frames: &FrameHistory) -> (f32, [f32x16<S>; FEATURES]) {
        for (channel, importances) in self.importance.chunks_exact_mut(self.batches).enumerate() {
            let Some(patch) = Patch::new(frames, AGE, channel) else { continue };
            for (batch, value) in importances.iter_mut().enumerate() {
                *value = importance(patch.level(simd, batch * BATCH)).reduce_sum();
            }
        }
        let interval = (self.importance.iter().sum::<f32>() / self.draws).max(f32::MIN_POSITIVE);

        let zero = f32x16::splat(simd, 0.0);
        let mut total = zero;
        let mut sums = [zero; FEATURES];
        for (channel, importances) in self.importance.chunks_exact(self.batches).enumerate() {
            let Some(patch) = Patch::new(frames, AGE, channel) else { continue };
            for (batch, value) in importances.iter().enumerate() {
                let chance = (value / interval).min(1.0);
                self.due += chance;
                if self.due < 1.0 {
                    continue;
                }
                self.due -= 1.0;
                let network = &mut self.feature_network.network;
                let inputs = self.band_features.write(batch, network.inputs());
                patch.write(simd, PATCH_SHAPE, batch * BATCH, inputs);
                let weight = importance(patch.level(simd, batch * BATCH)) / chance;
                total += weight;
                for (sum, feature) in sums.iter_mut().zip(network.run(simd)) {
                    *sum = weight.mul_add(f32x16::load_array_ref(simd, feature), *sum);
                }
            }
        }
        (total.reduce_sum(), sums)
    }
}
