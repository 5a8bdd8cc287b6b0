//! Keeping a voice's pulses.
//!
//! The harmonics of a voice line up once a period. Rotating each by itself loses that, and the voice
//! sounds hollow. A pure delay keeps it, so the rotations of periodic frames are moved towards the
//! nearest delay.

use std::ops::Range;

use fearless_simd::dispatch;

use super::delay::{DelayFit, Strength};
use super::frame::VocoderFrame;
use super::glide::Glide;
use super::grid::Grid;
use super::period::{Period, PeriodFinder};
use super::speech::{SpeechDetector, VoiceFeatures};
use crate::dsp::fade::ramp;
use crate::dsp::simd::{InstructionSet, Turns};
use crate::stretcher::sizes::{MIDDLE, Sizes};

/// Among other sounds: how far the angles move towards the delay in each tick. It is weak, and only for
/// gliding bins, or it would detune a chord towards pure intervals.
const MIXED_STRENGTH: f32 = 0.03;
/// The periodicities over which that sets in.
const MIXED_PERIODICITY: Range<f32> = 0.7..1.0;

/// For a lone voice: how far the angles of all bins move in each tick.
const LONE_STRENGTH: f32 = 0.25;
/// The periodicities over which that sets in.
const LONE_PERIODICITY: Range<f32> = 0.4..0.6;

/// As a share of a typical voice's glide rate: from here on, a lone voice gets the full strength.
const LONE_GLIDE_RATE: f32 = 0.33;

/// Under this strength, fitting a delay is not worth its time.
const MIN_STRENGTH: f32 = 0.003;

/// In ticks: 48 ms, the window of all bands for a lone voice.
const LONE_WINDOW: f32 = 66.0;

/// Several voices need a longer window. At twice that length, `MIXED_STRENGTH` is reduced by this share.
const LONG_WINDOW_RELIEF: f32 = 0.4;

/// A window that holds fewer periods than this takes each pulse for an attack, so it is lengthened.
const MIN_PERIODS: f32 = 3.5;
/// In ticks: the most that it is lengthened to.
const MAX_LENGTHENED: f32 = 41.0;
/// Only a frame that is more periodic than this is lengthened.
const LENGTHENING_PERIODICITY: f32 = 0.85;

pub(super) struct Voice {
    instruction_set: InstructionSet,
    sizes: Sizes,
    finder: PeriodFinder,
    /// The latest frame's period.
    pub period: Period,
    glide: Glide,
    speech: SpeechDetector,
    delay: DelayFit,
}

impl Voice {
    pub fn new(sizes: Sizes, grid: &Grid, instruction_set: InstructionSet) -> Self {
        Self {
            instruction_set,
            sizes,
            finder: PeriodFinder::new(sizes, instruction_set),
            period: Period::default(),
            glide: Glide::new(sizes.tick, grid.len()),
            speech: SpeechDetector::new(sizes),
            delay: DelayFit::new(sizes, grid, instruction_set),
        }
    }

    /// Forgets whether the sound is a lone voice.
    pub fn reset(&mut self) {
        self.speech = SpeechDetector::new(self.sizes);
    }

    /// Starts anew, from the energies of the envelope before the first frame.
    pub fn guess(&mut self, energies: impl Iterator<Item = f32>) {
        self.reset();
        self.speech.guess(energies);
    }

    /// From 0 to 1: how surely the sound is one voice alone.
    pub fn lone_voice_score(&self) -> f32 {
        self.speech.score
    }

    /// The length for a window that would be `chosen` samples long if there were no voice.
    pub fn window(&self, chosen: usize) -> usize {
        let tick = self.sizes.tick as f32;
        let mut length = chosen as f32;
        if self.period.periodicity > LENGTHENING_PERIODICITY {
            length = length.max((MIN_PERIODS * self.period.length).min(MAX_LENGTHENED * tick));
        }
        // The surer a lone voice is, the nearer the window gets to its own, on a logarithmic scale.
        let to_lone_window = LONE_WINDOW * tick / length;
        (length * to_lone_window.powf(self.lone_voice_score())) as usize
    }

    /// Measures a frame that is `step` samples after the last: its period, its glide, and whether it is speech.
    pub fn follow(&mut self, frame: &VocoderFrame, grid: &Grid, step: i64, long_window_gain: f32) {
        self.period = self.finder.find(frame, grid);
        let periodicity = self.period.periodicity;
        // At a lower periodicity the glide is not used, so it is not measured.
        if periodicity > LONE_PERIODICITY.start {
            dispatch!(self.instruction_set, simd => self.glide.measure(simd, frame, grid, step));
        }
        let features =
            VoiceFeatures { periodicity, gliding_share: self.glide.share, long_window_gain };
        self.speech.follow(frame, grid, &features, step);
    }

    /// From 0 to 1: how fast the pitch glides, where `full_rate` gives 1.
    fn gliding(&self, full_rate: f32) -> f32 {
        ramp(self.glide.rate, 0.0..full_rate).powi(2)
    }

    /// The alignment in each tick for a voice among other sounds, under the middle band's `window`.
    fn mixed_strength(&self, window: usize) -> f32 {
        let octaves = (window as f32 / (LONE_WINDOW * self.sizes.tick as f32)).log2().max(0.0);
        let periodic = ramp(self.period.periodicity, MIXED_PERIODICITY);
        MIXED_STRENGTH * periodic * (1.0 - LONG_WINDOW_RELIEF * octaves)
    }

    /// The alignment in each tick for a lone voice.
    fn lone_strength(&self) -> f32 {
        LONE_STRENGTH * ramp(self.period.periodicity, LONE_PERIODICITY) * self.lone_voice_score()
    }

    /// Moves the latest frame's `angles` towards a pure delay, by an amount that grows with `hop`.
    pub fn align(&mut self, frame: &VocoderFrame, grid: &Grid, hop: i64, angles: &mut [Turns]) {
        let ticks = hop as f32 / self.sizes.tick as f32;
        let strength = Strength {
            on_all: ticks * self.lone_strength() * self.gliding(LONE_GLIDE_RATE),
            on_gliding: ticks * self.mixed_strength(frame.windows[MIDDLE]) * self.gliding(1.0),
            gliding: &self.glide.bins,
        };
        if strength.on_all + strength.on_gliding > MIN_STRENGTH {
            dispatch!(self.instruction_set, simd => self.delay.align(simd, frame, grid, &strength, angles));
        }
    }
}
