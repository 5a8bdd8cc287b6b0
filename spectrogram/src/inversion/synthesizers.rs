//! The synthesizers of an inversion, with what they measure on the way.

use std::num::NonZeroUsize;
use std::ops::Range;

use phaseret_engine::{Frame, Settings, Synthesizer};

use super::fit::{Fit, FitSums};
use super::phase_use::PhaseUse;
use crate::ChannelGroups;
use crate::error::Result;
use crate::framing::Framing;

/// The phases that go with a block of frames, in the engine's terms.
#[derive(Default)]
pub(super) struct Phases {
    pub known: Option<Vec<f32>>,
    pub initial: Option<Vec<f32>>,
}

/// Frames of all channels, in the engine's terms.
pub(super) struct Block<'a> {
    pub rows: &'a [f32],
    pub phases: Phases,
}

struct ChannelGroup {
    channels: Range<usize>,
    synthesizer: Synthesizer,
    fit: Option<Fit>,
    phase_use: PhaseUse,
}

impl ChannelGroup {
    /// `block` has so many channels.
    fn synthesize(&mut self, block: &Block<'_>, channels: usize) -> Result<Vec<f32>> {
        let settings = self.synthesizer.settings();
        let rows = settings.rows();
        let bins = settings.bins();
        let hop = self.channels.len() * settings.hop();
        let mut output = vec![0.0; block.rows.len() / (channels * rows) * hop];
        for (first, output) in (0..).step_by(channels).zip(output.chunks_exact_mut(hop)) {
            let own = |size: usize| {
                (first + self.channels.start) * size..(first + self.channels.end) * size
            };
            let mut frame = Frame::new(&block.rows[own(rows)]);
            if let Some(phase) = &block.phases.known {
                frame = frame.with_known_phase(&phase[own(bins)]);
            }
            if let Some(phase) = &block.phases.initial {
                frame = frame.with_initial_phase(&phase[own(bins)]);
            }
            self.synthesizer.process(frame, output)?;
            if let Some(phase) = &block.phases.initial {
                let is_ignored = self.synthesizer.ignored_initial_phase();
                self.phase_use.count(&block.rows[own(rows)], &phase[own(bins)], is_ignored);
            }
            if let Some(fit) = &mut self.fit {
                fit.expect(&block.rows[own(rows)], self.synthesizer.verdict());
                fit.compare(output)?;
            }
        }
        Ok(output)
    }

    fn flush(&mut self) -> Result<Vec<f32>> {
        let mut tail = vec![0.0; self.channels.len() * self.synthesizer.tail_length()];
        self.synthesizer.flush(&mut tail)?;
        self.fit.iter_mut().try_for_each(|fit| fit.compare(&tail))?;
        Ok(tail)
    }
}

pub(super) struct Synthesizers {
    groups: ChannelGroups<ChannelGroup>,
    channels: usize,
}

impl Synthesizers {
    pub fn new(
        settings: &Settings,
        channels: usize,
        measures_fit: bool,
        workers: Option<NonZeroUsize>,
    ) -> Result<Self> {
        let group = |channels: Range<usize>| -> Result<ChannelGroup> {
            Ok(ChannelGroup {
                synthesizer: Synthesizer::new(settings, channels.len())?,
                fit: measures_fit.then(|| Fit::new(settings, channels.len())).transpose()?,
                phase_use: PhaseUse::default(),
                channels,
            })
        };
        Ok(Self {
            groups: ChannelGroups::new(settings, channels, group)?.with_workers(workers),
            channels,
        })
    }

    /// Calls `declare` on every group's synthesizer.
    fn declare(&mut self, declare: impl Fn(&mut Synthesizer)) {
        self.groups.iter_mut().for_each(|group| declare(&mut group.synthesizer));
    }

    /// Declares what is known of the padding. Its first frame lies `offset` samples after the spectrogram's.
    pub fn declare_start(&mut self, framing: &Framing, offset: i64) {
        if framing.knows_padding[0] {
            self.declare(|synthesizer| synthesizer.declare_start(framing.start() - offset));
            if framing.padding.reflects() {
                self.declare(Synthesizer::declare_reflection);
            }
        }
    }

    pub fn synthesize(&mut self, block: &Block<'_>) -> Result<Vec<f32>> {
        let channels = self.channels;
        self.groups.run(|group| group.synthesize(block, channels))
    }

    /// `known_end` is where the signal ends, from its first frame's centre.
    pub fn flush(&mut self, known_end: Option<i64>) -> Result<Vec<f32>> {
        if let Some(end) = known_end {
            self.declare(|synthesizer| synthesizer.declare_end(end));
        }
        self.groups.run(ChannelGroup::flush)
    }

    /// Leaves the frames so far out of the fit.
    pub fn forget_fit(&mut self) {
        let fits = self.groups.iter_mut().flat_map(|group| &mut group.fit);
        fits.for_each(|fit| fit.fit_sums = FitSums::default());
    }

    pub fn fit_sums(&self) -> FitSums {
        self.groups
            .iter()
            .flat_map(|group| &group.fit)
            .fold(FitSums::default(), |sum, fit| sum + fit.fit_sums)
    }

    pub fn phase_use(&self) -> PhaseUse {
        self.groups.iter().fold(PhaseUse::default(), |sum, group| sum + group.phase_use)
    }
}
