//! What a change of settings asks of a running engine.

use super::{Setting, Settings};

impl Settings {
    /// Whether an engine with these settings can take `other` in place, by
    /// [`adjust`](crate::Processor::adjust): they differ at most in `iterations`, `tolerance` and
    /// `phase-trust`, and those are in range.
    pub fn is_adjustable_to(&self, other: &Self) -> bool {
        let mut adjusted = self.clone();
        adjusted.copy_adjustable(other);
        adjusted == *other && Setting::ALL.iter().all(|&setting| setting.allows(other.get(setting)))
    }

    pub(crate) fn copy_adjustable(&mut self, other: &Self) {
        self.iterations = other.iterations;
        self.tolerance = other.tolerance;
        self.phase_trust = other.phase_trust;
    }

    /// Whether both describe the same frames.
    pub(crate) fn has_geometry_of(&self, other: &Self) -> bool {
        let sizes = |it: &Self| (it.window_length, it.fft_size(), it.hop, it.window(), it.gamma());
        let has_same_bands = self.bands == other.bands || self.bands() + other.bands() == 0;
        sizes(self) == sizes(other) && self.custom_window == other.custom_window && has_same_bands
    }
}
