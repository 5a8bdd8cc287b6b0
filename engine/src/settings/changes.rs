//! What a change of settings asks of a running engine.

use super::{Parameter, Setting, Settings};

impl Settings {
    /// Whether an engine with these settings can take `other` in place, by
    /// [`adjust`](crate::Processor::adjust): they differ at most in `iterations`, `tolerance` and
    /// `phase-trust`, and those are in range.
    pub fn is_adjustable_to(&self, other: &Self) -> bool {
        let is_in_range = Setting::ALL.iter().all(|&setting| setting.allows(other.get(setting)));
        is_in_range && {
            let mut adjusted = self.clone();
            adjusted.copy_adjustable(other);
            adjusted == *other
        }
    }

    /// Takes the cheap settings of `other`. They must be in range, since a refusal allocates.
    pub(crate) fn copy_adjustable(&mut self, other: &Self) {
        for &setting in Setting::ALL {
            if Parameter::Retrieval(setting).is_cheap() {
                self.set(setting, other.get(setting)).ok();
            }
        }
    }

    /// Whether both describe the same bins.
    pub(crate) fn has_stft_of(&self, other: &Self) -> bool {
        let sizes = |it: &Self| (it.window_length, it.fft_size(), it.hop, it.window(), it.gamma());
        sizes(self) == sizes(other) && self.custom_window == other.custom_window
    }

    /// Whether both describe the same frames.
    pub(crate) fn has_geometry_of(&self, other: &Self) -> bool {
        let has_same_bands = self.bands == other.bands || self.bands() + other.bands() == 0;
        self.has_stft_of(other) && has_same_bands
    }
}
