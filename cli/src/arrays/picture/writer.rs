//! Writing frames as a PNG. Its lines run across all frames, so they wait in a scratch file.

use std::fs::File;
use std::io::{BufWriter, Write};

use anyhow::Result;
use phaseret_spectrogram::Layout;

use super::Orientation;
use crate::system::FileExt;

/// Bytes of frames that are turned into pieces of lines at a time.
const TILE: usize = 1 << 22;

pub struct PictureWriter {
    /// One tile after another, each a piece of every line.
    scratch: File,
    tile: Vec<u8>,
    tile_frames: usize,
    rows: usize,
    frames: usize,
    /// Bytes in a shade, and in a pixel.
    depth: usize,
    size: usize,
    layout: Layout,
}

impl PictureWriter {
    /// One channel is grey. Two are green and blue, as Riffusion has them.
    pub fn new(rows: usize, channels: usize, bits: u8, layout: Layout) -> Result<Self> {
        let depth = usize::from(bits / 8);
        let size = if channels == 1 { depth } else { 3 * depth };
        // With frames as lines, a frame is a tile.
        let tile_frames = if layout == Layout::BinsFrames { TILE / rows / size } else { 1 };
        let tile = vec![0; tile_frames * rows * size];
        Ok(Self {
            scratch: tempfile::tempfile()?,
            tile,
            tile_frames,
            rows,
            frames: 0,
            depth,
            size,
            layout,
        })
    }

    /// Takes shades from 0 to 1.
    pub fn write(&mut self, frame: &[f32]) -> Result<()> {
        let depth = self.depth;
        let size = self.size;
        let column = self.frames % self.tile_frames;
        let white = super::pixels::white(depth);
        for (values, place) in
            frame.chunks_exact(self.rows).rev().zip((0..size).step_by(depth).rev())
        {
            for (piece, value) in self.tile.chunks_exact_mut(self.tile_frames * size).zip(values) {
                let shade = ((value * white).round() as u16).to_be_bytes();
                piece[column * size + place..][..depth].copy_from_slice(&shade[2 - depth..]);
            }
        }
        self.frames += 1;
        if column + 1 == self.tile_frames {
            self.scratch.write_all(&self.tile)?;
        }
        Ok(())
    }

    pub fn finish(mut self, file: File, orientation: Orientation) -> Result<()> {
        self.scratch.write_all(&self.tile)?;
        let is_upright = self.layout == Layout::BinsFrames;
        let (width, height) =
            if is_upright { (self.frames, self.rows) } else { (self.rows, self.frames) };
        let mut file = BufWriter::new(file);
        let mut encoder = png::Encoder::new(&mut file, width.try_into()?, height.try_into()?);
        encoder.set_color(if self.size == self.depth {
            png::ColorType::Grayscale
        } else {
            png::ColorType::Rgb
        });
        encoder.set_depth(if self.depth == 1 {
            png::BitDepth::Eight
        } else {
            png::BitDepth::Sixteen
        });
        let mut writer = encoder.write_header()?;
        let mut lines = writer.stream_writer()?;

        let piece_size = if is_upright { self.tile_frames * self.size } else { self.tile.len() };
        let mut line = vec![0; width * self.size];
        for row in (0..height as u64).map(|line| orientation.flip(line, height as u64)) {
            for (tile, piece) in (0..).zip(line.chunks_mut(piece_size)) {
                self.scratch.read_exact_at(
                    piece,
                    tile * self.tile.len() as u64 + row * piece_size as u64,
                )?;
            }
            lines.write_all(&line)?;
        }
        lines.finish()?;
        writer.finish()?;
        Ok(file.flush()?)
    }
}
