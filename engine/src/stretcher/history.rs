//! The latest samples of a sound.

use std::ops::Range;

use super::sizes::Sizes;
use crate::dsp::ring_buffer::RingBuffer;
use crate::dsp::samples::{Input, ReadChannel};
use crate::dsp::simd::{Buffer, buffer};
use crate::settings::limits::clean_sample;

/// One ring buffer for each channel, so that reading a frame is a plain copy.
pub(super) struct SampleHistory {
    rings: Vec<RingBuffer>,
    excerpt: Buffer<f32>,
    pub faults: u64,
}

impl SampleHistory {
    /// `longest` is the most samples that are written or read at once.
    pub fn new(channels: usize, capacity: usize, longest: usize) -> Self {
        let rings = (0..channels).map(|_| RingBuffer::new(1, capacity)).collect();
        Self { rings, excerpt: buffer(longest), faults: 0 }
    }

    /// Enough for the attacks and the filters, but not for frames.
    pub fn short(sizes: Sizes, channels: usize) -> Self {
        Self::new(channels, sizes.span() / 2, sizes.span() / 2)
    }

    pub fn channels(&self) -> usize {
        self.rings.len()
    }

    /// The position after the last sample.
    pub fn end(&self) -> i64 {
        self.rings.first().map_or(0, RingBuffer::end)
    }

    /// Empties it, so that it ends at `position`.
    pub fn clear(&mut self, position: i64) {
        self.rings.iter_mut().for_each(|ring| ring.clear(position));
    }

    pub fn write(&mut self, channel: usize, start: i64, samples: &[f32]) {
        self.rings[channel].write(start, samples, |sample| sample);
    }

    /// Appends `count` samples of `input` from `offset` on, with silence for faulty ones.
    pub fn append(&mut self, input: &Input<dyn ReadChannel + '_>, offset: usize, count: usize) {
        let own = &mut self.excerpt[..count];
        for (channel, ring) in self.rings.iter_mut().enumerate() {
            (input.read)(channel, offset, own);
            ring.write(ring.end(), own, |sample| {
                let (sample, is_faulty) = clean_sample(sample);
                self.faults += u64::from(is_faulty);
                sample
            });
        }
    }

    /// Appends the samples of `input` that lie in `range`, however many they are.
    pub fn append_all(&mut self, input: &Input<dyn ReadChannel + '_>, range: Range<usize>) {
        for offset in range.clone().step_by(self.excerpt.len()) {
            self.append(input, offset, self.excerpt.len().min(range.end - offset));
        }
    }

    /// Forgets the samples from `end` on.
    pub fn truncate(&mut self, end: i64) {
        self.rings.iter_mut().for_each(|ring| ring.truncate(end));
    }

    /// Whether it holds the first `count` samples of `input` from `start` on.
    pub fn holds(&mut self, start: i64, input: &Input<dyn ReadChannel + '_>, count: usize) -> bool {
        let half = self.excerpt.len() / 2;
        let (own, given) = self.excerpt.split_at_mut(half);
        (0..count).step_by(own.len()).all(|offset| {
            let length = own.len().min(count - offset);
            self.rings.iter().enumerate().all(|(channel, ring)| {
                ring.read(start + offset as i64, &mut own[..length]);
                (input.read)(channel, offset, &mut given[..length]);
                let pairs = own[..length].iter().zip(given.iter());
                pairs.fold(true, |is_same, (&own, &it)| is_same & (own == clean_sample(it).0))
            })
        })
    }

    /// The samples at these positions. Those that it does not hold are silence.
    pub fn as_input(&self, positions: Range<i64>) -> Input<impl ReadChannel> {
        let length = (positions.end - positions.start) as usize;
        let read = move |channel: usize, offset: usize, slots: &mut [f32]| {
            self.rings[channel].read(positions.start + offset as i64, slots);
        };
        Input { length, read }
    }

    /// `length` samples of one channel. Those that it does not hold are silence.
    pub fn read(&mut self, channel: usize, start: i64, length: usize) -> &[f32] {
        let ring = &self.rings[channel];
        ring.view(start, length).unwrap_or_else(|| {
            ring.read(start, &mut self.excerpt[..length]);
            &self.excerpt[..length]
        })
    }

    /// Reads `count` samples that lie `stride` apart.
    pub fn read_every(
        &mut self,
        channel: usize,
        start: i64,
        count: usize,
        stride: usize,
    ) -> &[f32] {
        if stride == 1 {
            return self.read(channel, start, count);
        }
        self.rings[channel].read_every(start, stride, &mut self.excerpt[..count]);
        &self.excerpt[..count]
    }
}
