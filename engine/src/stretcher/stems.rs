//! Finding the stems of a song that must be stretched together.
//!
//! Stems that hold the same sound, such as a drum and its saturated copy, add up or cancel by their
//! phases. Only one stretcher for both keeps that. Any other stem sounds better with its own windows and
//! angles, and the sum loses nothing by it.

use std::ops::Range;

use super::history::SampleHistory;
use super::sizes::{MIDDLE, Sizes};
use super::spectral::{bare_transform, centred_hann};
use crate::dsp::samples::Input;
use crate::dsp::simd::{Buffer, InstructionSet, LANES, Spectra};
use crate::dsp::transform::Transform;
use crate::{ProcessError, SettingsError};

/// In frames: 6 s, over which two channels' phases must keep their relation.
const SEGMENT: usize = 128;

/// Two channels are related if their phases can change the power of their sum by this share, in any
/// octave. It is under a decibel.
const MIN_INTERFERENCE: f64 = 0.2;

/// An octave in which they have less than this share of the song's power is not heard: -50 dB.
const MIN_POWER_SHARE: f64 = 1e-5;

/// The bins of the lowest band, up to 86 Hz. Each next band is an octave.
const LOWEST_BINS: usize = 8;

/// The bins up to 22 kHz.
const MAX_BINS: usize = 2048;

/// Two channels of different stems.
struct Pair {
    channels: [usize; 2],
    /// Their cross-spectrum, summed over the segment so far.
    re: Vec<f32>,
    im: Vec<f32>,
}

/// Sorts the stems of a song into groups, each for one [`Stretcher`](crate::Stretcher), so that the
/// stretched stems still sum to the stretched song. When in doubt, it puts stems together.
///
/// ```
/// use phaseret_engine::StemGrouper;
///
/// // Three mono stems, of which the last is a distorted copy of the first.
/// let mut grouper = StemGrouper::new(48_000, &[1, 1, 1])?;
/// for n in 0..48_000u16 {
///     let swell = (std::f32::consts::PI * f32::from(n) / 48_000.0).sin();
///     let [low, high] = [0.01, 0.2].map(|step| swell * (step * f32::from(n)).sin());
///     grouper.process(&[low, high, low.tanh()])?;
/// }
/// assert_eq!(grouper.finish(), [vec![0, 2], vec![1]]);
/// # Ok::<(), phaseret_engine::Error>(())
/// ```
pub struct StemGrouper {
    span: usize,
    history: SampleHistory,
    transform: Transform,
    window: Buffer<f32>,
    spectra: Spectra,
    /// For each channel: its stem, and its power spectrum summed over the segment so far.
    stems: Vec<usize>,
    powers: Vec<Vec<f32>>,
    /// The pairs of stems that may still turn out to be related.
    pairs: Vec<Pair>,
    frames: usize,
    /// For each stem, the first stem of its group.
    firsts: Vec<usize>,
}

impl StemGrouper {
    /// `channels` has the channel count of each stem.
    ///
    /// # Errors
    /// If a stem has no channels, all together have too many, or the sample rate is 0.
    pub fn new(sample_rate: u32, channels: &[usize]) -> Result<Self, SettingsError> {
        channels.iter().try_for_each(|&count| SettingsError::check_channels(count))?;
        let total = channels.iter().sum();
        SettingsError::check_channels(total)?;
        SettingsError::check_sample_rate(sample_rate)?;
        let span = Sizes::new(sample_rate).bands[MIDDLE].span;
        let bins = MAX_BINS.min(span / 2);
        let stems = channels.iter().enumerate().flat_map(|(stem, &count)| vec![stem; count]);
        let stems = Vec::from_iter(stems);
        let pairs = (0..total).flat_map(|second| (0..second).map(move |first| [first, second]));
        let pairs = pairs.filter(|&[first, second]| stems[first] != stems[second]);
        Ok(Self {
            span,
            history: SampleHistory::new(total, span, span),
            transform: bare_transform(span, InstructionSet::new()),
            window: centred_hann(span, span, 1),
            spectra: Spectra::new(total, (span / 2 + 1).div_ceil(LANES)),
            powers: vec![vec![0.0; bins]; total],
            pairs: Vec::from_iter(pairs.map(|channels| Pair {
                channels,
                re: vec![0.0; bins],
                im: vec![0.0; bins],
            })),
            frames: 0,
            firsts: (0..channels.len()).collect(),
            stems,
        })
    }

    /// Takes the next samples, with the channels of all stems interleaved in their order.
    ///
    /// # Errors
    /// If `input` ends in the middle of a group of channels.
    pub fn process(&mut self, input: &[f32]) -> Result<(), ProcessError> {
        let input = Input::interleaved(input, self.stems.len())?;
        let hop = self.span / 2;
        let mut done = 0;
        while done < input.length && !self.pairs.is_empty() {
            let count = (hop - self.history.end() as usize % hop).min(input.length - done);
            self.history.append(&input, done, count);
            done += count;
            if (self.history.end() as usize).is_multiple_of(hop) {
                self.add_frame();
            }
        }
        Ok(())
    }

    /// Ends the song, and returns the stems of each group, counted from 0.
    pub fn finish(mut self) -> Vec<Vec<usize>> {
        self.history.append(&Input::silence(self.span / 2), 0, self.span / 2);
        self.add_frame();
        self.link_related();
        let stems = 0..self.firsts.len();
        let members = |first| Vec::from_iter(stems.clone().filter(|&it| self.firsts[it] == first));
        stems.clone().map(members).filter(|group| !group.is_empty()).collect()
    }

    fn add_frame(&mut self) {
        if self.frames == SEGMENT {
            self.link_related();
            self.fade_sums();
        }
        self.frames += 1;
        let start = self.history.end() - self.span as i64;
        for (channel, power) in self.powers.iter_mut().enumerate() {
            let samples = self.history.read(channel, start, self.span);
            self.transform.analyse(samples, Some(&self.window), self.spectra.channel_mut(channel));
            let (re, im) = self.spectra.channel(channel).parts();
            for (sum, (re, im)) in power.iter_mut().zip(re.iter().zip(im)) {
                *sum += re * re + im * im;
            }
        }
        for pair in &mut self.pairs {
            let [a, b] = pair.channels.map(|channel| {
                let (re, im) = self.spectra.channel(channel).parts();
                re.iter().zip(im)
            });
            for ((re, im), (a, b)) in pair.re.iter_mut().zip(&mut pair.im).zip(a.zip(b)) {
                *re += a.0 * b.0 + a.1 * b.1;
                *im += a.1 * b.0 - a.0 * b.1;
            }
        }
    }

    /// Half of each segment counts in the next, so that a short last one is not judged alone.
    fn fade_sums(&mut self) {
        let crosses = self.pairs.iter_mut().flat_map(|pair| [&mut pair.re, &mut pair.im]);
        crosses.chain(&mut self.powers).flatten().for_each(|sum| *sum *= 0.5);
        self.frames = 0;
    }

    fn link_related(&mut self) {
        let song_power: f64 = self.powers.iter().flatten().copied().map(f64::from).sum();
        for pair in &self.pairs {
            if self.is_related(pair, MIN_POWER_SHARE * song_power) {
                let [a, b] = pair.channels.map(|channel| self.firsts[self.stems[channel]]);
                let later = self.firsts.iter_mut().filter(|first| **first == a.max(b));
                later.for_each(|first| *first = a.min(b));
            }
        }
        let first_of = |channel: usize| self.firsts[self.stems[channel]];
        self.pairs.retain(|pair| first_of(pair.channels[0]) != first_of(pair.channels[1]));
    }

    fn is_related(&self, pair: &Pair, floor: f64) -> bool {
        let [a, b] = pair.channels.map(|channel| &self.powers[channel]);
        bands(a.len()).any(|band| {
            let power: f64 = band.clone().map(|bin| f64::from(a[bin] + b[bin])).sum();
            let cross: f64 = band.map(|bin| f64::from(pair.re[bin].hypot(pair.im[bin]))).sum();
            2.0 * cross > MIN_INTERFERENCE * (power + floor)
        })
    }
}

fn bands(bins: usize) -> impl Iterator<Item = Range<usize>> {
    let ends = std::iter::successors(Some(LOWEST_BINS), |end| Some(2 * end));
    let starts = [0].into_iter().chain(ends.clone()).take_while(move |&start| start < bins);
    starts.zip(ends).map(move |(start, end)| start..end.min(bins))
}

impl std::fmt::Debug for StemGrouper {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("StemGrouper").field("stems", &self.firsts.len()).finish_non_exhaustive()
    }
}
