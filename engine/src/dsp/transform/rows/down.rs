//! Step 1: the DFT down the rows, in passes of `N` rows at a time.

use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;

use super::butterflies::dft;
use super::layout::{Layout, Row, Twiddle};
use crate::dsp::simd::{LANES, Vector, load, store};

/// A butterfly with its twiddles: after it going forward, before it going back.
#[inline(always)]
fn butterfly<S: Simd, L: Layout<S>, const N: usize, const INVERSE: bool>(
    mut x: [L; N],
    twiddles: &[Twiddle],
) -> [L; N] {
    if !INVERSE {
        x = dft::<L, N, false>(x);
    }
    for k in 1..N {
        x[k] = x[k].twiddle::<INVERSE>(&twiddles[k - 1]);
    }
    if INVERSE { dft::<L, N, true>(x) } else { x }
}

/// One piece of a row's samples. Its first eight and its last eight overlap in a row of fourteen.
#[inline(always)]
fn load_row<V: Vector, const ROW: usize>(simd: V::Simd, samples: &[f32; ROW], piece: usize) -> V {
    if ROW == 2 * LANES {
        return V::from_slice(simd, &samples[piece * V::LEN..][..V::LEN]);
    }
    let whole = load(simd, samples, 0).combine(load(simd, samples, ROW - LANES));
    V::from_slice(simd, whole.as_slice())
}

#[inline(always)]
fn store_row<V: Vector, const ROW: usize>(values: V, samples: &mut [f32; ROW], piece: usize) {
    if ROW == 2 * LANES {
        values.store_slice(&mut samples[piece * V::LEN..][..V::LEN]);
    } else {
        let (low, high) = f32x16::from_slice(values.token(), values.as_slice()).split();
        store(low, samples, 0);
        store(high, samples, ROW - LANES);
    }
}

/// Consecutive parts of `length` items. Known lengths spare the loops their bounds checks.
#[inline(always)]
pub(super) fn parts<T, const N: usize>(mut items: &[T], length: usize) -> [&[T]; N] {
    let mut parts = [items; N];
    for part in &mut parts {
        (*part, items) = items.split_at(length);
    }
    parts
}

#[inline(always)]
pub(super) fn parts_mut<T, const N: usize>(mut items: &mut [T], length: usize) -> [&mut [T]; N] {
    let mut parts = std::array::from_fn(|_| Default::default());
    for part in &mut parts {
        (*part, items) = items.split_at_mut(length);
    }
    parts
}

#[simd]
pub(super) fn window_pass<S: Simd, L: Layout<S>, const N: usize, const ROW: usize>(
    simd: S,
    signal: &[f32],
    window: &[f32],
    twiddles: &[Twiddle],
    rows: &mut [Row],
) {
    let twiddles = twiddles.chunks_exact(N - 1);
    let signal = parts::<_, N>(signal.as_chunks::<ROW>().0, twiddles.len());
    let window = parts::<_, N>(window.as_chunks::<ROW>().0, twiddles.len());
    let rows = parts_mut::<_, N>(rows, twiddles.len());
    for (row, twiddles) in (0..twiddles.len()).zip(twiddles) {
        for piece in 0..L::PIECES {
            let mut x = [L::get(simd, &Row::default(), 0); N];
            for part in 0..N {
                let signal = &signal[part][row];
                let window = &window[part][row];
                x[part] = L::from_samples(
                    load_row::<L::Samples, ROW>(simd, signal, piece)
                        * load_row::<L::Samples, ROW>(simd, window, piece),
                );
            }
            let x = butterfly::<S, L, N, false>(x, twiddles);
            for part in 0..N {
                x[part].set(&mut rows[part][row], piece);
            }
        }
    }
}

#[simd]
pub(super) fn overlap_add_pass<S: Simd, L: Layout<S>, const N: usize, const ROW: usize>(
    simd: S,
    rows: &[Row],
    twiddles: &[Twiddle],
    window: &[f32],
    gain: &[f32],
    signal: &mut [f32],
) {
    let twiddles = twiddles.chunks_exact(N - 1);
    let signal = parts_mut::<_, N>(signal.as_chunks_mut::<ROW>().0, twiddles.len());
    let window = parts::<_, N>(window.as_chunks::<ROW>().0, twiddles.len());
    let gain = parts::<_, N>(gain.as_chunks::<ROW>().0, twiddles.len());
    let rows = parts::<_, N>(rows, twiddles.len());
    for (row, twiddles) in (0..twiddles.len()).zip(twiddles) {
        for piece in 0..L::PIECES {
            let mut x = [L::get(simd, &Row::default(), 0); N];
            for part in 0..N {
                x[part] = L::get(simd, &rows[part][row], piece);
            }
            let x = butterfly::<S, L, N, true>(x, twiddles);
            for part in 0..N {
                let weight = load_row::<L::Samples, ROW>(simd, &window[part][row], piece)
                    * load_row::<L::Samples, ROW>(simd, &gain[part][row], piece);
                let signal = &mut signal[part][row];
                let before = load_row::<L::Samples, ROW>(simd, signal, piece);
                store_row(x[part].to_samples().mul_add(weight, before), signal, piece);
            }
        }
    }
}

#[simd]
pub(super) fn inner_pass<S: Simd, L: Layout<S>, const N: usize, const INVERSE: bool>(
    simd: S,
    twiddles: &[Twiddle],
    rows: &mut [Row],
) {
    let twiddles = twiddles.chunks_exact(N - 1);
    for span in rows.chunks_exact_mut(N * twiddles.len()) {
        let span = parts_mut::<_, N>(span, twiddles.len());
        for (row, twiddles) in (0..twiddles.len()).zip(twiddles.clone()) {
            for piece in 0..L::PIECES {
                let mut x = [L::get(simd, &Row::default(), 0); N];
                for part in 0..N {
                    x[part] = L::get(simd, &span[part][row], piece);
                }
                let x = butterfly::<S, L, N, INVERSE>(x, twiddles);
                for part in 0..N {
                    x[part].set(&mut span[part][row], piece);
                }
            }
        }
    }
}

#[simd]
pub(super) fn last_pass<S: Simd, L: Layout<S>, const N: usize, const INVERSE: bool>(
    simd: S,
    rows: &mut [Row],
) {
    for span in rows.as_chunks_mut::<N>().0 {
        for piece in 0..L::PIECES {
            let mut x = [L::get(simd, &Row::default(), 0); N];
            for row in 0..N {
                x[row] = L::get(simd, &span[row], piece);
            }
            let x = dft::<L, N, INVERSE>(x);
            for row in 0..N {
                x[row].set(&mut span[row], piece);
            }
        }
    }
}
