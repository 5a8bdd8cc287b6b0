//! Placing a peak between samples.

use fearless_simd::{f32x8, prelude::*};

/// Where a parabola through three values peaks, from -1 to 1.
#[inline(always)]
pub(crate) fn parabolic_peak([before, middle, after]: [f32; 3]) -> f32 {
    (0.5 * (before - after) / (before - 2.0 * middle + after).min(-f32::MIN_POSITIVE))
        .clamp(-1.0, 1.0)
}

/// Eight such peaks at once. Only those whose middle value is the highest have a meaning.
#[inline(always)]
pub(crate) fn parabolic_peaks<S: Simd>([before, middle, after]: [f32x8<S>; 3]) -> f32x8<S> {
    (after - before) * 0.5 / ((middle - before) + (middle - after)).max(1e-12)
}
