//! A PNG or a JPEG as an array of shades.

mod colour_maps;
mod margins;
mod pixels;
mod writer;

use std::fs::File;

use anyhow::{Result, ensure};
use phaseret_spectrogram::Order;

use self::colour_maps::{ColourMap, NAMES, luma_and_chroma};
use self::margins::{Background, is_transparent, is_white};
pub use self::pixels::Format;
use self::pixels::{Pixel, Pixels, white};
pub use self::writer::PictureWriter;
use super::number::Number;
use super::{Access, Description, Stored};
use crate::system::FileExt;
use crate::terminal;

/// About so many pixels decide what the colours mean.
const SAMPLE: u64 = 2048;

/// A pixel is coloured if its channels differ by more than `MAX_TINT` of white. If a share of more
/// than `MAX_COLOURED` is coloured, the brightness does not stand for the level.
const MAX_TINT: f32 = 0.1;
const MAX_COLOURED: f32 = 0.25;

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

/// What the user's flags say about the shades.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shading {
    BrightIsLoud,
    DarkIsLoud,
    /// Dark is loud, and stereo is in green and blue, with no red.
    Riffusion,
}

/// How pixels become shades.
enum Palette {
    Grey,
    Mapped(ColourMap),
    RiffusionMono,
    RiffusionStereo,
}

impl Palette {
    /// `None` for colours that cannot be undone.
    fn find(mut sample: Vec<Pixel>, shading: Shading) -> Result<Option<Self>> {
        let count = sample.len() as f32;
        sample.retain(|&pixel| !is_transparent(pixel));
        if shading == Shading::Riffusion {
            let [red, green] = [0, 1].map(|colour| sample.iter().map(|it| it[colour]).sum::<f32>());
            return Ok(Some(if 2.0 * red < green {
                Self::RiffusionStereo
            } else {
                Self::RiffusionMono
            }));
        }
        let is_coloured = |&&[red, green, blue, opacity]: &&Pixel| {
            (red.max(green).max(blue) - red.min(green).min(blue)) * opacity > MAX_TINT
        };
        let is_grey = sample.iter().filter(is_coloured).count() as f32 <= MAX_COLOURED * count;
        // White and black pixels may be background or painted on, so they are left out.
        sample.retain(|&pixel| !is_white(pixel) && pixel[..3] != [0.0; 3]);
        Ok(ColourMap::recognise(&sample)?.map(Self::Mapped).or(is_grey.then_some(Self::Grey)))
    }

    /// From 0 to 1. What is transparent has been erased.
    fn shade(&mut self, pixel: Pixel, channel: u64) -> f32 {
        let [luma, ..] = luma_and_chroma(pixel);
        let opacity = pixel[3];
        match self {
            Self::Grey => luma * opacity,
            Self::Mapped(map) => map.shade(pixel) * opacity,
            Self::RiffusionMono => 1.0 - (1.0 - luma) * opacity,
            Self::RiffusionStereo => 1.0 - (1.0 - pixel[1 + channel as usize]) * opacity,
        }
    }
}

/// Looks at the whole picture, and refuses one that is not a bare spectrogram.
fn choose_palette(pixels: &Pixels, shading: Shading) -> Result<Palette> {
    // Random places, since a fixed stride could keep to a few columns.
    let mut random = fastrand::Rng::with_seed(0);
    let chance = SAMPLE as f32 / (pixels.width * pixels.height) as f32;
    let mut background = Background::new();
    let mut sample = Vec::new();
    pixels.for_each_line(|line| {
        background.add(line);
        sample.extend(line.iter().filter(|_| random.f32() < chance));
        Ok(())
    })?;
    ensure!(
        !background.has_margins(shading != Shading::BrightIsLoud),
        "the picture has axes or margins, which would become sound: crop it to the spectrogram alone, or \
         save that with plt.imsave; then give its length with --duration"
    );
    Palette::find(sample, shading)?.ok_or_else(|| {
        anyhow::anyhow!(
            "the picture's colours are of no known colour map: save it in grey, or in {}",
            NAMES.join(", ")
        )
    })
}

pub fn open(file: File, format: Format, access: &Access<'_>) -> Result<Stored> {
    let pixels = Pixels::new(file, format)?;
    let height = pixels.height;
    let depth = pixels.depth;
    let white = white(pixels.depth);
    let mut description = Description {
        shape: vec![height, pixels.width],
        number: Number::shade(depth),
        order: Order::C,
        is_picture: true,
    };
    (access.precheck)(&description)?;

    let mut palette = choose_palette(&pixels, access.shading)?;
    let channels = if matches!(palette, Palette::RiffusionStereo) { 2 } else { 1 };
    description.shape.splice(..0, (channels > 1).then_some(channels));
    if let Palette::Mapped(map) = &palette {
        terminal::note(format_args!("note: undoing the colour map {}", map.name));
    }
    let file = tempfile::tempfile()?;
    let mut lines = 0..height;
    let mut shades = Vec::new();
    pixels.for_each_line(|line| {
        let Some(row) = lines.next().map(|line| access.orientation.flip(line, height)) else {
            return Ok(());
        };
        for channel in 0..channels {
            shades.clear();
            for &pixel in line {
                let shade = (palette.shade(pixel, channel) * white).round() as u16;
                shades.extend_from_slice(&shade.to_be_bytes()[2 - depth..]);
            }
            file.write_all_at(&shades, (channel * height + row) * shades.len() as u64)?;
        }
        Ok(())
    })?;
    Stored::in_file(description, file)
}
