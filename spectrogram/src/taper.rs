//! Windows as the libraries sample them.

use phaseret_engine::{Settings, Window};

use crate::choice::choice;
use crate::convention_spec::Symmetry;
use crate::error::Result;

choice! {
    /// The shape of the window.
    Taper {
        Gauss = "gauss": "Truncated Gaussian: the best reconstruction",
        Hann = "hann": "Periodic Hann",
        Hamming = "hamming": "Periodic Hamming",
        Blackman = "blackman": "Periodic Blackman",
        SqrtHann = "sqrt-hann": "The square root of the periodic Hann",
        Rectangle = "rectangle": "No taper, as torch.stft without a window",
        Povey = "povey": "Kaldi's: the symmetric Hann to the power of 0.85",
    }
}

impl Taper {
    fn built_in(self) -> Option<Window> {
        Window::ALL.iter().copied().find(|window| window.name() == self.name())
    }

    /// `settings` with this window, at their length.
    pub(crate) fn apply(self, settings: Settings, symmetry: Symmetry) -> Result<Settings> {
        let length = settings.window_length();
        let is_even = length.is_multiple_of(2);
        let is_symmetric = self == Self::Povey
            || symmetry == Symmetry::Always
            || symmetry == Symmetry::IfOdd && !is_even;
        let sampled = |window| match is_symmetric {
            true => Ok(periodic(window, length - 1)?.into_iter().cycle().take(length).collect()),
            false => periodic(window, length),
        };
        let samples = match (self.built_in(), self) {
            (Some(window), _) if window == Window::Gauss || is_even && !is_symmetric => {
                return Ok(settings.with_window(window));
            }
            (Some(window), _) => sampled(window)?,
            (None, Self::Rectangle) => vec![1.0; length],
            (None, Self::Povey) => {
                sampled(Window::Hann)?.into_iter().map(|it| it.powf(0.85)).collect()
            }
            (None, _) => sampled(Window::Hann)?.into_iter().map(f32::sqrt).collect(),
        };
        Ok(settings.with_custom_window(&samples))
    }
}

/// The engine's odd windows have their peak on a sample and no zero. The libraries' start at zero.
fn periodic(window: Window, length: usize) -> Result<Vec<f32>> {
    let of_length =
        |length| Settings::new().with_window(window).with_window_length(length).window_samples();
    // Past the longest window that the engine has, half a sample makes no difference.
    Ok(match (length % 2 == 1).then(|| of_length(2 * length)) {
        Some(Ok(doubled)) => doubled.into_iter().step_by(2).collect(),
        _ => of_length(length)?,
    })
}
