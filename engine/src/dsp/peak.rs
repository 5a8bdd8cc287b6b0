//! Placing a peak between samples.

/// Where a parabola through three values peaks, from -1 to 1.
#[inline(always)]
pub(crate) fn parabolic_peak([before, middle, after]: [f32; 3]) -> f32 {
    (0.5 * (before - after) / (before - 2.0 * middle + after).min(-f32::MIN_POSITIVE))
        .clamp(-1.0, 1.0)
}
