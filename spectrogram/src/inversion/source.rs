//! An array's frames as plain bins or bands: resized, and with any standardisation and MFCCs undone.

use super::resizer::Resizer;
use crate::axes::Axes;
use crate::error::Result;
use crate::features::Features;
use crate::frames::FrameReader;

pub(super) struct Source<'a> {
    reader: FrameReader<'a>,
    /// The axes of the frames that it gives.
    pub axes: Axes,
    resizer: Option<Resizer>,
    pub features: Features,
    position: u64,
}

impl<'a> Source<'a> {
    /// With `frames`, the array is resized to so many.
    pub fn new(reader: FrameReader<'a>, features: Features, frames: Option<u64>) -> Self {
        let mut axes = reader.axes;
        axes.rows = features.plain_rows;
        axes.frames = frames.unwrap_or(axes.frames);
        let resizer = frames.map(|frames| Resizer::new(features.stored_rows, frames));
        Self { reader, axes, resizer, features, position: 0 }
    }

    /// The array's own.
    pub fn stored_axes(&self) -> Axes {
        self.reader.axes
    }

    /// Whether frames can be read while later ones are still on their way.
    pub fn is_live(&self) -> bool {
        self.reader.is_live() && self.resizer.is_none()
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    pub fn rewind(&mut self) {
        self.reader.rewind();
        self.resizer.iter_mut().for_each(Resizer::rewind);
        self.position = 0;
    }

    /// Says that the frames so far will not be read again.
    pub fn release(&mut self) {
        self.reader.release();
    }

    /// The next `count` frames, or as many as are left.
    pub fn read(&mut self, count: usize) -> Result<Vec<f32>> {
        let frames = self.position..self.axes.frames.min(self.position + count as u64);
        self.position = frames.end;
        let mut stored = Vec::new();
        match &mut self.resizer {
            None => stored = self.reader.read(count)?,
            Some(resizer) => {
                for frame in frames {
                    resizer.append(&mut self.reader, frame, &mut stored)?;
                }
            }
        }
        Ok(self.features.to_plain(stored))
    }
}
