//! The shapes of fades and of soft thresholds.

use std::f32::consts::FRAC_PI_2;
use std::ops::Range;

/// Step `index` of a smooth rise from 0 to 1 in `length` steps.
pub(crate) fn raised_cosine(index: usize, length: usize) -> f32 {
    (FRAC_PI_2 * (index as f32 + 0.5) / length as f32).sin().powi(2)
}

/// 0 up to the range's start, 1 from its end on, and a straight line between. It may run downwards.
pub(crate) fn ramp(value: f32, range: Range<f32>) -> f32 {
    ((value - range.start) / (range.end - range.start)).clamp(0.0, 1.0)
}

/// Fades interleaved `samples`, which start at `position`, to silence over the positions in `fade`.
pub(crate) fn fade_out(
    samples: &mut [f32],
    channels: usize,
    position: i64,
    fade: &std::ops::Range<i64>,
) {
    let length = (fade.end - fade.start).max(1);
    for (instant, position) in samples.chunks_exact_mut(channels).zip(position..) {
        if position >= fade.start {
            let gain = 1.0
                - raised_cosine((position - fade.start).min(length - 1) as usize, length as usize);
            instant.iter_mut().for_each(|sample| *sample *= gain);
        }
    }
}
