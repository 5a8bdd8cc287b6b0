//! Shuffles that keep each half of a vector to itself. AVX2 pays extra for those that cross the middle.

use fearless_simd::{f32x8, prelude::*};

/// Like `interleave`, for the lower halves and for the upper ones.
#[inline(always)]
pub(crate) fn interleave_in_halves<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> [f32x8<S>; 2] {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = a.simd.level().as_avx2() {
        let [first, second] = avx2::interleave(avx2, a.to_array(), b.to_array());
        return [f32x8::load_array(a.simd, first), f32x8::load_array(a.simd, second)];
    }
    let low = a.split().0.interleave(b.split().0);
    let high = a.split().1.interleave(b.split().1);
    [low.0.combine(high.0), low.1.combine(high.1)]
}

/// Undoes [`interleave_in_halves`].
#[inline(always)]
pub(crate) fn deinterleave_in_halves<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> [f32x8<S>; 2] {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = a.simd.level().as_avx2() {
        let [even, odd] = avx2::deinterleave(avx2, a.to_array(), b.to_array());
        return [f32x8::load_array(a.simd, even), f32x8::load_array(a.simd, odd)];
    }
    let low = a.split().0.deinterleave(b.split().0);
    let high = a.split().1.deinterleave(b.split().1);
    [low.0.combine(high.0), low.1.combine(high.1)]
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::{__m256, _mm256_shuffle_ps, _mm256_unpackhi_ps, _mm256_unpacklo_ps};

    use fearless_simd::{f32x8, prelude::*};

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn interleave(avx2: Avx2, a: [f32; 8], b: [f32; 8]) -> [[f32; 8]; 2] {
            let a: __m256 = f32x8::load_array(avx2, a).into();
            let b: __m256 = f32x8::load_array(avx2, b).into();
            [
                f32x8::simd_from(avx2, _mm256_unpacklo_ps(a, b)).to_array(),
                f32x8::simd_from(avx2, _mm256_unpackhi_ps(a, b)).to_array(),
            ]
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn deinterleave(avx2: Avx2, a: [f32; 8], b: [f32; 8]) -> [[f32; 8]; 2] {
            let a: __m256 = f32x8::load_array(avx2, a).into();
            let b: __m256 = f32x8::load_array(avx2, b).into();
            [
                f32x8::simd_from(avx2, _mm256_shuffle_ps::<0b10_00_10_00>(a, b)).to_array(),
                f32x8::simd_from(avx2, _mm256_shuffle_ps::<0b11_01_11_01>(a, b)).to_array(),
            ]
        }
    );
}
