//! Small DFTs, computed in all lanes at once. `INVERSE` flips the sign of the exponent.

use std::f32::consts::FRAC_1_SQRT_2;

use fearless_simd::{f32x8, prelude::*};

use crate::simd::Complex;

/// `a - i b` and `a + i b`, swapped for the inverse.
#[inline(always)]
fn quarter_turn<S: Simd, const INVERSE: bool>(a: Complex<S>, b: Complex<S>) -> [Complex<S>; 2] {
    let minus = Complex::new(a.re + b.im, a.im - b.re);
    let plus = Complex::new(a.re - b.im, a.im + b.re);
    if INVERSE { [plus, minus] } else { [minus, plus] }
}

#[inline(always)]
pub(super) fn dft4<S: Simd, const INVERSE: bool>(x: [Complex<S>; 4]) -> [Complex<S>; 4] {
    let (even, odd) = (x[0] + x[2], x[1] + x[3]);
    let [first, third] = quarter_turn::<S, INVERSE>(x[0] - x[2], x[1] - x[3]);
    [even + odd, first, even - odd, third]
}

#[inline(always)]
pub(super) fn dft8<S: Simd, const INVERSE: bool>(x: [Complex<S>; 8]) -> [Complex<S>; 8] {
    let even = dft4::<S, INVERSE>([x[0], x[2], x[4], x[6]]);
    let odd = dft4::<S, INVERSE>([x[1], x[3], x[5], x[7]]);
    let half = f32x8::splat(x[0].re.simd, FRAC_1_SQRT_2);
    // (1 - i) z is z turned back by an eighth and (1 + i) z is z turned on, both times √2.
    let [first, _] = quarter_turn::<S, INVERSE>(odd[1], odd[1]);
    let [_, third] = quarter_turn::<S, INVERSE>(odd[3], odd[3]);
    let [second, sixth] = quarter_turn::<S, INVERSE>(even[2], odd[2]);
    [
        even[0] + odd[0],
        first.scale_add(half, even[1]),
        second,
        third.scale_add(-half, even[3]),
        even[0] - odd[0],
        first.scale_add(-half, even[1]),
        sixth,
        third.scale_add(half, even[3]),
    ]
}
