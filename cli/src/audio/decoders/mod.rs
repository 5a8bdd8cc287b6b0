//! One decoder for each kind of file, chosen by its first bytes.

mod aac;
mod aiff;
mod au;
mod caf;
mod compressed;
mod external;
mod flac;
mod guard;
mod mp4;
mod mpeg;
mod ogg;
mod opus;
mod other_tracks;
mod pcm;
mod surround;
mod tagged;
mod track;
mod trim;
mod unsupported;
mod vorbis;
mod wave;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};

use anyhow::Result;
use symphonia::default::formats::MkvReader;

use self::compressed::Compressed;
pub use self::external::External;
pub use self::guard::guarded;
pub use self::mp4::has_chapters as has_mp4_chapters;
pub use self::other_tracks::OtherTracks;
pub use self::tagged::{seems_tagged, text_tags};
pub use self::unsupported::Unsupported;
pub use self::wave::open as open_wave;
use super::Spec;
use super::riff::{Chunk, Header};
use crate::input::spool;

pub trait Decoder {
    /// Appends the next interleaved samples, which may be none, and returns their format. `None` is
    /// the end.
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Option<Spec>>;

    /// The samples per channel, if the header says.
    fn length(&self) -> Option<u64>;

    /// How many samples per channel an intact file may lack, against its header.
    fn slack(&self) -> u64 {
        0
    }

    /// The seconds at which the tracks of a cue sheet start.
    fn track_starts(&self) -> Vec<f64> {
        Vec::new()
    }

    fn other_tracks(&self) -> OtherTracks {
        OtherTracks::default()
    }

    /// What the user should know, once all is decoded.
    fn warning(&self) -> Option<&str> {
        None
    }
}

type Stream = Box<dyn BufRead + Send + Sync>;

/// Moves past any ID3v2 tags, which taggers put before every format, and returns the bytes there.
fn peek_after_tags(file: &mut File) -> io::Result<Vec<u8>> {
    const TAG_HEADER: u64 = 10;
    const MAGIC: u64 = 12;
    let mut start = 0;
    loop {
        let mut head = Vec::new();
        file.seek(SeekFrom::Start(start))?;
        file.take(MAGIC).read_to_end(&mut head)?;
        let [b'I', b'D', b'3', _, _, flags, size @ .., _, _] = &head[..] else {
            file.seek(SeekFrom::Start(start))?;
            return Ok(head);
        };
        start += if flags & 0x10 == 0 { TAG_HEADER } else { 2 * TAG_HEADER };
        start += size.iter().fold(0, |size, &byte| size << 7 | u64::from(byte & 0x7f));
    }
}

/// The chunks of a WAV with these first bytes, if it needs no ffmpeg and nothing follows its samples.
pub fn streamable_wave_chunks(head: &[u8]) -> Option<Vec<Chunk>> {
    let header = Header::read(&mut &*head).ok().filter(|_| wave::is_wave(head))?;
    let needs_ffmpeg = wave::open(Box::new(Cursor::new(head.to_vec())), None)
        .is_err_and(|error| error.is::<Unsupported>());
    if needs_ffmpeg || wave::promises_more_chunks(&header) {
        return None;
    }
    header.into_chunks(io::empty()).ok()
}

/// The chunks before and after the samples, if it is a WAV.
pub fn wave_chunks(file: &mut File) -> io::Result<Option<Vec<Chunk>>> {
    if !wave::is_wave(&peek_after_tags(file)?) {
        return Ok(None);
    }
    let start = file.stream_position()?;
    let size = file.metadata()?.len().saturating_sub(start);
    let mut stream = BufReader::new(file);
    let header = Header::read(&mut stream)?;
    let samples_end = wave::samples_end(&header, Some(size)).map_or(size, |end| end.min(size));
    stream.seek(SeekFrom::Start(start + samples_end))?;
    let mut chunks = header.into_chunks(&mut stream)?;
    if start > 0 {
        let mut id3 = Vec::new();
        stream.rewind()?;
        stream.take(start).read_to_end(&mut id3)?;
        chunks.push(Chunk::new(b"id3 ", id3));
    }
    Ok(Some(chunks))
}

/// The error is [`Unsupported`] if ffmpeg may do better.
pub fn open(mut file: File) -> Result<Box<dyn Decoder>> {
    let head = peek_after_tags(&mut file)?;
    let start = file.stream_position()?;
    let size = file.metadata()?.len().saturating_sub(start);
    let stream = |file: File| -> Stream { Box::new(BufReader::new(file)) };
    // The libraries seek as if the format began at byte 0.
    let untagged = |file: File| if start == 0 { Ok(file) } else { spool(file) };
    let word = |index: usize| head.get(4 * index..4 * index + 4).unwrap_or_default();
    Ok(match [0, 1, 2].map(word) {
        _ if wave::is_wave(&head) => wave::open(stream(file), Some(size))?,
        [b"fLaC", ..] => Box::new(flac::Flac::new(stream(file))?),
        [b".snd", ..] => Box::new(au::open(untagged(file)?)?),
        [b"FORM", _, b"AIFF" | b"AIFC"] => Box::new(aiff::open(untagged(file)?)?),
        [b"caff", ..] => Box::new(caf::open(untagged(file)?)?),
        [_, b"ftyp", _] => Box::new(mp4::open(untagged(file)?)?),
        [b"OggS", ..] => Box::new(ogg::open(untagged(file)?)?),
        [b"\x1a\x45\xdf\xa3", ..] => Box::new(Compressed::from_stream::<MkvReader>(stream(file))?),
        _ => Box::new(mpeg::open(stream(file))?),
    })
}
