//! One frame of the input on the [`Grid`](super::grid::Grid): its power, and the slopes of its phase.

use crate::dsp::simd::{Buffer, LANES, Turns, buffer};
use crate::stretcher::sizes::BANDS;

/// All channels count together, each by its power. A band's bins end inside a vector, so each array
/// has one to spare.
pub(super) struct VocoderFrame {
    /// In samples: the length of each band's window.
    pub windows: [usize; BANDS],
    /// Each band's power, summed over frequency in cycles per sample.
    pub energies: [f32; BANDS],
    /// In samples: how far the nearest attack lies from its centre.
    pub attack_distance: f32,
    pub power: Buffer<f32>,
    /// The phase that each bin gains in a sample.
    pub frequency: Buffer<Turns>,
    /// The `frequency` of the frame before.
    pub last_frequency: Buffer<Turns>,
    /// The phase from each bin to the next, seen from the frame's centre, in turns.
    pub delay: Buffer<f32>,
}

impl VocoderFrame {
    pub fn new(bins: usize) -> Self {
        Self {
            windows: [0; BANDS],
            energies: [0.0; BANDS],
            attack_distance: 0.0,
            power: buffer(bins + LANES),
            frequency: buffer(bins + LANES),
            last_frequency: buffer(bins + LANES),
            delay: buffer(bins + LANES),
        }
    }

    /// Whether an attack lies under a band's window.
    pub fn holds_attack(&self, band: usize) -> bool {
        self.attack_distance < 0.5 * self.windows[band] as f32
    }

    /// Gets ready for the bands to fill in the next frame.
    pub fn advance(&mut self) {
        std::mem::swap(&mut self.frequency, &mut self.last_frequency);
    }
}
