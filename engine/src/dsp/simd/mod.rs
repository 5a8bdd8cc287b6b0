//! Eight-lane vectors, chosen at run time by `fearless_simd`, and storage that suits them.

mod complex;
pub(crate) mod math;
mod spectra;

pub(crate) use complex::{Complex, ComplexOf};
pub(crate) use spectra::{Blocks, BlocksMut, Spectra};

use fearless_simd::{Level, f32x4, f32x8, f32x16, prelude::*, u32x8};

pub(crate) const LANES: usize = 8;

/// Four, eight or sixteen values. The hottest loops take sixteen, which AVX-512 does in one instruction.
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

/// The best instruction set within `level` whose vectors have at most eight lanes.
pub(crate) fn narrow(level: Level) -> Level {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(avx2) = level.as_avx2() {
        return Level::Avx2(avx2);
    }
    level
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

/// The sum of `term` over all values.
#[inline(always)]
pub(crate) fn sum_of(values: &[f32], term: impl Fn(f32) -> f32) -> f32 {
    // Eight sums at once, which the compiler may not arrange by itself.
    let (vectors, rest) = values.as_chunks::<LANES>();
    let add = |sums: [f32; LANES], next: &[f32; LANES]| {
        std::array::from_fn(|lane| sums[lane] + term(next[lane]))
    };
    let sums = vectors.iter().fold([0.0; LANES], add);
    sums.into_iter().chain(rest.iter().map(|&value| term(value))).sum()
}

/// Instruction sets that this processor can run, the plainest first: with `test-portable`, that is none.
#[cfg(test)]
pub(crate) fn test_levels() -> [Level; 4] {
    #[cfg(feature = "test-portable")]
    let plainest = Level::fallback();
    #[cfg(not(feature = "test-portable"))]
    let plainest = Level::baseline();
    [plainest, Level::baseline(), narrow(Level::new()), Level::new()]
}
