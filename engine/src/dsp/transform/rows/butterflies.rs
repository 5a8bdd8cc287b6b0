//! Small DFTs, computed in all lanes at once. `INVERSE` flips the sign of the exponent.

use std::f32::consts::FRAC_1_SQRT_2;
use std::ops::{Add, Sub};

use crate::dsp::simd::{ComplexOf, Vector};

/// Complex numbers in vectors.
pub(super) trait Operand: Copy + Add<Output = Self> + Sub<Output = Self> {
    /// `self + factor × other`.
    fn add_scaled(self, other: Self, factor: f32) -> Self;

    /// `self + i × factor × other`.
    fn add_turned(self, other: Self, factor: f32) -> Self;
}

impl<V: Vector> Operand for ComplexOf<V> {
    #[inline(always)]
    fn add_scaled(self, other: Self, factor: f32) -> Self {
        Self::new(other.re.mul_add(factor, self.re), other.im.mul_add(factor, self.im))
    }

    #[inline(always)]
    fn add_turned(self, other: Self, factor: f32) -> Self {
        Self::new(other.im.mul_add(-factor, self.re), other.re.mul_add(factor, self.im))
    }
}

/// The DFT of 2 to 8 values.
#[inline(always)]
pub(super) fn dft<T: Operand, const N: usize, const INVERSE: bool>(x: [T; N]) -> [T; N] {
    const { assert!(matches!(N, 2..=8)) };
    // A match on `N` lets the compiler drop the other sizes before it inlines them.
    match N {
        2 => as_array(&dft2(as_array(&x))),
        3 => as_array(&dft3::<T, INVERSE>(as_array(&x))),
        4 => as_array(&dft4::<T, INVERSE>(as_array(&x))),
        5 => as_array(&dft5::<T, INVERSE>(as_array(&x))),
        6 => as_array(&dft6::<T, INVERSE>(as_array(&x))),
        7 => as_array(&dft7::<T, INVERSE>(as_array(&x))),
        _ => as_array(&dft8::<T, INVERSE>(as_array(&x))),
    }
}

/// `values`, whose length is known to be `N`.
#[inline(always)]
fn as_array<T: Copy, const N: usize>(values: &[T]) -> [T; N] {
    let mut taken = [values[0]; N];
    taken.copy_from_slice(values);
    taken
}

/// `a - i × factor × b` and `a + i × factor × b`, swapped for the inverse.
#[inline(always)]
fn quarter_turn<T: Operand, const INVERSE: bool>(a: T, b: T, factor: f32) -> [T; 2] {
    let factor = if INVERSE { -factor } else { factor };
    [a.add_turned(b, -factor), a.add_turned(b, factor)]
}

#[inline(always)]
fn dft2<T: Operand>([a, b]: [T; 2]) -> [T; 2] {
    [a + b, a - b]
}

#[inline(always)]
fn dft3<T: Operand, const INVERSE: bool>(x: [T; 3]) -> [T; 3] {
    const SIN_THIRD: f32 = 0.866_025_4;
    let sum = x[1] + x[2];
    let [first, second] =
        quarter_turn::<T, INVERSE>(x[0].add_scaled(sum, -0.5), x[1] - x[2], SIN_THIRD);
    [x[0] + sum, first, second]
}

#[inline(always)]
fn dft4<T: Operand, const INVERSE: bool>(x: [T; 4]) -> [T; 4] {
    let (even, odd) = (x[0] + x[2], x[1] + x[3]);
    let [first, third] = quarter_turn::<T, INVERSE>(x[0] - x[2], x[1] - x[3], 1.0);
    [even + odd, first, even - odd, third]
}

#[inline(always)]
fn dft5<T: Operand, const INVERSE: bool>(x: [T; 5]) -> [T; 5] {
    /// Of one and of two fifths of a turn.
    const COS: [f32; 2] = [0.309_017, -0.809_017];
    const SIN: [f32; 2] = [0.951_056_54, 0.587_785_24];
    let sums = [x[1] + x[4], x[2] + x[3]];
    let differences = [x[1] - x[4], x[2] - x[3]];
    let [first, fourth] = quarter_turn::<T, INVERSE>(
        x[0].add_scaled(sums[0], COS[0]).add_scaled(sums[1], COS[1]),
        differences[0].add_scaled(differences[1], SIN[1] / SIN[0]),
        SIN[0],
    );
    let [third, second] = quarter_turn::<T, INVERSE>(
        x[0].add_scaled(sums[0], COS[1]).add_scaled(sums[1], COS[0]),
        differences[1].add_scaled(differences[0], -SIN[1] / SIN[0]),
        SIN[0],
    );
    [x[0] + sums[0] + sums[1], first, second, third, fourth]
}

/// Two and three have no common factor, so it needs no twiddles.
#[inline(always)]
fn dft6<T: Operand, const INVERSE: bool>(x: [T; 6]) -> [T; 6] {
    let even = dft3::<T, INVERSE>([x[0] + x[3], x[2] + x[5], x[4] + x[1]]);
    let odd = dft3::<T, INVERSE>([x[0] - x[3], x[2] - x[5], x[4] - x[1]]);
    [even[0], odd[1], even[2], odd[0], even[1], odd[2]]
}

#[inline(always)]
fn dft7<T: Operand, const INVERSE: bool>(x: [T; 7]) -> [T; 7] {
    /// Of none to six sevenths of a turn.
    const COS: [f32; 7] =
        [1.0, 0.623_489_8, -0.222_520_93, -0.900_968_9, -0.900_968_9, -0.222_520_93, 0.623_489_8];
    const SIN: [f32; 7] =
        [0.0, 0.781_831_5, 0.974_927_9, 0.433_883_74, -0.433_883_74, -0.974_927_9, -0.781_831_5];
    let sums = [x[1] + x[6], x[2] + x[5], x[3] + x[4]];
    let differences = [x[1] - x[6], x[2] - x[5], x[3] - x[4]];
    let mut result = [x[0] + sums[0] + sums[1] + sums[2]; 7];
    for k in 1..4 {
        let mut even = x[0].add_scaled(sums[0], COS[k]);
        let mut odd = differences[0];
        for n in 2..4 {
            even = even.add_scaled(sums[n - 1], COS[n * k % 7]);
            odd = odd.add_scaled(differences[n - 1], SIN[n * k % 7] / SIN[k]);
        }
        [result[k], result[7 - k]] = quarter_turn::<T, INVERSE>(even, odd, SIN[k]);
    }
    result
}

#[inline(always)]
fn dft8<T: Operand, const INVERSE: bool>(x: [T; 8]) -> [T; 8] {
    let even = dft4::<T, INVERSE>([x[0], x[2], x[4], x[6]]);
    let odd = dft4::<T, INVERSE>([x[1], x[3], x[5], x[7]]);
    // Multiplying by 1 - i or by 1 + i rotates by an eighth of a turn, back or forward, and scales by √2.
    let [first, _] = quarter_turn::<T, INVERSE>(odd[1], odd[1], 1.0);
    let [_, third] = quarter_turn::<T, INVERSE>(odd[3], odd[3], 1.0);
    let [second, sixth] = quarter_turn::<T, INVERSE>(even[2], odd[2], 1.0);
    [
        even[0] + odd[0],
        even[1].add_scaled(first, FRAC_1_SQRT_2),
        second,
        even[3].add_scaled(third, -FRAC_1_SQRT_2),
        even[0] - odd[0],
        even[1].add_scaled(first, -FRAC_1_SQRT_2),
        sixth,
        even[3].add_scaled(third, FRAC_1_SQRT_2),
    ]
}
