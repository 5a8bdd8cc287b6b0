//! Audio files.

mod decoders;
mod dropped;
mod edit;
mod encoders;
mod ffmpeg;
mod metadata;
mod quantizer;
mod reader;
mod riff;
mod scratch;
mod source;
mod target;
mod writer;

pub use edit::Edit;
pub use metadata::Metadata;
use quantizer::SampleFormat;
pub use reader::AudioReader;
pub use scratch::Scratch;
pub use target::{Target, TargetFlags};
pub use writer::{AudioWriter, Delivery};

/// What a stream of samples is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spec {
    pub rate: u32,
    pub channels: usize,
    /// The loudspeakers, as WAV's channel mask has them, if they are known.
    pub speakers: Option<u32>,
}
