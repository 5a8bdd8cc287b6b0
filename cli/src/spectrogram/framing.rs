//! Where each library puts its frames, and how it scales them.

use std::f64::consts::TAU;

use anyhow::Result;
use clap::ValueEnum;
use phaseret_engine::{Setting, Settings, Window};
use phaseret_flags::SettingFlags;

use super::Conventions;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Convention {
    /// librosa.stft: padded with zeros, not scaled
    Librosa,
    /// torch.stft with a window: padded by reflection, not scaled
    Torch,
    /// scipy.signal.stft: padded with zeros to whole frames, divided by the window's sum
    Scipy,
}

/// The libraries cut a padded signal into segments, a hop apart, and put the window in each.
#[derive(Clone, Debug)]
pub struct Framing {
    pub settings: Settings,
    pub convention: Convention,
    /// Samples in a segment.
    pub segment: usize,
    /// Samples added at either end of the signal.
    pub padding: usize,
    /// The window's place in the segment.
    window_start: usize,
    /// What the library's magnitudes are multiplied by to give the engine's.
    pub gain: f32,
    summary: String,
}

/// The libraries' periodic window of odd length has its peak between two samples. That is every
/// other sample of the engine's window of twice the length.
fn odd_periodic(window: Window, length: usize) -> Result<Vec<f32>> {
    let doubled =
        Settings::new().with_window(window).with_window_length(2 * length).window_samples()?;
    Ok(doubled.into_iter().step_by(2).collect())
}

impl Framing {
    /// Fills in the library's defaults for the geometry that `flags` leaves open.
    pub fn new(
        conventions: &Conventions,
        flags: &SettingFlags,
        defaults: Settings,
        fft_size: usize,
    ) -> Result<Self> {
        let convention = conventions.convention;
        let defaults = defaults.with_window(Window::Hann).with_window_length(fft_size);
        let mut settings = flags.apply(defaults)?.with_fft_size(fft_size);
        let length = settings.window_length();
        if !flags.has(Setting::Hop) {
            settings = settings.with_hop(match convention {
                Convention::Librosa => length / 4,
                Convention::Torch => fft_size / 4,
                Convention::Scipy => length.div_ceil(2),
            });
        }
        settings.validate()?;
        let summary = format!(
            "FFT size {fft_size}, {} window of {length}, hop {}, {}, {} convention, {} scale",
            settings.get(Setting::Window),
            settings.hop(),
            if conventions.no_center { "not centred" } else { "centred" },
            name_of(convention),
            name_of(conventions.scale),
        );
        if let Some(window) =
            settings.window().filter(|&window| window != Window::Gauss && length % 2 == 1)
            && let Ok(samples) = odd_periodic(window, length)
        {
            settings = settings.with_custom_window(&samples);
        }
        let scipy = convention == Convention::Scipy;
        let segment = if scipy { length } else { fft_size };
        Ok(Self {
            convention,
            segment,
            padding: if conventions.no_center { 0 } else { segment / 2 },
            window_start: (segment - length) / 2,
            gain: if scipy {
                settings.window_samples()?.into_iter().map(f64::from).sum::<f64>() as f32
            } else {
                1.0
            },
            settings,
            summary,
        })
    }

    /// From a segment's start, where the libraries' phases refer to, to the engine's frame centre.
    pub fn centre(&self) -> usize {
        self.window_start + self.settings.window_length() / 2
    }

    /// What to add to each bin of a library's phase to make it the engine's.
    pub fn phase_shifts(&self) -> Vec<f32> {
        let size = self.settings.fft_size();
        let shift = |bin: usize| (TAU * (bin * self.centre() % size) as f64 / size as f64) as f32;
        (0..self.settings.bins()).map(shift).collect()
    }

    /// The samples that the library's own inverse gives for so many frames.
    pub fn signal_length(&self, frames: u64) -> u64 {
        (frames - 1) * self.settings.hop() as u64 + self.segment as u64 - 2 * self.padding as u64
    }
}

fn name_of(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

impl std::fmt::Display for Framing {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.summary)
    }
}
