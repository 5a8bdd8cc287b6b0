//! Predicts the phase gradient of a whole frame, and for rough magnitudes their correction too.

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;

use super::Geometry;
use super::band_features::BandFeatures;
use super::distortion::{Distortion, FEATURES};
use super::expert_mixture::ExpertMixture;
use super::network::Weights;
use super::patch::{Patch, PatchShape};
use super::predicted_gradient::{PREDICTED_VALUES, PredictedGradient};
use super::quantized::BATCH;
use crate::dsp::plan::Plan;
use crate::dsp::simd::{Buffer, InstructionSet, LANES, buffer};
use crate::invariant::invariant;
use crate::settings::limits::MAX_CONTEXT_FRAMES;
use crate::synthesizer::constraints::FrameHistory;

/// The most that a magnitude is restored by, as a logarithm.
const MAX_LOG_GAIN: f32 = 3.0;
/// The share of each log gain that is applied. All of it sharpens too much when the level is held.
const DAMPING: f32 = 0.8;

/// Bins may hold an attack if their log magnitude rises this fast, per width of the window.
const ATTACK_RISE: f32 = 2.0;

/// Bins are faint if they lie this far under the frame's peak, as a logarithm: 43 dB.
const FAINT_DEPTH: f32 = 5.0;

/// The shape of a network, as in `training/features.py`.
pub(super) struct Architecture {
    pub(super) patch_shape: PatchShape,
    hidden: &'static [usize],
    experts: usize,
    /// The frames after the bin's own that it reads, if they are there.
    future: usize,
    /// Whether it is told the estimated distortion, and has one more output: a gain for the magnitude.
    restores: bool,
    /// The share of the bins, from the lowest up, that it always reads. Above, it reads only attacks.
    extent: f32,
}

/// For rough magnitudes.
pub(super) const RESTORER: Architecture = Architecture {
    patch_shape: PatchShape { bins: [3, 5, 9, 9, 9, 5, 3], curved: false },
    hidden: &[48, 32, 24],
    experts: 10,
    future: MAX_CONTEXT_FRAMES,
    restores: true,
    extent: 1.0,
};

/// For exact magnitudes at a coarse hop.
pub(super) const GUIDE: Architecture = Architecture {
    patch_shape: PatchShape { bins: [0, 5, 7, 7, 7, 0, 0], curved: true },
    hidden: &[32, 24, 16],
    experts: 4,
    future: 1,
    restores: false,
    extent: 1.0,
};

/// Stands in for the guide on faint bins, with under a third of its work.
pub(super) const SMALL_GUIDE: Architecture = Architecture {
    patch_shape: PatchShape { bins: [0, 3, 5, 5, 5, 0, 0], curved: true },
    hidden: &[16, 16],
    ..GUIDE
};

/// For the guess from exact bands. Higher up, pulses and noise replace most of its result.
pub(super) const BAND_GUIDE: Architecture = Architecture {
    patch_shape: PatchShape { bins: [0, 7, 9, 9, 9, 0, 0], curved: false },
    hidden: &[64, 48, 32],
    experts: 4,
    future: 1,
    restores: false,
    extent: 1.0 / 6.0,
};

/// A network, and the patch that it reads.
struct Predictor {
    patch_shape: PatchShape,
    mixture: ExpertMixture,
}

impl Predictor {
    fn new(
        architecture: &Architecture,
        band_inputs: usize,
        conditions: usize,
        mut weights: Weights,
    ) -> Self {
        let widths = [
            &[architecture.patch_shape.inputs() + band_inputs],
            architecture.hidden,
            &[PREDICTED_VALUES + usize::from(architecture.restores)],
        ]
        .concat();
        let mixture = ExpertMixture::new(&widths, conditions, architecture.experts, &mut weights);
        invariant!(weights.is_used_up(), "the weights were trained for another design");
        Self { patch_shape: architecture.patch_shape, mixture }
    }
}

pub(in crate::synthesizer::methods::lookback) struct GradientNetwork {
    instruction_set: InstructionSet,
    architecture: Architecture,
    /// The vectors of bins that it always reads.
    blocks: usize,
    /// [`ATTACK_RISE`] for one hop.
    attack_rise: f32,
    band_features: BandFeatures,
    predictor: Predictor,
    /// Serves faint bins in its place.
    small: Option<Predictor>,
    /// The geometry; for each future frame, whether it is missing; and any features.
    conditions: Vec<f32>,
    /// Laid out like [`Spectra`](crate::dsp::simd::Spectra). Empty unless the network restores.
    log_gains: Buffer<f32>,
}

impl GradientNetwork {
    pub(super) fn new(
        plan: &Plan,
        geometry: Geometry,
        channels: usize,
        architecture: Architecture,
        weights: Weights,
    ) -> Self {
        let restores = usize::from(architecture.restores);
        let mut conditions = geometry.conditions().to_vec();
        conditions.resize(Geometry::CONDITIONS + architecture.future + restores * FEATURES, 0.0);
        let band_features = BandFeatures::new(plan, geometry);
        Self {
            instruction_set: plan.instruction_set,
            predictor: Predictor::new(
                &architecture,
                band_features.inputs(),
                conditions.len(),
                weights,
            ),
            small: None,
            band_features,
            blocks: (architecture.extent * plan.blocks() as f32).ceil() as usize,
            attack_rise: ATTACK_RISE * geometry.hop_step as f32,
            architecture,
            conditions,
            log_gains: buffer(restores * channels * plan.blocks() * LANES),
        }
    }

    /// Adds a network for faint bins, which takes the same conditions.
    pub(super) fn with_small(self, architecture: Architecture, weights: Weights) -> Self {
        let band_inputs = self.band_features.inputs();
        let small = Predictor::new(&architecture, band_inputs, self.conditions.len(), weights);
        Self { small: Some(small), ..self }
    }

    /// Gives a restorer the estimated distortion.
    pub fn set_distortion(&mut self, distortion: &Distortion) {
        self.conditions[Geometry::CONDITIONS + self.architecture.future..]
            .copy_from_slice(&distortion.features);
    }

    /// Predicts the gradient of the frame at `age`. A restorer also corrects its magnitudes, and
    /// returns the relative change in dB.
    pub fn predict(
        &mut self,
        frames: &mut FrameHistory,
        age: usize,
        predictions: &mut PredictedGradient,
    ) -> Option<f32> {
        let missing = &mut self.conditions[Geometry::CONDITIONS..][..self.architecture.future];
        for (missing, ahead) in missing.iter_mut().zip(1..) {
            *missing = age.checked_sub(ahead).and_then(|age| frames.get(age)).is_none().into();
        }
        dispatch!(self.instruction_set, simd => self.run(simd, frames, age, predictions));
        self.architecture.restores.then(|| frames.restore(age, &self.log_gains))
    }

    #[simd]
    fn run<S: Simd>(
        &mut self,
        simd: S,
        frames: &FrameHistory,
        age: usize,
        predictions: &mut PredictedGradient,
    ) {
        for predictor in self.small.iter_mut().chain([&mut self.predictor]) {
            predictor.mixture.set_conditions(simd, &self.conditions);
        }
        let mut log_gains = self.log_gains.as_chunks_mut::<LANES>().0.iter_mut();
        for (channel, predictions) in predictions.0.iter_mut().enumerate() {
            let Some(patch) = Patch::new(frames, age, channel) else { return };
            for (batch, predictions) in predictions.chunks_mut(BATCH / LANES).enumerate() {
                let is_wanted = [0, LANES].map(|offset| batch * BATCH + offset).map(|bin| {
                    bin < self.blocks * LANES || patch.rise(simd, bin) >= self.attack_rise
                });
                predictions.fill(None);
                if is_wanted == [false; 2] {
                    continue;
                }
                let Predictor { patch_shape, mixture } = match &mut self.small {
                    Some(small) if patch.depth(simd, batch * BATCH) > FAINT_DEPTH => small,
                    _ => &mut self.predictor,
                };
                let inputs = self.band_features.write(batch, mixture.network.inputs());
                patch.write(simd, *patch_shape, batch * BATCH, inputs);
                let outputs = mixture.network.run(simd);
                for (half, prediction) in predictions.iter_mut().enumerate() {
                    let output = |unit: usize| outputs[unit].as_chunks::<LANES>().0[half];
                    *prediction = is_wanted[half].then(|| std::array::from_fn(output));
                    if let Some(log_gain) = log_gains.next() {
                        *log_gain = output(PREDICTED_VALUES)
                            .map(|it| it.clamp(-MAX_LOG_GAIN, MAX_LOG_GAIN) * DAMPING);
                    }
                }
            }
        }
    }
}
