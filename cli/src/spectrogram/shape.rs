//! What an array's shape says about it: the FFT size, or a usual mistake.

use anyhow::{Result, bail, ensure};
use phaseret_engine::MAX_CHANNELS;

use super::Conventions;
use crate::npy::{Array, Axes, Layout};

const MIN_BINS: usize = 9;
const MAX_BINS: usize = 32769;
const MEL_BANDS: [usize; 6] = [40, 64, 80, 96, 100, 128];

/// How likely it is that someone chose the FFT size that gives so many bins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Likelihood {
    Impossible,
    Unusual,
    /// Whole milliseconds at the usual rates: 320, 400, 800, 960.
    Round,
    PowerOfTwo,
}

fn likelihood(bins: usize) -> Likelihood {
    match bins.saturating_sub(1).saturating_mul(2) {
        _ if !(MIN_BINS..=MAX_BINS).contains(&bins) => Likelihood::Impossible,
        size @ 128.. if size.is_power_of_two() => Likelihood::PowerOfTwo,
        size if size.is_power_of_two() || size % 80 == 0 || size % 100 == 0 => Likelihood::Round,
        _ => Likelihood::Unusual,
    }
}

/// The FFT size that made `array`. Guesses about mistakes yield to whatever the user has `given`.
pub fn fft_size_of(
    array: &Array,
    conventions: &Conventions,
    given: Option<usize>,
) -> Result<usize> {
    let (shape, layout) = (&array.shape, conventions.layout());
    let Axes { channels, bins, frames } = array.axes(layout);
    let other = usize::try_from(frames).unwrap_or(usize::MAX);
    let swap =
        if layout == Layout::BinsFrames { "--layout frames-bins" } else { "--layout bins-frames" };
    let swapped = || {
        format!(
            "the axes look swapped: in the shape {shape}, {other} fits the bins and {bins} does not: add {swap}"
        )
    };

    ensure!(
        channels <= MAX_CHANNELS,
        "the shape {shape} has {channels} channels, and the limit is {MAX_CHANNELS}: put any channel or batch \
         axis first, and take abs() of real and imaginary pairs"
    );
    if given.is_some_and(|size| size / 2 + 1 == bins) {
        return Ok(given.unwrap_or_default());
    }
    let (few, many) = (bins.min(other), bins.max(other));
    ensure!(
        bins >= MIN_BINS
            && (few >= MIN_BINS
                || likelihood(many) >= Likelihood::Round
                || conventions.layout.is_some())
            || likelihood(other) == Likelihood::PowerOfTwo,
        "its shape is {shape}, like a waveform's, and a spectrogram's is (bins, frames): \
         save abs(librosa.stft(x)), or for audio use `phaseret process`"
    );
    let guessing = conventions.layout.is_none();
    if given.is_some_and(|size| size / 2 + 1 == other) {
        bail!(swapped());
    }
    let doubtful = guessing && likelihood(bins) <= Likelihood::Unusual;
    let bands = [Some(bins), doubtful.then_some(other)]
        .into_iter()
        .flatten()
        .find(|n| MEL_BANDS.contains(n));
    if let Some(bands) = bands {
        bail!(
            "the shape {shape} has {bands} bands, like a mel spectrogram, and only linear frequencies can be \
             inverted: convert it with librosa.feature.inverse.mel_to_stft. If it is linear, say so with \
             --fft-size {}, or with {swap} if its axes are swapped",
            2 * (bins.max(1) - 1)
        );
    }
    if let Some(size) = given {
        bail!(
            "--fft-size {size} gives {} bins, and the shape {shape} has {bins}: correct --fft-size, or leave it out",
            size / 2 + 1
        );
    }
    if doubtful && likelihood(other) > likelihood(bins).max(Likelihood::Unusual) {
        bail!("{}, or --layout bins-frames if they are not", swapped());
    }
    ensure!(
        likelihood(bins) > Likelihood::Impossible,
        "the shape {shape} has {bins} bins, and {MIN_BINS} to {MAX_BINS} are possible: if the axes are swapped, add {swap}"
    );
    Ok(2 * (bins - 1))
}
