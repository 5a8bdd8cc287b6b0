//! Turns checked, plain values into the finished sound.

use std::num::NonZeroUsize;

use phaseret_engine::{Method, ProcessError};

use super::fit::FitSums;
use super::output_stage::OutputStage;
use super::phase_use::PhaseUse;
use super::synthesizers::{Block, Phases, Synthesizers};
use crate::Recipe;
use crate::error::Result;
use crate::frames;
use crate::framing::Framing;
use crate::spectrum::Spectrum;

/// Bins times iterations in one block: a fraction of a second, so that a host can stop between two.
const MAX_WORK: usize = 1 << 25;

pub(super) struct Renderer {
    /// Its settings may change until the first frame.
    pub framing: Framing,
    pub spectrum: Spectrum,
    channels: usize,
    measures_fit: bool,
    workers: Option<NonZeroUsize>,
    /// Built for the first frame, when it is known whether phases are given.
    synthesizers: Option<Synthesizers>,
    pub output_stage: OutputStage,
}

impl Renderer {
    /// It gives `length` samples of each channel.
    pub fn new(
        recipe: &Recipe,
        framing: Framing,
        spectrum: Spectrum,
        channels: usize,
        length: u64,
    ) -> Self {
        let start = framing.settings.synthesis_latency() as i64 + framing.start();
        let output_stage =
            OutputStage::new(channels, start, length, framing.preemphasis, recipe.linear_gain());
        Self {
            framing,
            spectrum,
            channels,
            measures_fit: !recipe.skips_report,
            workers: recipe.workers,
            synthesizers: None,
            output_stage,
        }
    }

    /// The frames to give it at a time.
    pub fn block_frames(&self) -> usize {
        let work = self.channels * self.spectrum.bins() * self.framing.settings.iterations().max(1);
        frames::block_frames(self.channels, self.spectrum).min(MAX_WORK.div_ceil(work))
    }

    fn start(&self, phases: &Phases) -> Result<Synthesizers> {
        if self.framing.settings.method() == Method::Original && phases.known.is_none() {
            return Err(ProcessError::PhaseRequired.into());
        }
        let mut synthesizers = Synthesizers::new(
            &self.framing.settings,
            self.channels,
            self.measures_fit,
            self.workers,
        )?;
        synthesizers.declare_start(&self.framing, 0);
        Ok(synthesizers)
    }

    /// Whole frames of plain values, in the engine's terms.
    pub fn decode(&self, mut values: Vec<f32>) -> Vec<f32> {
        let coding = self.framing.coding;
        let bands = self.framing.settings.bands();
        coding.decode_all(&mut values, if bands > 0 { bands } else { self.spectrum.rows });
        if bands == 0 {
            values = self.spectrum.to_bins(values, 0.0);
        } else if coding.sums_powers {
            values.iter_mut().for_each(|magnitude| *magnitude *= *magnitude);
        }
        values
    }

    /// Takes whole frames of plain values, and returns the interleaved samples that are ready.
    pub fn render(&mut self, values: Vec<f32>, phases: Phases) -> Result<Vec<f32>> {
        let rows = &self.decode(values);
        let synthesizers = self.synthesizers.take().map_or_else(|| self.start(&phases), Ok)?;
        let samples = self.synthesizers.insert(synthesizers).synthesize(&Block { rows, phases })?;
        Ok(self.output_stage.cut(samples))
    }

    /// The samples after the last of so many frames, for a signal of this length.
    pub fn flush(&mut self, frames: u64, length: u64) -> Result<Vec<f32>> {
        let Some(synthesizers) = &mut self.synthesizers else { return Ok(Vec::new()) };
        Ok(self.output_stage.cut(synthesizers.flush(self.framing.known_end(frames, length))?))
    }

    /// The next of what follows those, until the length is reached.
    pub fn pad(&mut self) -> Option<Vec<f32>> {
        self.output_stage.pad()
    }

    pub fn fit_sums(&self) -> FitSums {
        self.synthesizers.as_ref().map(Synthesizers::fit_sums).unwrap_or_default()
    }

    /// The spectral convergence, if the settings are good enough that a poor one must be the input's fault.
    pub fn meaningful_convergence(&self, fit_sums: FitSums) -> Option<f64> {
        let settings = &self.framing.settings;
        fit_sums
            .decibels()
            .filter(|_| settings.method().is_iterative() && settings.iterations() > 0)
    }

    pub fn phase_use(&self) -> PhaseUse {
        self.synthesizers.as_ref().map(Synthesizers::phase_use).unwrap_or_default()
    }

    pub fn peak(&self) -> f32 {
        self.output_stage.peak
    }
}
