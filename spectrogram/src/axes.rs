//! Which axis of an array holds the rows, the frames and the channels.

use std::fmt::Display;

use phaseret_engine::MAX_CHANNELS;

use crate::error::{Result, require};
use crate::{Layout, Recipe, Shape};

/// What to say of a shape that is no spectrogram's.
pub(crate) fn like_a_waveform(shape: impl Display) -> String {
    format!(
        "its shape is {shape}, like a waveform's, and a spectrogram's is (bins, frames): \
         save abs(librosa.stft(x)), or for audio use <process>"
    )
}

/// What each axis of an array is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Axes {
    pub channels: usize,
    /// The length of the frequency axis.
    pub rows: usize,
    pub frames: u64,
    pub row_axis: usize,
    pub time_axis: usize,
    /// The one index of the first axis that is read, if that is a batch's.
    pub item: Option<u64>,
}

impl Axes {
    /// All axes but the spectrogram's own two and a batch's count as channels.
    pub fn new(shape: &[u64], recipe: &Recipe, item: Option<u64>) -> Result<Self> {
        let shown = Shape(shape);
        let first = usize::from(item.is_some());
        require!(Shape, !shape.contains(&0), "the array is empty: its shape is {shown}");
        require!(Shape, shape.len() >= 2, "{}", like_a_waveform(shown));
        require!(
            Shape,
            shape.len() >= first + 2,
            "the shape {shown} has no axis for a batch: leave out <batch>"
        );
        require!(
            Shape,
            item.is_none_or(|item| item < shape[0]),
            "the shape {shown} has no such item"
        );
        // Keras puts an axis of one channel last. One frame after a few channels looks alike.
        let has_channels_last = match shape[first..] {
            [.., before, _, 1] if !recipe.is_streamed => before > 2,
            [_, _, _] => recipe.spec().has_channels_last,
            _ => false,
        };
        let last = shape.len() - 1 - usize::from(has_channels_last);
        let (row_axis, time_axis) = match recipe.layout() {
            Layout::BinsFrames => (last - 1, last),
            Layout::FramesBins => (last, last - 1),
        };
        let others = (first..shape.len()).filter(|axis| ![row_axis, time_axis].contains(axis));
        let channels = others.fold(1u64, |channels, axis| channels.saturating_mul(shape[axis]));
        require!(
            Shape,
            channels <= MAX_CHANNELS as u64,
            "the shape {shown} has {channels} channels, and the limit is {MAX_CHANNELS}: put any channel \
             axis first, take abs() of real and imaginary pairs, and for a batch add <batch>"
        );
        let rows = usize::try_from(shape[row_axis]).unwrap_or(usize::MAX);
        Ok(Self {
            channels: channels as usize,
            rows,
            frames: shape[time_axis],
            row_axis,
            time_axis,
            item,
        })
    }

    pub fn frame_size(self) -> usize {
        self.channels * self.rows
    }
}
