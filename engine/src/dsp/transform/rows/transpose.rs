//! Transposing vectors.

use fearless_simd::{f32x4, f32x8, prelude::*};

use crate::dsp::simd::{Complex, ComplexOf, Vector};

/// Swaps the roles of vector and lane.
#[inline(always)]
pub(super) fn transpose<S: Simd>(x: [Complex<S>; 8]) -> [Complex<S>; 8] {
    let (mut re, mut im) = ([x[0].re; 8], [x[0].im; 8]);
    for row in 0..8 {
        (re[row], im[row]) = (x[row].re, x[row].im);
    }
    let (re, im) = (transpose_real(re), transpose_real(im));
    let mut result = x;
    for row in 0..8 {
        result[row] = Complex::new(re[row], im[row]);
    }
    result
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
fn transpose_real<S: Simd>(x: [f32x8<S>; 8]) -> [f32x8<S>; 8] {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = x[0].simd.level().as_avx2() {
        let (mut rows, mut result) = ([[0.0; 8]; 8], x);
        for row in 0..8 {
            rows[row] = x[row].to_array();
        }
        let columns = transpose_avx2(avx2, rows);
        for row in 0..8 {
            result[row] = f32x8::load_array(x[0].simd, columns[row]);
        }
        return result;
    }
    perfect_shuffle(perfect_shuffle(perfect_shuffle(x)))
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

// AVX2 pays extra to cross the middle of a vector. This crosses it once, not in every riffle.
#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn transpose_avx2(avx2: Avx2, rows: [[f32; 8]; 8]) -> [[f32; 8]; 8] {
        use std::arch::x86_64::*;

        let mut x = [_mm256_setzero_ps(); 8];
        for row in 0..4 {
            let top: __m256 = f32x8::load_array(avx2, rows[row]).into();
            let bottom: __m256 = f32x8::load_array(avx2, rows[row + 4]).into();
            x[row] = _mm256_permute2f128_ps::<0x20>(top, bottom);
            x[row + 4] = _mm256_permute2f128_ps::<0x31>(top, bottom);
        }
        let mut columns = rows;
        for first in [0, 4] {
            let (a, b, c, d) = (x[first], x[first + 1], x[first + 2], x[first + 3]);
            let (low_ac, high_ac) = (_mm256_unpacklo_ps(a, c), _mm256_unpackhi_ps(a, c));
            let (low_bd, high_bd) = (_mm256_unpacklo_ps(b, d), _mm256_unpackhi_ps(b, d));
            let shuffled = [
                _mm256_unpacklo_ps(low_ac, low_bd),
                _mm256_unpackhi_ps(low_ac, low_bd),
                _mm256_unpacklo_ps(high_ac, high_bd),
                _mm256_unpackhi_ps(high_ac, high_bd),
            ];
            for (offset, column) in shuffled.into_iter().enumerate() {
                columns[first + offset] = f32x8::simd_from(avx2, column).to_array();
            }
        }
        columns
    }
);
