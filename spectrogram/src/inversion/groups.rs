//! Groups of channels that are reconstructed apart, each on a core of its own.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::thread;

use phaseret_engine::{ChannelMode, Frame, Settings, Synthesizer};

use super::fit::{Fit, FitSums};
use super::phase_use::PhaseUse;
use crate::error::Result;

/// The phases that go with a block of frames, in the engine's terms.
#[derive(Default)]
pub(super) struct Phases {
    pub known: Option<Vec<f32>>,
    pub initial: Option<Vec<f32>>,
}

/// Frames of all channels, in the engine's terms.
pub(super) struct Block {
    pub rows: Vec<f32>,
    pub phases: Phases,
}

struct ChannelGroup {
    channels: Range<usize>,
    synthesizer: Synthesizer,
    fit: Option<Fit>,
    phase_use: PhaseUse,
    output: Result<Vec<f32>>,
}

impl ChannelGroup {
    /// `block` has so many channels.
    fn synthesize(&mut self, block: &Block, channels: usize) -> Result<Vec<f32>> {
        let settings = self.synthesizer.settings();
        let (rows, bins, hop) =
            (settings.rows(), settings.bins(), self.channels.len() * settings.hop());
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

/// Linked channels share one group.
pub(super) struct ChannelGroups {
    groups: Vec<ChannelGroup>,
    channels: usize,
    threads: usize,
}

impl ChannelGroups {
    pub fn new(settings: &Settings, channels: usize, measures_fit: bool) -> Result<Self> {
        // Each group would pass the memory limit by itself, so the whole is checked here.
        settings.memory(channels)?;
        let size = if settings.channel_mode() == ChannelMode::Linked { channels } else { 1 };
        let group = |first: usize| {
            Ok(ChannelGroup {
                channels: first..first + size,
                synthesizer: Synthesizer::new(settings, size)?,
                fit: measures_fit.then(|| Fit::new(settings, size)).transpose()?,
                phase_use: PhaseUse::default(),
                output: Ok(Vec::new()),
            })
        };
        let groups = (0..channels).step_by(size).map(group).collect::<Result<Vec<_>>>()?;
        let threads = match groups.len() {
            1 => 1,
            count => thread::available_parallelism().map_or(1, usize::from).min(count),
        };
        Ok(Self { groups, channels, threads })
    }

    /// Calls `declare` on every group's synthesizer.
    pub fn declare(&mut self, declare: impl Fn(&mut Synthesizer)) {
        self.groups.iter_mut().for_each(|group| declare(&mut group.synthesizer));
    }

    pub fn synthesize(&mut self, block: &Block) -> Result<Vec<f32>> {
        let channels = self.channels;
        self.run(|group| group.synthesize(block, channels))
    }

    pub fn flush(&mut self) -> Result<Vec<f32>> {
        self.run(ChannelGroup::flush)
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

    /// Runs `work` on every group, and interleaves the samples that they return. No thread outlives
    /// the call, so a process may fork between calls.
    fn run(
        &mut self,
        work: impl Fn(&mut ChannelGroup) -> Result<Vec<f32>> + Sync,
    ) -> Result<Vec<f32>> {
        if let [only] = &mut self.groups[..] {
            return work(only);
        }
        let waiting = Mutex::new(self.groups.iter_mut());
        let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
        let serve = || std::iter::from_fn(next).for_each(|group| group.output = work(group));
        thread::scope(|scope| {
            // If the system refuses a thread, the others do its share.
            (1..self.threads).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, serve)));
            serve();
        });
        let outputs = self
            .groups
            .iter_mut()
            .map(|group| std::mem::replace(&mut group.output, Ok(Vec::new())));
        let channels = outputs.collect::<Result<Vec<_>>>()?;
        let length = channels.first().map_or(0, Vec::len);
        Ok((0..length)
            .flat_map(|index| channels.iter().map(move |channel| channel[index]))
            .collect())
    }
}
