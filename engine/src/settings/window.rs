//! Analysis windows, and the Gaussian that each one is closest to.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use super::named_enum;

/// Height at which the default Gaussian is cut off, relative to its peak.
const GAUSS_TRUNCATION: f64 = 0.01;

/// Smaller window values count as zero, so that their products are never denormal.
const NEGLIGIBLE: f64 = 1e-9;

named_enum! {
    /// A built-in window. All are periodic, with a peak of 1 at index `length / 2`.
    #[derive(Default)]
    pub enum Window {
        /// It is the only window for which the phase gradient is exact.
        #[default]
        Gauss = "gauss": "Truncated Gaussian: the best reconstruction",
        Hann = "hann": "Periodic Hann",
        Hamming = "hamming": "Periodic Hamming",
        Blackman = "blackman": "Periodic Blackman",
    }
}

impl Window {
    /// Cosine coefficients and C_g (DAFx paper, Table 1), for the windows that are cosine sums.
    fn cosine_sum(self) -> Option<(&'static [f64], f64)> {
        match self {
            Self::Gauss => None,
            Self::Hann => Some((&[0.5, 0.5], 0.25645)),
            Self::Hamming => Some((&[0.54, 0.46], 0.29794)),
            Self::Blackman => Some((&[0.42, 0.5, 0.08], 0.17954)),
        }
    }

    /// γ, the time-frequency ratio in samples² (DAFx paper, eq. 11 and 12).
    pub(crate) fn gamma(self, length: usize, gauss_sigma: f64) -> f64 {
        let length = length as f64;
        match self.cosine_sum() {
            Some((_, constant)) => constant * length * length,
            None if gauss_sigma > 0.0 => (TAU * gauss_sigma * gauss_sigma).max(NEGLIGIBLE),
            None => -PI / 4.0 * length * length / GAUSS_TRUNCATION.ln(),
        }
    }

    pub(crate) fn samples(self, length: usize, gauss_sigma: f64) -> Vec<f32> {
        let gamma = self.gamma(length, gauss_sigma);
        let value = |offset: f64| match self.cosine_sum() {
            None => gaussian(offset, gamma),
            Some((terms, _)) => (terms.iter().enumerate().skip(1))
                .map(|(order, term)| term * (TAU * order as f64 * offset / length as f64).cos())
                .fold(terms[0], |sum, term| sum + term),
        };
        // Hosts ask for a window several times as they set up, so each value is worked out once.
        let side =
            Vec::from_iter((0..=length / 2).map(|offset| drop_negligible(value(offset as f64))));
        (0..length).map(|index| side[index.abs_diff(length / 2)]).collect()
    }
}

/// The user's own window.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CustomWindow {
    pub samples: Arc<[f32]>,
    pub gamma: f64,
}

impl CustomWindow {
    pub fn new(samples: &[f32]) -> Self {
        Self {
            samples: samples.iter().map(|&sample| drop_negligible(sample.into())).collect(),
            gamma: fit_gamma(samples),
        }
    }
}

fn drop_negligible(value: f64) -> f32 {
    if value.abs() < NEGLIGIBLE { 0.0 } else { value as f32 }
}

fn offsets(length: usize) -> impl Iterator<Item = f64> {
    (0..length).map(move |index| index as f64 - (length / 2) as f64)
}

fn gaussian(offset: f64, gamma: f64) -> f64 {
    (-PI * offset * offset / gamma).exp()
}

/// γ of the Gaussian with the same peak that is nearest in least squares, by ternary search.
fn fit_gamma(samples: &[f32]) -> f64 {
    let peak = f64::from(samples.iter().copied().fold(f32::MIN_POSITIVE, f32::max));
    let misfit = |log_gamma: f64| -> f64 {
        (offsets(samples.len()).zip(samples))
            .map(|(offset, &sample)| f64::from(sample) / peak - gaussian(offset, log_gamma.exp()))
            .map(|difference| difference * difference)
            .sum()
    };
    let mut low = 0.0;
    let mut high = 2.0 * (samples.len().max(2) as f64).ln();
    while high - low > 1e-4 {
        let third = (high - low) / 3.0;
        if misfit(low + third) < misfit(high - third) {
            high -= third;
        } else {
            low += third;
        }
    }
    low.exp()
}

/// The sum of g² over all frames, for each sample of one hop: the denominator of the canonical
/// dual window (the letter's eq. 3).
pub(crate) fn overlap_weights(window: &[f32], hop: usize) -> Vec<f32> {
    let sum_from = |first: usize| -> f64 {
        (window.iter().skip(first).step_by(hop)).map(|&value| f64::from(value).powi(2)).sum()
    };
    (0..hop).map(|first| sum_from(first) as f32).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fitted_gamma_is_close_to_the_published_one() {
        for &window in Window::ALL {
            let fitted = CustomWindow::new(&window.samples(1024, 0.0)).gamma;
            let ratio = fitted / window.gamma(1024, 0.0);
            assert!((ratio - 1.0).abs() < 0.02, "{window:?}: {ratio}");
        }
    }

    #[test]
    fn default_gaussian_ends_at_one_percent() {
        let samples = Window::Gauss.samples(2048, 0.0);
        assert!((samples[0] - 0.01).abs() < 1e-7);
        assert_eq!(samples[1024], 1.0);
    }
}
