//! What a processor knows about a frame that it has edited.

use crate::dsp::simd::Turns;

/// How a frame's magnitudes came from the analysis.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Edit {
    /// They may be anything, from exact to drawn.
    Changed,
    /// An effect has made them out of several frames or inputs, so no sound fits them closely.
    Blended,
}

/// A peak of the magnitudes, and the phase that it gains in a hop.
#[derive(Clone, Copy)]
pub(crate) struct Partial {
    pub bin: u32,
    pub advance: Turns,
}

impl Partial {
    /// `advance` is in turns.
    pub fn new(bin: usize, advance: f64) -> Self {
        Self { bin: bin as u32, advance: (advance * (1u64 << Turns::BITS) as f64) as i64 as Turns }
    }

    /// An empty list with the capacity for all partials of a frame.
    pub fn list(bins: usize) -> Vec<Self> {
        Vec::with_capacity(bins / 2)
    }
}
