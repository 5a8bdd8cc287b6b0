//! Reading an array as a sequence of frames, whatever its order in the file.

use std::os::unix::fs::FileExt;

use anyhow::Result;

use super::Array;

/// Values in one block of frames.
const BLOCK: usize = 1 << 18;

/// The order of an array's last two axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Layout {
    /// (bins, frames) or (channels, bins, frames), as librosa, torch and SciPy give
    BinsFrames,
    /// (frames, bins) or (channels, frames, bins)
    FramesBins,
}

/// The sizes of a spectrogram. All leading axes together count as channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Axes {
    pub channels: usize,
    pub bins: usize,
    pub frames: u64,
}

impl Array {
    pub fn axes(&self, layout: Layout) -> Axes {
        let (leading, last) = self.shape.0.split_at(self.shape.0.len() - 2);
        let (bins, frames) =
            if layout == Layout::BinsFrames { (last[0], last[1]) } else { (last[1], last[0]) };
        Axes { channels: leading.iter().product::<u64>() as usize, bins: bins as usize, frames }
    }
}

/// Gives blocks of frames, each frame with all bins of one channel before those of the next.
pub struct FrameReader {
    array: Array,
    axes: Axes,
    /// The file is one run for each index of the axes that vary more slowly than time. A run
    /// holds every frame, and for each the indices of the faster axes. These are the places in a
    /// frame of both kinds of index.
    slow: Vec<usize>,
    fast: Vec<usize>,
    next_frame: u64,
    bytes: Vec<u8>,
}

/// The place of every combination of indices, the last axis varying fastest.
fn places(axes: &[(usize, usize)]) -> Vec<usize> {
    axes.iter().fold(vec![0], |places, &(size, step)| {
        places.iter().flat_map(|place| (0..size).map(move |index| place + index * step)).collect()
    })
}

impl FrameReader {
    /// The caller has checked that one frame is of a reasonable size.
    pub fn new(array: Array, layout: Layout) -> Self {
        let (axes, shape) = (array.axes(layout), &array.shape.0);
        let leading = shape.len() - 2;
        // Each axis with its size and its step within a frame.
        let mut sizes: Vec<(usize, usize)> = (0..leading)
            .map(|axis| {
                (
                    shape[axis] as usize,
                    shape[axis + 1..leading].iter().product::<u64>() as usize * axes.bins,
                )
            })
            .chain([(axes.bins, 1)])
            .collect();
        let mut time = if layout == Layout::BinsFrames { leading + 1 } else { leading };
        if array.fortran_order {
            sizes.reverse();
            time = sizes.len() - time;
        }
        let (slow, fast) = (places(&sizes[..time]), places(&sizes[time..]));
        Self { array, axes, slow, fast, next_frame: 0, bytes: Vec::new() }
    }

    pub fn axes(&self) -> Axes {
        self.axes
    }

    pub fn rewind(&mut self) {
        self.next_frame = 0;
    }

    /// The next frames, or `None` at the end. Arrays of one shape give blocks of one size.
    pub fn next_block(&mut self) -> Result<Option<Vec<f32>>> {
        let (element, frame_size) = (self.array.element, self.axes.channels * self.axes.bins);
        let count = (self.axes.frames - self.next_frame)
            .min(BLOCK.div_ceil(frame_size).max(8) as u64) as usize;
        if count == 0 {
            return Ok(None);
        }
        let mut block = vec![0.0; count * frame_size];
        let step = self.fast.len() * element.size();
        self.bytes.resize(count * step, 0);
        for (run, slow) in (0..).zip(&self.slow) {
            let offset = (run * self.axes.frames + self.next_frame) * step as u64;
            self.array.file.read_exact_at(&mut self.bytes, self.array.data_start + offset)?;
            for (frame, bytes) in
                block.chunks_exact_mut(frame_size).zip(self.bytes.chunks_exact(step))
            {
                for (fast, bytes) in self.fast.iter().zip(bytes.chunks_exact(element.size())) {
                    frame[slow + fast] = element.decode(bytes);
                }
            }
        }
        self.next_frame += count as u64;
        Ok(Some(block))
    }
}
