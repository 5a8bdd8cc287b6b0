//! Folds over long slices, in a form that the compiler turns into vector code.

use super::simd::LANES;

/// Folds eight interleaved parts of `values` from `start`, so that no step waits for the last, and joins them.
#[inline(always)]
pub fn fold_in_lanes<T: Copy>(
    values: &[f32],
    start: T,
    step: impl Fn(T, f32) -> T,
    join: impl Fn(T, T) -> T,
) -> T {
    let (vectors, rest) = values.as_chunks::<LANES>();
    let step_all = |lanes: [T; LANES], next: &[f32; LANES]| {
        std::array::from_fn(|lane| step(lanes[lane], next[lane]))
    };
    let lanes = vectors.iter().fold([start; LANES], step_all);
    rest.iter().copied().fold(lanes.into_iter().fold(start, join), step)
}
