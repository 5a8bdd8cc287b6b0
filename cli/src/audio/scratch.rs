//! Holding sound back in a scratch file, until its peak or its length is known.

use std::fs::File;
use std::io::{Read, Seek, Write};

use anyhow::{Context, Result};

/// Samples of each channel at a time.
const BLOCK: usize = 1 << 14;

const COMPLAINT: &str = "cannot write a scratch file for the sound: free some room in TMPDIR";

pub struct Scratch {
    file: File,
    channels: usize,
    /// Over all channels.
    samples: u64,
    peak: f32,
}

impl Scratch {
    pub fn new(channels: usize) -> Result<Self> {
        Ok(Self { file: tempfile::tempfile().context(COMPLAINT)?, channels, samples: 0, peak: 0.0 })
    }

    /// Takes interleaved samples.
    pub fn hold(&mut self, samples: &[f32]) -> Result<()> {
        self.samples += samples.len() as u64;
        self.peak = samples.iter().fold(self.peak, |peak, sample| peak.max(sample.abs()));
        self.file.write_all(bytemuck::cast_slice(samples)).context(COMPLAINT)
    }

    /// The samples of each channel.
    pub fn length(&self) -> u64 {
        self.samples / self.channels as u64
    }

    pub fn peak(&self) -> f32 {
        self.peak
    }

    /// Hands all of it to `take`, times `gain`.
    pub fn replay(mut self, gain: f32, mut take: impl FnMut(&[f32]) -> Result<()>) -> Result<()> {
        let mut block = vec![0f32; BLOCK * self.channels];
        self.file.rewind()?;
        while self.samples > 0 {
            block.truncate(self.samples.min(block.len() as u64) as usize);
            self.file.read_exact(bytemuck::cast_slice_mut(&mut block))?;
            block.iter_mut().for_each(|sample| *sample *= gain);
            take(&block)?;
            self.samples -= block.len() as u64;
        }
        Ok(())
    }
}
