//! How much of each bin comes from RTPGHI's guess, from pulses, from noise and from the notes.

use std::ops::Range;

use fearless_simd::{f32x8, prelude::*, u32x8};

use crate::dsp::bank::Bank;
use crate::dsp::fade::ramp;
use crate::dsp::plan::Plan;
use crate::dsp::simd::{Buffer, LANES, load, padded};
use crate::synthesizer::methods::parts::Neighbours;

/// In Hz: where the treble starts. Below, RTPGHI follows the harmonics better than pulses do.
const TREBLE: Range<f32> = 1300.0..2300.0;

/// The range of widths over which a band stops resolving its content, in cycles per √γ. Under a
/// Hann window, a bin is half of that unit. In the treble the limit is little more than a bin,
/// because models predict no detail there.
const WIDE: Range<f32> = 3.0..3.4;
const WIDE_IN_TREBLE: Range<f32> = 0.55..0.75;

/// In Hz: where a clear voice is half harmonics and half noise.
const HALF_HARMONIC: f32 = 8000.0;

/// The range over which a frame comes to count as an attack. The measure is the log magnitude's
/// rise plus its downward curvature, over one √γ. A click has 2π or more.
const ATTACK: Range<f32> = 5.0..6.2;

/// The window's width in hops, at a hop of a quarter of a Hann window.
const USUAL_WIDTH: f32 = 2.0;

/// What is known of a frame's source, each from 0 to 1.
#[derive(Clone, Copy)]
pub(super) struct Shares {
    pub voicing: f32,
    /// How far the notes replace all else.
    pub notes: f32,
}

/// Gains for eight bins.
pub(super) struct Gains<S: Simd> {
    pub guess: f32x8<S>,
    pub pulses: f32x8<S>,
    pub noise: f32x8<S>,
    pub notes: f32x8<S>,
}

pub(super) struct SourceMix {
    /// The first vector of bins that is mostly unresolved.
    pub first_block: usize,
    /// For each bin: 0 where the bands show what they hold, up to 1 where they do not.
    unresolved: Buffer<f32>,
    /// For each bin: the share of a clear voice's power that is in its harmonics.
    harmonic: Buffer<f32>,
    /// The window's width, √γ, in hops.
    width: f32,
}

impl SourceMix {
    pub fn new(plan: &Plan, bank: &Bank, rate: f32) -> Self {
        let settings = &plan.settings;
        let width = settings.gamma().sqrt() as f32;
        let size = settings.fft_size() as f32;
        let shares = |(bin, span): (usize, &f32)| {
            let hertz = bin as f32 * rate / size;
            let band_width = span * width / size;
            let treble = ramp(hertz, TREBLE) * ramp(band_width, WIDE_IN_TREBLE);
            (ramp(band_width, WIDE).max(treble), (1.0 + (hertz / HALF_HARMONIC).powi(2)).recip())
        };
        let (unresolved, harmonic): (Vec<f32>, Vec<f32>) =
            bank.widths().iter().flatten().enumerate().map(shares).unzip();
        Self {
            first_block: unresolved
                .iter()
                .take_while(|&&share| share < 0.5)
                .count()
                .div_ceil(LANES),
            unresolved: padded(&unresolved, unresolved.len()),
            harmonic: padded(&harmonic, harmonic.len()),
            width: width / settings.hop() as f32,
        }
    }

    /// For eight bins from `bin` on.
    #[inline(always)]
    pub fn get<S: Simd>(
        &self,
        simd: S,
        frames: &Neighbours<'_>,
        shares: Shares,
        bin: usize,
    ) -> Gains<S> {
        let (is_given, _) = frames.seeds.apply(simd, bin, u32x8::splat(simd, 0));
        let open = is_given.select(f32x8::splat(simd, 0.0), -self.attack(simd, frames, bin) + 1.0);
        let notes = open * shares.notes;
        let model = open * load(simd, &self.unresolved, bin) * (-notes + 1.0);
        let harmonic = load(simd, &self.harmonic, bin);
        let voiced = harmonic * shares.voicing;
        Gains {
            guess: -model - notes + 1.0,
            pulses: model * voiced.sqrt(),
            noise: model * (-voiced + 1.0).sqrt() + notes * (-harmonic + 1.0).sqrt(),
            notes: notes * harmonic.sqrt(),
        }
    }

    /// 1 where the level rises or peaks as it does at a click, which RTPGHI places well, down to 0.
    #[inline(always)]
    fn attack<S: Simd>(&self, simd: S, frames: &Neighbours<'_>, bin: usize) -> f32x8<S> {
        let current = frames.current.get(simd, bin, 0);
        let rise = current - frames.previous.unwrap_or(frames.current).get(simd, bin, 0);
        let next_rise = frames.next.map_or(rise, |next| next.get(simd, bin, 0) - current);
        let slope = (rise + next_rise) * (0.5 * self.width);
        let peak = (rise - next_rise) * (self.width * self.width);
        // At a coarser hop, a voice's own pulses would look like attacks.
        let sharpness = (slope + peak) * (self.width / USUAL_WIDTH).min(1.0);
        ((sharpness - ATTACK.start) / (ATTACK.end - ATTACK.start)).clamp(0.0, 1.0)
    }
}
