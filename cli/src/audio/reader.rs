//! Decoding audio a block at a time.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use phaseret_engine::{MAX_CHANNELS, SettingsError};

use super::Spec;
use super::decoders::{self, Decoder, guarded};

/// The file name endings of the formats that it reads.
const EXTENSIONS: [&str; 19] = [
    "wav", "wave", "rf64", "w64", "flac", "ogg", "oga", "opus", "mp3", "mp2", "m4a", "aac", "aif",
    "aiff", "aifc", "caf", "au", "snd", "mka",
];

/// Samples of each channel in a block: enough to be worth handing to another thread.
const BLOCK: usize = 16384;

pub struct AudioReader {
    path: PathBuf,
    decoder: Box<dyn Decoder>,
    spec: Spec,
    has_ended: bool,
    /// The samples per channel given so far.
    given: u64,
    /// Decoded and not yet given.
    pending: Vec<f32>,
}

impl AudioReader {
    pub fn has_audio_extension(path: &Path) -> bool {
        path.extension()
            .is_some_and(|found| EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known)))
    }

    pub fn open(path: &Path) -> Result<Self> {
        Self::probe(path).with_context(|| format!("cannot read {}", path.display()))
    }

    fn probe(path: &Path) -> Result<Self> {
        let (mut decoder, mut pending) = (guarded(|| decoders::open(path))?, Vec::new());
        // Only decoding tells the rate and the channels for certain.
        let spec = loop {
            let spec = guarded(|| decoder.decode(&mut pending))?.context("it holds no samples")?;
            if !pending.is_empty() {
                break spec;
            }
        };
        let Spec { rate, channels, speakers } = spec;
        ensure!(rate > 0, "its header gives no sample rate");
        ensure!((1..=MAX_CHANNELS).contains(&channels), SettingsError::Channels { channels });
        let spec = Spec {
            speakers: speakers.filter(|mask| mask.count_ones() as usize <= channels),
            ..spec
        };
        Ok(Self { path: path.into(), decoder, spec, has_ended: false, given: 0, pending })
    }

    pub fn spec(&self) -> Spec {
        self.spec
    }

    pub fn rate(&self) -> u32 {
        self.spec.rate
    }

    pub fn channels(&self) -> usize {
        self.spec.channels
    }

    /// The samples per channel, if the header says.
    pub fn length(&self) -> Option<u64> {
        self.decoder.length()
    }

    /// The next interleaved samples, or `None` at the end.
    pub fn next_block(&mut self) -> Result<Option<Vec<f32>>> {
        while !self.has_ended && self.pending.len() < BLOCK * self.channels() {
            let decoded = self.decoded();
            self.decode().with_context(|| {
                format!("cannot read {} after sample {decoded}", self.path.display())
            })?;
        }
        self.given = self.decoded();
        Ok(Some(std::mem::take(&mut self.pending)).filter(|block| !block.is_empty()))
    }

    fn decoded(&self) -> u64 {
        self.given + (self.pending.len() / self.channels()) as u64
    }

    fn decode(&mut self) -> Result<()> {
        match guarded(|| self.decoder.decode(&mut self.pending))? {
            Some(Spec { rate, channels, .. }) => ensure!(
                (rate, channels) == (self.rate(), self.channels()),
                "its rate or channels change: split it there, or convert it to one format"
            ),
            None => {
                self.has_ended = true;
                let least = self.decoded() + self.decoder.slack();
                if let Some(promised) = self.length().filter(|&promised| promised > least) {
                    crate::terminal::warn(format_args!(
                        "{} is cut off or damaged: it has {} of the {promised} samples that its header promises",
                        self.path.display(),
                        self.decoded()
                    ));
                }
            }
        }
        Ok(())
    }
}
