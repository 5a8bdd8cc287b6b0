//! Preparing a frame for RTPGHI's integration: the tolerance, given phases, and onsets.

use fearless_simd::{f32x8, prelude::*, u32x8};

use super::{Neighbours, Paths};
use crate::plan::Plan;
use crate::simd::{Buffer, LANES, Turns, buffer, load_u32, store, store_u32};

/// What a gradient says about eight bins.
pub(crate) struct Evidence<S: Simd> {
    pub time_step: u32x8<S>,
    /// To the bin above.
    pub frequency_step: u32x8<S>,
    /// Taken off the log magnitudes when paths are chosen.
    pub past_doubt: f32x8<S>,
    pub current_doubt: f32x8<S>,
}

pub(crate) struct Integrator {
    pub paths: Paths,
    log_tolerance: f32,
    /// This frame's absolute tolerance, as a logarithm.
    threshold: f32,
    seed: u64,
    random: fastrand::Rng,
    noise: Buffer<Turns>,
}

impl Integrator {
    pub fn new(plan: &Plan) -> Self {
        let settings = &plan.settings;
        Self {
            paths: Paths::new(settings.bins()),
            // Magnitudes span less than this, so it stands in for the logarithm of zero.
            log_tolerance: settings.tolerance().ln().max(-100.0) as f32,
            threshold: 0.0,
            seed: settings.seed().into(),
            random: fastrand::Rng::with_seed(settings.seed().into()),
            noise: buffer(settings.bins()),
        }
    }

    pub fn reset(&mut self) {
        self.random.seed(self.seed);
    }

    /// Starts a frame. Then [`set`](Self::set) all its bins, and integrate the paths.
    #[inline(always)]
    pub fn begin(&mut self, frames: &Neighbours<'_>) {
        for pair in self.noise.as_chunks_mut().0 {
            let bits = self.random.u64(..);
            *pair = [bits as Turns, (bits >> Turns::BITS) as Turns];
        }
        let peak = frames.current.peak().max(frames.previous.unwrap_or(frames.current).peak());
        self.threshold = peak + self.log_tolerance;
    }

    /// Enters eight bins from `bin` on, and advances their `phase` as their own past would have it.
    #[inline(always)]
    pub fn set<S: Simd>(
        &mut self,
        simd: S,
        frames: &Neighbours<'_>,
        bin: usize,
        evidence: Evidence<S>,
        phase: &mut [Turns],
    ) {
        let (nothing, certain) = (f32x8::splat(simd, f32::MIN), f32x8::splat(simd, f32::MAX));
        let current = frames.current.get(simd, bin, 0);
        let live = current.simd_gt(self.threshold);
        let advanced = load_u32(simd, phase, bin) + evidence.time_step;
        let own = live.select(advanced, load_u32(simd, &self.noise, bin));
        let (given, own) = frames.seeds.apply(simd, bin, own);
        store_u32(own, phase, bin);

        let past = match frames.previous {
            Some(previous) => previous.get(simd, bin, 0) - evidence.past_doubt,
            None => nothing,
        };
        // After silence no past is better than another, so integration starts at the peak.
        let past = current.simd_ge(frames.current.peak()).select(past.max(self.threshold), past);
        store(given.select(certain, past), &mut self.paths.past, bin);
        store(live.select(current - evidence.current_doubt, nothing), &mut self.paths.current, bin);
        store_u32(evidence.frequency_step, &mut self.paths.steps, LANES + bin);
    }
}
