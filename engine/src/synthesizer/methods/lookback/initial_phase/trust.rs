//! Raises the weight of an initial phase where the magnitudes are less accurate than it is.
//!
//! The sound differs from the given frames in magnitude and in phase. If the magnitudes are a
//! source's own, the updates move the phase and end with a close fit. If they are a poor mask's, most
//! of the difference stays in the magnitudes, and to fit them would only spread their errors. The
//! plain inverse STFT, which is an infinite trust, then averages those errors away.

use std::ops::Range;

use fearless_simd::{dispatch, f32x8, prelude::*};
use fearless_simd_macros::simd;

use crate::dsp::fade::ramp;
use crate::dsp::plan::Plan;
use crate::dsp::simd::{InstructionSet, LANES, Spectra};
use crate::settings::limits::ENERGY_SCALE;
use crate::synthesizer::constraints::Constraints;

/// Under ideal masks, the squared difference in phase ends about this many times that in magnitude.
const GOOD_RATIO: f64 = 4.0;

/// As the hop rises over this range, in windows, that ratio comes to be `COARSE_HOP_FACTOR` times as high.
/// At half a window there are no more magnitudes than samples, so even a poor mask's can be fitted.
const COARSE_HOP: Range<f32> = 0.25..0.5;
const COARSE_HOP_FACTOR: f32 = 2.0;

/// The ratio for the latest frame alone, so that the trust rises at once when a mask gets worse.
const GOOD_FRAME_RATIO: f64 = 1.5;

/// The share of a frame's energy that counts as a difference in phase, at most. A phase that has run
/// away would otherwise look like progress, and lower the trust that could bring it back.
const MAX_PHASE_SHARE: f64 = 0.03;

/// The trust rises with the shortfall to this power. Any steeper, and ideal masks lose their gain.
const STEEPNESS: f64 = 0.75;

/// By then the result is the inverse STFT's.
const MAX_FACTOR: f64 = 64.0;

/// The time constant of the sums, in frames.
const MEMORY: f64 = 32.0;

/// Squared differences between the sound and the given frames.
#[derive(Clone, Copy, Default)]
struct Differences {
    magnitude: f64,
    phase: f64,
}

impl Differences {
    fn ratio(self) -> f64 {
        self.magnitude / self.phase.max(f64::MIN_POSITIVE)
    }
}

pub(in crate::synthesizer::methods::lookback) struct TrustFactor {
    instruction_set: InstructionSet,
    good_ratio: f64,
    latest: Differences,
    sums: Differences,
}

impl TrustFactor {
    pub fn new(plan: &Plan) -> Self {
        let hop = plan.settings.hop() as f32 / plan.settings.window_length() as f32;
        let factor = 1.0 + (COARSE_HOP_FACTOR - 1.0) * ramp(hop, COARSE_HOP);
        Self {
            instruction_set: plan.instruction_set,
            good_ratio: GOOD_RATIO * f64::from(factor),
            latest: Differences::default(),
            sums: Differences::default(),
        }
    }

    pub fn reset(&mut self) {
        self.latest = Differences::default();
        self.sums = Differences::default();
    }

    /// What `phase-trust` is multiplied by.
    pub fn factor(&self) -> f32 {
        let excess =
            (self.good_ratio * self.sums.ratio()).max(GOOD_FRAME_RATIO * self.latest.ratio());
        if excess > 1.0 { excess.powf(STEEPNESS).min(MAX_FACTOR) as f32 } else { 1.0 }
    }

    /// Called after a hop's updates, with one frame and the sound as its last update saw it.
    /// `is_related` says whether the phase seems to belong to the magnitudes.
    pub fn observe(&mut self, constraints: &Constraints, analysed: &Spectra, is_related: bool) {
        if !constraints.hints().is_in_use() {
            self.reset();
            return;
        }
        let (mut added, energy) =
            dispatch!(self.instruction_set, simd => measure(simd, constraints, analysed));
        self.latest = Differences::default();
        // The phase of another sound must be free to move.
        if is_related {
            added.phase = added.phase.min(MAX_PHASE_SHARE * energy);
            self.latest = added;
        }
        let kept = 1.0 - 1.0 / MEMORY;
        self.sums.magnitude = self.sums.magnitude * kept + added.magnitude;
        self.sums.phase = self.sums.phase * kept + added.phase;
    }
}

/// Also returns the energy of the given frame.
#[simd]
fn measure<S: Simd>(simd: S, constraints: &Constraints, analysed: &Spectra) -> (Differences, f64) {
    let zero = f32x8::splat(simd, 0.0);
    let scale = f32x8::splat(simd, ENERGY_SCALE);
    let [mut energy, mut whole, mut magnitude] = [zero; 3];
    for channel in 0..analysed.channels() {
        let given = constraints.hints().values().channel(channel);
        let analysed = analysed.channel(channel);
        for block in 0..analysed.len() {
            let (is_given, _) = constraints.hints().initial(simd, channel, block * LANES);
            let given = given.get(simd, block).scale(scale);
            let analysed = analysed.get(simd, block).scale(scale);
            let error = analysed.power().sqrt() - given.power().sqrt();
            energy += is_given.select(given.power(), zero);
            whole += is_given.select((analysed - given).power(), zero);
            magnitude += is_given.select(error * error, zero);
        }
    }
    let phase = (whole - magnitude).reduce_sum().max(0.0);
    (
        Differences { magnitude: magnitude.reduce_sum().into(), phase: phase.into() },
        energy.reduce_sum().into(),
    )
}
