//! The constraints on each frame (magnitudes or bands, given phases, linked channels), and the
//! projection onto them.

mod bands;
mod bank_inverse;
mod frames;
mod hints;
mod link;
mod logs;
mod partials;
mod projection;
mod restoration;
mod whitening;

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;

pub(crate) use self::bands::BandScratch;
pub(crate) use self::bank_inverse::BankInverse;
pub(crate) use self::frames::FrameHistory;
pub(crate) use self::hints::{Hints, Seeds};
use self::link::ChannelLink;
pub(crate) use self::logs::LogMagnitudes;
pub(crate) use self::projection::Step;
use crate::Frame;
use crate::dsp::bank::Bank;
use crate::dsp::plan::Plan;
use crate::dsp::simd::{
    Buffer, Complex, InstructionSet, LANES, Spectra, Turns, buffer, is_silence, load, load_u32,
    math,
};
use crate::settings::limits::clean_magnitude;
use crate::synthesizer::policy::MethodPolicy;
use crate::synthesizer::{Edit, Partial};

/// What all frames of a stream have in common.
struct FrameLayout {
    instruction_set: InstructionSet,
    bins: usize,
    blocks: usize,
    /// Present if only bands are known.
    bank: Option<Arc<Bank>>,
    /// Whether the last bin is the Nyquist frequency.
    even_size: bool,
    centring: Buffer<Turns>,
    /// Unit values with a phase of zero at the frame's centre, for each channel.
    zero_phase: Spectra,
    policy: MethodPolicy,
}

impl FrameLayout {
    fn new(plan: &Plan, channels: usize, policy: MethodPolicy) -> Self {
        let centring = plan.centring();
        let mut zero_phase = Spectra::new(channels, plan.blocks());
        dispatch!(plan.instruction_set, simd => for index in 0..channels * plan.blocks() {
            let angle = load_u32(simd, &centring, index % plan.blocks() * LANES);
            zero_phase.all_mut().set(index, math::unit(math::negate(angle)));
        });
        Self {
            instruction_set: plan.instruction_set,
            bins: plan.settings.bins(),
            blocks: plan.blocks(),
            bank: plan.bank.clone(),
            even_size: plan.settings.fft_size().is_multiple_of(2),
            centring,
            zero_phase,
            policy,
        }
    }

    /// Where the levels of these channels lie.
    fn levels(&self, channels: Range<usize>) -> Range<usize> {
        let stride = self.bank.as_ref().map_or(0, |bank| bank.stride());
        channels.start * stride..channels.end * stride
    }
}

/// One frame's constraints, for a group of channels that are reconstructed together.
pub(crate) struct Constraints {
    layout: Arc<FrameLayout>,
    /// Laid out like [`Spectra`].
    magnitudes: Buffer<f32>,
    /// Whether they were all given as zero.
    is_silent: bool,
    /// If only bands are known: each channel's levels. The magnitudes are then a guess.
    levels: Buffer<f32>,
    logs: Vec<LogMagnitudes>,
    /// Present for two or more channels.
    link: Option<ChannelLink>,
    hints: Hints,
    /// Present if a processor has edited the magnitudes.
    edit: Option<Edit>,
    /// The partials whose frequencies the editing knows.
    partials: Vec<Partial>,
}

impl Constraints {
    fn new(layout: Arc<FrameLayout>, channels: usize) -> Self {
        let blocks = layout.blocks;
        Self {
            magnitudes: buffer(channels * blocks * LANES),
            is_silent: false,
            levels: buffer(layout.levels(0..channels).len()),
            logs: vec![LogMagnitudes::new(blocks); channels],
            link: (channels > 1)
                .then(|| ChannelLink::new(channels, blocks, layout.policy.loosens_links)),
            hints: Hints::new(channels, blocks),
            edit: None,
            partials: Partial::list(layout.bins),
            layout,
        }
    }

    /// Takes `channels` of `frame`. Returns the number of faulty magnitudes.
    #[simd]
    fn fill<S: Simd>(&mut self, simd: S, frame: &Frame<'_>, channels: Range<usize>) -> u32 {
        let layout = &*self.layout;
        let given = &frame.magnitudes[channels.start * layout.bins..channels.end * layout.bins];
        let was_silent = std::mem::replace(&mut self.is_silent, is_silence(given));
        let mut faults = 0;
        // What the slot holds of an earlier silence is true of this one.
        if !(was_silent && self.is_silent) {
            let sources = given.chunks_exact(layout.bins);
            let targets = self.magnitudes.chunks_exact_mut(layout.blocks * LANES);
            for ((target, source), logs) in targets.zip(sources).zip(&mut self.logs) {
                for (target, &source) in target.iter_mut().zip(source) {
                    let (magnitude, faulty) = clean_magnitude(source);
                    *target = magnitude;
                    faults += u32::from(faulty);
                }
                logs.fill(simd, target, layout);
            }
            if let Some(link) = &mut self.link {
                link.fill(simd, &self.magnitudes, frame.spectra, channels.start);
            }
        }
        self.levels.copy_from_slice(&frame.levels[layout.levels(channels.clone())]);
        self.edit = frame.edit;
        self.partials.clear();
        self.partials.extend(frame.partials.get(channels.start).into_iter().flatten());
        self.hints.fill(simd, layout, frame, channels, &self.magnitudes);
        faults
    }

    /// Writes one channel as a [`Frame`] takes it. Returns whether it has a known phase.
    pub fn read_back(&self, channel: usize, rows: &mut [f32], known_phase: &mut [f32]) -> bool {
        match &self.layout.bank {
            Some(bank) => {
                for ((sum, level), total) in
                    rows.iter_mut().zip(self.levels(channel)).zip(bank.totals())
                {
                    *sum = level * total;
                }
            }
            None => rows.copy_from_slice(&self.magnitudes(channel)[..self.layout.bins]),
        }
        self.hints.read_known(channel, known_phase)
    }

    pub fn magnitudes(&self, channel: usize) -> &[f32] {
        let stride = self.layout.blocks * LANES;
        &self.magnitudes[channel * stride..(channel + 1) * stride]
    }

    /// Empty unless only bands are known.
    pub fn levels(&self, channel: usize) -> &[f32] {
        &self.levels[self.layout.levels(channel..channel + 1)]
    }

    pub fn logs(&self, channel: usize) -> &LogMagnitudes {
        &self.logs[channel]
    }

    pub fn edit(&self) -> Option<Edit> {
        self.edit
    }

    /// Whether it came with a known or an initial phase that is not ignored. Those of its partials do
    /// not count.
    fn has_given_phases(&self) -> bool {
        self.hints.is_in_use() && (self.edit.is_none() || self.hints.has_initial())
    }

    /// Eight of a channel's magnitudes, at the phases that they have relative to the other channels.
    #[inline(always)]
    pub fn in_image<S: Simd>(&self, simd: S, channel: usize, block: usize) -> Complex<S> {
        match &self.link {
            Some(link) => link.direction.channel(channel).get(simd, block).scale(load(
                simd,
                &link.length,
                block * LANES,
            )),
            None => {
                Complex::splat(simd, [1.0, 0.0]).scale(load(simd, &self.magnitudes, block * LANES))
            }
        }
    }

    pub fn hints(&self) -> &Hints {
        &self.hints
    }
}
