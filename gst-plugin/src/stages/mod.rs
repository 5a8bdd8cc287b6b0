//! The engine's pieces behind one interface, with their delay taken out.

mod analysis;
mod handover;
mod processing;
mod synthesis;

pub use analysis::Analysis;
pub use handover::Handover;
use phaseret_engine::ProcessError;
pub use processing::Processing;
pub use synthesis::Synthesis;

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
    /// Present on the first and on the last frames of a signal whose ends are known.
    pub trim: Option<Trim>,
}

/// Turns a run of input into output that is aligned with it and just as long.
pub trait Stage: Send {
    /// Appends to `output` whatever `input` makes ready.
    fn push(&mut self, input: &Chunk, output: &mut Chunk) -> Result<(), ProcessError>;

    /// Ends the run: appends the rest of its output, and gets ready for another.
    fn drain(&mut self, output: &mut Chunk) -> Result<(), ProcessError>;

    /// How many faulty values the engine has replaced.
    fn faults(&self) -> u64;

    /// Only a mixer has gains.
    fn set_gains(&mut self, _gains: &[f64]) -> Result<(), ProcessError> {
        Ok(())
    }
}

/// Lengthens `values` by `count`, and returns the new part.
fn grow(values: &mut Vec<f32>, count: usize) -> &mut [f32] {
    let start = values.len();
    values.resize(start + count, 0.0);
    &mut values[start..]
}

/// Removes up to `*skip` values from index `start` on, and counts them off.
fn skip_from(values: &mut Vec<f32>, start: usize, skip: &mut usize) {
    let count = (*skip).min(values.len() - start);
    values.drain(start..start + count);
    *skip -= count;
}
