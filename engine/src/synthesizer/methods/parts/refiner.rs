//! The frame update that the iterative methods repeat.

use fearless_simd::{dispatch, f32x8, prelude::*};
use fearless_simd_macros::simd;

use super::{Guesser, PhaseRule};
use crate::dsp::plan::Plan;
use crate::dsp::simd::{BlocksMut, ComplexOf, InstructionSet, LANES, Spectra, Vector};
use crate::settings::limits::ENERGY_SCALE;
use crate::synthesizer::constraints::{BandScratch, Constraints, FrameHistory, Step};
use crate::synthesizer::methods::HopSettings;
use crate::synthesizer::overlap_add::OverlapAdd;

/// How far an update departs from a plain projection.
#[derive(Clone, Copy, Debug)]
pub(crate) struct UpdateWeights {
    /// The share of the estimate's last movement that is added to it before projecting.
    pub momentum: f32,
    /// The vectors of bins, from the lowest, that get momentum.
    pub momentum_blocks: usize,
    /// The leak of ADMM's dual variable: the share of the frame's difference from the signal that is
    /// kept.
    pub memory: f32,
    /// The over-relaxation: the share of the projection's correction by which the update goes past
    /// it.
    pub overshoot: f32,
    /// The weight of an initial phase.
    pub phase_trust: f32,
    /// With bands, the share of the magnitudes that comes from the smooth guess. Unless a frame starts
    /// with a fine structure of its own, a band's energy gathers in a few bins without it.
    pub smoothing: f32,
}

impl UpdateWeights {
    /// The papers' update: analyse, then restore the magnitudes.
    pub const PLAIN: Self = Self {
        momentum: 0.0,
        momentum_blocks: usize::MAX,
        memory: 0.0,
        overshoot: 0.0,
        phase_trust: 0.0,
        smoothing: 0.02,
    };
}

/// The papers spend their iterations in whole passes over the frames, and at least one.
pub(crate) fn whole_passes(iterations: usize, frames: usize) -> usize {
    (iterations / frames).max(1)
}

/// A frame that is still being refined.
#[derive(Clone)]
struct FrameEstimate {
    /// What the frame now adds to the overlap-add.
    contribution: Spectra,
    /// The overlap-add as the frame's last update saw it.
    analysed: Spectra,
}

/// The frames under iteration.
pub(crate) struct Refiner {
    instruction_set: InstructionSet,
    /// The age of `estimates[0]`.
    youngest: usize,
    /// The last is finished, and kept for its successor to continue from.
    estimates: Vec<FrameEstimate>,
    scratch: Spectra,
    /// Present if frames hold bands.
    bands: Option<BandScratch>,
}

impl Refiner {
    pub fn new(plan: &Plan, channels: usize, ages: std::ops::RangeInclusive<usize>) -> Self {
        let scratch = Spectra::new(channels, plan.blocks());
        let estimate = FrameEstimate { contribution: scratch.clone(), analysed: scratch.clone() };
        Self {
            instruction_set: plan.instruction_set,
            youngest: *ages.start(),
            estimates: vec![estimate; ages.count() + 1],
            scratch,
            bands: plan.bank.as_ref().map(|bank| BandScratch::new(bank, channels)),
        }
    }

    pub fn ages(&self) -> std::ops::Range<usize> {
        self.youngest..self.youngest + self.estimates.len() - 1
    }

    /// Ages the estimates, and starts the youngest from its initial phase, or else from zero.
    pub fn start_blank(&mut self, frames: &FrameHistory, overlap_add: &mut OverlapAdd) {
        self.age();
        let Some(constraints) = frames.get(self.youngest) else { return };
        self.start_silent(self.youngest, overlap_add);
        if constraints.hints().is_present() {
            overlap_add.analyse(self.youngest, None, &mut self.scratch);
            constraints.project_guess(&mut self.scratch);
            self.place(self.youngest, overlap_add);
        }
    }

    /// Ages the estimates, and starts the youngest from a guess that continues its predecessor.
    pub fn start_guessed(
        &mut self,
        frames: &FrameHistory,
        overlap_add: &mut OverlapAdd,
        guesser: &mut Guesser<impl PhaseRule>,
        hop_settings: HopSettings,
    ) {
        self.age();
        let age = self.youngest;
        if frames.get(age).is_some() {
            self.start(age, overlap_add, |spectra| {
                guesser.guess(frames, age, hop_settings, spectra)
            });
        }
    }

    /// Called once a hop, before any frame is started.
    pub fn age(&mut self) {
        self.estimates.rotate_right(1);
    }

    /// Starts the frame at `age` from what `guess` makes of its predecessor's spectra.
    pub fn start(
        &mut self,
        age: usize,
        overlap_add: &mut OverlapAdd,
        guess: impl FnOnce(&mut Spectra),
    ) {
        self.scratch.copy_from(&self.estimates[age + 1 - self.youngest].contribution, 0);
        guess(&mut self.scratch);
        overlap_add.open_frame(age);
        self.place(age, overlap_add);
    }

    /// Starts the frame at `age` from zero.
    pub fn start_silent(&mut self, age: usize, overlap_add: &mut OverlapAdd) {
        let estimate = &mut self.estimates[age - self.youngest];
        estimate.contribution.clear();
        estimate.analysed.clear();
        overlap_add.open_frame(age);
    }

    fn place(&mut self, age: usize, overlap_add: &mut OverlapAdd) {
        let estimate = &mut self.estimates[age - self.youngest];
        estimate.contribution.copy_from(&self.scratch, 0);
        estimate.analysed.copy_from(&self.scratch, 0);
        overlap_add.add(age, &mut self.scratch);
    }

    /// The overlap-add as the last update of the frame at `age` saw it.
    pub fn analysed(&self, age: usize) -> &Spectra {
        &self.estimates[age - self.youngest].analysed
    }

    /// How far the frame at `age` disagrees with the overlap-add: the norm of their difference, scaled.
    pub fn residual(&self, age: usize) -> f32 {
        let FrameEstimate { contribution, analysed } = &self.estimates[age - self.youngest];
        let contribution = contribution.all();
        let analysed = analysed.all();
        dispatch!(self.instruction_set, simd => {
            let mut sum = f32x8::splat(simd, 0.0);
            let scale = f32x8::splat(simd, ENERGY_SCALE);
            for index in 0..analysed.len() {
                sum += (contribution.get(simd, index) - analysed.get(simd, index)).scale(scale).power();
            }
            sum.reduce_sum().min(f32::MAX).sqrt()
        })
    }

    /// Analyses the signal at one frame, under `window` or else under the analysis window, and refits
    /// the frame.
    pub fn update(
        &mut self,
        frames: &FrameHistory,
        overlap_add: &mut OverlapAdd,
        age: usize,
        window: Option<&[f32]>,
        weights: UpdateWeights,
    ) {
        let Some(constraints) = frames.get(age).filter(|_| !frames.are_silent()) else { return };
        overlap_add.analyse(age, window, &mut self.scratch);
        let estimate = &mut self.estimates[age - self.youngest];
        std::mem::swap(&mut estimate.analysed, &mut self.scratch);
        let bands = self.bands.as_mut();
        dispatch!(self.instruction_set, simd => refit(simd, constraints, estimate, weights, &mut self.scratch, bands));
        overlap_add.add(age, &mut self.scratch);
    }
}

/// Turns `work` from the frame's previous analysis into the change of its contribution.
#[simd]
fn refit<S: Simd>(
    simd: S,
    constraints: &Constraints,
    estimate: &mut FrameEstimate,
    weights: UpdateWeights,
    work: &mut Spectra,
    bands: Option<&mut BandScratch>,
) {
    // Bins that seem not to have moved get no momentum.
    for channel in 0..work.channels() {
        let now = estimate.analysed.channel(channel);
        let mut before = work.channel_mut(channel);
        for block in weights.momentum_blocks..now.len() {
            before.set(block, now.get(simd, block));
        }
    }
    let work = work.all_mut();
    let step = Refit {
        contribution: estimate.contribution.all_mut().first(work.len()),
        analysed: estimate.analysed.all_mut().first(work.len()),
        work,
        weights,
    };
    match bands {
        Some(scratch) => {
            constraints.project_bands(simd, step, weights.phase_trust, weights.smoothing, scratch)
        }
        None => constraints.project(simd, step, weights.phase_trust),
    }
}

/// One step of ADMM with a leaky dual variable, `memory * (contribution - analysed)`.
///
/// Its sums are multiplied out, which takes fewer instructions.
struct Refit<'a> {
    work: BlocksMut<'a>,
    contribution: BlocksMut<'a>,
    analysed: BlocksMut<'a>,
    weights: UpdateWeights,
}

impl Step for Refit<'_> {
    #[inline(always)]
    fn length(&self) -> usize {
        self.work.len() * LANES
    }

    /// analysed + memory (analysed - contribution) + momentum (analysed - previous).
    #[inline(always)]
    fn estimate<V: Vector>(&self, lanes: V, at: usize) -> ComplexOf<V> {
        let UpdateWeights { memory, momentum, .. } = self.weights;
        let splat = |factor: f32| V::splat(lanes.token(), factor);
        let remembered = self.contribution.load_like(lanes, at).scale(splat(memory));
        let behind = self.work.load_like(lanes, at).scale_add(splat(momentum), remembered);
        self.analysed.load_like(lanes, at).scale_sub(splat(1.0 + memory + momentum), behind)
    }

    /// fitted + overshoot (fitted - analysed) + memory (contribution - analysed).
    #[inline(always)]
    fn accept<V: Vector>(&mut self, at: usize, fitted: ComplexOf<V>, magnitude: V) {
        let UpdateWeights { memory, overshoot, .. } = self.weights;
        let splat = |factor: f32| V::splat(magnitude.token(), factor);
        let before = self.contribution.load_like(magnitude, at);
        let analysed = self.analysed.load_like(magnitude, at);
        let carried = analysed.scale_add(splat(-memory - overshoot), before.scale(splat(memory)));
        let after = fitted.scale_add(splat(1.0 + overshoot), carried);
        // Silent bins add nothing, or a sound would echo through them and decay into denormals.
        let after = after.masked(magnitude.simd_gt(0.0));
        self.contribution.store(at, after);
        self.work.store(at, after - before);
    }
}
