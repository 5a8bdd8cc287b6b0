//! `lookback`'s first guess: RTPGHI with a gradient that knows where it can be trusted.
//!
//! Under a Gaussian window the log magnitude has a known, constant Laplacian, except at the
//! STFT's zeros. Where the measured one differs, a zero is near, or the window's cut-off end is
//! felt, and the plain differences go wrong. That excess is used twice: to lean each slope
//! towards its stronger neighbour, and to steer the integration around the place. Without a next
//! frame, the known Laplacian instead supplies the curvature in time that a causal slope lacks.

use std::f64::consts::TAU;

use fearless_simd::{f32x8, prelude::*};
use fearless_simd_macros::simd;

use super::balance::Balance;
use crate::known::Logs;
use crate::methods::parts::{Evidence, Gradient, Integrator, Neighbours, PhaseRule};
use crate::plan::Plan;
use crate::simd::{Buffer, LANES, Turns, buffer, load, offsets, store};

/// How far a slope goes from the centred difference (0) to the one-sided one (1). A fit to true
/// phases gives this value for every window and hop.
const LEAN: f32 = 0.8;

/// The share of the Gaussian's curvature in a causal slope, from the same kind of fit.
const CURVATURE: f32 = 0.9;

/// The log magnitude that a path loses for each unit of excess.
const DOUBT: f32 = 0.6;

pub(super) struct Start {
    gradient: Gradient,
    integrator: Integrator,
    balance: Balance,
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
fn lean<S: Simd>(difference: f32x8<S>, excess: f32x8<S>) -> f32x8<S> {
    difference.clamp(-1.0, 1.0) * excess * (0.5 * LEAN)
}

impl Start {
    pub fn new(plan: &Plan) -> Self {
        let settings = &plan.settings;
        Self {
            gradient: Gradient::new(plan),
            integrator: Integrator::new(plan),
            balance: Balance::new(plan),
            aspect_squared: plan.aspect().powi(2) as f32,
            tone_curvature: (TAU * settings.gamma() / (settings.fft_size() as f64).powi(2)) as f32,
            excess: buffer(settings.bins()),
            time_slope: buffer(settings.bins() + LANES),
        }
    }

    /// The second difference over hops that a Gaussian window implies, given this frame alone.
    #[inline(always)]
    fn implied_curvature<S: Simd>(&self, simd: S, logs: &Logs, bin: usize) -> f32x8<S> {
        let over_bins =
            logs.get(simd, bin, 1) + logs.get(simd, bin, -1) - logs.get(simd, bin, 0) * 2.0;
        (over_bins + self.tone_curvature) * -self.aspect_squared
    }

    /// The middle frame's second difference over hops, less the implied one.
    #[inline(always)]
    fn excess<S: Simd>(&self, simd: S, frames: [Option<&Logs>; 3], bin: usize) -> f32x8<S> {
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
                difference.mul_add(0.5, lean(difference, excess))
            }
            (Some(previous), None) => current - previous.get(simd, bin, 0) + bend,
            (None, Some(next)) => next.get(simd, bin, 0) - current - bend,
            (None, None) => f32x8::splat(simd, 0.0),
        }
    }

    /// The change of log magnitude per bin.
    #[inline(always)]
    fn frequency_slope<S: Simd>(&self, logs: &Logs, excess: f32x8<S>, bin: usize) -> f32x8<S> {
        let difference = logs.get(excess.simd, bin, 1) - logs.get(excess.simd, bin, -1);
        difference.mul_add(0.5, lean(difference, excess * self.aspect_squared.recip()))
    }
}

impl PhaseRule for Start {
    #[simd]
    fn advance<S: Simd>(&mut self, simd: S, frames: Neighbours<'_>, phase: &mut [Turns]) {
        let Neighbours { older, previous, current, next, .. } = frames;
        for bin in offsets(phase.len()) {
            let excess = self.excess(simd, [previous, Some(current), next], bin);
            store(excess, &mut self.excess, bin);
            store(self.time_slope(&frames, excess, bin), &mut self.time_slope, bin);
        }
        self.integrator.begin(&frames);
        for bin in offsets(phase.len()) {
            let past_excess = self.excess(simd, [older, previous, Some(current)], bin);
            let excess = load(simd, &self.excess, bin);
            let over_bins = self.frequency_slope(previous.unwrap_or(current), past_excess, bin)
                + self.frequency_slope(current, excess, bin);
            let over_hops =
                load(simd, &self.time_slope, bin) + load(simd, &self.time_slope, bin + 1);
            let current_excess = if next.is_some() { excess } else { past_excess };
            let evidence = Evidence {
                time_step: self.gradient.time_step_for(over_bins * 0.5, bin),
                frequency_step: self.gradient.frequency_step_for(over_hops * 0.5),
                past_doubt: past_excess.abs() * DOUBT,
                current_doubt: current_excess.abs() * DOUBT,
            };
            self.integrator.set(simd, &frames, bin, evidence, phase);
        }
        self.balance.remember(phase);
        self.integrator.paths.integrate(simd, phase);
        self.balance.apply(simd, &self.integrator.paths, current.peak(), phase);
    }

    fn reset(&mut self) {
        self.integrator.reset();
    }
}
