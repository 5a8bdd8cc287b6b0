//! All that depends on the sizes of the transforms.
//!
//! The treble has most of the bins, and mostly a short window. So there are two resolutions, and the
//! coarser, whose treble has half the bins, serves wherever the window fits it.

use fearless_simd::Level;

use super::grid::Grid;
use super::subband::Subband;
use super::windows::WindowBank;
use crate::stretcher::crossover::Crossover;
use crate::stretcher::sizes::{BANDS, BASS, Sizes, TREBLE};

pub(super) struct Resolution {
    pub grid: Grid,
    pub window_banks: [WindowBank; BANDS],
    pub subbands: [Subband; BANDS],
    /// For each of the grid's bins, the nearest at the other resolution.
    sources: Vec<u32>,
}

impl Resolution {
    /// The fine one, and the coarse one.
    pub fn both(fine: Sizes, crossover: &Crossover, level: Level) -> [Self; 2] {
        let mut coarse = fine;
        coarse.bands[TREBLE].span /= 2;
        coarse.bands[TREBLE].longest_window /= 2;
        let channels = crossover.bands[BASS].channels();
        let [mut fine, mut coarse] = [fine, coarse].map(|sizes| {
            let grid = Grid::new(sizes, crossover);
            Self {
                window_banks: sizes.bands.map(|band| WindowBank::new(sizes, band)),
                subbands: sizes.bands.map(|band| Subband::new(band, &grid, channels, level)),
                sources: Vec::new(),
                grid,
            }
        });
        fine.sources = coarse.grid.nearest(fine.grid.frequencies.iter().copied());
        coarse.sources = fine.grid.nearest(coarse.grid.frequencies.iter().copied());
        [fine, coarse]
    }

    /// Moves values from the other resolution's grid to this one's.
    pub fn adopt<T: Copy>(&self, values: &mut [T]) {
        // In this order, no value is overwritten before it is read.
        let bins = self.sources.iter().map(|&source| source as usize).enumerate();
        for (bin, source) in bins.clone().filter(|(bin, source)| source > bin) {
            values[bin] = values[source];
        }
        for (bin, source) in bins.rev().filter(|(bin, source)| source < bin) {
            values[bin] = values[source];
        }
    }
}
