//! Phase retrieval, and the effects.

mod analysis;
mod inversion;
mod processor;
mod recipe;

pub use self::analysis::Analyzing;
pub use self::inversion::{Inverting, Streaming};
pub use self::processor::Processing;
