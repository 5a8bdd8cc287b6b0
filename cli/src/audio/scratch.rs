//! Holding sound back in a scratch file until its peak is known.

use std::fs::File;
use std::io::{Read, Seek, Write};

use anyhow::{Context, Result};

use crate::audio::AudioWriter;

/// Samples at a time.
const BLOCK: u64 = 1 << 16;

const COMPLAINT: &str = "cannot write the scratch file for --normalize: free some room in TMPDIR";

pub struct Normalizer {
    scratch: File,
}

impl Normalizer {
    pub fn new() -> Result<Self> {
        Ok(Self { scratch: tempfile::tempfile().context(COMPLAINT)? })
    }

    pub fn hold(&mut self, samples: &[f32]) -> Result<()> {
        let bytes = Vec::from_iter(samples.iter().flat_map(|sample| sample.to_ne_bytes()));
        self.scratch.write_all(&bytes).context(COMPLAINT)
    }

    pub fn deliver(mut self, gain: f32, writer: &mut AudioWriter) -> Result<()> {
        let mut bytes = Vec::new();
        self.scratch.rewind()?;
        while (&self.scratch).take(BLOCK * size_of::<f32>() as u64).read_to_end(&mut bytes)? > 0 {
            writer.write(&Vec::from_iter(
                bytes.as_chunks().0.iter().map(|&it| gain * f32::from_ne_bytes(it)),
            ))?;
            bytes.clear();
        }
        Ok(())
    }
}
