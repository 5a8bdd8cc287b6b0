//! The nearest spectra that agree with what is known. Every method shares this step.

use fearless_simd::{dispatch, f32x8, prelude::*};

use super::Known;
use super::hints::Firmness;
use crate::simd::{Blocks, BlocksMut, Complex, LANES, Spectra, load, load_u32};

/// Below this squared modulus an estimate has no phase to speak of.
const MIN_POWER: f32 = 1e-36;

/// A method's work on either side of the projection, so that it all makes one pass over memory.
///
/// `index` counts vectors as in [`Spectra`].
pub(crate) trait Step<S: Simd> {
    /// The values to project.
    fn estimate(&mut self, simd: S, index: usize) -> Complex<S>;

    /// Receives their projection, and the magnitudes of those bins.
    fn accept(&mut self, simd: S, index: usize, fitted: Complex<S>, magnitude: f32x8<S>);
}

struct InPlace<'a>(BlocksMut<'a>);

impl<S: Simd> Step<S> for InPlace<'_> {
    #[inline(always)]
    fn estimate(&mut self, simd: S, index: usize) -> Complex<S> {
        self.0.get(simd, index)
    }

    #[inline(always)]
    fn accept(&mut self, _: S, index: usize, fitted: Complex<S>, _: f32x8<S>) {
        self.0.set(index, fitted);
    }
}

/// `magnitude` with the phase of `estimate`, or with zero phase where that has none.
#[inline(always)]
fn with_magnitude<S: Simd>(
    estimate: Complex<S>,
    magnitude: f32x8<S>,
    zero_phase: Blocks<'_>,
    block: usize,
) -> Complex<S> {
    let power = estimate.power();
    let fitted = estimate.scale(magnitude / power.max(MIN_POWER).sqrt());
    let empty = power.simd_lt(MIN_POWER);
    if empty.any_true() {
        Complex::select(empty, zero_phase.get(power.simd, block).scale(magnitude), fitted)
    } else {
        fitted
    }
}

/// The given phases of at least one firmness.
#[derive(Clone, Copy)]
struct Pins<'a> {
    firmness: Option<&'a [u32]>,
    values: Blocks<'a>,
    least: Firmness,
}

impl Pins<'_> {
    #[inline(always)]
    fn apply<S: Simd>(self, simd: S, index: usize, fitted: Complex<S>) -> Complex<S> {
        let Some(firmness) = self.firmness else { return fitted };
        let pinned = load_u32(simd, firmness, index * LANES).simd_ge(self.least as u32);
        Complex::select(pinned, self.values.get(simd, index), fitted)
    }
}

impl Known {
    /// Projects a frame's first guess in place. Initial phases count here, as well as known ones.
    pub fn project_guess(&self, spectra: &mut Spectra) {
        for channel in 0..spectra.channels() {
            // A real signal has no imaginary part at DC and Nyquist.
            let mut spectrum = spectra.channel_mut(channel);
            let (_, im) = spectrum.parts();
            im[0] = 0.0;
            if self.grid.even_size {
                im[self.grid.bins - 1] = 0.0;
            }
        }
        let step = InPlace(spectra.all_mut());
        dispatch!(self.grid.level, simd => self.project_pinned(simd, step, Firmness::Initial));
    }

    /// Runs `step` over all bins and channels, around the projection.
    #[inline(always)]
    pub fn project<S: Simd>(&self, simd: S, step: impl Step<S>) {
        self.project_pinned(simd, step, Firmness::Known);
    }

    #[inline(always)]
    fn project_pinned<S: Simd>(&self, simd: S, mut step: impl Step<S>, least: Firmness) {
        let (blocks, zero_phase) = (self.grid.blocks, self.grid.zero_phase.all());
        let pins =
            Pins { firmness: self.hints.firmness(), values: self.hints.values().all(), least };
        let Some(link) = &self.link else {
            for (block, magnitude) in self.magnitudes.as_chunks().0.iter().enumerate() {
                let magnitude = f32x8::load_array_ref(simd, magnitude);
                let fitted =
                    with_magnitude(step.estimate(simd, block), magnitude, zero_phase, block);
                step.accept(simd, block, pins.apply(simd, block, fitted), magnitude);
            }
            return;
        };

        // c · exp(i arg Σ conj(c) t), for the channel vector c and the estimate t.
        let (channels, direction, length) =
            (self.logs.len(), link.direction.all(), &link.length[..]);
        // A first guess is made for each channel alone, so its differences are errors, not signal.
        let probe = if matches!(least, Firmness::Initial) { direction } else { link.probe.all() };
        let magnitudes = &self.magnitudes[..];
        for block in 0..blocks {
            let mut sum = Complex::splat(simd, [0.0; 2]);
            for index in (0..channels).map(|channel| channel * blocks + block) {
                sum = sum + step.estimate(simd, index).mul_conj(probe.get(simd, index));
            }
            let common = with_magnitude(sum, load(simd, length, block * LANES), zero_phase, block);
            for index in (0..channels).map(|channel| channel * blocks + block) {
                let fitted = pins.apply(simd, index, common * direction.get(simd, index));
                step.accept(simd, index, fitted, load(simd, magnitudes, index * LANES));
            }
        }
    }
}
