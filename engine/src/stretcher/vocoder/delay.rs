//! Moving the bins' rotations towards those of a pure delay.

use std::f32::consts::TAU;
use std::ops::RangeInclusive;

use fearless_simd::{f32x8, prelude::*};
use fearless_simd_macros::simd;

use super::correlator::Correlator;
use super::frame::VocoderFrame;
use super::grid::Grid;
use crate::dsp::peak::parabolic_peak;
use crate::dsp::simd::{
    Complex, InstructionSet, LANES, Spectra, Turns, load, load_u32, math, offsets, store_u32,
};
use crate::stretcher::sizes::{MIDDLE, Sizes};
use crate::stretcher::spectral::TINY;

/// A signal of 22 kHz, since a delay must be right to a fraction of the highest bin's period.
const SIZE: usize = 2048;

/// In the middle band's bins: the delay is fitted up to 6.5 kHz.
const FITTED_BINS: usize = 600;

/// In that signal's samples: half the longest period, either way.
const DELAYS: RangeInclusive<i32> = -200..=200;

/// The weight of the delay's angles beside the bins' own. At 1 they move half of the way.
pub(super) struct Strength<'a> {
    pub on_all: f32,
    /// An extra weight, which each bin gets in proportion to its value in `gliding`.
    pub on_gliding: f32,
    pub gliding: &'a [f32],
}

/// How many of the grid's bins are fitted. It is whole vectors.
pub(super) fn fitted_bins(grid: &Grid) -> usize {
    grid.count_under(FITTED_BINS as f32 * grid.spacings[MIDDLE]) / LANES * LANES
}

pub(super) struct DelayFit {
    span: usize,
    phasors: Spectra,
    correlation: Correlator,
}

impl DelayFit {
    pub fn new(sizes: Sizes, grid: &Grid, instruction_set: InstructionSet) -> Self {
        Self {
            span: sizes.bands[MIDDLE].span,
            phasors: Spectra::new(1, grid.len().div_ceil(LANES)),
            correlation: Correlator::new(SIZE, instruction_set),
        }
    }

    /// Moves `angles` towards the delay that is nearest to them.
    ///
    /// A delay turns each bin by its true frequency, not by its centre's. So a lone tone always has
    /// one that fits, and is never pulled out of tune.
    #[simd]
    pub fn align<S: Simd>(
        &mut self,
        simd: S,
        frame: &VocoderFrame,
        grid: &Grid,
        strength: &Strength<'_>,
        angles: &mut [Turns],
    ) {
        let rough = self.rough_delay(simd, frame, grid, angles);
        let delay = rough + correction(simd, frame, &angles[..fitted_bins(grid)], rough);
        for bin in offsets(angles.len()) {
            let off = phase_error(simd, frame, angles, bin, delay);
            let strength =
                load(simd, strength.gliding, bin).mul_add(strength.on_gliding, strength.on_all);
            let mix = Complex::new(off.re * strength + 1.0, off.im * strength);
            store_u32(load_u32(simd, angles, bin) + math::angle(mix), angles, bin);
        }
    }

    /// In samples.
    #[inline(always)]
    fn rough_delay<S: Simd>(
        &mut self,
        simd: S,
        frame: &VocoderFrame,
        grid: &Grid,
        angles: &[Turns],
    ) -> f32 {
        let mut phasors = self.phasors.all_mut();
        let fitted = fitted_bins(grid);
        for bin in offsets(fitted) {
            let weight = load(simd, &frame.power, bin).sqrt();
            phasors.set(bin / LANES, math::unit(load_u32(simd, angles, bin)).scale(weight));
        }
        let mut spectrum = self.correlation.spectrum();
        let (re, im) = phasors.parts();
        let (even_re, even_im) = spectrum.parts();
        grid.resample(&re[..fitted], self.span, &mut even_re[..FITTED_BINS]);
        grid.resample(&im[..fitted], self.span, &mut even_im[..FITTED_BINS]);
        let fit = self.correlation.invert();
        let at = |lag: i32| fit[lag as usize % SIZE];
        let higher = |best: (f32, i32), lag| if at(lag) > best.0 { (at(lag), lag) } else { best };
        let (_, lag) = DELAYS.fold((at(0), 0), higher);
        let delay = lag as f32 + parabolic_peak([at(lag - 1), at(lag), at(lag + 1)]);
        delay * self.span as f32 / SIZE as f32
    }
}

/// The difference between eight angles and those of a delay, as points on the unit circle.
#[inline(always)]
fn phase_error<S: Simd>(
    simd: S,
    frame: &VocoderFrame,
    angles: &[Turns],
    bin: usize,
    delay: f32,
) -> Complex<S> {
    let wanted = math::wrap(math::unwrap(load_u32(simd, &frame.frequency, bin)) * -delay);
    math::unit(wanted - load_u32(simd, angles, bin))
}

/// What a least-squares step adds to `delay`.
#[inline(always)]
fn correction<S: Simd>(simd: S, frame: &VocoderFrame, angles: &[Turns], delay: f32) -> f32 {
    let mut slope = f32x8::splat(simd, 0.0);
    let mut curvature = f32x8::splat(simd, TINY);
    for bin in offsets(angles.len()) {
        let radians = math::unwrap(load_u32(simd, &frame.frequency, bin)) * TAU;
        let lever = load(simd, &frame.power, bin) * radians;
        slope += lever * phase_error(simd, frame, angles, bin, delay).im;
        curvature += lever * radians;
    }
    slope.reduce_sum() / curvature.reduce_sum()
}
