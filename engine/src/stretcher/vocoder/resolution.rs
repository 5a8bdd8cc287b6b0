//! All that depends on the sizes of the transforms.
//!
//! The treble has most of the bins, and often a short window. So there are several resolutions, each
//! with half the treble's bins of the one before. A frame takes the coarsest that its window fits.

use super::grid::Grid;
use super::steps::{self, Step};
use super::subband::Subband;
use super::windows::WindowBank;
use crate::dsp::simd::InstructionSet;
use crate::stretcher::crossover::Crossover;
use crate::stretcher::sizes::{BANDS, BASS, Sizes, TREBLE};

pub(super) const RESOLUTIONS: usize = 3;
pub(super) const FINEST: usize = 0;

/// In ticks: the treble's longest window at each resolution after the finest. Up to 32 would fit the
/// last, but then the bins lie too far apart to follow a low voice's harmonics.
const LONGEST_WINDOWS: [usize; RESOLUTIONS - 1] = [64, 26];

pub(super) struct Resolution {
    pub index: usize,
    pub grid: Grid,
    pub window_banks: [WindowBank; BANDS],
    pub subbands: [Subband; BANDS],
    /// A frame's steps: where the formants follow the pitch, and where they move.
    pub steps: [Vec<(Step, f32)>; 2],
    /// For each resolution: the nearest bin there to each of this grid's.
    sources: [Vec<u32>; RESOLUTIONS],
}

/// The index of the resolution for a treble window of this many samples.
pub(super) fn resolution_for(window: usize, tick: usize) -> usize {
    LONGEST_WINDOWS.iter().filter(|&&longest| window <= longest * tick).count()
}

impl Resolution {
    /// From the finest on.
    pub fn all(
        finest: Sizes,
        crossover: &Crossover,
        instruction_set: InstructionSet,
    ) -> [Self; RESOLUTIONS] {
        let channels = crossover.bands[BASS].channels();
        let mut all: [Self; RESOLUTIONS] = std::array::from_fn(|index| {
            let mut sizes = finest;
            sizes.bands[TREBLE].span >>= index;
            sizes.bands[TREBLE].longest_window >>= index;
            let grid = Grid::new(sizes, crossover);
            Self {
                index,
                window_banks: sizes.bands.map(|band| WindowBank::new(sizes, band)),
                subbands: sizes
                    .bands
                    .map(|band| Subband::new(band, &grid, channels, instruction_set)),
                steps: [false, true].map(|moves_formants| {
                    steps::list(sizes.bands, &grid, channels, moves_formants)
                }),
                sources: Default::default(),
                grid,
            }
        });
        for index in 0..RESOLUTIONS {
            let frequencies = all[index].grid.frequencies.iter().copied();
            all[index].sources = all.each_ref().map(|it| it.grid.nearest(frequencies.clone()));
        }
        all
    }

    /// Moves values to this grid from that of the resolution with the index `from`.
    pub fn adopt<T: Copy>(&self, from: usize, values: &mut [T]) {
        // In this order, no value is overwritten before it is read.
        let bins = self.sources[from].iter().map(|&source| source as usize).enumerate();
        for (bin, source) in bins.clone().filter(|(bin, source)| source > bin) {
            values[bin] = values[source];
        }
        for (bin, source) in bins.rev().filter(|(bin, source)| source < bin) {
            values[bin] = values[source];
        }
    }
}
