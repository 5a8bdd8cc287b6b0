//! Decoding audio a packet at a time.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

use crate::output::is_dash;

/// The file name endings of the formats that it reads.
const EXTENSIONS: [&str; 9] = ["wav", "wave", "flac", "ogg", "oga", "mp3", "aif", "aiff", "aifc"];

/// Samples of each channel in a block: enough to be worth handing to another thread.
const BLOCK: usize = 16384;

/// A WAV header that promises this many bytes or more was written without knowing the length.
const PLACEHOLDER_LENGTH: u32 = 0x7fff_0000;

pub struct AudioReader {
    path: PathBuf,
    format: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track: u32,
    rate: u32,
    channels: usize,
    /// The samples per channel that the header promises.
    length: Option<u64>,
    decoded: u64,
    /// Decoded and not yet given.
    pending: Vec<f32>,
}

/// Programs that write WAV to a pipe put 0 or a huge number for its length. This rewrites those
/// as the one value that the decoder takes for "unknown". Returns whether it did.
fn mark_unknown_wav_length(head: &mut [u8], file_size: Option<u64>) -> bool {
    if !head.starts_with(b"RIFF") {
        return false;
    }
    let mut chunk: usize = 12;
    while let Some(&[a, b, c, d, ref size @ ..]) =
        head.get(chunk..).and_then(<[u8]>::first_chunk::<8>)
    {
        let size = u32::from_le_bytes(*size);
        if [a, b, c, d] == *b"data" {
            let too_large =
                size >= PLACEHOLDER_LENGTH && file_size.is_none_or(|all| all < size.into());
            let unknown = size == 0 || too_large;
            if unknown {
                head[4..8].fill(0xff);
                head[chunk + 4..chunk + 8].fill(0xff);
            }
            return unknown;
        }
        chunk = chunk.saturating_add(8 + size as usize + size as usize % 2);
    }
    false
}

fn open_source(path: &Path) -> io::Result<Box<dyn MediaSource>> {
    let mut file = File::open(if is_dash(path) { Path::new("/dev/stdin") } else { path })?;
    let metadata = file.metadata()?;
    let mut head = Vec::new();
    file.by_ref().take(4096).read_to_end(&mut head)?;
    let patched = mark_unknown_wav_length(&mut head, metadata.is_file().then_some(metadata.len()));
    if metadata.is_file() && !patched {
        io::Seek::rewind(&mut file)?;
        return Ok(Box::new(file));
    }
    Ok(Box::new(ReadOnlySource::new(io::Cursor::new(head).chain(file))))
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
        let stream = MediaSourceStream::new(open_source(path)?, Default::default());
        let format = (symphonia::default::get_probe())
            .probe(&Hint::new(), stream, Default::default(), Default::default())
            .map_err(unsupported)?;
        let track = format.default_track(TrackType::Audio).context("it has no audio track")?;
        let codec = track
            .codec_params
            .as_ref()
            .and_then(|codec| codec.audio())
            .context("its codec is unknown")?;
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(codec, &Default::default())
            .map_err(unsupported)?;
        let (track, length) = (track.id, track.num_frames);
        let mut reader = Self {
            path: path.into(),
            format,
            decoder,
            track,
            rate: 0,
            channels: 0,
            length,
            decoded: 0,
            pending: Vec::new(),
        };
        // Only decoding tells the rate and the channels for certain.
        while reader.pending.is_empty() {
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
        if self.pending.is_empty()
            && let Some(promised) = self
                .length
                .take()
                .filter(|&promised| promised > self.decoded + u64::from(self.rate) / 10)
        {
            crate::terminal::warn(format_args!(
                "{} is cut off or damaged: it has {} of the {promised} samples that its header promises",
                self.path.display(),
                self.decoded
            ));
        }
        Ok((!self.pending.is_empty()).then(|| std::mem::take(&mut self.pending)))
    }

    /// Returns false at the end.
    fn decode_packet(&mut self) -> Result<bool> {
        let packet = match self.format.next_packet() {
            Ok(Some(packet)) if packet.track_id != self.track => return Ok(true),
            Ok(Some(packet)) => packet,
            Ok(None) => return Ok(false),
            Err(Error::IoError(error)) if error.kind() == io::ErrorKind::UnexpectedEof => {
                return Ok(false);
            }
            Err(Error::ResetRequired) => {
                bail!("it chains several streams: split it, or convert it to WAV")
            }
            Err(error) => bail!("it is damaged after sample {} ({error})", self.decoded),
        };
        let audio = (self.decoder.decode(&packet))
            .map_err(|error| anyhow!("it is damaged after sample {} ({error})", self.decoded))?;
        let format = (audio.spec().rate(), audio.spec().channels().count());
        ensure!(format.0 > 0 && format.1 > 0, "its header gives no rate or no channels");
        ensure!(
            self.decoded == 0 || format == (self.rate, self.channels),
            "its rate or channels change at sample {}: convert it to one format",
            self.decoded
        );
        (self.rate, self.channels) = format;
        let start = self.pending.len();
        self.pending.resize(start + audio.samples_interleaved(), 0.0);
        audio.copy_to_slice_interleaved(&mut self.pending[start..]);
        self.decoded += audio.frames() as u64;
        Ok(true)
    }
}
