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

/// The strength of that alignment for each tick of a hop, and the periodicities over which it sets
/// in. Among other sounds it is weak and only for gliding bins, or it would detune a chord towards
/// pure intervals.
const STRENGTH: f32 = 0.03;
const PERIODICITY: Range<f32> = 0.7..1.0;

/// The same for all bins of a lone voice.
const LONE_STRENGTH: f32 = 0.25;
const LONE_PERIODICITY: Range<f32> = 0.4..0.6;

/// As a share of a typical voice's glide rate: from here on, a lone voice gets the full strength.
const LONE_GLIDE_RATE: f32 = 0.33;

/// Under this strength, fitting a delay is not worth its time.
const MIN_STRENGTH: f32 = 0.003;

/// In ticks: 48 ms, the window of all bands for a lone voice.
const LONE_WINDOW: f32 = 66.0;

/// The share by which the weak alignment is reduced under a window twice that long, which several
/// voices need.
const LONG_WINDOW_RELIEF: f32 = 0.4;

/// A window that holds fewer periods than this takes each pulse for an attack. It is lengthened to
/// hold them, up to `MAX_LENGTHENED` ticks, from a periodicity of `LENGTHENING_PERIODICITY`.
const MIN_PERIODS: f32 = 3.5;
const MAX_LENGTHENED: f32 = 41.0;
const LENGTHENING_PERIODICITY: f32 = 0.85;

pub(super) struct Voice {
    instruction_set: InstructionSet,
    sizes: Sizes,
    finder: PeriodFinder,
    /// Of the latest frame.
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
        (length * (LONE_WINDOW * tick / length).powf(self.lone_voice_score())) as usize
    }

    /// Takes a frame that is `step` samples after the last.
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

    /// Moves that frame's `angles` towards a pure delay, by an amount that grows with `hop`.
    pub fn align(&mut self, frame: &VocoderFrame, grid: &Grid, hop: i64, angles: &mut [Turns]) {
        let tick = self.sizes.tick as f32;
        let periodicity = self.period.periodicity;
        let ticks = hop as f32 / tick;
        let gliding = |rate| ramp(self.glide.rate, 0.0..rate).powi(2);
        let octaves = (frame.windows[MIDDLE] as f32 / (LONE_WINDOW * tick)).log2().max(0.0);
        let gentle =
            STRENGTH * ramp(periodicity, PERIODICITY) * (1.0 - LONG_WINDOW_RELIEF * octaves);
        let lone = LONE_STRENGTH * ramp(periodicity, LONE_PERIODICITY) * self.lone_voice_score();
        let strength = Strength {
            on_all: ticks * lone * gliding(LONE_GLIDE_RATE),
            on_gliding: ticks * gentle * gliding(1.0),
            gliding: &self.glide.bins,
        };
        if strength.on_all + strength.on_gliding > MIN_STRENGTH {
            dispatch!(self.instruction_set, simd => self.delay.align(simd, frame, grid, &strength, angles));
        }
    }
}
