//! Step 2: between the rows and the bins of the complex samples' spectrum.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::butterflies::dft;
use super::down::{parts, parts_mut};
use super::layout::{Layout, Row};
use super::tables::{Groups, twiddle};
use crate::dsp::simd::{ComplexOf, LANES};

/// Which of a row's `width` complex samples a lane holds. With seven, the middle one is held twice.
#[inline(always)]
const fn column_of(lane: usize, width: usize) -> usize {
    if lane < LANES / 2 { lane } else { lane + width - LANES }
}

#[simd]
pub(super) fn rows_to_bins<S: Simd, L: Layout<S>, const WIDTH: usize>(
    simd: S,
    groups: &Groups,
    rows: &[Row],
    re: &mut [f32],
    im: &mut [f32],
) {
    let re = parts_mut::<_, WIDTH>(re, rows.len());
    let im = parts_mut::<_, WIDTH>(im, rows.len());
    let size = L::Column::LEN;
    let indices = &groups.rows[..rows.len()];
    let Some(last) = rows.len().checked_sub(size) else { return };
    for (index, twiddles) in groups.twiddles.chunks_exact(2 * size * (WIDTH - 1)).enumerate() {
        let first = last.min(index * size);
        let lanes = L::to_columns(simd, rows, &indices[first..first + size]);
        let mut x = [lanes[0]; WIDTH];
        for (lane, &values) in lanes.iter().enumerate() {
            let column = column_of(lane, WIDTH);
            x[column] =
                if column == 0 { values } else { values * twiddle(simd, twiddles, column - 1) };
        }
        let x = dft::<_, WIDTH, false>(x);
        for part in 0..WIDTH {
            x[part].store(re[part], im[part], first);
        }
    }
}

#[simd]
pub(super) fn bins_to_rows<S: Simd, L: Layout<S>, const WIDTH: usize>(
    simd: S,
    groups: &Groups,
    re: &[f32],
    im: &[f32],
    rows: &mut [Row],
) {
    let re = parts::<_, WIDTH>(re, rows.len());
    let im = parts::<_, WIDTH>(im, rows.len());
    let size = L::Column::LEN;
    let indices = &groups.rows[..rows.len()];
    let Some(last) = rows.len().checked_sub(size) else { return };
    for (index, twiddles) in groups.twiddles.chunks_exact(2 * size * (WIDTH - 1)).enumerate() {
        let first = last.min(index * size);
        let mut x = [ComplexOf::<L::Column>::splat(simd, [0.0; 2]); WIDTH];
        for part in 0..WIDTH {
            x[part] = ComplexOf::load(simd, re[part], im[part], first);
        }
        let x = dft::<_, WIDTH, true>(x);
        let mut lanes = [x[0]; LANES];
        for (lane, values) in lanes.iter_mut().enumerate() {
            let column = column_of(lane, WIDTH);
            if column > 0 {
                *values = x[column].mul_conj(twiddle(simd, twiddles, column - 1));
            }
        }
        L::from_columns(lanes, rows, &indices[first..first + size]);
    }
}
