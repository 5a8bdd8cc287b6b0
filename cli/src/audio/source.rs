//! An input and its decoder: one of ours for as long as that can be trusted, and otherwise ffmpeg.

use std::cell::LazyCell;
use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::Path;

use anyhow::{Error, Result, bail};
use lofty::id3::v2::Frame;

use super::decoders::{self, Decoder, External, OtherTracks, Unsupported, guarded};
use super::metadata::{Chapter, Metadata, Tag, read_with_ffmpeg, read_with_lofty};
use super::riff::{self, Chunk};
use super::{Spec, ffmpeg};
use crate::input::{open_input, spool};
use crate::{system, terminal};

/// The bytes of a pipe that decide whether it can be decoded as it comes.
const PIPE_HEAD: u64 = 1 << 16;

pub struct Source {
    pub decoder: Box<dyn Decoder>,
    /// Absent for a WAV from a pipe.
    file: Option<File>,
    /// The chunks of a WAV from a pipe.
    piped_chunks: Vec<Chunk>,
    /// Whether one of our decoders has opened it.
    is_native: bool,
    /// The samples of each channel so far.
    decoded: u64,
}

/// Hands the file to ffmpeg, from sample `start` on, if that is what `error` calls for.
fn fall_back(error: Error, file: Option<&File>, start: u64) -> Result<Box<dyn Decoder>> {
    let Some(file) = file.filter(|_| error.is::<Unsupported>()) else { return Err(error) };
    if !ffmpeg::is_installed() {
        bail!("{error}. Unless it is damaged, ffmpeg would read it: install that on the PATH");
    }
    match External::open(file, start) {
        Ok(decoder) => Ok(Box::new(decoder)),
        Err(failure) => bail!("{error}, and {failure:#}"),
    }
}

/// Some taggers write a frame for each artist, of which lofty keeps only the last.
fn restore_repeated_frames(tags: &mut [Tag], file: &File) {
    let all = LazyCell::new(|| decoders::text_tags(file));
    for tag in tags.iter_mut().filter(|tag| matches!(tag, Tag::Frame(Frame::Text(_)))) {
        let name = tag.name();
        let mut values = Vec::from_iter(all.iter().filter(|it| it.0 == name).map(|it| &*it.1));
        values.dedup();
        if values.len() > 1 {
            tag.set_text(values.join("\0"));
        }
    }
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        let mut file = open_input(path)?;
        if !system::is_regular(&file)? {
            let mut head = Vec::new();
            file.by_ref().take(PIPE_HEAD).read_to_end(&mut head)?;
            let chunks = guarded(|| Ok(decoders::streamable_wave_chunks(&head))).unwrap_or(None);
            let stream = Box::new(BufReader::new(Cursor::new(head).chain(file)));
            if let Some(piped_chunks) = chunks {
                let decoder = guarded(|| decoders::open_wave(stream, None))?;
                return Ok(Self { decoder, file: None, piped_chunks, is_native: true, decoded: 0 });
            }
            file = spool(stream)?;
        }
        let native = guarded(|| decoders::open(file.try_clone()?));
        let is_native = native.is_ok();
        let decoder = native.or_else(|error| fall_back(error, Some(&file), 0))?;
        Ok(Self { decoder, file: Some(file), piped_chunks: Vec::new(), is_native, decoded: 0 })
    }

    /// As [`Decoder::decode`].
    pub fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Option<Spec>> {
        let before = samples.len();
        let spec = guarded(|| self.decoder.decode(samples)).or_else(|error| {
            samples.truncate(before);
            self.decoder = fall_back(error, self.file.as_ref(), self.decoded)?;
            self.decoder.decode(samples)
        })?;
        let channels = spec.map_or(1, |spec| spec.channels.max(1));
        self.decoded += ((samples.len() - before) / channels) as u64;
        Ok(spec)
    }

    /// An error says why they cannot be read.
    pub fn metadata(&self) -> Result<Metadata> {
        let Some(mut file) = self.file.as_ref() else {
            return guarded(|| Ok(riff::from_chunks(self.piped_chunks.clone())));
        };
        // The decoder is reading from the same position.
        let position = file.stream_position()?;
        let metadata = guarded(|| self.read_metadata(file));
        file.seek(SeekFrom::Start(position))?;
        metadata
    }

    fn read_metadata(&self, file: &File) -> Result<Metadata> {
        if let Some(chunks) = decoders::wave_chunks(&mut file.try_clone()?)? {
            return Ok(riff::from_chunks(chunks));
        }
        let Ok(Some(mut metadata)) = read_with_lofty(&mut BufReader::new(file)) else {
            return match read_with_ffmpeg(file) {
                Err(_) if self.is_native && !decoders::seems_tagged(file) => {
                    Ok(Metadata::default())
                }
                read => read,
            };
        };
        restore_repeated_frames(&mut metadata.tags, file);
        if decoders::has_mp4_chapters(file) {
            match read_with_ffmpeg(file) {
                Ok(other) => metadata.chapters = other.chapters,
                Err(error) => {
                    terminal::note(format_args!("note: the chapters are dropped: {error:#}"))
                }
            }
        }
        if metadata.chapters.is_empty() {
            let chapter = |start| Chapter { start, ..Chapter::default() };
            metadata.chapters.extend(self.decoder.track_starts().into_iter().map(chapter));
        }
        Ok(metadata)
    }

    pub fn other_tracks(&self) -> OtherTracks {
        match &self.file {
            Some(file) if !self.is_native => OtherTracks::ask_ffmpeg(file).unwrap_or_default(),
            _ => self.decoder.other_tracks(),
        }
    }
}
