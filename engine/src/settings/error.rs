//! Errors of construction.

use super::limits::{MAX_CHANNELS, MAX_MEMORY};
use super::{Method, Setting};

/// Settings that the engine cannot be built with. Messages name them as users type them.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are the values that the message quotes")]
pub enum SettingsError {
    /// One setting is outside its range, or not one of its choices.
    #[error("{setting}={value} is not allowed: use {}{}", setting.kind(), on_negative_fmax(*setting, value))]
    InvalidValue { setting: Setting, value: String },

    /// Consecutive frames do not overlap.
    #[error(
        "hop={hop} must be less than window-length={window_length}: \
         lower hop or raise window-length"
    )]
    HopTooLong { hop: usize, window_length: usize },

    /// The window does not fit the transform.
    #[error(
        "fft-size={fft_size} is less than window-length={window_length}: \
         raise fft-size, or set it to 0 to follow the window"
    )]
    FftTooShort { fft_size: usize, window_length: usize },

    /// The shifted windows leave samples almost uncovered.
    #[error(
        "window={window} with window-length={window_length} and hop={hop} cannot be inverted, \
         because the windows leave gaps: lower hop, or widen the window (window-length, gauss-sigma)"
    )]
    NotInvertible { window: &'static str, window_length: usize, hop: usize },

    /// A custom window has a sample that is not a number from -1 to 1.
    #[error("window sample {index} is {value}: scale the window to finite values from -1 to 1")]
    InvalidWindowSample { index: usize, value: f32 },

    /// A custom window's length differs from the `window-length` set after it.
    #[error(
        "window-length={window_length} differs from the custom window's {samples} samples: \
         leave window-length as the window set it"
    )]
    CustomWindowLength { samples: usize, window_length: usize },

    /// The method cannot use this look-ahead.
    #[error(
        "method={method} cannot use look-ahead={look_ahead}: \
         use {}, or -1 for the method's default",
        describe_look_ahead(*method)
    )]
    LookAhead { method: Method, look_ahead: usize },

    /// The channel count is 0 or above [`MAX_CHANNELS`].
    #[error("{channels} channels are not supported: use 1 to {MAX_CHANNELS}")]
    Channels { channels: usize },

    /// The combination needs more than [`MAX_MEMORY`].
    #[error(
        "fft-size={fft_size} with look-ahead={look_ahead} and {channels} channels needs {} MiB, \
         over the limit of {} MiB: lower fft-size (or window-length), look-ahead or the channel count",
        bytes.div_ceil(1 << 20), MAX_MEMORY >> 20
    )]
    MemoryLimit { bytes: usize, fft_size: usize, look_ahead: usize, channels: usize },

    /// The system refused the memory.
    #[error(
        "the system refused the {} MiB that this needs: allow more memory, or use fewer channels",
        bytes.div_ceil(1 << 20)
    )]
    OutOfMemory { bytes: usize },

    /// Mel bands were asked for without [a rate](crate::Settings::with_sample_rate).
    #[error("mel bands are placed in hertz, and the sample rate is not known: set it")]
    SampleRateRequired,

    /// The mel bands end before they start.
    #[error("the bands start at fmin={fmin} and end at {fmax} Hz: lower fmin, or raise fmax")]
    BandRange { fmin: f64, fmax: f64 },

    /// Every mel band is empty.
    #[error(
        "at a rate of {sample_rate} Hz, no bin lies between fmin={fmin} and fmax={fmax}: \
         widen that range, or raise fft-size"
    )]
    NoBinInBands { fmin: f64, fmax: f64, sample_rate: u32 },

    /// A custom filter bank does not have a weight for each band and bin.
    #[error(
        "the filter bank has {weights} weights, and {bands} bands of {bins} bins are needed: \
         give it as (bands, bins), for the fft-size in use"
    )]
    FilterBankSize { weights: usize, bands: usize, bins: usize },

    /// A custom filter bank has a weight that is negative, huge or not a number.
    #[error(
        "the filter bank's weight for band {band}, bin {bin} is {weight}: use weights from 0 to 1e6"
    )]
    InvalidWeight { band: usize, bin: usize, weight: f32 },

    /// A custom filter bank is all zeros, or its bands are not narrow.
    #[error(
        "the average bin lies in {overlap} of the filter bank's bands, and 1 to 32 are possible: \
         give each band a few bins, and set its smallest weights to zero"
    )]
    BandOverlap { overlap: usize },

    /// A [`Stretcher`](crate::Stretcher) was given a sample rate of 0.
    #[error("the sample rate is 0: give the sound's rate in hertz, such as 44100")]
    ZeroSampleRate,
}

impl SettingsError {
    pub(crate) fn check_channels(channels: usize) -> Result<(), Self> {
        if (1..=MAX_CHANNELS).contains(&channels) {
            Ok(())
        } else {
            Err(Self::Channels { channels })
        }
    }

    pub(crate) fn check_sample_rate(sample_rate: u32) -> Result<(), Self> {
        if sample_rate == 0 { Err(Self::ZeroSampleRate) } else { Ok(()) }
    }

    /// Allocation failure aborts in the middle of construction, so ask for the total first.
    pub(crate) fn check_memory(bytes: usize) -> Result<(), Self> {
        let mut probe = Vec::<u8>::new();
        probe.try_reserve_exact(bytes).map_err(|_| Self::OutOfMemory { bytes })?;
        drop(std::hint::black_box(probe));
        Ok(())
    }
}

fn describe_look_ahead(method: Method) -> String {
    match method.look_ahead_range().into_inner() {
        (least, most) if least == most => least.to_string(),
        (least, most) => format!("{least} to {most}"),
    }
}

/// Kaldi's recipes often have one.
fn on_negative_fmax(setting: Setting, value: &str) -> &'static str {
    match setting == Setting::Fmax && value.starts_with('-') {
        true => {
            ". Kaldi's negative high_freq counts from half the rate, so for its -400 at 16000 Hz give 7600"
        }
        false => "",
    }
}
