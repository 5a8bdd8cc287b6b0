//! Audio files.

mod decoders;
mod quantizer;
mod reader;
mod scratch;
mod wav_writer;
mod writer;

pub use quantizer::SampleFormat;
pub use reader::AudioReader;
pub use scratch::Scratch;
pub use writer::{AudioWriter, Delivery, Target};

/// What a stream of samples is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spec {
    pub rate: u32,
    pub channels: usize,
    /// The loudspeakers, as WAV's channel mask has them, if they are known.
    pub speakers: Option<u32>,
}
