//! Reshaping a frame's magnitudes without making it louder.

use fearless_simd::{f32x8, prelude::*};
use fearless_simd_macros::simd;

use super::Constraints;
use crate::MAX_MAGNITUDE;
use crate::dsp::bank::BandFitter;
use crate::dsp::simd::{LANES, load, math, offsets, store};
use crate::settings::limits::{ENERGY_SCALE, MIN_MAGNITUDE};

impl Constraints {
    /// See [`FrameHistory::restore`](super::FrameHistory::restore).
    #[simd]
    pub(super) fn restore<S: Simd>(
        &mut self,
        simd: S,
        log_gains: &[f32],
        fitter: Option<&mut BandFitter>,
    ) -> f32 {
        let [given, restored, change] = multiply(simd, &mut self.magnitudes, log_gains);
        // Sharpening a model's blurred peaks must not add energy, since the blur took none away.
        // A loss of energy is kept, because what was removed is noise or a floor.
        let gain = if restored > given { (given / restored).sqrt() } else { 1.0 };
        for at in offsets(log_gains.len()) {
            let magnitude = (load(simd, &self.magnitudes, at) * gain).min(MAX_MAGNITUDE);
            let audible =
                magnitude.simd_ge(MIN_MAGNITUDE).select(magnitude, f32x8::splat(simd, 0.0));
            store(audible, &mut self.magnitudes, at);
        }
        if let Some(fitter) = fitter {
            let channels = self.magnitudes.chunks_exact(self.layout.blocks * LANES);
            for (magnitudes, levels) in
                channels.zip(self.levels.chunks_exact_mut(fitter.bank.stride()))
            {
                fitter.measure(simd, magnitudes, levels);
            }
        }
        if let Some(link) = &mut self.link {
            link.resize(simd, &self.magnitudes);
        }
        self.hints.resize(simd, &self.layout, &self.magnitudes);
        10.0 * (change / given.max(f32::MIN_POSITIVE)).log10()
    }
}

/// Returns the energies, in one unit, of the magnitudes before and after and of their change.
#[inline(always)]
fn multiply<S: Simd>(simd: S, magnitudes: &mut [f32], log_gains: &[f32]) -> [f32; 3] {
    let [mut before, mut after, mut change] = [f32x8::splat(simd, 0.0); 3];
    for at in offsets(log_gains.len()) {
        let given = load(simd, magnitudes, at);
        let restored = (given * math::exp(load(simd, log_gains, at))).min(MAX_MAGNITUDE);
        store(restored, magnitudes, at);
        let given = given * ENERGY_SCALE;
        let restored = restored * ENERGY_SCALE;
        before = given.mul_add(given, before);
        after = restored.mul_add(restored, after);
        change = (restored - given).mul_add(restored - given, change);
    }
    [before.reduce_sum(), after.reduce_sum(), change.reduce_sum()]
}
