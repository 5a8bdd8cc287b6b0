//! A PNG as an array of shades.

use std::fs::File;
use std::io::BufReader;
use std::os::unix::fs::FileExt;

use anyhow::{Context, Result, anyhow, ensure};
use phaseret_engine::MAX_MEMORY;
use phaseret_spectrogram::Order;

use super::number::Number;
use super::{Access, Description, Stored};

/// A pixel is coloured if its channels differ by more than this share of white. If more than this
/// share of the pixels are, it is a colour map, whose brightness is no measure of level.
const MAX_TINT: f32 = 0.1;
const MAX_COLOURED: f64 = 0.25;

/// Where the first row of an array is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Orientation {
    LowAtBottom,
    LowAtTop,
}

impl Orientation {
    /// From a line of the picture to a row of the array, or back.
    pub fn flip(self, line: u64, height: u64) -> u64 {
        if self == Self::LowAtTop { line } else { height - 1 - line }
    }
}

fn damaged(error: png::DecodingError) -> anyhow::Error {
    anyhow!("the PNG is cut off, damaged or too large ({error}): save it again")
}

/// Turns lines of pixels into rows of shades in a scratch file.
struct Shading {
    file: File,
    number: Number,
    /// In a pixel: grey or red, green and blue, and then any alpha.
    samples: usize,
    coloured: u64,
}

impl Shading {
    fn write(&mut self, line: &[u8], row: u64) -> Result<()> {
        let (size, colours) = (self.number.size(), if self.samples < 3 { 1 } else { 3 });
        let white = ((1u32 << (8 * size)) - 1) as f32;
        let mut shades = Vec::with_capacity(line.len() / self.samples);
        for pixel in line.chunks_exact(self.samples * size) {
            let sample = |index: usize| self.number.decode(&pixel[index * size..][..size]);
            let [red, green, blue] = [0, 1, 2].map(|index| sample(index % colours));
            // What is transparent has been erased.
            let opacity = if self.samples > colours { sample(colours) / white } else { 1.0 };
            let tint = red.max(green).max(blue) - red.min(green).min(blue);
            self.coloured += u64::from(tint * opacity > MAX_TINT * white);
            let shade = ((0.299 * red + 0.587 * green + 0.114 * blue) * opacity).round() as u16;
            shades.extend_from_slice(&shade.to_be_bytes()[2 - size..]);
        }
        Ok(self.file.write_all_at(&shades, row * shades.len() as u64)?)
    }
}

/// An interlaced picture has no line until it is whole.
fn read_whole(reader: &mut png::Reader<BufReader<File>>) -> Result<Vec<u8>> {
    const TOO_LARGE: &str = "the interlaced PNG needs too much memory: save it without interlacing";
    let (size, mut pixels) = (
        reader.output_buffer_size().filter(|&size| size <= MAX_MEMORY).context(TOO_LARGE)?,
        Vec::new(),
    );
    pixels.try_reserve_exact(size).ok().context(TOO_LARGE)?;
    pixels.resize(size, 0);
    reader.next_frame(&mut pixels).map_err(damaged)?;
    Ok(pixels)
}

pub fn open(file: BufReader<File>, access: &Access<'_>) -> Result<Stored> {
    /// Longer lines than this are days of sound, and would be held in memory.
    const MAX_WIDTH: u64 = 1 << 21;
    let mut decoder = png::Decoder::new(file);
    decoder.set_transformations(png::Transformations::EXPAND);
    let (width, height) = decoder.read_header_info().map_err(damaged)?.size();
    let (width, height) = (u64::from(width), u64::from(height));
    ensure!(
        width <= MAX_WIDTH,
        "the PNG is {width} pixels wide, and the limit is {MAX_WIDTH}: split it"
    );
    let mut reader = decoder.read_info().map_err(damaged)?;
    let (colour, depth) = reader.output_color_type();
    let number = Number::shade(depth as usize / 8);
    let description =
        Description { shape: vec![height, width], number, order: Order::C, is_picture: true };
    (access.vet)(&description)?;

    let mut shading =
        Shading { file: tempfile::tempfile()?, number, samples: colour.samples(), coloured: 0 };
    let mut rows = (0..height).map(|line| access.orientation.flip(line, height));
    if reader.info().interlaced {
        let pixels = read_whole(&mut reader)?;
        pixels
            .chunks_exact(pixels.len() / height as usize)
            .zip(rows)
            .try_for_each(|(line, row)| shading.write(line, row))?;
    } else {
        while let Some((line, row)) = reader.next_row().map_err(damaged)?.zip(rows.next()) {
            shading.write(line.data(), row)?;
        }
    }
    ensure!(
        shading.coloured as f64 <= MAX_COLOURED * (width * height) as f64,
        "the picture is in colour, and a colour map cannot be undone: save it in grey, as with cmap=\"gray\""
    );
    Stored::in_file(description, shading.file)
}
