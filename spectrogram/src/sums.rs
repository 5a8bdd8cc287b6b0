//! Sums over long slices.

use phaseret_engine::fold_in_lanes;

/// The sum of `term` over all values, in double precision.
pub(crate) fn sum_of(values: &[f32], term: impl Fn(f64) -> f64) -> f64 {
    fold_in_lanes(values, 0.0, |sum, value| sum + term(value.into()), |a, b| a + b)
}
