//! WAV output, which becomes RF64 past 4 GiB.

use std::fs::File;
use std::io::{Seek, Write};

use anyhow::{Result, bail};

use super::Encoder;
use crate::audio::riff::Chunk;
use crate::audio::{SampleFormat, Spec};

/// The body of RF64's chunk of sizes. A plain WAV that might have needed it keeps its place as junk.
const SIZES_CHUNK: usize = 28;

/// A file whose stated length is under this many bytes is assumed to stay under 4 GiB, even if that
/// length is wrong.
const SURELY_SMALL: u64 = 1 << 31;

/// What follows the format's number in an extensible header.
const SUBFORMAT_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];

pub struct WavWriter {
    file: File,
    /// The chunks between the sizes and the samples.
    chunks: Vec<u8>,
    sample_bytes: usize,
    block_bytes: u64,
    has_room_for_sizes: bool,
    /// The bytes of samples that the header in the file promises, and those that follow it.
    promised: u64,
    written: u64,
}

fn format_chunk(Spec { rate, channels, speakers }: Spec, format: SampleFormat) -> Chunk {
    let tag = if format == SampleFormat::F32 { 3u16 } else { 1 };
    let bits = 8 * format.bytes() as u16;
    let block = (channels * format.bytes()) as u16;
    // One channel is marked as the front centre, whatever its source called it. More than two
    // without a layout get no mask, since they may be stems.
    let mask = match channels {
        1 => 0x4,
        2 => speakers.unwrap_or(0x3),
        _ => speakers.unwrap_or(0),
    };
    let is_plain = format == SampleFormat::S16 && (channels == 1 || channels == 2 && mask == 0x3);
    let mut body =
        [if is_plain { tag } else { 0xfffe }, channels as u16].map(u16::to_le_bytes).concat();
    body.extend([rate, rate * u32::from(block)].map(u32::to_le_bytes).concat());
    body.extend([block, bits].map(u16::to_le_bytes).concat());
    if !is_plain {
        body.extend([22, bits].map(u16::to_le_bytes).concat());
        body.extend([&mask.to_le_bytes()[..], &tag.to_le_bytes(), &SUBFORMAT_TAIL].concat());
    }
    Chunk::new(b"fmt ", body)
}

impl WavWriter {
    /// If `length` turns out right, `file` need not be able to seek.
    pub fn new(
        file: File,
        spec: Spec,
        format: SampleFormat,
        length: Option<u64>,
        chunks: &[Chunk],
    ) -> Result<Self> {
        let block_bytes = (spec.channels * format.bytes()) as u64;
        let promised = length.map(|length| length.saturating_mul(block_bytes));
        let mut writer = Self {
            file,
            chunks: [format_chunk(spec, format)]
                .iter()
                .chain(chunks)
                .flat_map(Chunk::to_bytes)
                .collect(),
            sample_bytes: format.bytes(),
            block_bytes,
            has_room_for_sizes: promised.is_none_or(|bytes| bytes >= SURELY_SMALL),
            promised: promised.unwrap_or(0).min(u64::MAX / 2),
            written: 0,
        };
        writer.write_header()?;
        Ok(writer)
    }

    fn write_header(&mut self) -> Result<()> {
        let room = if self.has_room_for_sizes { 8 + SIZES_CHUNK } else { 0 };
        let whole = (4 + room + self.chunks.len() + 8) as u64 + self.promised.next_multiple_of(2);
        let (magic, first, [whole, data]) = match u32::try_from(whole) {
            Ok(whole) => {
                (b"RIFF", Chunk::new(b"JUNK", vec![0; SIZES_CHUNK]), [whole, self.promised as u32])
            }
            Err(_) if room == 0 => bail!("the input is far longer than its header says"),
            Err(_) => {
                let mut sizes = [whole, self.promised, self.promised / self.block_bytes]
                    .map(u64::to_le_bytes)
                    .concat();
                sizes.resize(SIZES_CHUNK, 0);
                (b"RF64", Chunk::new(b"ds64", sizes), [u32::MAX; 2])
            }
        };
        let header = [
            magic,
            &whole.to_le_bytes(),
            b"WAVE",
            &first.to_bytes()[..room],
            &self.chunks,
            b"data",
            &data.to_le_bytes(),
        ];
        Ok(self.file.write_all(&header.concat())?)
    }
}

impl Encoder for WavWriter {
    fn write(&mut self, samples: &[i32]) -> Result<()> {
        let mut bytes = Vec::with_capacity(samples.len() * self.sample_bytes);
        samples
            .iter()
            .for_each(|sample| bytes.extend_from_slice(&sample.to_le_bytes()[..self.sample_bytes]));
        self.written += bytes.len() as u64;
        Ok(self.file.write_all(&bytes)?)
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.file.write_all(&[0][..self.written as usize % 2])?;
        if std::mem::replace(&mut self.promised, self.written) != self.written {
            self.file.rewind()?;
            self.write_header()?;
        }
        Ok(())
    }
}
