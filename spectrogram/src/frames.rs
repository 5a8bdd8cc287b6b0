//! Reading an array as a sequence of frames, whatever its order in storage.

use crate::axes::Axes;
use crate::error::{Result, require};
use crate::spectrum::Spectrum;
use crate::{Array, Error, Order};

/// Values in one read, unless a single frame has more.
const BLOCK: usize = 1 << 18;

/// The values from one frame to the next. Only a huge batch in Fortran order has more.
const MAX_STEP: u64 = 1 << 24;

/// The frames in a block of about that size.
pub(crate) fn block_frames(channels: usize, spectrum: Spectrum) -> usize {
    BLOCK.div_ceil(channels.saturating_mul(spectrum.bins().max(spectrum.rows))).max(8)
}

/// A value's offset in storage, and its place in a frame.
type Place = (u64, usize);

/// Gives blocks of frames, each frame with all rows of one channel before those of the next.
pub(crate) struct FrameReader<'a> {
    pub array: &'a mut dyn Array,
    pub axes: Axes,
    /// Storage is one run for each index of the axes that vary more slowly than time. A run holds
    /// every frame, `step` apart, and for each the indices of the faster axes.
    slow: Vec<Place>,
    fast: Vec<Place>,
    step: usize,
    /// Whether storage already holds one frame after another, each in the order that is wanted.
    is_in_order: bool,
    next_frame: u64,
    run: Vec<f32>,
}

impl<'a> FrameReader<'a> {
    /// The caller has checked that one frame is of a reasonable size.
    pub fn new(array: &'a mut dyn Array, axes: Axes) -> Result<Self> {
        let shape = array.shape();
        let faster =
            |axis: usize| if array.order() == Order::C { axis + 1..shape.len() } else { 0..axis };
        let stride = |axis: usize| {
            shape[faster(axis)].iter().fold(1u64, |all, &size| all.saturating_mul(size))
        };
        let step = stride(axes.time_axis);
        require!(
            Shape,
            step <= MAX_STEP,
            "its frames lie too far apart: save it with np.ascontiguousarray"
        );

        let mut slow = vec![(0, 0)];
        let mut fast = vec![(0, 0)];
        let mut channel_step = axes.rows;
        for axis in (0..shape.len()).rev().filter(|&axis| axis != axes.time_axis) {
            let (indices, place_step) = match axes.item {
                Some(item) if axis == 0 => (item..item + 1, 0),
                _ if axis == axes.row_axis => (0..shape[axis], 1),
                _ => {
                    let next = channel_step * shape[axis] as usize;
                    (0..shape[axis], std::mem::replace(&mut channel_step, next))
                }
            };
            let places = if faster(axes.time_axis).contains(&axis) { &mut fast } else { &mut slow };
            let stride = stride(axis);
            let shifted = |index: u64| {
                let shift = move |&(offset, place): &Place| {
                    (offset + index * stride, place + index as usize * place_step)
                };
                places.iter().map(shift)
            };
            *places = indices.flat_map(shifted).collect();
        }
        let step = step as usize;
        let is_in_order = slow.len() == 1
            && step == axes.frame_size()
            && fast.iter().all(|&(offset, place)| offset == place as u64);
        Ok(Self { array, axes, slow, fast, step, is_in_order, next_frame: 0, run: Vec::new() })
    }

    /// Whether frames can be read while later ones are still on their way.
    pub fn is_live(&self) -> bool {
        self.array.is_arriving() && self.slow.len() == 1 && self.axes.item.is_none()
    }

    pub fn position(&self) -> u64 {
        self.next_frame
    }

    pub fn rewind(&mut self) {
        self.next_frame = 0;
    }

    /// Says that the frames so far will not be read again.
    pub fn release(&mut self) {
        if self.is_live() {
            self.array.release(self.next_frame * self.step as u64);
        }
    }

    /// The next `count` frames, or as many as are left.
    pub fn read(&mut self, count: usize) -> Result<Vec<f32>> {
        let frame_size = self.axes.frame_size();
        let step = self.step;
        let count = (self.axes.frames - self.next_frame).min(count as u64) as usize;
        let mut block = vec![0.0; count * frame_size];
        for frames in block.chunks_mut((BLOCK / step).max(1) * frame_size) {
            if self.is_in_order {
                let start = self.slow[0].0 + self.next_frame * step as u64;
                self.array.read(start, frames).map_err(Error::Source)?;
            } else {
                self.gather(frames)?;
            }
            self.next_frame += (frames.len() / frame_size) as u64;
        }
        Ok(block)
    }

    /// Fills `frames` from every run of storage.
    fn gather(&mut self, frames: &mut [f32]) -> Result<()> {
        let frame_size = self.axes.frame_size();
        self.run.resize(frames.len() / frame_size * self.step, 0.0);
        for &(offset, slow) in &self.slow {
            let start = offset + self.next_frame * self.step as u64;
            self.array.read(start, &mut self.run).map_err(Error::Source)?;
            let stored = self.run.chunks_exact(self.step);
            for (frame, values) in frames.chunks_exact_mut(frame_size).zip(stored) {
                for &(offset, fast) in &self.fast {
                    frame[slow + fast] = values[offset as usize];
                }
            }
        }
        Ok(())
    }
}
