//! Holding sound back in a scratch file, until its peak or its length is known.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};

use anyhow::{Context, Result};

/// Samples of each channel at a time.
const BLOCK: usize = 1 << 14;

const COMPLAINT: &str = "cannot write a scratch file for the sound: free some room in TMPDIR";

pub struct Scratch {
    file: File,
    channels: usize,
    /// Over all channels: those held, and those given back.
    samples: u64,
    given: u64,
    peak: f32,
}

impl Scratch {
    pub fn new(channels: usize) -> Result<Self> {
        Ok(Self {
            file: tempfile::tempfile().context(COMPLAINT)?,
            channels,
            samples: 0,
            given: 0,
            peak: 0.0,
        })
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

    /// After all of it is held: the next interleaved samples, or `None` at the end.
    pub fn next_block(&mut self) -> Result<Option<Vec<f32>>> {
        let count = (self.samples - self.given).min((BLOCK * self.channels) as u64);
        let mut block = vec![0f32; count as usize];
        self.file.seek(SeekFrom::Start(self.given * size_of::<f32>() as u64))?;
        self.file.read_exact(bytemuck::cast_slice_mut(&mut block))?;
        self.given += count;
        Ok(Some(block).filter(|block| !block.is_empty()))
    }
}
