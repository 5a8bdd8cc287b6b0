//! Finds the notes in coarse bands: low ones, and those of a chord.

use fearless_simd::dispatch;

use super::network::{Perceptron, Weights};
use super::pitch_features::{INPUTS, PitchFeatures};
use crate::dsp::peak::parabolic_peak;
use crate::dsp::plan::Plan;
use crate::dsp::simd::InstructionSet;

/// The network gives the log odds of a note at each of these pitches. They rise in steps of 25 cents from
/// the bands' spacing.
const CANDIDATES: usize = 160;
const PER_OCTAVE: f32 = 48.0;
const WIDTHS: [usize; 4] = [INPUTS, 192, 128, CANDIDATES];

/// Training spreads a note over the candidates that are this near, with this sum.
const NOTE_REACH: usize = 2;
const NOTE_SUM: f32 = 2.0;

/// The share of the last frame's chances that is kept. More steadies a chord, but a voice glides away.
const PERSISTENCE: f32 = 0.3;

/// A lower peak is no note.
const MIN_CHANCE: f32 = 0.01;

/// Keeps the chances clear of denormals.
const MIN_LOG_ODDS: f32 = -20.0;

#[derive(Clone, Copy, Default)]
pub(in crate::synthesizer::methods::lookback) struct Note {
    /// In Hz.
    pub pitch: f32,
    /// The chance that it is there.
    pub confidence: f32,
}

pub(in crate::synthesizer::methods::lookback) struct PitchNetwork {
    instruction_set: InstructionSet,
    features: PitchFeatures,
    network: Perceptron,
    chances: [f32; CANDIDATES],
}

impl PitchNetwork {
    pub(super) fn new(plan: &Plan, mut weights: Weights) -> Option<Self> {
        Some(Self {
            instruction_set: plan.instruction_set,
            features: PitchFeatures::new(plan)?,
            network: Perceptron::with_widths(&WIDTHS, &mut weights),
            chances: [0.0; CANDIDATES],
        })
    }

    pub fn reset(&mut self) {
        self.features.reset();
        self.chances.fill(0.0);
    }

    /// In Hz, between the lowest bands.
    pub fn spacing(&self) -> f32 {
        self.features.spacing
    }

    /// See [`PitchFeatures::contrast`].
    pub fn contrast(&self) -> f32 {
        self.features.contrast()
    }

    /// Takes the next frame, as its channels' levels.
    pub fn push<'a>(&mut self, channels: impl Iterator<Item = &'a [f32]>) {
        let Some(inputs) = self.features.push(channels) else {
            self.chances.fill(0.0);
            return;
        };
        let log_odds = dispatch!(self.instruction_set, simd => self.network.run(simd, inputs));
        for (chance, log_odds) in self.chances.iter_mut().zip(log_odds) {
            let latest = (1.0 + (-log_odds.max(MIN_LOG_ODDS)).exp()).recip();
            *chance = latest + PERSISTENCE * (*chance - latest);
        }
    }

    /// Every peak of the latest frame's chances.
    pub fn notes(&self) -> impl Iterator<Item = Note> {
        let runs = self.chances.windows(2 * NOTE_REACH + 1).zip(NOTE_REACH..);
        let is_peak = |near: &[f32]| {
            near[NOTE_REACH] > MIN_CHANCE && near.iter().all(|&it| it <= near[NOTE_REACH])
        };
        let peaks = runs.filter(move |(near, _)| is_peak(near));
        peaks.map(|(near, candidate)| {
            let top = [candidate - 1, candidate, candidate + 1].map(|it| self.chances[it].ln());
            let place = candidate as f32 + parabolic_peak(top);
            Note {
                pitch: self.spacing() * (place / PER_OCTAVE).exp2(),
                confidence: near.iter().sum::<f32>() / NOTE_SUM,
            }
        })
    }
}
