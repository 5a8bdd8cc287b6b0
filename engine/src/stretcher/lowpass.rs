//! Low-pass filters with linear phase.

use std::f64::consts::{PI, TAU};

/// The modified Bessel function I₀, by its series.
fn bessel(x: f64) -> f64 {
    /// Enough for double precision at every β in use.
    const TERMS: i32 = 32;
    let terms = (1..TERMS).scan(1.0, |term, k| {
        *term *= (0.5 * x / f64::from(k)).powi(2);
        Some(*term)
    });
    1.0 + terms.sum::<f64>()
}

/// A sinc under Kaiser's window.
#[derive(Clone, Copy)]
pub(super) struct Lowpass {
    /// In cycles per sample: where it passes half the amplitude.
    pub cutoff: f64,
    /// In samples: how far the window goes on either side.
    pub half_length: usize,
    /// Kaiser's β. More gives a deeper stop band, and a wider slope.
    pub beta: f64,
}

impl Lowpass {
    /// The impulse response, this many samples from its centre.
    pub fn tap(self, offset: f64) -> f64 {
        let inside = 1.0 - (offset / self.half_length as f64).powi(2);
        let sinc = match offset {
            0.0 => 2.0 * self.cutoff,
            _ => (TAU * self.cutoff * offset).sin() / (PI * offset),
        };
        if inside < 0.0 {
            0.0
        } else {
            sinc * bessel(self.beta * inside.sqrt()) / bessel(self.beta)
        }
    }
}
