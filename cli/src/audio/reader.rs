//! Decoding audio a packet at a time.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use phaseret_engine::{MAX_CHANNELS, SettingsError};
use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

use super::guard::guarded;
use super::wav_header::{self, Repairs};
use crate::output::input_file;

/// The file name endings of the formats that it reads.
const EXTENSIONS: [&str; 9] = ["wav", "wave", "flac", "ogg", "oga", "mp3", "aif", "aiff", "aifc"];

/// Samples of each channel in a block: enough to be worth handing to another thread.
const BLOCK: usize = 16384;

pub struct AudioReader {
    path: PathBuf,
    format: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track: u32,
    rate: u32,
    channels: usize,
    hidden_channels: Option<usize>,
    /// The samples per channel that the header promises.
    length: Option<u64>,
    /// The samples per channel given so far.
    given: u64,
    /// Decoded and not yet given.
    pending: Vec<f32>,
}

fn open_source(path: &Path) -> io::Result<(Box<dyn MediaSource>, Repairs)> {
    let mut file = File::open(input_file(path))?;
    let metadata = file.metadata()?;
    let mut head = Vec::new();
    file.by_ref().take(4096).read_to_end(&mut head)?;
    let repairs = wav_header::repair(&mut head, metadata.is_file().then_some(metadata.len()));
    if metadata.is_file() && repairs == Repairs::default() {
        io::Seek::rewind(&mut file)?;
        return Ok((Box::new(file), repairs));
    }
    Ok((Box::new(ReadOnlySource::new(io::Cursor::new(head).chain(file))), repairs))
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
        let unsupported = |error: Error| {
            anyhow!(
                "it is not WAV, FLAC, Ogg Vorbis, MP3 or AIFF audio, or it is damaged ({error})"
            )
        };
        let (source, Repairs { hidden_channels, .. }) = open_source(path)?;
        let stream = MediaSourceStream::new(source, Default::default());
        let probe = symphonia::default::get_probe();
        let format =
            guarded(|| probe.probe(&Hint::new(), stream, Default::default(), Default::default()))?
                .map_err(unsupported)?;
        let track = format.default_track(TrackType::Audio).context("it has no audio track")?;
        let codec = track
            .codec_params
            .as_ref()
            .and_then(|codec| codec.audio())
            .context("its codec is unknown")?;
        let codecs = symphonia::default::get_codecs();
        let decoder = guarded(|| codecs.make_audio_decoder(codec, &Default::default()))?
            .map_err(unsupported)?;
        let (track, length) =
            (track.id, track.num_frames.map(|length| length / hidden_channels.unwrap_or(1) as u64));
        let mut reader = Self {
            path: path.into(),
            format,
            decoder,
            track,
            rate: 0,
            channels: 0,
            hidden_channels,
            length,
            given: 0,
            pending: Vec::new(),
        };
        // Only decoding tells the rate and the channels for certain.
        while reader.pending.len() < reader.channels.max(1) {
            ensure!(reader.decode_packet()?, "it holds no samples");
        }
        Ok(reader)
    }

    pub fn rate(&self) -> u32 {
        self.rate
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The samples per channel, if the header says.
    pub fn length(&self) -> Option<u64> {
        self.length
    }

    /// The next interleaved samples, or `None` at the end.
    pub fn next_block(&mut self) -> Result<Option<Vec<f32>>> {
        while self.pending.len() < BLOCK * self.channels {
            if !self
                .decode_packet()
                .with_context(|| format!("cannot read {}", self.path.display()))?
            {
                break;
            }
        }
        let rest = self.pending.split_off(self.pending.len() / self.channels * self.channels);
        let block = std::mem::replace(&mut self.pending, rest);
        self.given += (block.len() / self.channels) as u64;
        if block.is_empty()
            && let Some(promised) = self
                .length
                .take()
                .filter(|&promised| promised > self.given + u64::from(self.rate) / 10)
        {
            crate::terminal::warn(format_args!(
                "{} is cut off or damaged: it has {} of the {promised} samples that its header promises",
                self.path.display(),
                self.given
            ));
        }
        Ok((!block.is_empty()).then_some(block))
    }

    /// Returns false at the end.
    fn decode_packet(&mut self) -> Result<bool> {
        let packet = match guarded(|| self.format.next_packet())? {
            Ok(Some(packet)) if packet.track_id != self.track => return Ok(true),
            Ok(Some(packet)) => packet,
            Ok(None) => return Ok(false),
            Err(Error::IoError(error)) if error.kind() == io::ErrorKind::UnexpectedEof => {
                return Ok(false);
            }
            Err(Error::ResetRequired) => {
                bail!("it chains several streams: split it, or convert it to WAV")
            }
            Err(error) => bail!("it is damaged after sample {} ({error})", self.given),
        };
        let decoder = &mut self.decoder;
        guarded(|| decoder.decode(&packet).map(drop))?
            .map_err(|error| anyhow!("it is damaged after sample {} ({error})", self.given))?;
        let audio = self.decoder.last_decoded();
        let format =
            (audio.spec().rate(), self.hidden_channels.unwrap_or(audio.spec().channels().count()));
        ensure!(format.0 > 0, "its header gives no sample rate");
        ensure!(
            (1..=MAX_CHANNELS).contains(&format.1),
            SettingsError::Channels { channels: format.1 }
        );
        ensure!(
            self.channels == 0 || format == (self.rate, self.channels),
            "its rate or channels change after sample {}: convert it to one format",
            self.given
        );
        (self.rate, self.channels) = format;
        let start = self.pending.len();
        self.pending.resize(start + audio.samples_interleaved(), 0.0);
        audio.copy_to_slice_interleaved(&mut self.pending[start..]);
        Ok(true)
    }
}
