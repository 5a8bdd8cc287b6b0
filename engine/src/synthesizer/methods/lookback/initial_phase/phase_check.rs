//! Whether an initial phase has anything to do with the magnitudes.
//!
//! Within one frame of any sound, the phase is flat across a peak of the magnitudes and jumps in a
//! valley. Masks keep that, and it holds at every hop. So the test is a regression of the phase's
//! flatness on the magnitudes' peakedness, whose slope is zero for the phase of another sound.

use fearless_simd::{dispatch, f32x8, prelude::*};
use fearless_simd_macros::simd;

use crate::dsp::plan::Plan;
use crate::dsp::simd::{InstructionSet, LANES, math};
use crate::synthesizer::constraints::{Constraints, FrameHistory};

/// A masked mixture has a slope of about 0.35, and a source's own magnitudes with the mixture's phase
/// have 0.2. Where a mask all but removes the sound, the slope can be negative.
const MIN_SLOPE: f64 = 0.06;

/// In standard errors. A slope that is `IGNORE_MARGIN` under that value has the phase ignored. One
/// that is `KEEP_MARGIN` over it has the phase kept for good.
const IGNORE_MARGIN: f64 = 1.0;
const KEEP_MARGIN: f64 = 3.0;

/// The time constant of the sums, in frames.
const MEMORY: f64 = 64.0;

/// Bins count by their magnitude to this power.
const EMPHASIS: f32 = 0.5;

/// A neighbour whose log magnitude is this much lower has been cut out by a mask.
const HOLE_DEPTH: f32 = 7.0;

/// Weighted sums over bins.
#[derive(Clone, Copy, Default)]
struct Regression {
    covariance: f64,
    variance: f64,
    /// The covariance's own variance, if the phase is unrelated.
    uncertainty: f64,
}

pub(in crate::synthesizer::methods::lookback) struct PhaseCheck {
    instruction_set: InstructionSet,
    channels: usize,
    blocks: usize,
    sums: Regression,
    /// A phase that has once proved related is never ignored, however bad a later stretch is.
    is_proven: bool,
}

impl PhaseCheck {
    pub fn new(plan: &Plan, channels: usize) -> Self {
        Self {
            instruction_set: plan.instruction_set,
            channels,
            blocks: plan.blocks(),
            sums: Regression::default(),
            is_proven: false,
        }
    }

    pub fn reset(&mut self) {
        self.sums = Regression::default();
        self.is_proven = false;
    }

    /// By how much the slope is over the least, times the variance.
    fn excess(&self) -> f64 {
        self.sums.covariance.abs() - MIN_SLOPE * self.sums.variance
    }

    /// Whether the phase so far seems to belong to the magnitudes.
    pub fn seems_related(&self) -> bool {
        self.excess() > 0.0
    }

    /// Called once a hop. Has the newest frame's initial phase ignored if it is of no use.
    pub fn update(&mut self, frames: &mut FrameHistory) {
        let Some(constraints) =
            frames.get(0).filter(|constraints| constraints.hints().is_present())
        else {
            self.reset();
            return;
        };
        if self.is_proven {
            return;
        }
        let kept = 1.0 - 1.0 / MEMORY;
        self.sums.covariance *= kept;
        self.sums.variance *= kept;
        self.sums.uncertainty *= kept * kept;
        for channel in 0..self.channels {
            dispatch!(self.instruction_set, simd => self.add(simd, constraints, channel));
        }
        let excess = self.excess();
        let error = self.sums.uncertainty.sqrt();
        self.is_proven = excess > KEEP_MARGIN * error;
        if excess < -IGNORE_MARGIN * error {
            frames.ignore_initial_phase();
        }
    }

    #[simd]
    fn add<S: Simd>(&mut self, simd: S, constraints: &Constraints, channel: usize) {
        let logs = constraints.logs(channel);
        let zero = f32x8::splat(simd, 0.0);
        // Weighted sums of x, the peakedness, and y, the flatness. The last has the weights squared.
        let [mut total, mut x, mut y, mut xx, mut xy, mut wxx] = [zero; 6];
        // Each vector starts one bin up, so that it has a neighbour on either side.
        for bin in (1..self.blocks).map(|block| (block - 1) * LANES + 1) {
            let [below, here, above] = [-1, 0, 1].map(|shift| logs.get(simd, bin, shift));
            let (has_below, phase_below) = constraints.hints().initial(simd, channel, bin - 1);
            let (has_here, phase) = constraints.hints().initial(simd, channel, bin);
            let (has_above, phase_above) = constraints.hints().initial(simd, channel, bin + 1);
            let flatness = math::unit(phase - phase_below).re + math::unit(phase_above - phase).re;
            let peakedness = (here * 2.0 - below - above).clamp(-1.0, 1.0);
            let level = here.max(below).max(above);
            let is_whole = here.min(below).min(above).simd_gt(level - HOLE_DEPTH);
            let weight = (has_below & has_here & has_above & is_whole)
                .select(math::rough_exp((level - logs.peak()).max(-40.0) * EMPHASIS), zero);
            let weighted = weight * peakedness;
            total += weight;
            x += weighted;
            y = weight.mul_add(flatness, y);
            xx = weighted.mul_add(peakedness, xx);
            xy = weighted.mul_add(flatness, xy);
            wxx = weighted.mul_add(weighted, wxx);
        }
        let [total, x, y, xx, xy, wxx] =
            [total, x, y, xx, xy, wxx].map(|sum| f64::from(sum.reduce_sum()));
        if total > 0.0 {
            let scale = f64::from(EMPHASIS * logs.peak()).exp();
            self.sums.covariance += scale * (xy - x * y / total);
            self.sums.variance += scale * (xx - x * x / total);
            self.sums.uncertainty += scale * scale * wxx;
        }
    }
}
