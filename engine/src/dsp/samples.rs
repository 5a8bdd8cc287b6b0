//! A caller's samples, interleaved or planar.

use crate::ProcessError;

/// Fills a slice with one channel's samples, from an offset on.
pub(crate) trait ReadChannel: Fn(usize, usize, &mut [f32]) {}

impl<F: Fn(usize, usize, &mut [f32])> ReadChannel for F {}

pub(crate) struct Input<R: ?Sized = dyn ReadChannel> {
    /// The samples of each channel.
    pub length: usize,
    /// It takes the channel and the offset.
    pub read: R,
}

impl Input {
    pub fn interleaved(
        samples: &[f32],
        channels: usize,
    ) -> Result<Input<impl ReadChannel>, ProcessError> {
        let read = move |channel: usize, offset: usize, slots: &mut [f32]| {
            let instants = samples[offset * channels..].chunks_exact(channels);
            slots.iter_mut().zip(instants).for_each(|(slot, instant)| *slot = instant[channel]);
        };
        Ok(Input { length: ProcessError::count_whole("input", samples.len(), channels)?, read })
    }

    pub fn planar(
        buffers: &[impl AsRef<[f32]>],
        channels: usize,
    ) -> Result<Input<impl ReadChannel>, ProcessError> {
        let lengths = buffers.iter().map(|buffer| buffer.as_ref().len());
        let read = |channel: usize, offset: usize, slots: &mut [f32]| {
            slots.copy_from_slice(&buffers[channel].as_ref()[offset..offset + slots.len()]);
        };
        Ok(Input { length: ProcessError::common_length("input", lengths, channels)?, read })
    }

    pub fn silence(length: usize) -> Input<impl ReadChannel> {
        Input { length, read: |_: usize, _: usize, slots: &mut [f32]| slots.fill(0.0) }
    }
}

/// A caller's interleaved buffer, which is filled piece by piece.
pub(crate) struct InterleavedOutput<'a>(&'a mut [f32]);

impl<'a> InterleavedOutput<'a> {
    pub fn new(buffer: &'a mut [f32]) -> Self {
        Self(buffer)
    }

    /// Appends as much of `piece` as fits.
    pub fn write(&mut self, piece: &[f32]) {
        let count = piece.len().min(self.0.len());
        let (front, rest) = std::mem::take(&mut self.0).split_at_mut(count);
        front.copy_from_slice(&piece[..count]);
        self.0 = rest;
    }
}

/// A caller's buffer for each channel, which is filled piece by piece.
pub(crate) struct PlanarOutput<'a, B> {
    buffers: &'a mut [B],
    length: usize,
    written: usize,
}

impl<'a, B: AsMut<[f32]>> PlanarOutput<'a, B> {
    pub fn new(buffers: &'a mut [B], channels: usize) -> Result<Self, ProcessError> {
        let lengths = buffers.iter_mut().map(|buffer| buffer.as_mut().len());
        let length = ProcessError::common_length("output", lengths, channels)?;
        Ok(Self { buffers, length, written: 0 })
    }

    /// The samples of each channel that it has room for in all.
    pub fn length(&self) -> usize {
        self.length
    }

    /// Appends as much of the interleaved `piece` as fits.
    pub fn write(&mut self, piece: &[f32]) {
        let channels = self.buffers.len();
        for (channel, buffer) in self.buffers.iter_mut().enumerate() {
            let slots = buffer.as_mut().iter_mut().skip(self.written);
            let pairs = slots.zip(piece.chunks_exact(channels));
            pairs.for_each(|(slot, instant)| *slot = instant[channel]);
        }
        self.written += piece.len() / channels;
    }
}
