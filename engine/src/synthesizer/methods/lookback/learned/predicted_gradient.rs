//! Integrates the slopes that a network has predicted, each weighted by the network's confidence.

use fearless_simd::{f32x8, prelude::*};

use super::patch::LOG_SCALE;
use crate::dsp::plan::Plan;
use crate::dsp::simd::{Bounds, LANES, Turns, load, offsets};
use crate::synthesizer::methods::lookback::least_squares::Weighting;
use crate::synthesizer::methods::lookback::solver::PhaseSolver;
use crate::synthesizer::methods::parts::{Neighbours, PhaseSteps};

/// A network's first outputs for eight bins: the slopes that give the step from the past and the
/// step to the bin above, then its confidence in each step.
pub(super) type Prediction = [[f32; LANES]; PREDICTED_VALUES];
pub(super) const PREDICTED_VALUES: usize = 4;

/// In the least-squares step, a step's weight is its strength to this power. Quality is flat around this
/// constant and the next two.
const POWER: f32 = 1.1;

/// The log magnitude that a step loses for each unit of confidence that it lacks.
const CONFIDENCE_PENALTY: f32 = 2.45;

/// The log magnitude that a step across time loses, because an error between bins persists in later
/// frames and so matters more.
const PAST_PENALTY: f32 = 1.45;

/// The loss of a step that was not predicted: about what the network's confidence gives on noise.
const UNPREDICTED_PENALTY: f32 = 8.0;

/// The most confidence that training asks for.
const FULL_CONFIDENCE: f32 = 4.0;

#[inline(always)]
fn penalty<S: Simd>(confidence: f32x8<S>) -> f32x8<S> {
    (-confidence + FULL_CONFIDENCE).at_least(0.0) * CONFIDENCE_PENALTY
}

/// For each channel, and each vector of bins. Where there is none, the plain gradient serves.
pub(in crate::synthesizer::methods::lookback) struct PredictedGradient(
    pub(super) Vec<Vec<Option<Prediction>>>,
);

impl PredictedGradient {
    pub fn new(plan: &Plan, channels: usize) -> Self {
        Self(vec![vec![None; plan.blocks()]; channels])
    }

    /// Turns `phase` from the previous frame's into the current one's.
    #[inline(always)]
    pub fn integrate<S: Simd>(
        &self,
        simd: S,
        frames: &Neighbours<'_>,
        solver: &mut PhaseSolver,
        phase: &mut [Turns],
    ) {
        let PhaseSolver { gradient, integrator, least_squares } = solver;
        integrator.begin(frames);
        for (block, prediction) in self.0[frames.channel].iter().enumerate() {
            let bin = block * LANES;
            let current = frames.current.get(simd, bin, 0);
            // A step is as strong as its weaker end, less a penalty for low confidence.
            let previous = frames.previous.unwrap_or(frames.current).get(simd, bin, 0);
            let past_drop = (previous - current).at_least(0.0) + PAST_PENALTY;
            let drop_above = (current - frames.current.get(simd, bin, 1)).at_least(0.0);
            let steps = if let Some([over_bins, over_hops, from_past, to_above]) = prediction {
                PhaseSteps {
                    time_step: gradient.time_step_for(load(simd, over_bins, 0) / LOG_SCALE, bin),
                    frequency_step: gradient
                        .frequency_step_for(load(simd, over_hops, 0) / LOG_SCALE),
                    past_penalty: past_drop + penalty(load(simd, from_past, 0)),
                    current_penalty: drop_above + penalty(load(simd, to_above, 0)),
                }
            } else {
                PhaseSteps {
                    time_step: gradient.time_step(simd, frames, bin),
                    frequency_step: gradient.frequency_step(simd, frames, bin),
                    past_penalty: past_drop + UNPREDICTED_PENALTY,
                    current_penalty: drop_above + UNPREDICTED_PENALTY,
                }
            };
            integrator.set(simd, frames, bin, steps, phase);
        }
        least_squares.remember(phase);
        integrator.paths.integrate_by_steps(simd, phase);

        let paths = &integrator.paths;
        let weighting = Weighting { peak: frames.current.peak(), power: POWER };
        for bin in offsets(phase.len()) {
            let from_past = weighting.weight(load(simd, &paths.past, bin).at_most(weighting.peak));
            let coupling = weighting.weight(load(simd, &paths.current, bin));
            least_squares.set(paths, phase, bin, [from_past, coupling]);
        }
        least_squares.apply(simd, paths, weighting.weight(load(simd, &paths.current, 0))[0], phase);
    }
}
