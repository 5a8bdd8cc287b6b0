//! The STFT's geometry, as inputs of the gating networks.

use std::ops::RangeInclusive;

use crate::Settings;

/// The hops that the guide was trained on, as shares of the window.
const GUIDED_HOPS: RangeInclusive<f64> = 0.2..=0.4;

/// What the networks were trained on, with a margin. Steps are in the window's own width, √γ.
const BIN_STEPS: RangeInclusive<f64> = 0.08..=0.7;
const HOP_STEPS: RangeInclusive<f64> = 0.09..=1.3;
/// That width as a share of the window's length, and the window's first sample.
const WIDTHS: RangeInclusive<f64> = 0.29..=0.7;
const ENDS: RangeInclusive<f64> = 0.0..=0.1;

#[derive(Clone, Copy)]
pub(super) struct Geometry {
    pub bin_step: f64,
    pub hop_step: f64,
    hop: f64,
    width: f64,
    end: f64,
}

impl Geometry {
    pub const CONDITIONS: usize = 4;

    /// `None` if the networks have seen nothing like it.
    pub fn new(settings: &Settings, window: &[f32]) -> Option<Self> {
        let width = settings.gamma().sqrt();
        let peak = window.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
        let geometry = Self {
            bin_step: width / settings.fft_size() as f64,
            hop_step: settings.hop() as f64 / width,
            hop: settings.hop() as f64 / settings.window_length() as f64,
            width: width / settings.window_length() as f64,
            end: (window[0] / peak).abs().into(),
        };
        let familiar = BIN_STEPS.contains(&geometry.bin_step)
            && HOP_STEPS.contains(&geometry.hop_step)
            && WIDTHS.contains(&geometry.width)
            && ENDS.contains(&geometry.end);
        familiar.then_some(geometry)
    }

    /// Whether the guide does better here than the analytic gradient.
    pub fn is_guided(self) -> bool {
        GUIDED_HOPS.contains(&self.hop)
    }

    /// Scaled to about ±1, as in `training/geometry.py`.
    pub fn conditions(self) -> [f32; Self::CONDITIONS] {
        let scaled = |step: f64| 2.0 * (2.0 * step).ln();
        [scaled(self.bin_step), scaled(self.hop_step), 10.0 * (self.width - 0.5), 12.0 * self.end]
            .map(|value| value as f32)
    }
}
