//! Sustain and blur: each magnitude keeps a share of its own past.

use crate::dsp::simd::sum_of;
use crate::settings::limits::{ENERGY_SCALE, MIN_MAGNITUDE};

/// A sustained frame has at most this many times the energy of the loudest input in it: 9 dB. Speech
/// and songs stay under that. A sweep would fill every bin, and come out over 20 dB louder.
const MAX_ENERGY_RATIO: f32 = 8.0;

pub(super) struct Sustain {
    held: Vec<f32>,
    /// The energy of the loudest input, which falls as the magnitudes do.
    loudest: f32,
}

impl Sustain {
    pub fn new(length: usize) -> Self {
        Self { held: vec![0.0; length], loudest: 0.0 }
    }

    pub fn reset(&mut self) {
        self.held.fill(0.0);
        self.loudest = 0.0;
    }

    /// Each magnitude rises at once, and falls to no less than `kept` times its last value.
    #[inline(always)]
    pub fn apply(&mut self, magnitudes: &mut [f32], kept: f32) {
        let left = kept * kept * self.loudest;
        self.loudest = energy(magnitudes).max(if left.is_normal() { left } else { 0.0 });
        follow(&mut self.held, magnitudes, |input, held| input.max(kept * held));
        let excess = energy(magnitudes) / (MAX_ENERGY_RATIO * self.loudest.max(f32::MIN_POSITIVE));
        if excess > 1.0 {
            let gain = excess.sqrt().recip();
            magnitudes.iter_mut().for_each(|magnitude| *magnitude *= gain);
        }
    }
}

pub(super) struct Blur {
    held: Vec<f32>,
}

impl Blur {
    pub fn new(length: usize) -> Self {
        Self { held: vec![0.0; length] }
    }

    pub fn reset(&mut self) {
        self.held.fill(0.0);
    }

    /// Each magnitude keeps the share `kept` of its distance from the input.
    #[inline(always)]
    pub fn apply(&mut self, magnitudes: &mut [f32], kept: f32) {
        follow(&mut self.held, magnitudes, |input, held| input + kept * (held - input));
    }
}

#[inline(always)]
fn energy(magnitudes: &[f32]) -> f32 {
    sum_of(magnitudes, |magnitude| (magnitude * ENERGY_SCALE).powi(2))
}

/// Replaces both with what `rule` makes of an input and its held value.
#[inline(always)]
fn follow(held: &mut [f32], magnitudes: &mut [f32], rule: impl Fn(f32, f32) -> f32) {
    for (magnitude, held) in magnitudes.iter_mut().zip(held) {
        let next = rule(*magnitude, *held);
        // A decay ends here, before it reaches denormals.
        *held = if next >= MIN_MAGNITUDE { next } else { 0.0 };
        *magnitude = *held;
    }
}
