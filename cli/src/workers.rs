//! How many threads a command uses.

use std::num::NonZeroUsize;

use anyhow::{Context, Result};
use phaseret_spectrogram::default_workers;

#[derive(Clone, Copy, Debug, clap::Args)]
pub struct WorkersFlag {
    /// The most threads to work on [default: OMP_NUM_THREADS, or else one for each core]
    #[arg(long, value_name = "N")]
    pub workers: Option<NonZeroUsize>,
}

impl WorkersFlag {
    pub fn start_threads(self) -> Result<()> {
        start_threads(self.workers.unwrap_or_else(default_workers).get())
    }
}

/// Starts the threads, so that a refusal is an error and not a panic later.
pub fn start_threads(count: usize) -> Result<()> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(count.clamp(1, cores));
    pool.use_current_thread().build_global().context("cannot start threads")
}
