//! Magnitudes that no sound has: smooth ones, and those with hard edges. People draw and blur both.
//!
//! The log magnitude of every real sound curves: over bins at a tone, over hops at a click, and over
//! both in noise. Where it is flat, RTPGHI puts a click in each frame. Those cancel, or buzz at the rate
//! of the hop. There the first guess is noise instead.

use std::f64::consts::TAU;
use std::ops::Range;

use fearless_simd::{dispatch, f32x8, mask32x8, prelude::*, u32x8};
use fearless_simd_macros::simd;

use super::noise::Noise;
use crate::Magnitudes;
use crate::dsp::plan::Plan;
use crate::dsp::simd::{
    Bounds, Buffer, InstructionSet, LANES, Spectra, buffer, load, offsets, store,
};
use crate::synthesizer::Edit;
use crate::synthesizer::constraints::{Constraints, FrameHistory, LogMagnitudes};

/// The curvatures, as shares of a real sound's, over which a bin stops being smooth.
const CURVED: Range<f32> = 0.25..0.5;

/// A fall of the log magnitude to a neighbour that counts as a hard edge: 43 dB.
const EDGE: f32 = 5.0;

/// Neighbours whose log magnitudes differ by less than this are level.
const LEVEL: f32 = 0.2;

/// From this curvature on, a bin that is level with one neighbour is the rim of a plateau.
const RIM: f32 = 3.0;

/// Under this curvature, a bin counts towards a drawn stream.
const SMOOTH: f32 = 0.3;

/// The shares of such bins at which a stream starts and stops counting as drawn. Blurred as a model's
/// output is, speech has about 0.3, and the restorer serves it better.
const DRAWN_FROM: f32 = 0.55;
const DRAWN_UNTIL: f32 = 0.4;

/// The share of the weights that is left a hop later.
const KEPT: f32 = 0.95;

/// The past weighs at most this many times the latest frame, so that one loud frame is soon forgotten.
const MAX_PAST_RATIO: f32 = 60.0;

/// In windows: a stream stays drawn through a pause of this length.
const LONGEST_PAUSE: usize = 2;

/// Bins that are this far under the recent peak, 50 dB, may be a floor and do not count.
const RANGE: f32 = 5.7;
/// The peak's fall in each hop. It is slow, or the floor in a pause would soon count as drawn, and hiss.
const PEAK_DECAY: f32 = 0.002;

pub(super) struct Smoothness {
    instruction_set: InstructionSet,
    channels: usize,
    /// Whether the magnitudes are taken as exact, unless a processor has edited them.
    is_exact: bool,
    /// The bins between the values of a second difference, which is 1 unless the FFT is padded.
    spacing: usize,
    /// These turn second differences into shares of a tone's and of a click's.
    per_tone: f32,
    per_click: f32,
    /// One channel's curvatures, with a vector's margin on either side.
    curvature: Buffer<f32>,
    noise: Noise,
    /// The weight of the latest frames' bins that are smooth or at an edge, and that of all their bins.
    drawn_weight: f32,
    weight: f32,
    /// The greatest log magnitude of late.
    peak: f32,
    /// In hops: [`LONGEST_PAUSE`], and what is left of it.
    longest_pause: usize,
    pause_left: usize,
    is_drawn: bool,
}

/// One channel of a frame, and of the frames before and after it.
#[derive(Clone, Copy)]
struct Triple<'a> {
    previous: &'a LogMagnitudes,
    current: &'a LogMagnitudes,
    next: &'a LogMagnitudes,
}

impl<'a> Triple<'a> {
    /// A missing neighbour is taken to be like the frame itself.
    fn new(
        frames: &'a FrameHistory,
        constraints: &'a Constraints,
        age: usize,
        channel: usize,
    ) -> Self {
        let current = constraints.logs(channel);
        let next = age.checked_sub(1).and_then(|age| frames.logs(age, channel));
        Self {
            previous: frames.logs(age + 1, channel).unwrap_or(current),
            current,
            next: next.unwrap_or(current),
        }
    }

    /// How far the log magnitude falls from eight bins to either side: over `spacing` bins, and over a hop.
    #[inline(always)]
    fn falls<S: Simd>(self, simd: S, bin: usize, spacing: isize) -> [[f32x8<S>; 2]; 2] {
        let own = self.current.get(simd, bin, 0);
        [
            [
                own - self.current.get(simd, bin, -spacing),
                own - self.current.get(simd, bin, spacing),
            ],
            [own - self.previous.get(simd, bin, 0), own - self.next.get(simd, bin, 0)],
        ]
    }
}

/// Whether it falls off a peak or a plateau, and more steeply than any sound.
#[inline(always)]
fn is_edge<S: Simd>([a, b]: [f32x8<S>; 2]) -> mask32x8<S> {
    a.at_least(b).simd_gt(EDGE) & a.at_most(b).simd_gt(-LEVEL)
}

/// The downward curvature, times `scale`. The rim of a plateau has none, so it is filled like the rest.
#[inline(always)]
fn curvature<S: Simd>([a, b]: [f32x8<S>; 2], scale: f32) -> f32x8<S> {
    let curvature = (a + b) * scale;
    let is_rim = curvature.simd_gt(RIM) & a.at_most(b).abs().simd_lt(LEVEL);
    is_rim.select(f32x8::splat(a.simd, 0.0), curvature)
}

impl Smoothness {
    /// `None` with bands, which have an excitation of their own.
    pub fn new(plan: &Plan, channels: usize) -> Option<Self> {
        let settings = &plan.settings;
        let gamma = settings.gamma();
        let size = settings.fft_size() as f64;
        let spacing = ((0.45 * size / gamma.sqrt()).round() as usize).clamp(1, LANES);
        plan.bank.is_none().then(|| Self {
            instruction_set: plan.instruction_set,
            channels,
            // Frames that hardly overlap can have any magnitudes.
            is_exact: plan.magnitudes == Magnitudes::Exact
                || 2 * settings.hop() > settings.window_length(),
            spacing,
            per_tone: ((size / spacing as f64).powi(2) / (TAU * gamma)) as f32,
            per_click: (gamma / (TAU * (settings.hop() as f64).powi(2))) as f32,
            curvature: buffer((plan.blocks() + 2) * LANES),
            noise: Noise::new(plan),
            drawn_weight: 0.0,
            weight: 0.0,
            peak: f32::MIN,
            longest_pause: LONGEST_PAUSE * settings.window_length() / settings.hop(),
            pause_left: 0,
            is_drawn: false,
        })
    }

    pub fn reset(&mut self) {
        self.noise.reset();
        self.forget();
    }

    fn forget(&mut self) {
        self.drawn_weight = 0.0;
        self.weight = 0.0;
        self.peak = f32::MIN;
        self.is_drawn = false;
    }

    /// Whether the latest frames are mostly smooth or at an edge.
    pub fn is_drawn(&self) -> bool {
        self.is_drawn
    }

    /// Called once a hop.
    pub fn observe(&mut self, frames: &FrameHistory) {
        let is_trusted = match frames.get(0).map(Constraints::edit) {
            Some(Some(edit)) => edit == Edit::Blended,
            Some(None) => self.is_exact,
            None => false,
        };
        if is_trusted {
            self.forget();
            return;
        }
        // A given phase is a better start than any guess.
        if frames.have_given_phases() {
            return;
        }
        let Some(constraints) = frames.get(1).filter(|_| frames.get(2).is_some()) else { return };
        let peaks = (0..self.channels).map(|channel| constraints.logs(channel).peak());
        self.peak = peaks.fold(self.peak - PEAK_DECAY, f32::max);
        let [drawn, total] = match frames.are_silent() {
            true => [0.0; 2],
            false => {
                dispatch!(self.instruction_set, simd => self.measure(simd, frames, constraints))
            }
        };
        if total == 0.0 {
            self.pause_left = self.pause_left.saturating_sub(1);
            self.is_drawn &= self.pause_left > 0;
            return;
        }
        self.pause_left = self.longest_pause;
        let kept = KEPT.min(MAX_PAST_RATIO * total / self.weight);
        self.drawn_weight = kept * self.drawn_weight + drawn;
        self.weight = kept * self.weight + total;
        let limit = if self.is_drawn { DRAWN_UNTIL } else { DRAWN_FROM };
        self.is_drawn = self.drawn_weight > limit * self.weight;
    }

    /// The weight of the bins at age 1 that are smooth or at an edge, and that of all. It is the root of
    /// the magnitude, so that the treble counts too.
    #[simd]
    fn measure<S: Simd>(
        &mut self,
        simd: S,
        frames: &FrameHistory,
        constraints: &Constraints,
    ) -> [f32; 2] {
        let zero = f32x8::splat(simd, 0.0);
        let floor = (0.5 * (self.peak - RANGE)).exp();
        let [mut drawn, mut total] = [zero; 2];
        for channel in 0..self.channels {
            let logs = Triple::new(frames, constraints, 1, channel);
            self.find_curvature(simd, logs);
            let magnitudes = constraints.magnitudes(channel);
            for bin in offsets(magnitudes.len()) {
                let [over_bins, over_hops] = logs.falls(simd, bin, 1);
                let is_smooth = self.curvature_around(simd, bin).simd_lt(SMOOTH);
                let weight = (load(simd, magnitudes, bin).sqrt() - floor).at_least(0.0);
                drawn += (is_smooth | is_edge(over_bins) | is_edge(over_hops)).select(weight, zero);
                total += weight;
            }
        }
        [drawn.reduce_sum(), total.reduce_sum()]
    }

    #[inline(always)]
    fn find_curvature<S: Simd>(&mut self, simd: S, logs: Triple<'_>) {
        for bin in offsets(self.curvature.len() - 2 * LANES) {
            let [over_bins, over_hops] = logs.falls(simd, bin, self.spacing as isize);
            let curvature =
                curvature(over_bins, self.per_tone) + curvature(over_hops, self.per_click);
            store(curvature.abs(), &mut self.curvature, LANES + bin);
        }
    }

    /// The greatest curvature at each of eight bins and beside it.
    #[inline(always)]
    fn curvature_around<S: Simd>(&self, simd: S, bin: usize) -> f32x8<S> {
        let at = LANES + bin;
        let below = load(simd, &self.curvature, at - self.spacing);
        let above = load(simd, &self.curvature, at + self.spacing);
        load(simd, &self.curvature, at).at_least(below).at_least(above)
    }

    /// Puts noise into the `guess` for the frame at `age`, wherever that is smooth. Frames must come in order.
    pub fn excite(&mut self, frames: &FrameHistory, age: usize, guess: &mut Spectra) {
        let Some(constraints) = frames.get(age) else { return };
        self.noise.advance();
        dispatch!(self.instruction_set, simd => for channel in 0..self.channels {
            self.find_curvature(simd, Triple::new(frames, constraints, age, channel));
            self.mix(simd, constraints, channel, guess);
        });
    }

    #[simd]
    fn mix<S: Simd>(
        &self,
        simd: S,
        constraints: &Constraints,
        channel: usize,
        guess: &mut Spectra,
    ) {
        let seeds = constraints.hints().seeds(channel);
        let mut guess = guess.channel_mut(channel);
        for block in 0..guess.len() {
            let (is_given, _) = seeds.apply(simd, block * LANES, u32x8::splat(simd, 0));
            let curvature = self.curvature_around(simd, block * LANES);
            let share =
                ((-curvature + CURVED.end) * (CURVED.end - CURVED.start).recip()).within(0.0, 1.0);
            let share = is_given.select(f32x8::splat(simd, 0.0), share);
            let noise =
                self.noise.spectrum().get(simd, block) * constraints.in_image(simd, channel, block);
            let kept = guess.get(simd, block).scale((-share + 1.0).sqrt());
            guess.set(block, noise.scale_add(share.sqrt(), kept));
        }
    }
}
