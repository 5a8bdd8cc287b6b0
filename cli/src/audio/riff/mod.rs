//! The chunks of WAV and its kin: RIFX, RF64 and Wave64.
//!
//! They differ only in how a chunk's size is written. No library reads them all.

mod info;
mod markers;
mod tags;

use std::io::{self, BufRead, Read};

pub use self::markers::Markers;
pub use self::tags::{from_chunks, to_chunks, unpack_chunks};

/// A chunk of more bytes than this is passed over, and only its name is kept.
const MAX_BODY: u64 = 1 << 26;

/// The chunks that say how the samples are stored, or only fill room.
const STORAGE: [&[u8; 4]; 9] =
    [b"fmt ", b"fact", b"ds64", b"PEAK", b"levl", b"JUNK", b"junk", b"PAD ", b"FLLR"];

/// Wave64 follows each name with this many more bytes, and counts its headers into the sizes.
const NAME_TAIL: usize = 12;
const WIDE_HEADER: u64 = 24;

#[derive(Clone, Debug)]
pub struct Chunk {
    pub name: [u8; 4],
    pub body: Vec<u8>,
}

impl Chunk {
    pub fn new(name: &[u8; 4], body: Vec<u8>) -> Self {
        Self { name: *name, body }
    }

    pub fn list(kind: &[u8; 4], entries: &[Self]) -> Self {
        Self::new(
            b"LIST",
            kind.iter().copied().chain(entries.iter().flat_map(Self::to_bytes)).collect(),
        )
    }

    /// The entries, if this is a list of that kind.
    pub fn entries(&self, kind: &[u8; 4]) -> Option<Vec<Self>> {
        let mut entries = self.body.strip_prefix(kind).filter(|_| self.name == *b"LIST")?;
        Some(Dialect::default().read_chunks(&mut entries))
    }

    /// As a plain WAV has it.
    pub fn to_bytes(&self) -> Vec<u8> {
        let size = (self.body.len() as u32).to_le_bytes();
        [&self.name, &size, &self.body[..], &[0][..self.body.len() % 2]].concat()
    }
}

/// The little-endian number in four bytes.
pub fn field(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

pub fn set_field(bytes: &mut [u8], at: usize, value: u32) -> Option<()> {
    *bytes.get_mut(at..)?.first_chunk_mut()? = value.to_le_bytes();
    Some(())
}

#[derive(Clone, Copy, Default)]
pub struct Dialect {
    pub is_big_endian: bool,
    pub is_wide: bool,
}

impl Dialect {
    pub fn number(self, bytes: &[u8]) -> u64 {
        crate::bytes::unsigned(bytes, self.is_big_endian)
    }

    fn read_name(self, stream: &mut impl BufRead) -> io::Result<[u8; 4]> {
        let mut name = [0; 4];
        stream.read_exact(&mut name)?;
        stream.read_exact(&mut [0; NAME_TAIL][..if self.is_wide { NAME_TAIL } else { 0 }])?;
        Ok(name)
    }

    fn read_size(self, stream: &mut impl BufRead) -> io::Result<u64> {
        let bytes = &mut [0; 8][..if self.is_wide { 8 } else { 4 }];
        stream.read_exact(bytes)?;
        Ok(self.number(bytes).saturating_sub(if self.is_wide { WIDE_HEADER } else { 0 }))
    }

    fn read_body(self, stream: &mut impl BufRead, size: u64) -> io::Result<Vec<u8>> {
        let mut body = Vec::new();
        stream.take(if size <= MAX_BODY { size } else { 0 }).read_to_end(&mut body)?;
        let skipped = io::copy(&mut stream.take(size - body.len() as u64), &mut io::sink())?;
        if body.len() as u64 + skipped < size {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        self.skip_padding(stream, size)?;
        Ok(body)
    }

    fn skip_padding(self, stream: &mut impl BufRead, size: u64) -> io::Result<()> {
        // Some programs leave the padding out.
        for _ in 0..size.wrapping_neg() % if self.is_wide { 8 } else { 2 } {
            let is_padding =
                stream.fill_buf()?.first().is_some_and(|byte| !byte.is_ascii_alphabetic());
            stream.consume(is_padding.into());
        }
        Ok(())
    }

    /// All up to the end, or up to what is no chunk.
    fn read_chunks(self, stream: &mut impl BufRead) -> Vec<Chunk> {
        let mut next = || {
            let name = self.read_name(stream).ok().filter(|name| name[0].is_ascii_graphic())?;
            let size = self.read_size(stream).ok()?;
            Some(Chunk { name, body: self.read_body(stream, size).ok()? })
        };
        std::iter::from_fn(&mut next).collect()
    }

    /// The same chunk for a plain WAV. Of a big-endian one, only text can be kept.
    fn to_plain(self, chunk: Chunk) -> Chunk {
        if !self.is_big_endian {
            return chunk;
        }
        match chunk.body.strip_prefix(b"INFO") {
            Some(mut entries) => Chunk::list(b"INFO", &self.read_chunks(&mut entries)),
            None => Chunk::new(&chunk.name, Vec::new()),
        }
    }
}

pub struct Header {
    pub dialect: Dialect,
    pub format: Option<Vec<u8>>,
    chunks: Vec<Chunk>,
    /// In bytes: its own, and those which it states for the samples and for the whole file.
    pub size: u64,
    pub samples_size: u64,
    pub file_size: u64,
}

impl Header {
    /// Reads up to the samples.
    pub fn read(stream: &mut impl BufRead) -> io::Result<Self> {
        let stream = &mut stream.take(u64::MAX);
        let magic = stream.fill_buf()?;
        let dialect = Dialect {
            is_big_endian: magic.starts_with(b"RIFX"),
            is_wide: magic.starts_with(b"riff"),
        };
        dialect.read_name(stream)?;
        let rest_size = dialect.read_size(stream)?;
        let form_start = u64::MAX - stream.limit();
        dialect.read_name(stream)?;
        let mut chunks = Vec::new();
        let samples_size = loop {
            let name = dialect.read_name(stream)?;
            let size = dialect.read_size(stream)?;
            if name == *b"data" {
                break size;
            }
            chunks.push(Chunk { name, body: dialect.read_body(stream, size)? });
        };
        let body = |name: &[u8; 4]| chunks.iter().rfind(|it| it.name == *name).map(|it| &it.body);
        // RF64 has its true sizes in a chunk.
        let true_size = |size: u64, at: usize| {
            let long_size = body(b"ds64").and_then(|sizes| sizes.get(at..at + 8));
            long_size.filter(|_| size == u64::from(u32::MAX)).map_or(size, |it| dialect.number(it))
        };
        Ok(Self {
            dialect,
            format: body(b"fmt ").cloned(),
            size: u64::MAX - stream.limit(),
            samples_size: true_size(samples_size, 8),
            file_size: form_start.saturating_add(true_size(rest_size, 0)),
            chunks,
        })
    }

    /// What the file says about its sound. `rest` is what follows the samples.
    pub fn into_chunks(self, mut rest: impl BufRead) -> io::Result<Vec<Chunk>> {
        self.dialect.skip_padding(&mut rest, self.samples_size)?;
        let all = self.chunks.into_iter().chain(self.dialect.read_chunks(&mut rest));
        let telling = all.filter(|chunk| !STORAGE.contains(&&chunk.name));
        Ok(telling.map(|chunk| self.dialect.to_plain(chunk)).collect())
    }
}
