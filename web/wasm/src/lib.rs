//! The engine for JavaScript, through plain exports, since an audio worklet can run no generated glue.
//!
//! Each instance of the module does one thing: it is a node that renders sound, or a job that works in
//! steps. It takes and gives all data through the functions that it imports from its `host`.

#[cfg(feature = "retrieval")]
mod catalog;
mod controls;
mod exports;
mod host;
mod live;
mod options;
#[cfg(feature = "retrieval")]
mod retrieval;
#[cfg(feature = "stretch")]
mod stretch;

use std::fmt::Display;

/// The message of a refusal.
pub struct Failure(String);

impl<E: Display> From<E> for Failure {
    fn from(error: E) -> Self {
        Self(error.to_string())
    }
}

type Result<T = ()> = std::result::Result<T, Failure>;

/// The samples of each channel in one render quantum. A longer one is rendered in pieces.
const QUANTUM: usize = 128;

/// The samples of each channel that a job takes in one step.
const JOB_BLOCK: usize = 8192;

const FAULTS: &str =
    "the sound has NaN, infinite or huge samples, which are replaced by silence: check its source";

/// The sound that a node or a job works on.
#[derive(Clone, Copy)]
struct Format {
    sample_rate: u32,
    channels: usize,
    /// In samples of each channel. It is 0 for live sound.
    length: usize,
}

/// It runs in the audio thread, and never allocates.
trait Node {
    /// Sends `length` samples of each channel to the host, at most a [`QUANTUM`].
    fn render(&mut self, controls: &controls::Values, length: usize) -> Result;

    /// What the main thread is told of it.
    fn status(&self) -> Status {
        Status::default()
    }
}

/// As `status.ts` sends it.
#[derive(Clone, Copy, Default)]
#[repr(C)]
struct Status {
    /// In samples of the input.
    position: f64,
    /// The number of the last cue that it has gone to.
    cue: f64,
    /// How often it has played to the end.
    endings: f64,
}

trait Job {
    /// Does a few milliseconds of work. Returns the share that is done, or `None` at the end.
    fn step(&mut self) -> Result<Option<f64>>;

    /// Takes more input, which these options describe.
    fn feed(&mut self, _options: options::Options) -> Result {
        Err("it takes no more input".into())
    }
}
