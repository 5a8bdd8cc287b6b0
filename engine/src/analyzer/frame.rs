//! One frame of the analysis.

use fearless_simd::{dispatch, prelude::*};

use crate::dsp::simd::{InstructionSet, Spectra, Turns, math};

/// One frame of an [`Analyzer`](crate::Analyzer)'s output.
#[derive(Clone, Copy)]
pub struct AnalyzedFrame<'a> {
    pub(super) index: i64,
    /// The position in the stream of its centre.
    pub(crate) centre: i64,
    pub(super) magnitudes: &'a [f32],
    pub(super) rows: &'a [f32],
    pub(crate) spectra: &'a Spectra,
    pub(super) centring: &'a [Turns],
    pub(super) instruction_set: InstructionSet,
}

impl<'a> AnalyzedFrame<'a> {
    /// The frame's number. Its centre is the sample `index * hop`, so the first frames have negative
    /// numbers. [`Analyzer::resume`](crate::Analyzer::resume) starts the count again.
    pub fn index(&self) -> i64 {
        self.index
    }

    /// All bins of the first channel, then those of the second, and so on.
    pub fn magnitudes(&self) -> &'a [f32] {
        self.magnitudes
    }

    /// The values to give to a [`Frame`](crate::Frame) with the same settings: each channel's
    /// [bands](crate::Settings::with_bands) if there are any, and otherwise the magnitudes.
    pub fn rows(&self) -> &'a [f32] {
        self.rows
    }

    /// The phases in the magnitudes' order: radians from -π to π, relative to the frame's centre.
    pub fn phases(&self) -> impl Iterator<Item = f32> + use<'a> {
        let Self { spectra, centring, instruction_set, .. } = *self;
        let bins = self.magnitudes.len() / spectra.channels();
        (0..spectra.channels()).flat_map(move |channel| {
            let spectrum = spectra.channel(channel);
            let angles = move |block| dispatch!(instruction_set, simd => math::angle(spectrum.get(simd, block)).to_array());
            let radians = |(own, centring): (Turns, &Turns)| {
                own.wrapping_add(*centring) as i32 as f32 * math::RADIANS_PER_UNIT
            };
            (0..spectrum.len()).flat_map(angles).zip(&centring[..bins]).map(radians)
        })
    }
}

impl std::fmt::Debug for AnalyzedFrame<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("AnalyzedFrame").field("index", &self.index).finish_non_exhaustive()
    }
}
