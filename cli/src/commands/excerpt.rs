//! Cutting the wanted samples out of a delayed stream.

use anyhow::Result;

use crate::audio::WavWriter;

/// Passes on a stream from one sample to another. Zeros stand in for whatever it does not cover.
pub struct Excerpt {
    writer: WavWriter,
    /// In interleaved values.
    skip: usize,
    remaining: Option<u64>,
}

impl Excerpt {
    /// Starts at the stream's sample `start`, and takes `length` samples or else all.
    pub fn new(
        writer: WavWriter,
        channels: usize,
        start: i64,
        length: Option<u64>,
    ) -> Result<Self> {
        writer.check_room(length.unwrap_or(0))?;
        let remaining = length.map(|length| length * channels as u64);
        let mut excerpt = Self { writer, skip: start.max(0) as usize * channels, remaining };
        excerpt.write(&vec![0.0; (-start).max(0) as usize * channels])?;
        Ok(excerpt)
    }

    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        let (skipped, samples) = samples.split_at(self.skip.min(samples.len()));
        self.skip -= skipped.len();
        let count = self.remaining.unwrap_or(u64::MAX).min(samples.len() as u64);
        self.remaining = self.remaining.map(|remaining| remaining - count);
        self.writer.write(&samples[..count as usize])
    }

    pub fn finish(mut self) -> Result<()> {
        while self.remaining.is_some_and(|remaining| remaining > 0) {
            self.write(&[0.0; 4096])?;
        }
        self.writer.finish()
    }
}
