//! Writing frames to a float32 .npy file as they come.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};

use phaseret_spectrogram::{Analysis, Layout, Shape};

/// Any shape fits a header of this size, so it can be written last, when the frames are counted.
const HEADER_SIZE: usize = 128;

/// (bins, frames) goes out in Fortran order and (frames, bins) in C order, so that each frame can be
/// appended. Where that puts the channels further apart than the frames, the later ones wait in scratch
/// files.
pub struct NpyWriter {
    parts: Vec<BufWriter<File>>,
    is_fortran: bool,
    rows: usize,
}

impl NpyWriter {
    pub fn new(
        mut file: File,
        analysis: &Analysis,
        layout: Layout,
        channels: usize,
    ) -> io::Result<Self> {
        file.seek(SeekFrom::Start(HEADER_SIZE as u64))?;
        let is_fortran = layout == Layout::BinsFrames;
        let mut parts = vec![BufWriter::new(file)];
        while is_fortran == analysis.has_channels_last() && parts.len() < channels {
            parts.push(BufWriter::new(tempfile::tempfile()?));
        }
        Ok(Self { parts, is_fortran, rows: analysis.rows() })
    }

    /// Takes all rows of the first channel, then those of the second, and so on.
    pub fn write(&mut self, frame: &[f32]) -> io::Result<()> {
        let parts = self.parts.len();
        for row in 0..self.rows {
            for (channel, values) in frame.chunks_exact(self.rows).enumerate() {
                self.parts[channel % parts].write_all(&values[row].to_le_bytes())?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self, shape: &[u64]) -> io::Result<()> {
        let mut main = self.parts.remove(0);
        for part in self.parts {
            let mut part = part.into_inner()?;
            part.rewind()?;
            io::copy(&mut part, &mut main)?;
        }
        let shape = Shape(shape);
        let fortran = if self.is_fortran { "True" } else { "False" };
        let dictionary =
            format!("{{'descr': '<f4', 'fortran_order': {fortran}, 'shape': {shape}, }}");
        let length = HEADER_SIZE - 10;
        main.rewind()?;
        main.write_all(b"\x93NUMPY\x01\x00")?;
        main.write_all(&(length as u16).to_le_bytes())?;
        writeln!(main, "{dictionary:width$}", width = length - 1)?;
        main.flush()
    }
}
