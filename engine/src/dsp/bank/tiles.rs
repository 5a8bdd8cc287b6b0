//! A filter bank's weights, cut to vectors of bins.

use super::{Band, Vector};
use crate::dsp::simd::LANES;

/// Smaller shares of a band count as zero, so that their products are never denormal.
const MIN_SHARE: f64 = 1e-7;

/// A bin that lies just outside all bands takes this share of the nearest band's correction, because
/// real spectra do not end abruptly. It is under 1 so that the bin fades and cannot grow without
/// limit.
const EDGE_SHARE: f32 = 0.8;

/// Where a band meets one vector of bins.
pub(super) struct Tile {
    pub band: usize,
    pub block: usize,
    /// Each bin's share of the band.
    pub of_band: Vector,
    /// The band's share of each bin.
    pub of_bin: Vector,
}

/// Each bin of a band and on either side of it, with its share and whether a neighbour has any.
fn shares(band: &Band, bins: usize) -> impl Iterator<Item = (usize, f32, bool)> {
    let total = band.total();
    let share = move |bin: usize| {
        let weight = band.weights.get(bin.wrapping_sub(band.first)).copied().unwrap_or(0.0);
        Some(f64::from(weight) / total).filter(|&share| share >= MIN_SHARE).unwrap_or(0.0) as f32
    };
    let span = band.first.saturating_sub(1)..bins.min(band.first + band.weights.len() + 1);
    span.map(move |bin| (bin, share(bin), share(bin.wrapping_sub(1)) + share(bin + 1) > 0.0))
}

/// Returns the tiles sorted by band, and within a band by block.
pub(super) fn lay_out(bands: &[Band], bins: usize) -> Vec<Tile> {
    let mut coverage = vec![0.0; bins];
    let mut neighbours = vec![0.0; bins];
    for (bin, share, is_beside) in bands.iter().flat_map(|band| shares(band, bins)) {
        coverage[bin] += share;
        neighbours[bin] += f32::from(is_beside);
    }
    let mut tiles = Vec::<Tile>::new();
    for (band, row) in bands.iter().enumerate() {
        for (bin, share, is_beside) in shares(row, bins) {
            let of_bin = match share > 0.0 {
                true => share / coverage[bin],
                false if is_beside && coverage[bin] == 0.0 => EDGE_SHARE / neighbours[bin],
                false => continue,
            };
            let block = bin / LANES;
            let lane = bin % LANES;
            if tiles.last().is_none_or(|tile| (tile.band, tile.block) != (band, block)) {
                tiles.push(Tile { band, block, of_band: [0.0; LANES], of_bin: [0.0; LANES] });
            }
            let last = tiles.len() - 1;
            tiles[last].of_band[lane] = share;
            tiles[last].of_bin[lane] = of_bin;
        }
    }
    tiles
}
