//! From bins to bands, eight bands at a time.

use fearless_simd::{f32x8, prelude::*};

use super::Vector;
use super::tiles::Tile;
use crate::dsp::simd::{LANES, deinterleave_in_halves};

/// Eight neighbouring bands, each padded to as many vectors as the widest has.
struct Group {
    first_blocks: [usize; LANES],
    /// For each step from there: every band's shares of its bins.
    shares: Vec<[Vector; LANES]>,
}

pub(super) struct Gather(Vec<Group>);

impl Group {
    /// `tiles` are those of these bands, in order.
    fn new(tiles: &[Tile], blocks: usize) -> Self {
        let of_bands = || tiles.chunk_by(|a, b| a.band == b.band);
        let length =
            of_bands().map(|own| own[own.len() - 1].block + 1 - own[0].block).max().unwrap_or(0);
        let mut group = Self { first_blocks: [0; LANES], shares: vec![Default::default(); length] };
        for own in of_bands() {
            let lane = own[0].band % LANES;
            let first = own[0].block.min(blocks - length);
            group.first_blocks[lane] = first;
            own.iter().for_each(|tile| group.shares[tile.block - first][lane] = tile.of_band);
        }
        group
    }
}

impl Gather {
    pub fn new(tiles: &[Tile], bands: usize, blocks: usize) -> Self {
        let from = |band: usize| tiles.partition_point(|tile| tile.band < band);
        let group = |first: usize| Group::new(&tiles[from(first)..from(first + LANES)], blocks);
        Self((0..bands).step_by(LANES).map(group).collect())
    }

    /// Writes each band's mean of `values`.
    #[inline(always)]
    pub fn means<S: Simd>(&self, simd: S, values: &[f32], means: &mut [f32]) {
        let values = values.as_chunks().0;
        for (group, means) in self.0.iter().zip(means.as_chunks_mut().0) {
            let mut sums = [f32x8::splat(simd, 0.0); LANES];
            for (step, shares) in group.shares.iter().enumerate() {
                for lane in 0..LANES {
                    let value =
                        f32x8::load_array_ref(simd, &values[group.first_blocks[lane] + step]);
                    sums[lane] =
                        f32x8::load_array_ref(simd, &shares[lane]).mul_add(value, sums[lane]);
                }
            }
            let low = add_pairs(add_pairs(sums[0], sums[1]), add_pairs(sums[2], sums[3]));
            let high = add_pairs(add_pairs(sums[4], sums[5]), add_pairs(sums[6], sums[7]));
            let (low, high) = (low.split(), high.split());
            (low.0 + low.1).combine(high.0 + high.1).store_array(means);
        }
    }
}

/// In each half, the sums of neighbouring lanes: those of `low`, then those of `high`.
#[inline(always)]
fn add_pairs<S: Simd>(low: f32x8<S>, high: f32x8<S>) -> f32x8<S> {
    let [even, odd] = deinterleave_in_halves(low, high);
    even + odd
}
