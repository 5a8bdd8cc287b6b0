//! Phases that the caller supplies.

use std::f64::consts::TAU;
use std::ops::Range;

use fearless_simd::{mask32x8, prelude::*, u32x8};

use super::FrameLayout;
use crate::Frame;
use crate::dsp::simd::{Buffer, LANES, Spectra, Turns, buffer, load, load_u32, math};

/// How a bin's phase is given, from the weakest kind up. It is stored as its
/// [`number`](Self::number), for vector comparisons.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum PhaseKind {
    Unknown,
    Initial,
    Known,
}

impl PhaseKind {
    #[inline(always)]
    pub(super) fn number(self) -> f32 {
        f32::from(self as u8)
    }
}

/// One frame's given phases, laid out like [`Spectra`].
pub(crate) struct Hints {
    present: bool,
    /// The strongest kind of any bin.
    strongest: PhaseKind,
    /// Whether the frame came with an initial phase.
    has_initial: bool,
    /// Phases of a weaker kind than this are ignored.
    least: PhaseKind,
    stride: usize,
    kind: Buffer<f32>,
    /// Relative to the frame's centre; zero where unknown.
    phase: Buffer<Turns>,
    /// The magnitudes with those phases.
    values: Spectra,
}

impl Hints {
    pub(super) fn new(channels: usize, blocks: usize) -> Self {
        let stride = blocks * LANES;
        Self {
            present: false,
            strongest: PhaseKind::Unknown,
            has_initial: false,
            least: PhaseKind::Initial,
            stride,
            kind: buffer(channels * stride),
            phase: buffer(channels * stride),
            values: Spectra::new(channels, blocks),
        }
    }

    #[inline(always)]
    pub(super) fn fill<S: Simd>(
        &mut self,
        simd: S,
        layout: &FrameLayout,
        frame: &Frame<'_>,
        channels: Range<usize>,
        magnitudes: &[f32],
    ) {
        if let Some(spectra) = frame.spectra.filter(|_| layout.policy.keeps_phase) {
            self.values.copy_from(spectra, channels.start);
        }
        self.strongest = PhaseKind::Unknown;
        self.least = PhaseKind::Initial;
        self.present = false;
        self.has_initial = frame.initial_phase.is_some();
        if frame.known_phase.is_none() && frame.initial_phase.is_none() {
            return;
        }
        self.open();
        let given =
            [(frame.initial_phase, PhaseKind::Initial), (frame.known_phase, PhaseKind::Known)];
        for (radians, kind) in given {
            let Some(radians) = radians else { continue };
            let radians = &radians[channels.start * layout.bins..channels.end * layout.bins];
            for (channel, radians) in radians.chunks_exact(layout.bins).enumerate() {
                self.take(channel, radians, kind);
            }
        }
        self.resize(simd, layout, magnitudes);
    }

    /// Gets ready to take phases, unless it has some.
    fn open(&mut self) {
        if !std::mem::replace(&mut self.present, true) {
            self.kind.fill(PhaseKind::Unknown.number());
            self.phase.fill(0);
        }
    }

    /// Adds one known phase. It counts after the next [`resize`](Self::resize).
    pub(super) fn set_known(&mut self, channel: usize, bin: usize, phase: Turns) {
        self.open();
        self.phase[channel * self.stride + bin] = phase;
        self.kind[channel * self.stride + bin] = PhaseKind::Known.number();
        self.strongest = PhaseKind::Known;
    }

    /// One bin's phase, if it is known.
    pub(super) fn known(&self, channel: usize, bin: usize) -> Option<Turns> {
        let index = channel * self.stride + bin;
        (self.present && self.kind[index] == PhaseKind::Known.number()).then(|| self.phase[index])
    }

    /// Gives the phases these magnitudes.
    #[inline(always)]
    pub(super) fn resize<S: Simd>(&mut self, simd: S, layout: &FrameLayout, magnitudes: &[f32]) {
        if !self.present {
            return;
        }
        let mut values = self.values.all_mut();
        for index in 0..values.len() {
            let centring = load_u32(simd, &layout.centring, index % layout.blocks * LANES);
            let unit = math::unit(load_u32(simd, &self.phase, index * LANES) - centring);
            values.set(index, unit.scale(load(simd, magnitudes, index * LANES)));
        }
    }

    fn take(&mut self, channel: usize, radians: &[f32], kind: PhaseKind) {
        const UNITS_PER_RADIAN: f64 = (1u64 << Turns::BITS) as f64 / TAU;
        for (index, &radians) in (channel * self.stride..).zip(radians) {
            if radians.is_finite() {
                self.phase[index] = (f64::from(radians) * UNITS_PER_RADIAN) as i64 as Turns;
                self.kind[index] = kind.number();
                self.strongest = kind;
            }
        }
    }

    /// Writes one channel's known phases, or NaN. Returns whether the frame has any.
    pub(super) fn read_known(&self, channel: usize, radians: &mut [f32]) -> bool {
        let has_any = self.strongest == PhaseKind::Known;
        for (index, radians) in (channel * self.stride..).zip(radians) {
            let is_known = has_any && self.kind[index] == PhaseKind::Known.number();
            let phase = self.phase[index] as i32 as f32 * math::RADIANS_PER_UNIT;
            *radians = if is_known { phase } else { f32::NAN };
        }
        has_any
    }

    pub fn is_present(&self) -> bool {
        self.present
    }

    /// Whether any bin has a phase that is not ignored.
    pub fn is_in_use(&self) -> bool {
        self.strongest >= self.least
    }

    pub fn has_initial(&self) -> bool {
        self.has_initial
    }

    pub(super) fn ignore_initial(&mut self) {
        self.least = PhaseKind::Known;
    }

    #[inline(always)]
    pub(super) fn least(&self) -> PhaseKind {
        self.least
    }

    /// Which of eight bins from `bin` on have an initial phase, ignored or not, and their phases.
    #[inline(always)]
    pub fn initial<S: Simd>(&self, simd: S, channel: usize, bin: usize) -> (mask32x8<S>, u32x8<S>) {
        let at = channel * self.stride + bin;
        let given = load(simd, &self.kind, at).simd_eq(PhaseKind::Initial.number());
        (given, load_u32(simd, &self.phase, at))
    }

    /// The frame with its given phases, and zero phase elsewhere.
    #[inline(always)]
    pub fn values(&self) -> &Spectra {
        &self.values
    }

    /// Each bin's [`PhaseKind`], if the frame has any hints.
    #[inline(always)]
    pub(super) fn kind(&self) -> Option<&[f32]> {
        self.present.then_some(&self.kind)
    }

    pub fn seeds(&self, channel: usize) -> Seeds<'_> {
        let range = channel * self.stride..(channel + 1) * self.stride;
        let given = self.present.then(|| (&self.kind[range.clone()], &self.phase[range]));
        Seeds { given, least: self.least }
    }
}

/// One channel's given phases, as places to start integrating from.
#[derive(Clone, Copy)]
pub(crate) struct Seeds<'a> {
    given: Option<(&'a [f32], &'a [Turns])>,
    least: PhaseKind,
}

impl Seeds<'_> {
    /// Which of the eight bins from `bin` on are given, and `estimate` with their phases put in.
    #[inline(always)]
    pub fn apply<S: Simd>(
        self,
        simd: S,
        bin: usize,
        estimate: u32x8<S>,
    ) -> (mask32x8<S>, u32x8<S>) {
        let Some((kind, phase)) = self.given else {
            return (mask32x8::splat(simd, false), estimate);
        };
        let given = load(simd, kind, bin).simd_ge(self.least.number());
        (given, given.select(load_u32(simd, phase, bin), estimate))
    }
}
