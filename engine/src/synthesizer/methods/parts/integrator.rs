//! Preparing a frame for RTPGHI's integration: the tolerance, given phases, and onsets.

use fearless_simd::{f32x8, prelude::*, u32x8};

use super::Neighbours;
use crate::dsp::paths::IntegrationPaths;
use crate::dsp::plan::Plan;
use crate::dsp::simd::{Bounds, LANES, Turns, load_u32, store, store_u32};

/// The phase steps of eight bins, and how little they are to be trusted.
pub(crate) struct PhaseSteps<S: Simd> {
    pub time_step: u32x8<S>,
    /// To the bin above.
    pub frequency_step: u32x8<S>,
    /// Taken off the log magnitudes when paths are chosen.
    pub past_penalty: f32x8<S>,
    pub current_penalty: f32x8<S>,
}

const NOISE_STARTS: usize = 1024;

pub(crate) struct Integrator {
    pub paths: IntegrationPaths,
    /// This frame's absolute tolerance, as a logarithm.
    threshold: f32,
    seed: u64,
    random: fastrand::Rng,
    /// Random phases. Each frame reads them from a new place and turns them by a new angle, which
    /// is far cheaper than drawing them all again.
    noise: Vec<Turns>,
    noise_start: usize,
    noise_turn: Turns,
}

impl Integrator {
    pub fn new(plan: &Plan) -> Self {
        let settings = &plan.settings;
        let mut random = fastrand::Rng::with_seed(!u64::from(settings.seed()));
        Self {
            paths: IntegrationPaths::new(settings.bins()),
            threshold: 0.0,
            seed: settings.seed().into(),
            random: fastrand::Rng::with_seed(settings.seed().into()),
            noise: (0..NOISE_STARTS + plan.blocks() * LANES).map(|_| random.u32(..)).collect(),
            noise_start: 0,
            noise_turn: 0,
        }
    }

    pub fn reset(&mut self) {
        self.random.seed(self.seed);
    }

    /// Starts a frame. Then [`set`](Self::set) all its bins, and integrate the paths.
    #[inline(always)]
    pub fn begin(&mut self, frames: &Neighbours<'_>) {
        // Linked channels share their random phases, so that equal ones stay equal.
        if frames.channel == 0 {
            self.noise_start = self.random.usize(..NOISE_STARTS);
            self.noise_turn = self.random.u32(..);
        }
        let peak = frames.current.peak().max(frames.previous.unwrap_or(frames.current).peak());
        self.threshold = peak + frames.log_tolerance;
    }

    /// Enters eight bins from `bin` on, and advances their `phase` as their own past would have it.
    #[inline(always)]
    pub fn set<S: Simd>(
        &mut self,
        simd: S,
        frames: &Neighbours<'_>,
        bin: usize,
        steps: PhaseSteps<S>,
        phase: &mut [Turns],
    ) {
        let nothing = f32x8::splat(simd, f32::MIN);
        let certain = f32x8::splat(simd, f32::MAX);
        let current = frames.current.get(simd, bin, 0);
        let live = current.simd_gt(self.threshold);
        let advanced = load_u32(simd, phase, bin) + steps.time_step;
        let own = live.select(
            advanced,
            load_u32(simd, &self.noise, self.noise_start + bin) + self.noise_turn,
        );
        let (given, own) = frames.seeds.apply(simd, bin, own);
        store_u32(own, phase, bin);

        let past = match frames.previous {
            Some(previous) => previous.get(simd, bin, 0) - steps.past_penalty,
            None => nothing,
        };
        // After silence no past is better than another, so integration starts at the peak.
        let past =
            current.simd_ge(frames.current.peak()).select(past.at_least(self.threshold), past);
        store(given.select(certain, past), &mut self.paths.past, bin);
        store(live.select(current - steps.current_penalty, nothing), &mut self.paths.current, bin);
        store_u32(steps.frequency_step, &mut self.paths.steps, LANES + bin);
    }
}
