//! A picture that has been resized, back on the grid of its frames and rows.

use crate::error::Result;
use crate::frames::FrameReader;

/// The values that are read at a time.
const BLOCK: usize = 1 << 16;

/// Where the middle of cell `index` of `count` lies among `old` cells: one before it, and how far past.
fn locate(index: u64, count: u64, old: u64) -> (u64, f32) {
    let place =
        ((index as f64 + 0.5) * old as f64 / count as f64 - 0.5).clamp(0.0, (old - 1) as f64);
    (place as u64, place.fract() as f32)
}

fn between(from: f32, to: f32, share: f32) -> f32 {
    // A value may be -∞, the logarithm of zero. This form keeps it, and the guard avoids 0 × -∞.
    if share == 0.0 { from } else { (1.0 - share) * from + share * to }
}

/// Interpolates linearly. An enlarged picture is so read in the middle of each cell, which loses nothing.
pub(super) struct Resizer {
    rows: usize,
    frames: u64,
    /// The picture's frames from `first` on, as far as they have been read.
    held: Vec<f32>,
    first: u64,
}

impl Resizer {
    pub fn new(rows: usize, frames: u64) -> Self {
        Self { rows, frames, held: Vec::new(), first: 0 }
    }

    pub fn rewind(&mut self) {
        *self = Self::new(self.rows, self.frames);
    }

    /// Appends a frame. They must be asked for in order.
    pub fn append(
        &mut self,
        reader: &mut FrameReader<'_>,
        frame: u64,
        values: &mut Vec<f32>,
    ) -> Result<()> {
        let old = reader.axes;
        let size = reader.axes.frame_size();
        let (before, share) = locate(frame, self.frames, old.frames);
        let after = (before + 1).min(old.frames - 1);
        while reader.position() <= after {
            let first = before.min(reader.position());
            self.held.drain(..(first - std::mem::replace(&mut self.first, first)) as usize * size);
            self.held.extend(reader.read(BLOCK.div_ceil(size))?);
        }
        let [before, after] =
            [before, after].map(|it| &self.held[(it - self.first) as usize * size..][..size]);
        for (before, after) in before.chunks_exact(old.rows).zip(after.chunks_exact(old.rows)) {
            let at = |row: usize| between(before[row], after[row], share);
            values.extend((0..self.rows as u64).map(|row| {
                let (below, share) = locate(row, self.rows as u64, old.rows as u64);
                between(at(below as usize), at((below as usize + 1).min(old.rows - 1)), share)
            }));
        }
        Ok(())
    }
}
