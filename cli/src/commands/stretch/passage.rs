//! The part of an input between `--start` and `--end`.

use std::ops::Range;

use anyhow::Result;
use phaseret_cli::audio::AudioReader;

pub struct Passage {
    pub audio: AudioReader,
    /// In samples of each channel.
    range: Range<u64>,
    decoded: u64,
    has_ended: bool,
    /// Interleaved: what is decoded, lies in the range, and has not been taken.
    pending: Vec<f32>,
}

impl Passage {
    pub fn new(audio: AudioReader, range: Range<u64>) -> Self {
        Self { audio, range, decoded: 0, has_ended: false, pending: Vec::new() }
    }

    /// The whole input's samples, as far as they are known.
    pub fn input_length(&self) -> u64 {
        match self.audio.length() {
            Some(promised) if !self.has_ended => promised.max(self.decoded),
            _ => self.decoded,
        }
    }

    /// The next interleaved samples: `count` of each channel, or fewer at the end.
    pub fn take(&mut self, count: usize) -> Result<Vec<f32>> {
        let channels = self.audio.channels();
        while self.pending.len() < count * channels
            && self.decoded < self.range.end
            && !self.has_ended
        {
            let block = self.audio.next_block()?.unwrap_or_default();
            let length = (block.len() / channels) as u64;
            let index = |at: u64| at.saturating_sub(self.decoded).min(length) as usize * channels;
            self.pending.extend_from_slice(&block[index(self.range.start)..index(self.range.end)]);
            self.decoded += length;
            self.has_ended = length == 0;
        }
        Ok(self.pending.drain(..self.pending.len().min(count * channels)).collect())
    }
}
