//! The settings that can change from one hop to the next.

use crate::Settings;

/// The iterations for a hop whose output is discarded. Two are needed to measure how well a frame fits.
const DISCARDED_HOP_ITERATIONS: usize = 2;

/// The settings that a method receives with every hop, so that they can change without rebuilding it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HopSettings {
    pub iterations: usize,
    pub log_tolerance: f32,
    pub phase_trust: f32,
}

impl HopSettings {
    pub fn new(settings: &Settings) -> Self {
        Self {
            iterations: settings.iterations(),
            // Magnitudes span less than this, so it stands in for the logarithm of zero.
            log_tolerance: settings.tolerance().ln().max(-100.0) as f32,
            phase_trust: settings.phase_trust() as f32,
        }
    }

    /// For a hop whose output is discarded.
    pub fn for_discarded_hop(self) -> Self {
        Self { iterations: self.iterations.min(DISCARDED_HOP_ITERATIONS), ..self }
    }
}
