//! The pixels of a PNG or a JPEG, a line at a time.

use std::fs::File;
use std::io::{BufReader, Seek};

use anyhow::{Context, Result, anyhow, ensure};
use phaseret_engine::MAX_MEMORY;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

/// Longer lines than this are days of sound, and would be held in memory.
const MAX_WIDTH: u64 = 1 << 21;

/// Red, green, blue and opacity, from 0 to 1.
pub type Pixel = [f32; 4];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Png,
    Jpeg,
}

pub struct Pixels {
    file: File,
    format: Format,
    pub width: u64,
    pub height: u64,
    /// Bytes in one sample.
    pub depth: usize,
}

/// The greatest sample of `depth` bytes.
pub fn white(depth: usize) -> f32 {
    ((1u32 << (8 * depth)) - 1) as f32
}

fn damaged(error: impl std::fmt::Display) -> anyhow::Error {
    anyhow!("the picture is cut off, damaged or too large ({error}): save it again")
}

fn open_png(mut file: &File) -> Result<png::Reader<BufReader<&File>>> {
    file.rewind()?;
    let mut decoder = png::Decoder::new(BufReader::new(file));
    decoder.set_transformations(png::Transformations::EXPAND);
    let (width, _) = decoder.read_header_info().map_err(damaged)?.size();
    ensure!(
        u64::from(width) <= MAX_WIDTH,
        "the PNG is {width} pixels wide, and the limit is {MAX_WIDTH}: split it"
    );
    decoder.read_info().map_err(damaged)
}

fn open_jpeg(mut file: &File) -> Result<JpegDecoder<BufReader<&File>>> {
    file.rewind()?;
    let options =
        DecoderOptions::default().jpeg_set_out_colorspace(ColorSpace::RGB).set_strict_mode(true);
    let options = options.set_max_width(u16::MAX.into()).set_max_height(u16::MAX.into());
    let mut decoder = JpegDecoder::new_with_options(BufReader::new(file), options);
    decoder.decode_headers().map_err(damaged)?;
    Ok(decoder)
}

/// A buffer for formats that must be decoded in one piece: JPEG and interlaced PNG.
fn whole_picture_buffer(size: Option<usize>) -> Result<Vec<u8>> {
    const TOO_LARGE: &str = "it needs too much memory: save it as a PNG without interlacing";
    let size = size.filter(|&size| size <= MAX_MEMORY).context(TOO_LARGE)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size).ok().context(TOO_LARGE)?;
    bytes.resize(size, 0);
    Ok(bytes)
}

impl Pixels {
    /// Reads only the header.
    pub fn new(file: File, format: Format) -> Result<Self> {
        let (width, height, depth) = match format {
            Format::Png => {
                let reader = open_png(&file)?;
                let (width, height) = reader.info().size();
                (width.into(), height.into(), reader.output_color_type().1 as usize / 8)
            }
            Format::Jpeg => {
                let (width, height) =
                    open_jpeg(&file)?.dimensions().context("the JPEG has no size")?;
                (width as u64, height as u64, 1)
            }
        };
        ensure!(width > 0 && height > 0, "the picture is empty");
        Ok(Self { file, format, width, height, depth })
    }

    /// Decodes it, from the top down.
    pub fn for_each_line(&self, mut take: impl FnMut(&[Pixel]) -> Result<()>) -> Result<()> {
        let depth = self.depth;
        let white = white(self.depth);
        let mut pixels = Vec::new();
        let mut unpack = |line: &[u8]| {
            // Grey, or red, green and blue; and then any opacity.
            let samples = line.len() / self.width as usize / depth;
            let colours = if samples < 3 { 1 } else { 3 };
            pixels.clear();
            pixels.extend(line.chunks_exact(samples * depth).map(|pixel| {
                let sample = |index: usize| {
                    crate::bytes::unsigned(&pixel[index * depth..][..depth], true) as f32 / white
                };
                [
                    sample(0),
                    sample(1 % colours),
                    sample(2 % colours),
                    if samples > colours { sample(colours) } else { 1.0 },
                ]
            }));
            take(&pixels)
        };
        let whole = if self.format == Format::Jpeg {
            let mut decoder = open_jpeg(&self.file)?;
            let mut bytes = whole_picture_buffer(decoder.output_buffer_size())?;
            decoder.decode_into(&mut bytes).map_err(damaged)?;
            bytes
        } else {
            let mut reader = open_png(&self.file)?;
            if !reader.info().interlaced {
                while let Some(line) = reader.next_row().map_err(damaged)? {
                    unpack(line.data())?;
                }
                return Ok(());
            }
            let mut bytes = whole_picture_buffer(reader.output_buffer_size())?;
            reader.next_frame(&mut bytes).map_err(damaged)?;
            bytes
        };
        whole.chunks_exact(whole.len() / self.height as usize).try_for_each(unpack)
    }
}
