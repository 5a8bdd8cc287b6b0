//! How well a stream of sound fits the magnitudes that it was made from.

use std::collections::VecDeque;
use std::ops::Add;

use phaseret_engine::{Analyzer, Settings, Verdict};

use crate::error::Result;
use crate::sums::sum_of;

/// With the right geometry and scale, the default method's error on a real recording is below this.
const POOR_FIT_DB: f64 = -19.0;

/// The share of rough frames that is enough to explain a poor fit.
const ROUGH_SHARE: f64 = 0.1;

/// What a fit says about the input and the settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Diagnosis {
    Good,
    /// The magnitudes belong to no signal, so a poor fit is no fault.
    Rough,
    /// The geometry or the scale is probably not the one that they were made with.
    Mistaken,
}

/// The sums that a [`Diagnosis`] rests on.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FitSums {
    /// Sums of squares, whose ratio is the square of the spectral convergence.
    error: f64,
    energy: f64,
    /// The numbers of frames that have a verdict, and of those that are rough or misread.
    with_verdict: f64,
    rough: f64,
    misread: f64,
}

impl FitSums {
    /// `None` for silence.
    pub fn decibels(self) -> Option<f64> {
        (self.energy > 0.0).then(|| 10.0 * self.squared_convergence().log10())
    }

    /// It is 0 for silence.
    pub fn squared_convergence(self) -> f64 {
        if self.energy > 0.0 { self.error / self.energy } else { 0.0 }
    }

    /// Adds one frame. Bands that sum powers are compared as magnitudes, so by their roots.
    fn add_frame(&mut self, targets: &mut [f32], actual: &[f32], sums_powers: bool) {
        let magnitude = |row: f32| if sums_powers { row.sqrt() } else { row };
        targets.iter_mut().for_each(|target| *target = magnitude(*target));
        self.energy += sum_of(targets, |target| target * target);
        targets.iter_mut().zip(actual).for_each(|(target, &actual)| *target -= magnitude(actual));
        self.error += sum_of(targets, |error| error * error);
    }

    pub fn diagnosis(self) -> Diagnosis {
        if 2.0 * self.misread > self.with_verdict {
            Diagnosis::Mistaken
        } else if self.rough > ROUGH_SHARE * self.with_verdict {
            Diagnosis::Rough
        } else if self.decibels().is_some_and(|error| error > POOR_FIT_DB) {
            Diagnosis::Mistaken
        } else {
            Diagnosis::Good
        }
    }
}

impl Add for FitSums {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            error: self.error + other.error,
            energy: self.energy + other.energy,
            with_verdict: self.with_verdict + other.with_verdict,
            rough: self.rough + other.rough,
            misread: self.misread + other.misread,
        }
    }
}

fn sums_powers(settings: &Settings) -> bool {
    settings.bands() > 0 && settings.mel_exponent() == 2
}

/// Analyses a synthesizer's output again, and compares it with the frames that went in.
pub(super) struct Fit {
    analyzer: Analyzer,
    /// The analyzer's index of the synthesizer's first frame.
    first_index: i64,
    targets: VecDeque<f32>,
    sums_powers: bool,
    pub fit_sums: FitSums,
}

impl Fit {
    pub fn new(settings: &Settings, channels: usize) -> Result<Self> {
        let latency = settings.synthesis_latency();
        let hop = settings.hop();
        let first_index = latency.div_ceil(hop);
        let mut analyzer = Analyzer::new(settings, channels)?;
        analyzer.process(&vec![0.0; (first_index * hop - latency) * channels], |_| ())?;
        Ok(Self {
            analyzer,
            first_index: first_index as i64,
            targets: VecDeque::new(),
            sums_powers: sums_powers(settings),
            fit_sums: FitSums::default(),
        })
    }

    pub fn expect(&mut self, rows: &[f32], verdict: Option<Verdict>) {
        self.targets.extend(rows);
        self.fit_sums.with_verdict += f64::from(verdict.is_some());
        self.fit_sums.rough += f64::from(verdict == Some(Verdict::Rough));
        self.fit_sums.misread += f64::from(verdict == Some(Verdict::Misread));
    }

    pub fn compare(&mut self, output: &[f32]) -> Result<()> {
        Ok(self.analyzer.process(output, |frame| {
            let count = frame.rows().len().min(self.targets.len());
            if frame.index() >= self.first_index {
                let targets = &mut self.targets.make_contiguous()[..count];
                self.fit_sums.add_frame(targets, frame.rows(), self.sums_powers);
                self.targets.drain(..count);
            }
        })?)
    }
}

/// The fit of `samples` that start at the centre of the first of these frames, over the frames that lie
/// wholly inside them.
pub(super) fn fit_of_passage(
    settings: &Settings,
    channels: usize,
    rows: &[f32],
    samples: &[f32],
) -> Result<FitSums> {
    let mut analyzer = Analyzer::new(settings, channels)?;
    let first_inside = analyzer.latency().div_ceil(settings.hop());
    let mut targets = rows.chunks_exact(channels * settings.rows()).skip(first_inside);
    let mut sums = FitSums::default();
    analyzer.process(samples, |frame| {
        if frame.index() >= first_inside as i64
            && let Some(targets) = targets.next()
        {
            sums.add_frame(&mut targets.to_vec(), frame.rows(), sums_powers(settings));
        }
    })?;
    Ok(sums)
}
