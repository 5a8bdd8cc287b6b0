//! Whether the outermost frames saw a padding of zeros, or were cut out of a longer spectrogram.

use std::collections::VecDeque;

use phaseret_engine::Settings;

use crate::sums::sum_of;

/// The outermost frame counts as padded if it has less than this share of the energy further in.
/// Padding halves the energy of a steady sound, and cutting leaves it whole. A sound that only
/// fades also counts as padded, and loses little by it.
const MAX_PADDED_SHARE: f32 = 0.8;

/// The energies of the frames within a quarter of a window of either end.
pub(super) struct PaddingDetector {
    count: usize,
    first: Vec<f32>,
    last: VecDeque<f32>,
}

fn is_padded(outer: Option<&f32>, inner: Option<&f32>) -> bool {
    outer.zip(inner).is_some_and(|(outer, inner)| *outer < MAX_PADDED_SHARE * inner)
}

impl PaddingDetector {
    pub fn new(settings: &Settings) -> Self {
        let count = 1 + (settings.window_length() / 4).div_ceil(settings.hop());
        Self { count, first: Vec::new(), last: VecDeque::new() }
    }

    pub fn add(&mut self, magnitudes: &[f32]) {
        let energy = sum_of(magnitudes, |magnitude| magnitude * magnitude) as f32;
        if self.first.len() < self.count {
            self.first.push(energy);
        } else {
            self.last.pop_front();
        }
        self.last.push_back(energy);
    }

    pub fn starts_padded(&self) -> bool {
        is_padded(self.first.first(), self.first.last())
    }

    pub fn ends_padded(&self) -> bool {
        is_padded(self.last.back(), self.last.front())
    }
}
