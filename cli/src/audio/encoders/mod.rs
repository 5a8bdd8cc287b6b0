//! One encoder for each kind of output.

mod flac;
mod lossy;
mod tags;
mod wav;

use anyhow::Result;

pub use self::flac::FlacWriter;
pub use self::lossy::{Lossy, LossyWriter};
pub use self::tags::to_id3;
pub use self::wav::WavWriter;

pub trait Encoder {
    /// Takes interleaved samples as the [`Quantizer`](super::quantizer::Quantizer) gives them.
    fn write(&mut self, samples: &[i32]) -> Result<()>;

    fn finish(self: Box<Self>) -> Result<()>;
}
