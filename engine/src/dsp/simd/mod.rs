//! Eight-lane vectors, chosen at run time by `fearless_simd`, and storage that suits them.

mod bounds;
mod complex;
mod halves;
pub(crate) mod math;
mod spectra;

pub(crate) use bounds::Bounds;
pub(crate) use complex::{Complex, ComplexOf};
pub(crate) use halves::{deinterleave_in_halves, interleave_in_halves};
pub(crate) use spectra::{Blocks, BlocksMut, Spectra};

use fearless_simd::{f32x4, f32x8, f32x16, prelude::*, u32x8};

/// The vector instructions that a function is run with.
pub(crate) type InstructionSet = fearless_simd::Level;

pub(crate) const LANES: usize = 8;

/// Four, eight or sixteen values. The hottest loops take as many as fit one register.
pub(crate) trait Vector: SimdFloat<<Self as Vector>::Simd, Element = f32> {
    type Simd: Simd;
}

impl<S: Simd> Vector for f32x4<S> {
    type Simd = S;
}

impl<S: Simd> Vector for f32x8<S> {
    type Simd = S;
}

impl<S: Simd> Vector for f32x16<S> {
    type Simd = S;
}

/// Runs `body` for each vector in `length` values, which is a multiple of [`LANES`]. `at` is its offset, and
/// `lanes` a zero of its type. That has the width of a register, since wider values would not all stay in them.
macro_rules! for_each_register {
    ($simd:ident: $S:ty, $length:expr, |$lanes:ident, $at:ident| $body:expr) => {{
        use fearless_simd::{f32x4, f32x8, f32x16};
        let length: usize = $length;
        if const { <$S as Simd>::f32s::LEN > LANES } {
            for $at in (0..length / 16).map(|index| 16 * index) {
                let $lanes = f32x16::splat($simd, 0.0);
                $body;
            }
            if !length.is_multiple_of(16) {
                let $at = length - LANES;
                let $lanes = f32x8::splat($simd, 0.0);
                $body;
            }
        } else if const { <$S as Simd>::f32s::LEN == LANES } {
            for $at in (0..length / LANES).map(|index| LANES * index) {
                let $lanes = f32x8::splat($simd, 0.0);
                $body;
            }
        } else {
            for $at in (0..length / 4).map(|index| 4 * index) {
                let $lanes = f32x4::splat($simd, 0.0);
                $body;
            }
        }
    }};
}
pub(crate) use for_each_register;

/// The best instruction set within `instruction_set` whose vectors have at most eight lanes.
pub(crate) fn narrow(instruction_set: InstructionSet) -> InstructionSet {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(avx2) = instruction_set.as_avx2() {
        return InstructionSet::Avx2(avx2);
    }
    instruction_set
}

/// An angle in units of 2⁻³² turns. Sums wrap by themselves and never lose precision.
pub(crate) type Turns = u32;

/// Aligned storage, a whole number of vectors long.
pub(crate) type Buffer<T> = aligned_vec::AVec<T, aligned_vec::ConstAlign<64>>;

/// Zeros, at least `length` of them.
#[inline(never)]
pub(crate) fn buffer<T: Copy + Default>(length: usize) -> Buffer<T> {
    Buffer::from_iter(0, std::iter::repeat_n(T::default(), length.next_multiple_of(LANES)))
}

/// `values`, with zeros up to at least `length`.
#[inline(never)]
pub(crate) fn padded(values: &[f32], length: usize) -> Buffer<f32> {
    let mut result = buffer(length);
    result[..values.len()].copy_from_slice(values);
    result
}

#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, values: &[f32], at: usize) -> f32x8<S> {
    f32x8::from_slice(simd, &values[at..at + LANES])
}

/// As many values as `lanes` has.
#[inline(always)]
pub(crate) fn load_like<V: Vector>(lanes: V, values: &[f32], at: usize) -> V {
    V::from_slice(lanes.token(), &values[at..][..V::LEN])
}

#[inline(always)]
pub(crate) fn load_wide<S: Simd>(simd: S, values: &[f32], at: usize) -> f32x16<S> {
    f32x16::from_slice(simd, &values[at..at + 2 * LANES])
}

#[inline(always)]
pub(crate) fn store<S: Simd>(vector: f32x8<S>, values: &mut [f32], at: usize) {
    vector.store_slice(&mut values[at..at + LANES]);
}

#[inline(always)]
pub(crate) fn load_u32<S: Simd>(simd: S, values: &[u32], at: usize) -> u32x8<S> {
    u32x8::from_slice(simd, &values[at..at + LANES])
}

#[inline(always)]
pub(crate) fn store_u32<S: Simd>(vector: u32x8<S>, values: &mut [u32], at: usize) {
    vector.store_slice(&mut values[at..at + LANES]);
}

/// The offsets of the vectors that cover `length` values.
#[inline(always)]
pub(crate) fn offsets(length: usize) -> impl Iterator<Item = usize> {
    (0..length.div_ceil(LANES)).map(|block| block * LANES)
}

/// Whether all are zero. For a sound, it seldom looks past the first.
#[inline(always)]
pub(crate) fn is_silence(values: &[f32]) -> bool {
    // Without its sign, a zero has no bits set. A search that cannot stop early runs on whole vectors.
    if values.first().is_some_and(|&first| first != 0.0) {
        return false;
    }
    let is_zero = |part: &[f32]| part.iter().fold(0, |bits, it| bits | it.to_bits()) << 1 == 0;
    let (parts, rest) = values.as_chunks::<{ 8 * LANES }>();
    parts.iter().all(|part| is_zero(part)) && is_zero(rest)
}

/// The sum of `term` over all values.
#[inline(always)]
pub(crate) fn sum_of(values: &[f32], term: impl Fn(f32) -> f32) -> f32 {
    super::lanes::fold_in_lanes(values, 0.0, |sum, value| sum + term(value), |a, b| a + b)
}

/// Instruction sets that this processor can run, the plainest first: with `test-portable`, that is none.
#[cfg(test)]
pub(crate) fn test_instruction_sets() -> [InstructionSet; 4] {
    #[cfg(feature = "test-portable")]
    let plainest = InstructionSet::fallback();
    #[cfg(not(feature = "test-portable"))]
    let plainest = InstructionSet::baseline();
    [plainest, InstructionSet::baseline(), narrow(InstructionSet::new()), InstructionSet::new()]
}
