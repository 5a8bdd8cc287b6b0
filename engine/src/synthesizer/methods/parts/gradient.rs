//! The phase gradient, read from the log magnitudes (DAFx paper, 3.1).

use std::f64::consts::TAU;

use fearless_simd::{f32x8, prelude::*, u32x8};

use super::Neighbours;
use crate::dsp::plan::Plan;
use crate::dsp::simd::{Buffer, Turns, load_u32, math};

/// Phase steps between neighbours on the grid, by the trapezoidal rule.
pub(crate) struct Gradient {
    /// 2πam/M, the advance of each bin's own frequency in one hop.
    carrier: Buffer<Turns>,
    /// aM/γ, in turns for a unit of log magnitude per bin.
    time_scale: f32,
    /// -γ/aM, in turns for a unit of log magnitude per hop.
    frequency_scale: f32,
}

impl Gradient {
    pub fn new(plan: &Plan) -> Self {
        let settings = &plan.settings;
        let aspect = plan.aspect();
        Self {
            carrier: plan.phase_advance(settings.hop()),
            time_scale: (aspect / TAU) as f32,
            frequency_scale: (-1.0 / (aspect * TAU)) as f32,
        }
    }

    /// The step from the previous frame to the current one, for eight bins from `bin` on (eq. 14).
    #[inline(always)]
    pub fn time_step<S: Simd>(&self, simd: S, frames: &Neighbours<'_>, bin: usize) -> u32x8<S> {
        let previous = frames.previous.unwrap_or(frames.current);
        let current = frames.current;
        let above = previous.get(simd, bin, 1) + current.get(simd, bin, 1);
        let below = previous.get(simd, bin, -1) + current.get(simd, bin, -1);
        self.time_step_for((above - below) * 0.25, bin)
    }

    /// The phase's step over a hop, from the mean change of log magnitude per bin on the way.
    #[inline(always)]
    pub fn time_step_for<S: Simd>(&self, slope: f32x8<S>, bin: usize) -> u32x8<S> {
        math::wrap(slope * self.time_scale) + load_u32(slope.simd, &self.carrier, bin)
    }

    /// The step from each of eight bins, from `bin` on, to the one above it.
    #[inline(always)]
    pub fn frequency_step<S: Simd>(
        &self,
        simd: S,
        frames: &Neighbours<'_>,
        bin: usize,
    ) -> u32x8<S> {
        let sum = time_slope(simd, frames, bin, 0) + time_slope(simd, frames, bin, 1);
        self.frequency_step_for(sum * 0.5)
    }

    /// The phase's step over a bin, from the mean change of log magnitude per hop on the way.
    #[inline(always)]
    pub fn frequency_step_for<S: Simd>(&self, slope: f32x8<S>) -> u32x8<S> {
        math::wrap(slope * self.frequency_scale)
    }
}

/// The change of log magnitude per hop: centred (eq. 13), or causal without a next frame (eq. 15).
#[inline(always)]
fn time_slope<S: Simd>(simd: S, frames: &Neighbours<'_>, bin: usize, shift: isize) -> f32x8<S> {
    let current = frames.current.get(simd, bin, shift);
    match (frames.older, frames.previous, frames.next) {
        (_, Some(previous), Some(next)) => {
            (next.get(simd, bin, shift) - previous.get(simd, bin, shift)) * 0.5
        }
        (Some(older), Some(previous), None) => {
            let previous = previous.get(simd, bin, shift);
            (current - previous) * 1.5 - (previous - older.get(simd, bin, shift)) * 0.5
        }
        (None, Some(previous), None) => current - previous.get(simd, bin, shift),
        (_, None, Some(next)) => next.get(simd, bin, shift) - current,
        (_, None, None) => f32x8::splat(simd, 0.0),
    }
}
