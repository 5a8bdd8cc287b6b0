//! Writing frames to a float32 .npy file as they come.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};

use super::{Layout, Shape};

/// Room for any shape, so that the header can be written last, when the frames are counted.
const HEADER_SIZE: usize = 128;

/// (bins, frames) goes out in Fortran order and (frames, bins) in C order, so that each frame can
/// be appended. Only (channels, frames, bins) has no such order: its later channels wait in
/// scratch files.
pub struct FrameWriter {
    parts: Vec<BufWriter<File>>,
    layout: Layout,
    channels: usize,
    bins: usize,
    frames: u64,
}

impl FrameWriter {
    pub fn new(mut file: File, layout: Layout, channels: usize, bins: usize) -> io::Result<Self> {
        file.seek(SeekFrom::Start(HEADER_SIZE as u64))?;
        let mut parts = vec![BufWriter::new(file)];
        while layout == Layout::FramesBins && parts.len() < channels {
            parts.push(BufWriter::new(tempfile::tempfile()?));
        }
        Ok(Self { parts, layout, channels, bins, frames: 0 })
    }

    /// Takes all bins of the first channel, then those of the second, and so on.
    pub fn write(&mut self, frame: &[f32]) -> io::Result<()> {
        for bin in 0..self.bins {
            for channel in 0..self.channels {
                let part = if self.layout == Layout::FramesBins { channel } else { 0 };
                self.parts[part].write_all(&frame[channel * self.bins + bin].to_le_bytes())?;
            }
        }
        self.frames += 1;
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<Shape> {
        let mut main = self.parts.remove(0);
        for part in self.parts {
            let mut part = part.into_inner()?;
            part.rewind()?;
            io::copy(&mut part, &mut main)?;
        }
        let (last, fortran) = match self.layout {
            Layout::BinsFrames => ([self.bins as u64, self.frames], "True"),
            Layout::FramesBins => ([self.frames, self.bins as u64], "False"),
        };
        let shape = Shape(
            (self.channels > 1).then_some(self.channels as u64).into_iter().chain(last).collect(),
        );
        let dictionary =
            format!("{{'descr': '<f4', 'fortran_order': {fortran}, 'shape': {shape}, }}");
        let length = HEADER_SIZE - 10;
        main.rewind()?;
        main.write_all(b"\x93NUMPY\x01\x00")?;
        main.write_all(&(length as u16).to_le_bytes())?;
        writeln!(main, "{dictionary:width$}", width = length - 1)?;
        main.flush()?;
        Ok(shape)
    }
}
