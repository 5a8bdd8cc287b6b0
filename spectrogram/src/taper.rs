//! Windows as the libraries sample them.

use phaseret_engine::{Settings, Window};

use crate::choice::choice;
use crate::message::Result;

choice! {
    /// The shape of the window.
    Taper {
        Gauss = "gauss": "Truncated Gaussian: the best reconstruction",
        Hann = "hann": "Periodic Hann",
        Hamming = "hamming": "Periodic Hamming",
        Blackman = "blackman": "Periodic Blackman",
        SqrtHann = "sqrt-hann": "The square root of the periodic Hann",
        Rectangle = "rectangle": "No taper, as torch.stft without a window",
    }
}

impl Taper {
    fn built_in(self) -> Option<Window> {
        Window::ALL.iter().copied().find(|window| window.name() == self.name())
    }

    /// `settings` with this window, at their length.
    pub(crate) fn apply(self, settings: Settings, odd_is_symmetric: bool) -> Result<Settings> {
        let length = settings.window_length();
        let samples = match self.built_in() {
            Some(window) if window == Window::Gauss || length.is_multiple_of(2) => {
                return Ok(settings.with_window(window));
            }
            Some(window) => cosine_sum(window, length, odd_is_symmetric)?,
            None if self == Self::Rectangle => vec![1.0; length],
            None => cosine_sum(Window::Hann, length, odd_is_symmetric)?
                .into_iter()
                .map(f32::sqrt)
                .collect(),
        };
        Ok(settings.with_custom_window(&samples))
    }
}

/// The engine's odd windows have their peak on a sample and no zero. The libraries' start at zero.
fn cosine_sum(window: Window, length: usize, odd_is_symmetric: bool) -> Result<Vec<f32>> {
    let of_length =
        |length| Settings::new().with_window(window).with_window_length(length).window_samples();
    Ok(match (length % 2, odd_is_symmetric) {
        (0, _) => of_length(length)?,
        (_, true) => of_length(length - 1)?.iter().cycle().take(length).copied().collect(),
        // Past the longest window that the engine has, half a sample makes no difference.
        (_, false) => match of_length(2 * length) {
            Ok(doubled) => doubled.into_iter().step_by(2).collect(),
            Err(_) => of_length(length)?,
        },
    })
}
