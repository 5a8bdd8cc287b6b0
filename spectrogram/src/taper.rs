//! Windows as the libraries sample them.

use phaseret_engine::{Choice, Settings, Window};

use crate::convention_spec::Symmetry;
use crate::error::Result;
use crate::named_enum;

named_enum! {
    /// The shape of the window: one of the engine's, or one that only other libraries use.
    pub enum Taper {
        /// See [`Window::Gauss`].
        Gauss => Window::Gauss.choice(),
        /// See [`Window::Hann`].
        Hann => Window::Hann.choice(),
        /// See [`Window::Hamming`].
        Hamming => Window::Hamming.choice(),
        /// See [`Window::Blackman`].
        Blackman => Window::Blackman.choice(),
        /// Speech enhancers use it.
        SqrtHann => Choice::new("sqrt-hann", "The square root of the periodic Hann"),
        /// It needs many more iterations than the others.
        Rectangle => Choice::new("rectangle", "No taper, as torch.stft without a window"),
        /// Kaldi's default.
        Povey => Choice::new("povey", "Kaldi's: the symmetric Hann to the power of 0.85"),
    }
}

impl Taper {
    /// The engine's window, and the power that it is raised to. At 0, any window is the rectangle.
    fn as_power_of_window(self) -> (Window, f32) {
        match self {
            Self::Gauss => (Window::Gauss, 1.0),
            Self::Hann => (Window::Hann, 1.0),
            Self::Hamming => (Window::Hamming, 1.0),
            Self::Blackman => (Window::Blackman, 1.0),
            Self::SqrtHann => (Window::Hann, 0.5),
            Self::Rectangle => (Window::Hann, 0.0),
            Self::Povey => (Window::Hann, 0.85),
        }
    }

    /// `settings` with this window, at their length.
    pub(crate) fn apply(self, settings: Settings, symmetry: Symmetry) -> Result<Settings> {
        let length = settings.window_length();
        let is_even = length.is_multiple_of(2);
        let is_symmetric = self == Self::Povey
            || symmetry == Symmetry::Always
            || symmetry == Symmetry::IfOdd && !is_even;
        let (window, power) = self.as_power_of_window();
        if power == 1.0 && (window == Window::Gauss || is_even && !is_symmetric) {
            return Ok(settings.with_window(window));
        }
        // A symmetric window is a periodic one, a sample shorter, with its first sample repeated.
        let period = periodic(window, length - usize::from(is_symmetric))?;
        let samples = period.into_iter().cycle().take(length).map(|sample| sample.powf(power));
        Ok(settings.with_custom_window(&Vec::from_iter(samples)))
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
