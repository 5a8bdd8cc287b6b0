//! The engine's pieces behind one interface, with their delay taken out.

mod analysis;
mod processing;
mod stretching;
mod synthesis;

pub use analysis::Analysis;
use phaseret_engine::{Error, ProcessError, Settings};
pub use processing::Processing;
pub use stretching::Stretching;
pub use synthesis::Synthesis;

use crate::controls::Controls;
use crate::format::Unit;

/// Takes the number of input channels.
pub type Build = fn(&Settings, usize) -> Result<Box<dyn Stage>, Error>;

/// Samples of stream time at either end of some frames that lie outside the signal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Trim {
    pub start: u64,
    pub end: u64,
}

/// Interleaved samples, or whole frames.
#[derive(Debug, Default)]
pub struct Chunk {
    pub values: Vec<f32>,
    /// Present on the first and on the last frames of a signal whose ends are known, and on the
    /// first of a new STFT.
    pub trim: Option<Trim>,
    /// The samples just before the segment's start, which end where this chunk begins.
    pub pre_roll: Vec<f32>,
}

impl Chunk {
    /// The samples of stream time that it covers. That is negative if the trim reaches into the
    /// chunk before.
    pub fn samples(&self, unit: Unit) -> i64 {
        let trimmed = self.trim.map_or(0, |trim| trim.start + trim.end);
        (self.values.len() / unit.values * unit.samples) as i64 - trimmed as i64
    }
}

/// Turns a run of input into output that is aligned with it.
pub trait Stage: Send {
    /// Appends to `output` whatever `input` makes ready.
    fn push(&mut self, input: &Chunk, output: &mut Chunk) -> Result<(), ProcessError>;

    /// The samples of output that the last input, of this many, comes to in the end.
    fn output_for(&self, samples: i64) -> i64 {
        samples
    }

    /// Says that no more sound comes. Returns the samples of silence in which its effects die away.
    fn end_input(&mut self) -> u64 {
        0
    }

    /// Ends the run: appends the rest of its output, and gets ready for another.
    fn drain(&mut self, output: &mut Chunk) -> Result<(), ProcessError>;

    /// Gets ready for another run, and drops this one.
    fn reset(&mut self);

    /// Takes all that can change in place.
    fn adjust(&mut self, settings: &Settings, controls: &Controls) -> Result<(), ProcessError>;

    /// Carries the run on with any other settings, and appends what is due at once. `lead_in` counts
    /// the next input frames that go back over the run.
    fn resume(
        &mut self,
        settings: &Settings,
        lead_in: u32,
        output: &mut Chunk,
    ) -> Result<(), Error>;

    /// How many faulty values the engine has replaced.
    fn faults(&self) -> u64;

    /// The warning, if it has made sound so loud or so quiet that its input must be mistaken.
    fn level_mistake(&self, _has_ended: bool) -> Option<&'static str> {
        None
    }
}
