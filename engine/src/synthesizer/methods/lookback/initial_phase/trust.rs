//! Raises the weight of an initial phase where the magnitudes are less accurate than it is.
//!
//! The sound differs from the given frames in magnitude and in phase. If the magnitudes are a
//! source's own, the updates move the phase and end with a close fit. If they are a poor mask's, most
//! of the difference stays in the magnitudes, and to fit them would only spread their errors. The
//! plain inverse STFT, which is an infinite trust, then averages those errors away.

use fearless_simd::{Level, dispatch, f32x8, prelude::*};
use fearless_simd_macros::simd;

use crate::dsp::plan::Plan;
use crate::dsp::simd::{LANES, Spectra};
use crate::settings::limits::ENERGY_SCALE;
use crate::synthesizer::constraints::Constraints;

/// Under ideal masks, the squared difference in phase ends about this many times that in magnitude.
const GOOD_RATIO: f64 = 4.0;

/// The trust rises with the shortfall to this power. Any steeper, and ideal masks lose their gain.
const STEEPNESS: f64 = 0.75;

/// By then the result is the inverse STFT's.
const MAX_FACTOR: f64 = 64.0;

/// The time constant of the sums, in frames.
const MEMORY: f64 = 32.0;

pub(in crate::synthesizer::methods::lookback) struct TrustFactor {
    level: Level,
    /// The latest frames' squared differences: in magnitude, and in phase.
    differences: [f64; 2],
}

impl TrustFactor {
    pub fn new(plan: &Plan) -> Self {
        Self { level: plan.level, differences: [0.0; 2] }
    }

    pub fn reset(&mut self) {
        self.differences = [0.0; 2];
    }

    /// What `phase-trust` is multiplied by.
    pub fn factor(&self) -> f32 {
        let [magnitude, phase] = self.differences;
        let excess = GOOD_RATIO * magnitude / phase.max(f64::MIN_POSITIVE);
        if excess > 1.0 { excess.powf(STEEPNESS).min(MAX_FACTOR) as f32 } else { 1.0 }
    }

    /// Called after a hop's updates, with one frame and the sound as its last update saw it.
    pub fn observe(&mut self, constraints: &Constraints, analysed: &Spectra) {
        if !constraints.hints().is_in_use() {
            return self.reset();
        }
        let added = dispatch!(self.level, simd => measure(simd, constraints, analysed));
        for (sum, added) in self.differences.iter_mut().zip(added) {
            *sum = *sum * (1.0 - 1.0 / MEMORY) + f64::from(added);
        }
    }
}

#[simd]
fn measure<S: Simd>(simd: S, constraints: &Constraints, analysed: &Spectra) -> [f32; 2] {
    let (zero, scale) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, ENERGY_SCALE));
    let (mut whole, mut magnitude) = (zero, zero);
    for channel in 0..analysed.channels() {
        let (given, analysed) =
            (constraints.hints().values().channel(channel), analysed.channel(channel));
        for block in 0..analysed.len() {
            let (is_given, _) = constraints.hints().initial(simd, channel, block * LANES);
            let (given, analysed) =
                (given.get(simd, block).scale(scale), analysed.get(simd, block).scale(scale));
            let error = analysed.power().sqrt() - given.power().sqrt();
            whole += is_given.select((analysed - given).power(), zero);
            magnitude += is_given.select(error * error, zero);
        }
    }
    [magnitude.reduce_sum(), (whole - magnitude).reduce_sum().max(0.0)]
}
