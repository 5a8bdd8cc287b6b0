//! The nearest spectra that agree with what is known. Every method shares this step.

use fearless_simd::{dispatch, prelude::*};

use super::hints::PhaseKind;
use super::link::ChannelLink;
use super::{Constraints, FrameLayout};
use crate::dsp::simd::{
    Blocks, BlocksMut, Bounds, ComplexOf, LANES, Spectra, Vector, for_each_register, load_like,
};

/// Below this squared modulus an estimate has no phase to speak of.
const MIN_POWER: f32 = 1e-36;

/// A method's work on either side of the projection, so that it all makes one pass over memory.
///
/// `at` counts values, through all channels of a [`Spectra`].
pub(crate) trait Step {
    /// The number of values.
    fn length(&self) -> usize;

    /// As many values to project as `lanes` has.
    fn estimate<V: Vector>(&self, lanes: V, at: usize) -> ComplexOf<V>;

    /// Receives their projection, and the magnitudes of those bins.
    fn accept<V: Vector>(&mut self, at: usize, fitted: ComplexOf<V>, magnitude: V);
}

struct InPlace<'a>(BlocksMut<'a>);

impl Step for InPlace<'_> {
    #[inline(always)]
    fn length(&self) -> usize {
        self.0.len() * LANES
    }

    #[inline(always)]
    fn estimate<V: Vector>(&self, lanes: V, at: usize) -> ComplexOf<V> {
        self.0.load_like(lanes, at)
    }

    #[inline(always)]
    fn accept<V: Vector>(&mut self, at: usize, fitted: ComplexOf<V>, _: V) {
        self.0.store(at, fitted);
    }
}

/// Turns the values' phases two thirds of the way to their projection's. All the way costs wide
/// stereo several dB of fit, and much less loses its image.
struct Towards<'a>(BlocksMut<'a>);

impl Step for Towards<'_> {
    #[inline(always)]
    fn length(&self) -> usize {
        self.0.len() * LANES
    }

    #[inline(always)]
    fn estimate<V: Vector>(&self, lanes: V, at: usize) -> ComplexOf<V> {
        self.0.load_like(lanes, at)
    }

    #[inline(always)]
    fn accept<V: Vector>(&mut self, at: usize, fitted: ComplexOf<V>, magnitude: V) {
        let own = self.0.load_like(magnitude, at);
        self.0.store(at, fitted.scale_add(V::splat(magnitude.token(), 2.0), own));
    }
}

/// Tells the compiler to favour the other path.
#[cold]
fn rarely() {}

/// `magnitude` with the phase of `estimate`, or with zero phase where that has none.
#[inline(always)]
pub(super) fn with_magnitude<V: Vector>(
    estimate: ComplexOf<V>,
    magnitude: V,
    layout: &FrameLayout,
    at: usize,
) -> ComplexOf<V> {
    let power = estimate.power();
    let empty = power.simd_lt(MIN_POWER);
    if !empty.any_true() {
        return estimate.scale(magnitude / power.sqrt());
    }
    rarely();
    let plain = layout.zero_phase.all().load_like(power, at).scale(magnitude);
    ComplexOf::select(empty, plain, estimate.scale(magnitude / power.at_least(MIN_POWER).sqrt()))
}

/// The given phases of the kind `least` or stronger, which the projection does not change.
#[derive(Clone, Copy)]
pub(super) struct FixedPhases<'a> {
    kind: Option<&'a [f32]>,
    values: Blocks<'a>,
    least: PhaseKind,
}

impl FixedPhases<'_> {
    /// Adds `share` of each bin's value under its given phase to `estimate`. Fixed bins are replaced
    /// later anyway.
    #[inline(always)]
    pub fn pull<V: Vector>(self, at: usize, estimate: ComplexOf<V>, share: f32) -> ComplexOf<V> {
        let Some(kind) = self.kind else { return estimate };
        let share = V::splat(estimate.re.token(), share);
        let given = load_like(share, kind, at).simd_ge(PhaseKind::Initial.number());
        let pulled = self.values.load_like(share, at).scale_add(share, estimate);
        ComplexOf::select(given, pulled, estimate)
    }

    #[inline(always)]
    pub fn apply<V: Vector>(self, at: usize, fitted: ComplexOf<V>) -> ComplexOf<V> {
        let Some(kind) = self.kind else { return fitted };
        let is_fixed = load_like(fitted.re, kind, at).simd_ge(self.least.number());
        ComplexOf::select(is_fixed, self.values.load_like(fitted.re, at), fitted)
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
        dispatch!(self.layout.instruction_set, simd => match &self.link {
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
        let fixed_phases = self.fixed_phases(PhaseKind::Known);
        let trust = self.trust(phase_trust);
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
        let magnitudes = &self.magnitudes[..step.length()];
        for_each_register!(simd: S, magnitudes.len(), |lanes, at| {
            let magnitude = load_like(lanes, magnitudes, at);
            let estimate = fixed_phases.pull(at, step.estimate(lanes, at), trust);
            let fitted = with_magnitude(estimate, magnitude, &self.layout, at);
            step.accept(at, fixed_phases.apply(at, fitted), magnitude);
        });
    }

    /// The usual case: no phase is given.
    #[inline(always)]
    fn project_plain<S: Simd>(&self, simd: S, mut step: impl Step) {
        let magnitudes = &self.magnitudes[..step.length()];
        for_each_register!(simd: S, magnitudes.len(), |lanes, at| {
            let magnitude = load_like(lanes, magnitudes, at);
            let fitted = with_magnitude(step.estimate(lanes, at), magnitude, &self.layout, at);
            step.accept(at, fitted, magnitude);
        });
    }

    /// c · exp(i arg Σ conj(r) t), for the channel vector c, the reference r and the estimate t.
    #[inline(always)]
    fn project_linked<S: Simd>(
        &self,
        simd: S,
        step: impl Step,
        fixed_phases: FixedPhases<'_>,
        link: &ChannelLink,
        reference: Blocks<'_>,
    ) {
        // With the channels of stereo known, each value is read only once.
        match self.logs.len() {
            2 => self.project_together(simd, 2, step, fixed_phases, link, reference),
            channels => self.project_together(simd, channels, step, fixed_phases, link, reference),
        }
    }

    #[inline(always)]
    fn project_together<S: Simd>(
        &self,
        simd: S,
        channels: usize,
        mut step: impl Step,
        fixed_phases: FixedPhases<'_>,
        link: &ChannelLink,
        reference: Blocks<'_>,
    ) {
        let magnitudes = &self.magnitudes[..step.length()];
        let direction = link.direction.all();
        let lengths = &link.length[..];
        for_each_register!(simd: S, lengths.len(), |lanes, bin| {
            let places = (0..channels).map(|channel| channel * lengths.len() + bin);
            let mut sum = ComplexOf::new(lanes, lanes);
            for at in places.clone() {
                sum = sum + step.estimate(lanes, at).mul_conj(reference.load_like(lanes, at));
            }
            let common = with_magnitude(sum, load_like(lanes, lengths, bin), &self.layout, bin);
            for at in places {
                let fitted = fixed_phases.apply(at, common * direction.load_like(lanes, at));
                step.accept(at, fitted, load_like(lanes, magnitudes, at));
            }
        });
    }
}
