//! Audio files.

mod guard;
mod reader;
mod wav_header;
mod writer;

pub use reader::AudioReader;
pub use writer::{SampleFormat, WavWriter};
