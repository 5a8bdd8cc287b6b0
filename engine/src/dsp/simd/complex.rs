//! A vector of complex numbers at a time.

use std::ops::{Add, Mul, Sub};

use fearless_simd::{f32x8, prelude::*};

use super::Vector;

#[derive(Clone, Copy)]
pub(crate) struct ComplexOf<V> {
    pub re: V,
    pub im: V,
}

/// Eight of them.
pub(crate) type Complex<S> = ComplexOf<f32x8<S>>;

impl<V: Vector> ComplexOf<V> {
    #[inline(always)]
    pub fn new(re: V, im: V) -> Self {
        Self { re, im }
    }

    #[inline(always)]
    pub fn splat(simd: V::Simd, [re, im]: [f32; 2]) -> Self {
        Self::new(V::splat(simd, re), V::splat(simd, im))
    }

    #[inline(always)]
    pub fn load(simd: V::Simd, re: &[f32], im: &[f32], at: usize) -> Self {
        let span = at..at + V::LEN;
        Self::new(V::from_slice(simd, &re[span.clone()]), V::from_slice(simd, &im[span]))
    }

    #[inline(always)]
    pub fn store(self, re: &mut [f32], im: &mut [f32], at: usize) {
        self.re.store_slice(&mut re[at..at + V::LEN]);
        self.im.store_slice(&mut im[at..at + V::LEN]);
    }

    #[inline(always)]
    pub fn select(mask: V::Mask, chosen: Self, otherwise: Self) -> Self {
        Self::new(mask.select(chosen.re, otherwise.re), mask.select(chosen.im, otherwise.im))
    }

    /// Zero outside the mask.
    #[inline(always)]
    pub fn masked(self, mask: V::Mask) -> Self {
        Self::select(mask, self, Self::splat(self.re.token(), [0.0; 2]))
    }

    /// The squared modulus.
    #[inline(always)]
    pub fn power(self) -> V {
        self.re.mul_add(self.re, self.im * self.im)
    }

    #[inline(always)]
    pub fn scale(self, factor: V) -> Self {
        Self::new(self.re * factor, self.im * factor)
    }

    /// `self * factor + addend`.
    #[inline(always)]
    pub fn scale_add(self, factor: V, addend: Self) -> Self {
        Self::new(self.re.mul_add(factor, addend.re), self.im.mul_add(factor, addend.im))
    }

    /// `self * factor - subtrahend`.
    #[inline(always)]
    pub fn scale_sub(self, factor: V, subtrahend: Self) -> Self {
        Self::new(self.re.mul_sub(factor, subtrahend.re), self.im.mul_sub(factor, subtrahend.im))
    }

    /// `self` times the conjugate of `other`.
    #[inline(always)]
    pub fn mul_conj(self, other: Self) -> Self {
        Self::new(
            self.re.mul_add(other.re, self.im * other.im),
            self.im.mul_sub(other.re, self.re * other.im),
        )
    }

    /// At unit length, or zero. Its squared modulus may be beyond the range of `f32`.
    #[inline(always)]
    pub fn to_unit(self) -> Self {
        let one = V::splat(self.re.token(), 1.0);
        let scaled = self.scale(one / self.re.abs().max(self.im.abs()).max(f32::MIN_POSITIVE));
        scaled.scale(one / scaled.power().max(1.0).sqrt())
    }

    /// The lanes in the opposite order.
    #[inline(always)]
    pub fn reverse(self) -> Self {
        Self::new(self.re.reverse(), self.im.reverse())
    }
}

impl<V: Vector> Add for ComplexOf<V> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.re + other.re, self.im + other.im)
    }
}

impl<V: Vector> Sub for ComplexOf<V> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.re - other.re, self.im - other.im)
    }
}

impl<V: Vector> Mul for ComplexOf<V> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::new(
            self.re.mul_sub(other.re, self.im * other.im),
            self.re.mul_add(other.im, self.im * other.re),
        )
    }
}
