//! Splitting channels into lanes that can run on separate cores.

use std::ops::Range;

use anyhow::Result;
use phaseret_engine::{ChannelMode, Settings};
use rayon::prelude::*;

/// The channels of each lane: linked channels share one.
pub fn split(settings: &Settings, channels: usize) -> Result<Vec<Range<usize>>> {
    // Each lane would pass the memory limit by itself, so the whole is checked here.
    settings.memory(channels)?;
    let size = if settings.channel_mode() == ChannelMode::Linked { channels } else { 1 };
    Ok((0..channels).step_by(size).map(|first| first..first + size).collect())
}

/// Runs `work` on every lane, and interleaves the samples that they return.
pub fn run<L: Send>(
    lanes: &mut [L],
    work: impl Fn(&mut L) -> Result<Vec<f32>> + Send + Sync,
) -> Result<Vec<f32>> {
    if let [only] = lanes {
        return work(only);
    }
    let channels: Vec<Vec<f32>> = lanes.par_iter_mut().map(work).collect::<Result<_>>()?;
    let length = channels.first().map_or(0, Vec::len);
    Ok((0..length).flat_map(|index| channels.iter().map(move |channel| channel[index])).collect())
}

/// Starts the threads, so that a refusal is an error and not a panic later.
pub fn start_threads(count: usize) -> Result<()> {
    use anyhow::Context;
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(count.clamp(1, cores));
    pool.use_current_thread().build_global().context("cannot start threads")
}
