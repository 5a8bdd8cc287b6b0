//! Recognising matplotlib's colour maps, and undoing them.

use anyhow::{Context, Result};

use super::pixels::Pixel;

/// The lines of `colour_maps.png`.
pub const NAMES: [&str; 14] = [
    "viridis",
    "magma",
    "inferno",
    "plasma",
    "cividis",
    "turbo",
    "jet",
    "coolwarm",
    "hot",
    "afmhot",
    "gist_heat",
    "bone",
    "cubehelix",
    "rainbow",
];

/// JPEG blurs the hue and keeps the brightness, so within a map the hue counts only this much.
const HUE_WEIGHT: f32 = 0.3;

/// The largest mean distance of a picture's pixels from its colour map, as a share of white. Even a
/// poor JPEG stays under it.
const MAX_DISTANCE: f32 = 0.06;

/// A pixel's distance is capped at this, so that a few painted ones do not decide.
const FAR: f32 = 0.25;

const CACHE: usize = 1 << 16;

/// The brightness and the two differences of hue, as JPEG has them.
pub fn luma_and_chroma([red, green, blue, _]: Pixel) -> [f32; 3] {
    let luma = 0.299 * red + 0.587 * green + 0.114 * blue;
    [luma, 0.564 * (blue - luma), 0.713 * (red - luma)]
}

pub struct ColourMap {
    pub name: &'static str,
    colours: Vec<[f32; 3]>,
    /// Colours of 24 bits, each with its shade in the lowest byte.
    cache: Vec<Option<u32>>,
}

impl ColourMap {
    fn all() -> Result<Vec<Self>> {
        let mut reader = png::Decoder::new(std::io::Cursor::new(include_bytes!("colour_maps.png")))
            .read_info()?;
        let read = |name| {
            let line = reader.next_row()?.context("a colour map is missing")?;
            let colours = line.data().as_chunks().0.iter();
            let colours = colours.map(|&[red, green, blue]| {
                luma_and_chroma([red, green, blue, 255].map(|it| f32::from(it) / 255.0))
            });
            Ok(Self { name, colours: colours.collect(), cache: Vec::new() })
        };
        NAMES.into_iter().map(read).collect()
    }

    /// The map that these pixels are in, if it suits them better than grey does.
    pub fn recognise(pixels: &[Pixel]) -> Result<Option<Self>> {
        let mean = |distance: &dyn Fn(Pixel) -> f32| {
            pixels.iter().map(|&pixel| distance(pixel).min(FAR)).sum::<f32>() / pixels.len() as f32
        };
        let from_grey = mean(&|pixel| {
            let [_, blue, red] = luma_and_chroma(pixel);
            blue.hypot(red)
        });
        // Most pictures are plain grey, and need no search.
        if pixels.is_empty() || from_grey < 1.0 / 255.0 {
            return Ok(None);
        }
        let distances =
            Self::all()?.into_iter().map(|map| (mean(&|pixel| map.nearest(pixel, 1.0).1), map));
        let nearest = distances.min_by(|a, b| a.0.total_cmp(&b.0));
        Ok(nearest
            .filter(|(distance, _)| *distance < MAX_DISTANCE.min(from_grey / 2.0))
            .map(|(_, map)| Self { cache: vec![None; CACHE], ..map }))
    }

    /// The shade of the nearest colour, and the distance to it.
    fn nearest(&self, pixel: Pixel, hue_weight: f32) -> (u8, f32) {
        let [luma, blue, red] = luma_and_chroma(pixel);
        let square = |it: &[f32; 3]| {
            (it[0] - luma).powi(2)
                + hue_weight.powi(2) * ((it[1] - blue).powi(2) + (it[2] - red).powi(2))
        };
        let nearest =
            (0..=u8::MAX).zip(self.colours.iter().map(square)).min_by(|a, b| a.1.total_cmp(&b.1));
        nearest.map_or((0, FAR), |(shade, square)| (shade, square.sqrt()))
    }

    /// From 0 to 1.
    pub fn shade(&mut self, pixel: Pixel) -> f32 {
        let colour =
            pixel[..3].iter().fold(0, |all, sample| all << 8 | (sample * 255.0).round() as u32);
        let slot = (colour.wrapping_mul(0x9e37_79b1) >> 16) as usize;
        let known = self.cache[slot].filter(|entry| entry >> 8 == colour);
        let entry =
            known.unwrap_or_else(|| colour << 8 | u32::from(self.nearest(pixel, HUE_WEIGHT).0));
        self.cache[slot] = Some(entry);
        f32::from(entry as u8) / 255.0
    }
}
