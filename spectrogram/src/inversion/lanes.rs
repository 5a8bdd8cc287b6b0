//! Groups of channels that are reconstructed apart, each on a core of its own.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::thread;

use phaseret_engine::{ChannelMode, Frame, Settings, Synthesizer};

use crate::diagnosis::{Fit, Misfit};
use crate::message::Result;

/// Frames of all channels, in the engine's terms.
pub(super) struct Block {
    pub magnitudes: Vec<f32>,
    pub known_phase: Option<Vec<f32>>,
    pub initial_phase: Option<Vec<f32>>,
}

struct Lane {
    /// This lane's part of a frame.
    values: Range<usize>,
    channels: usize,
    synthesizer: Synthesizer,
    fit: Fit,
    output: Result<Vec<f32>>,
}

impl Lane {
    fn synthesize(&mut self, block: &Block, frame_size: usize) -> Result<Vec<f32>> {
        let hop = self.channels * self.synthesizer.settings().hop();
        let mut output = vec![0.0; block.magnitudes.len() / frame_size * hop];
        for (start, output) in (0..).step_by(frame_size).zip(output.chunks_exact_mut(hop)) {
            let own = start + self.values.start..start + self.values.end;
            let mut frame = Frame::new(&block.magnitudes[own.clone()]);
            if let Some(phase) = &block.known_phase {
                frame = frame.with_known_phase(&phase[own.clone()]);
            }
            if let Some(phase) = &block.initial_phase {
                frame = frame.with_initial_phase(&phase[own.clone()]);
            }
            self.synthesizer.process(frame, output)?;
            self.fit.expect(&block.magnitudes[own], self.synthesizer.verdict());
            self.fit.compare(output)?;
        }
        Ok(output)
    }

    fn flush(&mut self) -> Result<Vec<f32>> {
        let mut tail = vec![0.0; self.channels * self.synthesizer.tail_length()];
        self.synthesizer.flush(&mut tail)?;
        self.fit.compare(&tail)?;
        Ok(tail)
    }
}

/// Linked channels share one lane.
pub(super) struct Lanes {
    lanes: Vec<Lane>,
    frame_size: usize,
    threads: usize,
}

impl Lanes {
    pub fn new(settings: &Settings, channels: usize) -> Result<Self> {
        // Each lane would pass the memory limit by itself, so the whole is checked here.
        settings.memory(channels)?;
        let size = if settings.channel_mode() == ChannelMode::Linked { channels } else { 1 };
        let lane = |first: usize| {
            Ok(Lane {
                values: first * settings.bins()..(first + size) * settings.bins(),
                channels: size,
                synthesizer: Synthesizer::new(settings, size)?,
                fit: Fit::new(settings, size)?,
                output: Ok(Vec::new()),
            })
        };
        let lanes = (0..channels).step_by(size).map(lane).collect::<Result<Vec<_>>>()?;
        let threads = match lanes.len() {
            1 => 1,
            count => thread::available_parallelism().map_or(1, usize::from).min(count),
        };
        Ok(Self { lanes, frame_size: channels * settings.bins(), threads })
    }

    pub fn synthesize(&mut self, block: &Block) -> Result<Vec<f32>> {
        let frame_size = self.frame_size;
        self.run(|lane| lane.synthesize(block, frame_size))
    }

    pub fn flush(&mut self) -> Result<Vec<f32>> {
        self.run(Lane::flush)
    }

    pub fn misfit(&self) -> Misfit {
        self.lanes.iter().fold(Misfit::default(), |sum, lane| sum + lane.fit.misfit)
    }

    /// Runs `work` on every lane, and interleaves the samples that they return. No thread outlives
    /// the call, so a process may fork between calls.
    fn run(&mut self, work: impl Fn(&mut Lane) -> Result<Vec<f32>> + Sync) -> Result<Vec<f32>> {
        if let [only] = &mut self.lanes[..] {
            return work(only);
        }
        let waiting = Mutex::new(self.lanes.iter_mut());
        let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
        let serve = || std::iter::from_fn(next).for_each(|lane| lane.output = work(lane));
        thread::scope(|scope| {
            // If the system refuses a thread, the others do its share.
            (1..self.threads).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, serve)));
            serve();
        });
        let outputs =
            self.lanes.iter_mut().map(|lane| std::mem::replace(&mut lane.output, Ok(Vec::new())));
        let channels = outputs.collect::<Result<Vec<_>>>()?;
        let length = channels.first().map_or(0, Vec::len);
        Ok((0..length)
            .flat_map(|index| channels.iter().map(move |channel| channel[index]))
            .collect())
    }
}
