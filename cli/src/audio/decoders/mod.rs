//! One decoder for each kind of file, chosen by its first bytes.

mod aiff;
mod au;
mod caf;
mod compressed;
mod flac;
mod guard;
mod mp4;
mod opus;
mod pcm;
mod surround;
mod trim;
mod vorbis;
mod wave;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek};
use std::path::Path;

use anyhow::Result;

use self::compressed::Compressed;
pub use self::guard::guarded;
use super::Spec;
use crate::input::{input_file, spool};

pub trait Decoder {
    /// Appends the next interleaved samples, if only none, and says what they are. `None` is the end.
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Option<Spec>>;

    /// The samples per channel, if the header says.
    fn length(&self) -> Option<u64>;

    /// How many of those may be missing from a sound file.
    fn slack(&self) -> u64 {
        0
    }
}

type Stream = Box<dyn BufRead + Send + Sync>;

/// The first bytes after any ID3v2 tag, which taggers put before every format.
fn read_head(file: &mut File) -> io::Result<Vec<u8>> {
    const TAG_HEADER: u64 = 10;
    let mut head = Vec::new();
    file.take(TAG_HEADER).read_to_end(&mut head)?;
    if let [b'I', b'D', b'3', _, _, flags, size @ ..] = &head[..] {
        let footer = if flags & 0x10 == 0 { 0 } else { TAG_HEADER };
        let size = size.iter().fold(0, |size, &byte| size << 7 | u64::from(byte & 0x7f));
        io::copy(&mut file.take(size + footer), &mut io::sink())?;
        head.clear();
        file.take(TAG_HEADER).read_to_end(&mut head)?;
    }
    Ok(head)
}

pub fn open(path: &Path) -> Result<Box<dyn Decoder>> {
    let mut file = File::open(input_file(path))?;
    let size = Some(file.metadata()?).filter(|it| it.is_file()).map(|it| it.len());
    let head = read_head(&mut file)?;
    let is_whole_file = size.is_some() && file.stream_position()? == head.len() as u64;
    let stream =
        |file: File| -> Stream { Box::new(BufReader::new(Cursor::new(head.clone()).chain(file))) };
    let seekable = |mut file: File| match is_whole_file {
        true => file.rewind().map(|()| file),
        false => spool(stream(file)),
    };
    Ok(match (head.get(..4).unwrap_or_default(), head.get(4..8).unwrap_or_default()) {
        (b"RIFF" | b"RIFX" | b"RF64" | b"BW64" | b"riff", _) => wave::open(stream(file), size)?,
        (b"fLaC", _) => Box::new(flac::Flac::new(stream(file))?),
        (b".snd", _) => Box::new(au::open(seekable(file)?)?),
        (b"FORM", _) => Box::new(aiff::open(seekable(file)?)?),
        (b"caff", _) => Box::new(caf::open(seekable(file)?)?),
        (_, b"ftyp") => Box::new(mp4::open(seekable(file)?)?),
        // Its length is on its last page. Of an MP3 that can seek, the decoder would guess one.
        (b"OggS", _) if is_whole_file => Box::new(Compressed::from_file(seekable(file)?, None)?),
        _ => Box::new(Compressed::from_stream(stream(file))?),
    })
}
