//! The first guess without a network: RTPGHI with a corrected gradient, and a measure of its
//! reliability.
//!
//! Under a Gaussian window the log magnitude has a known, constant Laplacian, except at the STFT's
//! zeros. Where the measured one differs by an *excess*, a zero is near or the window's truncation
//! shows, and centred differences go wrong. The excess is used twice: to move each slope towards the
//! one-sided difference on its stronger side, and to make the integration avoid the place. Without a
//! next frame, the known Laplacian supplies the curvature in time that a causal slope lacks.

use std::f64::consts::TAU;

use fearless_simd::{f32x8, prelude::*};

use super::least_squares::Weighting;
use super::solver::PhaseSolver;
use crate::dsp::plan::Plan;
use crate::dsp::simd::{Bounds, Buffer, LANES, Turns, buffer, load, offsets, store};
use crate::synthesizer::constraints::LogMagnitudes;
use crate::synthesizer::methods::parts::{Neighbours, PhaseSteps};

/// How far a slope goes from the centred difference (0) to the one-sided one (1). A fit to true
/// phases gives this value for every window and hop.
const ONE_SIDED_SHARE: f32 = 0.8;

/// The share of the Gaussian's curvature in a causal slope, from the same kind of fit.
const CURVATURE: f32 = 0.9;

/// The log magnitude that a path loses for each unit of excess.
const EXCESS_PENALTY: f32 = 0.6;

/// In the least-squares step, a step's weight is the strength of its weaker end to this power.
const POWER: f32 = 4.0;

/// Weight of a step across frequency, relative to one across time, where hop and bin are equally
/// wide. It is higher because an error between bins persists in later frames.
const NEIGHBOUR_WEIGHT: f64 = 3.2;

const BIN_ZERO_WEIGHT: f32 = 4.0;

pub(super) struct AnalyticGradient {
    neighbour_weight: f32,
    /// (aM/γ)²: turns a second difference over bins into one over hops.
    aspect_squared: f32,
    /// 2πγ/M²: how sharply a steady tone's log magnitude bends over bins.
    tone_curvature: f32,
    /// The current frame's excess, and its change of log magnitude per hop.
    excess: Buffer<f32>,
    time_slope: Buffer<f32>,
}

/// The correction that takes a centred slope towards its higher side.
#[inline(always)]
fn one_sided_correction<S: Simd>(difference: f32x8<S>, excess: f32x8<S>) -> f32x8<S> {
    difference.within(-1.0, 1.0) * excess * (0.5 * ONE_SIDED_SHARE)
}

impl AnalyticGradient {
    pub fn new(plan: &Plan) -> Self {
        let settings = &plan.settings;
        Self {
            neighbour_weight: (NEIGHBOUR_WEIGHT / plan.aspect().powi(2)).clamp(1.0, 64.0) as f32,
            aspect_squared: plan.aspect().powi(2) as f32,
            tone_curvature: (TAU * settings.gamma() / (settings.fft_size() as f64).powi(2)) as f32,
            excess: buffer(settings.bins()),
            time_slope: buffer(settings.bins() + LANES),
        }
    }

    /// The second difference over hops that a Gaussian window implies, given this frame alone.
    #[inline(always)]
    fn implied_curvature<S: Simd>(&self, simd: S, logs: &LogMagnitudes, bin: usize) -> f32x8<S> {
        let over_bins =
            logs.get(simd, bin, 1) + logs.get(simd, bin, -1) - logs.get(simd, bin, 0) * 2.0;
        (over_bins + self.tone_curvature) * -self.aspect_squared
    }

    /// The middle frame's second difference over hops, less the implied one.
    #[inline(always)]
    fn excess<S: Simd>(
        &self,
        simd: S,
        frames: [Option<&LogMagnitudes>; 3],
        bin: usize,
    ) -> f32x8<S> {
        let [Some(before), Some(middle), Some(after)] = frames else {
            return f32x8::splat(simd, 0.0);
        };
        let outer = before.get(simd, bin, 0) + after.get(simd, bin, 0);
        outer - middle.get(simd, bin, 0) * 2.0 - self.implied_curvature(simd, middle, bin)
    }

    #[inline(always)]
    fn time_slope<S: Simd>(
        &self,
        frames: &Neighbours<'_>,
        excess: f32x8<S>,
        bin: usize,
    ) -> f32x8<S> {
        let simd = excess.simd;
        let current = frames.current.get(simd, bin, 0);
        let bend = self.implied_curvature(simd, frames.current, bin) * (0.5 * CURVATURE);
        match (frames.previous, frames.next) {
            (Some(previous), Some(next)) => {
                let difference = next.get(simd, bin, 0) - previous.get(simd, bin, 0);
                difference.mul_add(0.5, one_sided_correction(difference, excess))
            }
            (Some(previous), None) => current - previous.get(simd, bin, 0) + bend,
            (None, Some(next)) => next.get(simd, bin, 0) - current - bend,
            (None, None) => f32x8::splat(simd, 0.0),
        }
    }

    /// The change of log magnitude per bin.
    #[inline(always)]
    fn frequency_slope<S: Simd>(
        &self,
        logs: &LogMagnitudes,
        excess: f32x8<S>,
        bin: usize,
    ) -> f32x8<S> {
        let difference = logs.get(excess.simd, bin, 1) - logs.get(excess.simd, bin, -1);
        difference
            .mul_add(0.5, one_sided_correction(difference, excess * self.aspect_squared.recip()))
    }

    #[inline(always)]
    fn solve_least_squares<S: Simd>(
        &self,
        simd: S,
        weighting: Weighting,
        solver: &mut PhaseSolver,
        phase: &mut [Turns],
    ) {
        let paths = &solver.integrator.paths;
        let last = phase.len() - LANES;
        for bin in offsets(phase.len()) {
            let current = load(simd, &paths.current, bin);
            let past = load(simd, &paths.past, bin);
            let above = current.slide::<1>(load(simd, &paths.current, (bin + LANES).min(last)));
            // Where the level rises, the step from the past gets less weight, because the new sound
            // will outweigh the old.
            let from_past =
                weighting.weight(current.at_most(past) - (current - past).at_least(0.0));
            let coupling = weighting.weight(current.at_most(above)) * self.neighbour_weight;
            solver.least_squares.set(paths, phase, bin, [from_past, coupling]);
        }
        let bin_zero_weight = BIN_ZERO_WEIGHT * weighting.weight(load(simd, &paths.current, 0))[0];
        solver.least_squares.apply(simd, paths, bin_zero_weight, phase);
    }

    /// Turns `phase` from the previous frame's into the current one's.
    #[inline(always)]
    pub fn integrate<S: Simd>(
        &mut self,
        simd: S,
        frames: &Neighbours<'_>,
        solver: &mut PhaseSolver,
        phase: &mut [Turns],
    ) {
        let Neighbours { older, previous, current, next, .. } = *frames;
        for bin in offsets(phase.len()) {
            let excess = self.excess(simd, [previous, Some(current), next], bin);
            store(excess, &mut self.excess, bin);
            store(self.time_slope(frames, excess, bin), &mut self.time_slope, bin);
        }
        solver.integrator.begin(frames);
        for bin in offsets(phase.len()) {
            let past_excess = self.excess(simd, [older, previous, Some(current)], bin);
            let excess = load(simd, &self.excess, bin);
            let over_bins = self.frequency_slope(previous.unwrap_or(current), past_excess, bin)
                + self.frequency_slope(current, excess, bin);
            let over_hops =
                load(simd, &self.time_slope, bin) + load(simd, &self.time_slope, bin + 1);
            let current_excess = if next.is_some() { excess } else { past_excess };
            let steps = PhaseSteps {
                time_step: solver.gradient.time_step_for(over_bins * 0.5, bin),
                frequency_step: solver.gradient.frequency_step_for(over_hops * 0.5),
                past_penalty: past_excess.abs() * EXCESS_PENALTY,
                current_penalty: current_excess.abs() * EXCESS_PENALTY,
            };
            solver.integrator.set(simd, frames, bin, steps, phase);
        }
        solver.least_squares.remember(phase);
        solver.integrator.paths.integrate(simd, phase);
        self.solve_least_squares(
            simd,
            Weighting { peak: current.peak(), power: POWER },
            solver,
            phase,
        );
    }
}
