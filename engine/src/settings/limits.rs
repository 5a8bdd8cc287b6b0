//! What the engine accepts, and what it does with values beyond that.

use std::ops::RangeInclusive;

/// The most channels in one stream.
pub const MAX_CHANNELS: usize = 64;

/// The largest gain of a channel in a mix: 60 dB.
pub const MAX_GAIN: f32 = 1000.0;

/// The most memory, in bytes, that one combination of settings and channels may ask for.
pub const MAX_MEMORY: usize = 3 << 29;

/// The largest absolute sample value, 2³². Anything larger counts as a fault, like NaN.
pub const MAX_SAMPLE: f32 = (1u64 << 32) as f32;

/// The largest magnitude, 2⁵⁴. Anything larger counts as a fault, like NaN.
///
/// It is what a mix of all channels at [`MAX_SAMPLE`] reaches under the longest window, and its
/// square still fits an `f32`.
pub const MAX_MAGNITUDE: f32 = (1u64 << 54) as f32;

/// The most frames that any method's first guess reads on either side of its own.
pub(crate) const MAX_CONTEXT_FRAMES: usize = 3;

/// In decibels. The highest is [`MAX_GAIN`].
pub(crate) const GAINS_DB: RangeInclusive<f64> = -60.0..=60.0;

pub(crate) const TEMPOS: RangeInclusive<f64> = 0.1..=10.0;

/// In semitones.
pub(crate) const PITCHES: RangeInclusive<f64> = -24.0..=24.0;

/// In seconds.
pub(crate) const BLURS: RangeInclusive<f64> = 0.0..=60.0;
pub(crate) const SUSTAINS: RangeInclusive<f64> = 0.0..=600.0;

/// In seconds: the latest time that a freeze may be given. It is a year.
pub(crate) const MAX_FREEZE_TIME: f64 = 365.0 * 86_400.0;

pub(crate) const MORPHS: RangeInclusive<f64> = 0.0..=1.0;

/// Stands for no morph where a host has only numbers.
pub(crate) const NO_MORPH: f64 = -1.0;

/// Quieter samples (-240 dB) count as silence, which keeps denormals out of the arithmetic.
pub(crate) const MIN_SAMPLE: f32 = 1.0 / (1u64 << 40) as f32;

/// Smaller magnitudes count as zero. Also the floor of the logarithm.
pub(crate) const MIN_MAGNITUDE: f32 = 1.0 / (1u64 << 50) as f32;

/// Magnitudes are multiplied by this before their squares are summed, which keeps the sum within `f32`.
pub(crate) const ENERGY_SCALE: f32 = 1.0 / 4096.0;

/// The sample as the engine uses it, and whether it was a fault.
#[inline(always)]
pub(crate) fn clean_sample(sample: f32) -> (f32, bool) {
    let size = sample.abs();
    let valid = size <= MAX_SAMPLE;
    let audible = valid & (size >= MIN_SAMPLE);
    (if audible { sample } else { 0.0 }, !valid)
}

/// Silences a band's level if it is faulty or too small, and says whether it was faulty. A level is a
/// mean of magnitudes, or with `is_power` of their squares.
#[inline(always)]
pub(crate) fn clean_level(level: f32, is_power: bool) -> (f32, bool) {
    let (magnitude, faulty) = clean_magnitude(if is_power { level.sqrt() } else { level });
    (if magnitude > 0.0 { level } else { 0.0 }, faulty)
}

/// The magnitude as the engine uses it, and whether it was a fault.
#[inline(always)]
pub(crate) fn clean_magnitude(magnitude: f32) -> (f32, bool) {
    let valid = (0.0..=MAX_MAGNITUDE).contains(&magnitude);
    let audible = valid & (magnitude >= MIN_MAGNITUDE);
    (if audible { magnitude } else { 0.0 }, !valid)
}
