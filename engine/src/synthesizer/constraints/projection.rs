//! The nearest spectra that agree with what is known. Every method shares this step.

use fearless_simd::{dispatch, f32x8, f32x16, prelude::*};

use super::Constraints;
use super::hints::PhaseKind;
use super::link::ChannelLink;
use crate::dsp::simd::{
    Blocks, BlocksMut, Complex, ComplexOf, LANES, Spectra, Vector, load, load_u32,
};

/// Below this squared modulus an estimate has no phase to speak of.
const MIN_POWER: f32 = 1e-36;

/// A method's work on either side of the projection, so that it all makes one pass over memory.
///
/// `index` counts vectors as in [`Spectra`].
pub(crate) trait Step {
    /// The values to project.
    fn estimate<V: Vector>(&mut self, simd: V::Simd, index: usize) -> ComplexOf<V>;

    /// Receives their projection, and the magnitudes of those bins.
    fn accept<V: Vector>(
        &mut self,
        simd: V::Simd,
        index: usize,
        fitted: ComplexOf<V>,
        magnitude: V,
    );
}

struct InPlace<'a>(BlocksMut<'a>);

impl Step for InPlace<'_> {
    #[inline(always)]
    fn estimate<V: Vector>(&mut self, simd: V::Simd, index: usize) -> ComplexOf<V> {
        self.0.get_as(simd, index)
    }

    #[inline(always)]
    fn accept<V: Vector>(&mut self, _: V::Simd, index: usize, fitted: ComplexOf<V>, _: V) {
        self.0.set(index, fitted);
    }
}

/// Turns the values' phases two thirds of the way to their projection's. All the way costs wide
/// stereo several dB of fit, and much less loses its image.
struct Towards<'a>(BlocksMut<'a>);

impl Step for Towards<'_> {
    #[inline(always)]
    fn estimate<V: Vector>(&mut self, simd: V::Simd, index: usize) -> ComplexOf<V> {
        self.0.get_as(simd, index)
    }

    #[inline(always)]
    fn accept<V: Vector>(&mut self, simd: V::Simd, index: usize, fitted: ComplexOf<V>, _: V) {
        self.0.set(index, fitted.scale_add(V::splat(simd, 2.0), self.0.get_as(simd, index)));
    }
}

/// `magnitude` with the phase of `estimate`, or with zero phase where that has none.
#[inline(always)]
pub(super) fn with_magnitude<V: Vector>(
    estimate: ComplexOf<V>,
    magnitude: V,
    zero_phase: Blocks<'_>,
    block: usize,
) -> ComplexOf<V> {
    let power = estimate.power();
    let fitted = estimate.scale(magnitude / power.max(MIN_POWER).sqrt());
    let empty = power.simd_lt(MIN_POWER);
    if empty.any_true() {
        ComplexOf::select(empty, zero_phase.get_as(power.token(), block).scale(magnitude), fitted)
    } else {
        fitted
    }
}

/// Runs `step` around [`with_magnitude`], in a channel that starts at the index `first`.
#[inline(always)]
fn project_vector<V: Vector>(
    step: &mut impl Step,
    magnitude: V,
    zero_phase: Blocks<'_>,
    first: usize,
    block: usize,
) {
    let (simd, index) = (magnitude.token(), first + block);
    let fitted = with_magnitude(step.estimate(simd, index), magnitude, zero_phase, block);
    step.accept(simd, index, fitted, magnitude);
}

/// The given phases of the kind `least` or stronger, which the projection does not change.
#[derive(Clone, Copy)]
pub(super) struct FixedPhases<'a> {
    kind: Option<&'a [u32]>,
    values: Blocks<'a>,
    least: PhaseKind,
}

impl FixedPhases<'_> {
    /// Adds `share` of each bin's value under its given phase to `estimate`. Fixed bins are replaced
    /// later anyway.
    #[inline(always)]
    pub fn pull<S: Simd>(
        self,
        simd: S,
        index: usize,
        estimate: Complex<S>,
        share: f32,
    ) -> Complex<S> {
        let Some(kind) = self.kind else { return estimate };
        let given = load_u32(simd, kind, index * LANES).simd_ge(PhaseKind::Initial as u32);
        let pulled = self.values.get(simd, index).scale_add(f32x8::splat(simd, share), estimate);
        Complex::select(given, pulled, estimate)
    }

    #[inline(always)]
    pub fn apply<S: Simd>(self, simd: S, index: usize, fitted: Complex<S>) -> Complex<S> {
        let Some(kind) = self.kind else { return fitted };
        let is_fixed = load_u32(simd, kind, index * LANES).simd_ge(self.least as u32);
        Complex::select(is_fixed, self.values.get(simd, index), fitted)
    }
}

impl Constraints {
    /// Projects a frame's first guess in place. Initial phases count here, as well as known ones.
    pub fn project_guess(&self, spectra: &mut Spectra) {
        for channel in 0..spectra.channels() {
            // A real signal has no imaginary part at DC and Nyquist.
            let mut spectrum = spectra.channel_mut(channel);
            let (_, im) = spectrum.parts();
            im[0] = 0.0;
            if self.layout.even_size {
                im[self.layout.bins - 1] = 0.0;
            }
        }
        let fixed_phases = self.fixed_phases(self.hints.least());
        // A first guess is made for each channel alone, so its differences are errors and not signal.
        // The reference is therefore not whitened.
        dispatch!(self.layout.level, simd => match &self.link {
            Some(link) if link.is_loose => {
                self.project_linked(simd, Towards(spectra.all_mut()), fixed_phases, link, link.direction.all());
                self.project_each(simd, InPlace(spectra.all_mut()), fixed_phases, 0.0);
            }
            Some(link) => self.project_linked(simd, InPlace(spectra.all_mut()), fixed_phases, link, link.direction.all()),
            None => self.project_each(simd, InPlace(spectra.all_mut()), fixed_phases, 0.0),
        });
    }

    /// Runs `step` over all bins and channels, around the projection. `phase_trust` is the share of
    /// a bin's value under its initial phase that is added to the estimate.
    #[inline(always)]
    pub fn project<S: Simd>(&self, simd: S, step: impl Step, phase_trust: f32) {
        let (fixed_phases, trust) = (self.fixed_phases(PhaseKind::Known), self.trust(phase_trust));
        match self.firm_link(trust) {
            Some(link) => self.project_linked(simd, step, fixed_phases, link, link.reference.all()),
            None if self.hints.is_present() => self.project_each(simd, step, fixed_phases, trust),
            None => self.project_plain(simd, step),
        }
    }

    /// The link between channels, if it constrains the updates and not only the first guess.
    #[inline(always)]
    pub(super) fn firm_link(&self, trust: f32) -> Option<&ChannelLink> {
        self.link.as_ref().filter(|link| !link.is_loose && trust == 0.0)
    }

    /// `phase_trust`, or 0 if the frame has no initial phase in use.
    #[inline(always)]
    pub(super) fn trust(&self, phase_trust: f32) -> f32 {
        let is_pulled = self.hints.least() == PhaseKind::Initial && self.has_given_phases();
        if is_pulled { phase_trust } else { 0.0 }
    }

    #[inline(always)]
    pub(super) fn fixed_phases(&self, least: PhaseKind) -> FixedPhases<'_> {
        FixedPhases { kind: self.hints.kind(), values: self.hints.values().all(), least }
    }

    #[inline(always)]
    fn project_each<S: Simd>(
        &self,
        simd: S,
        mut step: impl Step,
        fixed_phases: FixedPhases<'_>,
        trust: f32,
    ) {
        let (blocks, zero_phase) = (self.layout.blocks, self.layout.zero_phase.all());
        for (channel, magnitudes) in self.magnitudes.as_chunks().0.chunks_exact(blocks).enumerate()
        {
            for (block, magnitude) in magnitudes.iter().enumerate() {
                let (index, magnitude) =
                    (channel * blocks + block, f32x8::load_array_ref(simd, magnitude));
                let estimate = fixed_phases.pull(simd, index, step.estimate(simd, index), trust);
                let fitted = with_magnitude(estimate, magnitude, zero_phase, block);
                step.accept(simd, index, fixed_phases.apply(simd, index, fitted), magnitude);
            }
        }
    }

    /// The usual case: no phase is given. It takes two vectors at a time.
    #[inline(always)]
    fn project_plain<S: Simd>(&self, simd: S, mut step: impl Step) {
        let (blocks, zero_phase) = (self.layout.blocks, self.layout.zero_phase.all());
        for (channel, magnitudes) in self.magnitudes.chunks_exact(blocks * LANES).enumerate() {
            let (first, (pairs, rest)) = (channel * blocks, magnitudes.as_chunks());
            for (pair, magnitude) in pairs.iter().enumerate() {
                let magnitude = f32x16::load_array_ref(simd, magnitude);
                project_vector(&mut step, magnitude, zero_phase, first, 2 * pair);
            }
            if !rest.is_empty() {
                project_vector(&mut step, load(simd, rest, 0), zero_phase, first, blocks - 1);
            }
        }
    }

    /// c · exp(i arg Σ conj(r) t), for the channel vector c, the reference r and the estimate t.
    #[inline(always)]
    fn project_linked<S: Simd>(
        &self,
        simd: S,
        mut step: impl Step,
        fixed_phases: FixedPhases<'_>,
        link: &ChannelLink,
        reference: Blocks<'_>,
    ) {
        let (blocks, zero_phase) = (self.layout.blocks, self.layout.zero_phase.all());
        let (channels, direction, length) =
            (self.logs.len(), link.direction.all(), &link.length[..]);
        let magnitudes = &self.magnitudes[..];
        for block in 0..blocks {
            let mut sum = Complex::splat(simd, [0.0; 2]);
            for index in (0..channels).map(|channel| channel * blocks + block) {
                sum = sum + step.estimate(simd, index).mul_conj(reference.get(simd, index));
            }
            let common = with_magnitude(sum, load(simd, length, block * LANES), zero_phase, block);
            for index in (0..channels).map(|channel| channel * blocks + block) {
                let fitted = fixed_phases.apply(simd, index, common * direction.get(simd, index));
                step.accept(simd, index, fitted, load(simd, magnitudes, index * LANES));
            }
        }
    }
}
