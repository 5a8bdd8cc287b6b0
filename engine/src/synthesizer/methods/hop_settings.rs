//! The settings that can change from one hop to the next.

use crate::Settings;

/// For a hop whose output is discarded. It takes two to measure how well a frame fits.
const DISCARDED_HOP_ITERATIONS: usize = 2;

/// What a method is told with every hop, and so need not be built for.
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

    /// For a hop whose output nobody hears.
    pub fn for_discarded_hop(self) -> Self {
        Self { iterations: self.iterations.min(DISCARDED_HOP_ITERATIONS), ..self }
    }
}
