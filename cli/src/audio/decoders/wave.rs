//! The samples in WAV and its kin, also where a program wrote to a pipe and left no true sizes.

use std::io::{BufRead, Cursor, Read};

use anyhow::{Context, Result, bail, ensure};
use symphonia::default::formats::WavReader;

use super::compressed::Compressed;
use super::pcm::{Encoding, Kind, Pcm};
use super::{Decoder, Spec, Stream, Unsupported, mpeg};
use crate::audio::riff::Header;

/// A header that promises this many bytes or more may have been written without knowing the length.
const PLACEHOLDER_SIZE: u64 = 0x7fff_0000;

/// Fewer bytes than these after the samples are only padding.
const MIN_CHUNK: u64 = 8;

const EXTENSIBLE: u64 = 0xfffe;
const MS_ADPCM: u64 = 0x2;
const IMA_ADPCM: u64 = 0x11;
const MP3: u64 = 0x55;

/// `None` where a program that wrote to a pipe has put 0 or a huge number.
fn true_size(size: u64, file_size: Option<u64>) -> Option<u64> {
    let is_placeholder = size >= PLACEHOLDER_SIZE && file_size.is_none_or(|all| all < size);
    // A plain WAV of over 4 GiB has only the low bits of its size.
    let wrapped = file_size.map_or(0, |all| all.saturating_sub(size) >> 32 << 32);
    (size > 0 && !is_placeholder).then_some(size + wrapped)
}

/// The byte after the samples, unless they go on to the end.
pub fn samples_end(header: &Header, file_size: Option<u64>) -> Option<u64> {
    Some(header.size.saturating_add(true_size(header.samples_size, file_size)?))
}

pub fn promises_more_chunks(header: &Header) -> bool {
    let rest = samples_end(header, None).map(|end| header.file_size.saturating_sub(end));
    rest.is_some_and(|rest| (MIN_CHUNK..PLACEHOLDER_SIZE).contains(&rest))
}

/// Whether a file with these first bytes is one of the family. AVI is a RIFF file too.
pub fn is_wave(head: &[u8]) -> bool {
    let magics = [b"RIFF", b"RIFX", b"RF64", b"BW64"];
    head.starts_with(b"riff")
        || magics.iter().any(|magic| head.starts_with(*magic))
            && head.get(8..12).is_none_or(|form| form.eq_ignore_ascii_case(b"wave"))
}

pub fn open(mut stream: Stream, file_size: Option<u64>) -> Result<Box<dyn Decoder>> {
    let header =
        Header::read(&mut stream).ok().context("it is cut off or damaged before its samples")?;
    let format = &header.format.context("it has no format before its samples")?;
    let size = true_size(header.samples_size, file_size);
    let dialect = header.dialect;
    let samples = stream.fill_buf()?;
    ensure!(
        !(dialect.is_wide && samples.starts_with(b"riff") || samples.starts_with(b"RIFF")),
        "its header stands again among its samples, as when libsndfile writes to a pipe: write it to a file"
    );

    let field =
        |at: usize, width: usize| format.get(at..at + width).map(|bytes| dialect.number(bytes));
    let required = |at, width| field(at, width).context("its format is damaged");
    let channels = required(2, 2)? as usize;
    let block = required(12, 2)? as usize;
    let bits = required(14, 2)? as usize;
    let is_extensible = required(0, 2)? == EXTENSIBLE;
    // RIFX writers do not agree on the order of the bytes in the subformat.
    let tag = if is_extensible { required(24, 2)?.max(required(26, 2)?) } else { required(0, 2)? };
    let bytes = bits.div_ceil(8);
    let kind = match tag {
        1 if bytes == 1 => Kind::Unsigned,
        1 => Kind::Signed,
        3 => Kind::Float,
        6 => Kind::ALaw,
        7 => Kind::MuLaw,
        MP3 => return Ok(Box::new(mpeg::open(Box::new(stream.take(size.unwrap_or(u64::MAX))))?)),
        MS_ADPCM | IMA_ADPCM if !dialect.is_big_endian => {
            let stream = rewrapped(format, size, stream);
            return Ok(Box::new(Compressed::from_stream::<WavReader>(stream)?));
        }
        _ => bail!(Unsupported(format!("its compression ({tag:#x}) is not built in"))),
    };
    ensure!(
        block <= channels * bytes,
        "its {bits}-bit samples lie in wider slots, and it does not say at which end: record it as 32-bit, or \
         convert it with sox"
    );
    let speakers = field(20, 4).filter(|&mask| is_extensible && mask > 0).map(|mask| mask as u32);
    let spec = Spec { rate: required(4, 4)? as u32, channels, speakers };
    let encoding = Encoding { kind, bytes, is_big_endian: dialect.is_big_endian };
    Ok(Box::new(Pcm::new(stream, size, encoding, spec)?))
}

/// The same samples as a plain WAV, for the library to unpack.
fn rewrapped(format: &[u8], size: Option<u64>, samples: Stream) -> Stream {
    let size = size.and_then(|size| u32::try_from(size).ok()).unwrap_or(u32::MAX);
    let format_size = (format.len() as u32).to_le_bytes();
    let padding = &[0][..format.len() % 2];
    let header = [
        b"RIFF\xff\xff\xff\xffWAVEfmt ",
        &format_size[..],
        format,
        padding,
        b"data",
        &size.to_le_bytes(),
    ];
    Box::new(Cursor::new(header.concat()).chain(samples))
}
