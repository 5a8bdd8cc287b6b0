//! How well a stream of sound fits the magnitudes that it was made from.

use std::collections::VecDeque;
use std::ops::Add;

use anyhow::Result;
use phaseret_engine::{Analyzer, Settings};

/// Sums of squares, whose ratio is the square of the spectral convergence.
#[derive(Clone, Copy, Debug, Default)]
pub struct Misfit {
    error: f64,
    energy: f64,
}

impl Misfit {
    /// `None` for silence.
    pub fn decibels(self) -> Option<f64> {
        (self.energy > 0.0).then(|| 10.0 * (self.error / self.energy).log10())
    }
}

impl Add for Misfit {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { error: self.error + other.error, energy: self.energy + other.energy }
    }
}

/// Analyses a synthesizer's output again, and compares it with the frames that went in.
pub struct Fit {
    analyzer: Analyzer,
    /// The analyzer's index of the synthesizer's first frame.
    first_index: i64,
    targets: VecDeque<f32>,
    pub misfit: Misfit,
}

impl Fit {
    pub fn new(settings: &Settings, channels: usize) -> Result<Self> {
        let (latency, hop) = (settings.synthesis_latency(), settings.hop());
        let first_index = latency.div_ceil(hop);
        let mut analyzer = Analyzer::new(settings, channels)?;
        analyzer.process(&vec![0.0; (first_index * hop - latency) * channels], |_| ())?;
        Ok(Self {
            analyzer,
            first_index: first_index as i64,
            targets: VecDeque::new(),
            misfit: Misfit::default(),
        })
    }

    pub fn expect(&mut self, magnitudes: &[f32]) {
        self.targets.extend(magnitudes);
    }

    pub fn compare(&mut self, output: &[f32]) -> Result<()> {
        Ok(self.analyzer.process(output, |frame| {
            let count = frame.magnitudes().len().min(self.targets.len());
            if frame.index() >= self.first_index {
                for (target, &actual) in self.targets.drain(..count).zip(frame.magnitudes()) {
                    self.misfit.error += f64::from(target - actual).powi(2);
                    self.misfit.energy += f64::from(target).powi(2);
                }
            }
        })?)
    }
}
