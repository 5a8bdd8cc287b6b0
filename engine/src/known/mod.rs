//! What is known about each frame in flight, and the projection onto it.

mod hints;
mod link;
mod logs;
mod projection;
mod whitening;

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;

pub(crate) use self::hints::{Hints, Seeds};
use self::link::Link;
pub(crate) use self::logs::Logs;
pub(crate) use self::projection::Step;
use crate::limits::clean_magnitude;
use crate::plan::Plan;
use crate::simd::{Buffer, LANES, Spectra, Turns, buffer, load_u32, math};
use crate::{Frame, Method, Settings};

/// What all frames of a stream have in common.
struct Grid {
    level: Level,
    bins: usize,
    blocks: usize,
    /// Whether the last bin is the Nyquist frequency.
    even_size: bool,
    centring: Buffer<Turns>,
    /// Unit values with a phase of zero at the frame's centre.
    zero_phase: Spectra,
    /// Whether the analysis may pass its phase on. Only `original` lets it.
    keeps_phase: bool,
}

impl Grid {
    fn new(plan: &Plan) -> Self {
        let centring = plan.centring();
        let mut zero_phase = Spectra::new(1, plan.blocks());
        dispatch!(plan.level, simd => for block in 0..plan.blocks() {
            zero_phase.all_mut().set(block, math::unit(math::negate(load_u32(simd, &centring, block * LANES))));
        });
        Self {
            level: plan.level,
            bins: plan.settings.bins(),
            blocks: plan.blocks(),
            even_size: plan.settings.fft_size().is_multiple_of(2),
            centring,
            zero_phase,
            keeps_phase: plan.settings.method() == Method::Original,
        }
    }
}

/// One frame's constraints, for a group of channels that are reconstructed together.
pub(crate) struct Known {
    grid: Arc<Grid>,
    /// Laid out like [`Spectra`].
    magnitudes: Buffer<f32>,
    logs: Vec<Logs>,
    /// Present for two or more channels.
    link: Option<Link>,
    hints: Hints,
}

impl Known {
    fn new(grid: Arc<Grid>, channels: usize) -> Self {
        let blocks = grid.blocks;
        Self {
            grid,
            magnitudes: buffer(channels * blocks * LANES),
            logs: vec![Logs::new(blocks); channels],
            link: (channels > 1).then(|| Link::new(channels, blocks)),
            hints: Hints::new(channels, blocks),
        }
    }

    /// Takes `channels` of `frame`. Returns the number of faulty magnitudes.
    #[simd]
    fn fill<S: Simd>(&mut self, simd: S, frame: &Frame<'_>, channels: Range<usize>) -> u32 {
        let grid = &*self.grid;
        let sources = frame.magnitudes.chunks_exact(grid.bins).skip(channels.start);
        let targets = self.magnitudes.chunks_exact_mut(grid.blocks * LANES);
        let mut faults = 0;
        for ((target, source), logs) in targets.zip(sources).zip(&mut self.logs) {
            for (target, &source) in target.iter_mut().zip(source) {
                let (magnitude, faulty) = clean_magnitude(source);
                *target = magnitude;
                faults += u32::from(faulty);
            }
            logs.fill(simd, target, grid);
        }
        if let Some(link) = &mut self.link {
            link.fill(simd, &self.magnitudes, frame.spectra, channels.start);
        }
        self.hints.fill(simd, grid, frame, channels, &self.magnitudes);
        faults
    }

    pub fn magnitudes(&self, channel: usize) -> &[f32] {
        let stride = self.grid.blocks * LANES;
        &self.magnitudes[channel * stride..(channel + 1) * stride]
    }

    pub fn logs(&self, channel: usize) -> &Logs {
        &self.logs[channel]
    }

    pub fn hints(&self) -> &Hints {
        &self.hints
    }
}

/// The most recent frames, by age: 0 is the newest.
pub(crate) struct Frames {
    /// Each with whether it holds a frame: there is none before the first or after the last.
    slots: Vec<(Known, bool)>,
}

impl Frames {
    /// The frames that a stream keeps.
    pub fn depth(settings: &Settings) -> usize {
        /// The phase gradient reads one frame ahead and two behind.
        const GRADIENT_SPAN: usize = 4;
        let editable = settings.look_ahead() + settings.method().reach(settings).look_back + 1;
        editable.max(GRADIENT_SPAN)
    }

    pub fn new(plan: &Plan, channels: usize) -> Self {
        let grid = Arc::new(Grid::new(plan));
        let slot = |_| (Known::new(Arc::clone(&grid), channels), false);
        Self { slots: (0..Self::depth(&plan.settings)).map(slot).collect() }
    }

    pub fn reset(&mut self) {
        self.slots.iter_mut().for_each(|(_, present)| *present = false);
    }

    /// Ages every frame, and takes `channels` of `frame` as the newest. Returns its faults.
    pub fn push(&mut self, frame: Option<&Frame<'_>>, channels: Range<usize>) -> u32 {
        self.slots.rotate_right(1);
        let (known, present) = &mut self.slots[0];
        *present = frame.is_some();
        frame.map_or(
            0,
            |frame| dispatch!(known.grid.level, simd => known.fill(simd, frame, channels)),
        )
    }

    pub fn get(&self, age: usize) -> Option<&Known> {
        self.slots.get(age).and_then(|(known, present)| present.then_some(known))
    }
}
