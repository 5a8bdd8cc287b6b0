//! Audio files.

mod reader;
mod writer;

pub use reader::AudioReader;
pub use writer::{SampleFormat, WavWriter};
