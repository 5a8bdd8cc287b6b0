//! Taking the latency out of a stream.

/// Cuts a delayed stream of interleaved samples down to the sound in it.
///
/// ```
/// use phaseret_engine::{Processor, Settings, Trimmer};
///
/// let mut processor = Processor::new(&Settings::new(), 2)?;
/// let mut trimmer = Trimmer::new(2, processor.latency() as u64);
/// let mut output = [0.0; 2 * 3000];
/// processor.process(&[0.25; 2 * 3000], &mut output)?;
/// assert_eq!(trimmer.trim(&output).len(), 2 * (3000 - 2304));
///
/// trimmer.set_length(1000);
/// assert_eq!(trimmer.remaining(), 304);
/// assert_eq!(trimmer.trim(&output).len(), 2 * 304);
/// # Ok::<(), phaseret_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Trimmer {
    channels: usize,
    /// All in samples of each channel.
    skip: u64,
    length: u64,
    given: u64,
}

impl Trimmer {
    /// It drops the first `delay` samples of each channel, and keeps all the others.
    pub fn new(channels: usize, delay: u64) -> Self {
        Self { channels: channels.max(1), skip: delay, length: u64::MAX, given: 0 }
    }

    /// Drops so many more from what comes next, as after a
    /// [change of latency](crate::Processor::resume_aligned).
    pub fn skip(&mut self, samples: u64) {
        self.skip = self.skip.saturating_add(samples);
    }

    /// Keeps no more than this many samples of each channel in all.
    pub fn set_length(&mut self, samples: u64) {
        self.length = samples;
    }

    /// The samples of each channel that it will still keep.
    pub fn remaining(&self) -> u64 {
        self.length.saturating_sub(self.given)
    }

    /// What is kept of the stream's next samples, which are whole groups of channels.
    pub fn trim<'a>(&mut self, samples: &'a [f32]) -> &'a [f32] {
        let count = (samples.len() / self.channels) as u64;
        let skipped = self.skip.min(count);
        let kept = self.remaining().min(count - skipped);
        self.skip -= skipped;
        self.given += kept;
        &samples[skipped as usize * self.channels..][..kept as usize * self.channels]
    }
}
