//! Logarithm, sine, cosine and arctangent, eight at a time, to about single precision.
//!
//! Each reduces its argument to a short interval and sums a Taylor series there.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, SQRT_2, TAU};

use fearless_simd::{f32x8, i32x8, prelude::*, u32x8};

use super::{Bounds, Complex};

const EIGHTH_TURN: u32 = 1 << 29;
const SIGN_BIT: u32 = 1 << 31;
const MANTISSA_BITS: u32 = 23;

/// Radians in one unit of [`Turns`](super::Turns).
pub(crate) const RADIANS_PER_UNIT: f32 = TAU / (1u64 << 32) as f32;

/// `coefficients[0] + coefficients[1] * x + ...`
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(x: f32x8<S>, coefficients: [f32; N]) -> f32x8<S> {
    let mut sum = f32x8::splat(x.simd, coefficients[N - 1]);
    for order in (0..N - 1).rev() {
        sum = sum.mul_add(x, coefficients[order]);
    }
    sum
}

#[inline(always)]
fn signed_to_float<S: Simd>(value: u32x8<S>) -> f32x8<S> {
    value.bitcast::<i32x8<S>>().to_float()
}

/// `f32::max` for a `floor` that is not NaN. In WebAssembly, that one is a call, and keeps a loop from
/// using vectors.
#[inline(always)]
pub(crate) fn at_least(floor: f32, value: f32) -> f32 {
    if floor < value { value } else { floor }
}

/// `f32::min` for a `ceiling` that is not NaN, likewise.
#[inline(always)]
pub(crate) fn at_most(ceiling: f32, value: f32) -> f32 {
    if value < ceiling { value } else { ceiling }
}

/// The natural logarithm of positive, normal numbers.
#[inline(always)]
pub(crate) fn ln<S: Simd>(x: f32x8<S>) -> f32x8<S> {
    let bits: i32x8<S> = x.bitcast();
    let exponent = (bits - FRAC_1_SQRT_2.to_bits() as i32) >> MANTISSA_BITS;
    let mantissa: f32x8<S> = (bits - (exponent << MANTISSA_BITS)).bitcast();
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let series = polynomial(ratio * ratio, [2.0, 2.0 / 3.0, 2.0 / 5.0, 2.0 / 7.0]);
    exponent.to_float::<f32x8<S>>().mul_add(LN_2, ratio * series)
}

/// eˣ to within 0.02%, for x from -3 to 3.
#[inline(always)]
pub(crate) fn exp<S: Simd>(x: f32x8<S>) -> f32x8<S> {
    let mut power = polynomial(x * (1.0 / 16.0), [1.0, 1.0, 0.5, 1.0 / 6.0, 1.0 / 24.0]);
    for _ in 0..4 {
        power *= power;
    }
    power
}

/// eˣ to within 7%, for x from -80 to 80. Good enough for weights.
#[inline(always)]
pub(crate) fn rough_exp<S: Simd>(x: f32x8<S>) -> f32x8<S> {
    let scale = (1 << MANTISSA_BITS) as f32 / LN_2;
    x.mul_add(scale, 1f32.to_bits() as f32).to_int::<i32x8<S>>().bitcast()
}

/// [`Turns`](super::Turns) as a number of turns from -1/2 to 1/2.
#[inline(always)]
pub(crate) fn unwrap<S: Simd>(angle: u32x8<S>) -> f32x8<S> {
    signed_to_float(angle) * (RADIANS_PER_UNIT / TAU)
}

/// A finite number of turns as [`Turns`](super::Turns).
#[inline(always)]
pub(crate) fn wrap<S: Simd>(turns: f32x8<S>) -> u32x8<S> {
    // Half scale, because half a turn at full scale does not fit an i32.
    let halved = (turns - turns.round_ties_even()) * SIGN_BIT as f32;
    halved.to_int::<i32x8<S>>().bitcast::<u32x8<S>>() << 1
}

/// The opposite angle.
#[inline(always)]
pub(crate) fn negate<S: Simd>(angle: u32x8<S>) -> u32x8<S> {
    u32x8::splat(angle.simd, 0) - angle
}

/// cos + i sin.
#[inline(always)]
pub(crate) fn unit<S: Simd>(angle: u32x8<S>) -> Complex<S> {
    let quadrant = (angle + EIGHTH_TURN) >> 30;
    let x = signed_to_float(angle - (quadrant << 30)) * RADIANS_PER_UNIT;
    let square = x * x;
    let sin = x * polynomial(square, [1.0, -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0]);
    let cos = polynomial(square, [1.0, -0.5, 1.0 / 24.0, -1.0 / 720.0, 1.0 / 40320.0]);
    let even = (quadrant & 1).simd_eq(0);
    let sign = (quadrant >> 1) << 31;
    Complex::new(
        (even.select(cos, -sin).bitcast::<u32x8<S>>() ^ sign).bitcast(),
        (even.select(sin, cos).bitcast::<u32x8<S>>() ^ sign).bitcast(),
    )
}

/// The angle of a complex number, or 0 for 0.
#[inline(always)]
pub(crate) fn angle<S: Simd>(z: Complex<S>) -> u32x8<S> {
    let across = z.re.abs();
    let up = z.im.abs();
    let small = across.at_most(up);
    let large = across.at_least(up).at_least(f32::MIN_POSITIVE);
    let near_diagonal = small.simd_gt(large * (SQRT_2 - 1.0));
    let tangent =
        near_diagonal.select(small - large, small) / near_diagonal.select(small + large, large);
    let series = polynomial(
        tangent * tangent,
        [1.0, -1.0 / 3.0, 1.0 / 5.0, -1.0 / 7.0, 1.0 / 9.0, -1.0 / 11.0, 1.0 / 13.0],
    );
    let turns = tangent * series * (1.0 / TAU);
    let in_octant = near_diagonal.select(turns + 0.125, turns);
    let in_quadrant = up.simd_gt(across).select(-in_octant + 0.25, in_octant);
    let in_half = z.re.simd_lt(0.0).select(-in_quadrant + 0.5, in_quadrant);
    wrap(in_half.copysign(z.im))
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;
    use crate::dsp::simd::test_instruction_sets;

    #[test]
    fn every_instruction_set_agrees_with_the_standard_library() {
        let mut rng = fastrand::Rng::with_seed(1);
        for instruction_set in test_instruction_sets() {
            for round in 0..4000 {
                let turns = if round < 8 { round << 29 } else { rng.u32(..) };
                let size = (rng.f32() * 80.0 - 40.0).exp();
                let exponent = rng.f32() * 6.0 - 3.0;
                let power =
                    dispatch!(instruction_set, simd => exp(f32x8::splat(simd, exponent))[0]);
                assert!((power / exponent.exp() - 1.0).abs() < 2e-4, "exp {exponent}");
                let (log, re, im, back) = dispatch!(instruction_set, simd => {
                    let z = unit(u32x8::splat(simd, turns));
                    let size = f32x8::splat(simd, size);
                    (ln(size)[0], z.re[0], z.im[0], angle(z.scale(size))[0])
                });
                let radians = f64::from(turns) * std::f64::consts::TAU / 2f64.powi(32);
                assert!((log - size.ln()).abs() < 1e-5, "ln {size}");
                assert!((f64::from(re) - radians.cos()).abs() < 1e-6, "cos {radians}");
                assert!((f64::from(im) - radians.sin()).abs() < 1e-6, "sin {radians}");
                let error = back.wrapping_sub(turns) as i32 as f32 * RADIANS_PER_UNIT;
                assert!(error.abs() < 2e-6, "angle {radians}");
            }
        }
    }
}
