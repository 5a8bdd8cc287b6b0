//! Transposing vectors.

use fearless_simd::{f32x4, f32x8, prelude::*};

use crate::dsp::simd::{Complex, ComplexOf, Vector, interleave_in_halves};

/// Swaps the roles of vector and lane, in the lower halves and in the upper ones.
#[inline(always)]
pub(super) fn transpose_in_halves<S: Simd>(x: [Complex<S>; 4]) -> [Complex<S>; 4] {
    let re = transpose_real([x[0].re, x[1].re, x[2].re, x[3].re]);
    let im = transpose_real([x[0].im, x[1].im, x[2].im, x[3].im]);
    let mut result = x;
    for row in 0..4 {
        result[row] = Complex::new(re[row], im[row]);
    }
    result
}

/// Both lower halves, and both upper ones.
#[inline(always)]
pub(super) fn transpose_halves<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> [f32x8<S>; 2] {
    [a.split().0.combine(b.split().0), a.split().1.combine(b.split().1)]
}

#[inline(always)]
pub(super) fn transpose_four<S: Simd>(x: [ComplexOf<f32x4<S>>; 4]) -> [ComplexOf<f32x4<S>>; 4] {
    let re = perfect_shuffle(perfect_shuffle([x[0].re, x[1].re, x[2].re, x[3].re]));
    let im = perfect_shuffle(perfect_shuffle([x[0].im, x[1].im, x[2].im, x[3].im]));
    let mut result = x;
    for row in 0..4 {
        result[row] = ComplexOf::new(re[row], im[row]);
    }
    result
}

#[inline(always)]
fn transpose_real<S: Simd>([a, b, c, d]: [f32x8<S>; 4]) -> [f32x8<S>; 4] {
    let [low_ac, high_ac] = interleave_in_halves(a, c);
    let [low_bd, high_bd] = interleave_in_halves(b, d);
    let [first, second] = interleave_in_halves(low_ac, low_bd);
    let [third, fourth] = interleave_in_halves(high_ac, high_bd);
    [first, second, third, fourth]
}

/// Interleaves the first half of the vectors with the second.
#[inline(always)]
pub(super) fn perfect_shuffle<V: Vector, const N: usize>(x: [V; N]) -> [V; N] {
    let mut result = x;
    for k in 0..N / 2 {
        (result[2 * k], result[2 * k + 1]) = x[k].interleave(x[k + N / 2]);
    }
    result
}
