//! Decoding audio a block at a time.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use phaseret_engine::{MAX_CHANNELS, SettingsError};

use super::source::Source;
use super::{Edit, Metadata, Spec, ffmpeg};
use crate::terminal;

/// The file name endings of audio files, among which `eval` looks in a folder.
const EXTENSIONS: &str =
    "aac aif aifc aiff au caf flac m4a m4b mka mp2 mp3 oga ogg opus rf64 snd w64 wav wave";

/// The formats that are read only through ffmpeg.
const FFMPEG_EXTENSIONS: &str = "ac3 amr ape dsf dts eac3 mpc spx tak tta wma wv";

/// Samples of each channel in a block: enough to be worth handing to another thread.
const BLOCK: usize = 16384;

pub struct AudioReader {
    path: PathBuf,
    source: Source,
    spec: Spec,
    has_ended: bool,
    /// The samples per channel given so far.
    given: u64,
    /// Decoded and not yet given.
    pending: Vec<f32>,
}

impl AudioReader {
    pub fn has_audio_extension(path: &Path) -> bool {
        let more = if ffmpeg::is_installed() { FFMPEG_EXTENSIONS } else { "" };
        let mut known = EXTENSIONS.split(' ').chain(more.split_whitespace());
        path.extension().is_some_and(|found| known.any(|known| found.eq_ignore_ascii_case(known)))
    }

    pub fn open(path: &Path) -> Result<Self> {
        Self::probe(path).with_context(|| format!("cannot read {}", path.display()))
    }

    fn probe(path: &Path) -> Result<Self> {
        let mut source = Source::open(path)?;
        let mut pending = Vec::new();
        // Only decoding tells the rate and the channels for certain.
        let spec = loop {
            let spec = source.decode(&mut pending)?.context("it holds no samples")?;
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
        Ok(Self { path: path.into(), source, spec, has_ended: false, given: 0, pending })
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
        self.source.decoder.length()
    }

    /// The tags, cover art and chapters that hold for the edited sound. It says what it drops.
    pub fn metadata(&self, edit: &Edit<'_>) -> Metadata {
        if let Some(tracks) = self.source.other_tracks().description() {
            terminal::note(format_args!("note: dropped, as one audio track is read: {tracks}"));
        }
        let mut metadata = self.source.metadata().unwrap_or_else(|error| {
            terminal::note(format_args!(
                "note: any tags, cover art and chapters are dropped: {error:#}"
            ));
            Metadata::default()
        });
        edit.apply(&mut metadata);
        metadata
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
        match self.source.decode(&mut self.pending)? {
            Some(Spec { rate, channels, .. }) => ensure!(
                (rate, channels) == (self.rate(), self.channels()),
                "its rate or channels change: split it there, or convert it to one format"
            ),
            None => {
                self.has_ended = true;
                if let Some(warning) = self.source.decoder.warning() {
                    terminal::warn(format_args!("{} {warning}", self.path.display()));
                }
                let least = self.decoded() + self.source.decoder.slack();
                if let Some(promised) = self.length().filter(|&promised| promised > least) {
                    terminal::warn(format_args!(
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
