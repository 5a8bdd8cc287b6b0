//! A ring buffer that is addressed by position in the stream.

use std::ops::Range;

use crate::dsp::fade::raised_cosine;

/// In samples: the history that is kept for a change to a longer window or latency. If the new
/// settings need more, the history fades in at its start.
pub(crate) const HISTORY: usize = 16384;

/// The samples over which a copy fades in, where the stream's beginning has been overwritten.
const FADE_IN: usize = 256;

/// Copies every `stride`th of `source`, from the first on, for as long as both slices last.
fn decimate(source: &[f32], stride: usize, target: &mut [f32]) {
    // The strides at 44.1 and 48 kHz are constants here, so that their loops are unrolled.
    fn by<const STRIDE: usize>(source: &[f32], target: &mut [f32]) -> usize {
        let groups = source.as_chunks::<STRIDE>().0;
        target.iter_mut().zip(groups).for_each(|(slot, group)| *slot = group[0]);
        groups.len().min(target.len())
    }
    let done = match stride {
        4 => by::<4>(source, target),
        16 => by::<16>(source, target),
        _ => 0,
    };
    let rest = target[done..].iter_mut().zip(source[done * stride..].chunks(stride));
    rest.for_each(|(slot, group)| *slot = group[0]);
}

/// A ring of interleaved samples. Whatever it does not hold reads as silence.
pub(crate) struct RingBuffer {
    samples: Vec<f32>,
    channels: usize,
    capacity: i64,
    held: Range<i64>,
}

impl RingBuffer {
    pub fn new(channels: usize, capacity: usize) -> Self {
        let samples = vec![0.0; channels * capacity];
        Self { samples, channels, capacity: capacity as i64, held: 0..0 }
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The position after the last sample.
    pub fn end(&self) -> i64 {
        self.held.end
    }

    /// Empties it, so that it ends at `position`.
    pub fn clear(&mut self, position: i64) {
        self.held = position..position;
    }

    /// Forgets the samples from `end` on.
    pub fn truncate(&mut self, end: i64) {
        self.held = self.held.start.min(end)..self.held.end.min(end);
    }

    /// Where in the ring these positions lie, in order. There are at most `capacity` of them.
    fn spans(&self, positions: Range<i64>) -> [Range<usize>; 2] {
        let start = positions.start.rem_euclid(self.capacity);
        let end = start + (positions.end - positions.start).max(0);
        let index = |instant: i64| instant as usize * self.channels;
        [index(start)..index(end.min(self.capacity)), 0..index((end - self.capacity).max(0))]
    }

    /// Records from `position` on, through `clean`. After a gap, what came before is forgotten.
    pub fn write(&mut self, position: i64, samples: &[f32], mut clean: impl FnMut(f32) -> f32) {
        if !(self.held.start..=self.held.end).contains(&position) {
            self.clear(position);
        }
        let starts = (position..).step_by(self.capacity as usize);
        for (mut samples, position) in samples.chunks(self.samples.len()).zip(starts) {
            let end = position + (samples.len() / self.channels) as i64;
            for span in self.spans(position..end) {
                let front;
                (front, samples) = samples.split_at(span.len());
                for (slot, &sample) in self.samples[span].iter_mut().zip(front) {
                    *slot = clean(sample);
                }
            }
            self.held.end = self.held.end.max(end);
        }
        self.held.start = self.held.start.max(self.held.end - self.capacity);
    }

    /// Of the `count` samples per channel from `position` on, returns how many come before the
    /// stored ones, and the stored ones as two slices.
    fn find(&self, position: i64, count: usize) -> (usize, [&[f32]; 2]) {
        let end = position + count as i64;
        let held = self.held.start.clamp(position, end)..self.held.end.clamp(position, end);
        ((held.start - position) as usize, self.spans(held).map(|span| &self.samples[span]))
    }

    /// `count` interleaved instants from `position` on, if it holds them all in one piece.
    pub fn view(&self, position: i64, count: usize) -> Option<&[f32]> {
        let (_, [first, _]) = self.find(position, count);
        (first.len() == count * self.channels).then_some(first)
    }

    /// Fills `samples`, interleaved, from `position` on.
    pub fn read(&self, position: i64, samples: &mut [f32]) {
        let (missing, [first, second]) = self.find(position, samples.len() / self.channels);
        let (before, rest) = samples.split_at_mut(missing * self.channels);
        let (front, rest) = rest.split_at_mut(first.len());
        let (back, after) = rest.split_at_mut(second.len());
        before.fill(0.0);
        front.copy_from_slice(first);
        back.copy_from_slice(second);
        after.fill(0.0);
    }

    /// Fills `samples` from one channel, from `position` on.
    pub fn read_channel(&self, position: i64, channel: usize, samples: &mut [f32]) {
        let (mut done, spans) = self.find(position, samples.len());
        samples.fill(0.0);
        for span in spans {
            for (slot, instant) in samples[done..].iter_mut().zip(span.chunks_exact(self.channels))
            {
                *slot = instant[channel];
            }
            done += span.len() / self.channels;
        }
    }

    /// Fills `samples` with every `stride`th of a single channel, from `position` on.
    pub fn read_every(&self, position: i64, stride: usize, samples: &mut [f32]) {
        let (mut passed, spans) = self.find(position, samples.len() * stride);
        samples.fill(0.0);
        for span in spans {
            let first = passed.div_ceil(stride);
            let rest = span.get(first * stride - passed..).unwrap_or_default();
            decimate(rest, stride, &mut samples[first..]);
            passed += span.len();
        }
    }

    /// Becomes a copy of what `source` has before `end`, with `shift` added to every position.
    pub fn copy_from(&mut self, source: &Self, end: i64, shift: i64) {
        let start = source.held.start.max(end - self.capacity).min(end);
        self.clear(start + shift);
        self.extend_from(source, end, shift);
        if source.held.end - source.held.start == source.capacity {
            let length = FADE_IN.min((self.held.end - self.held.start) as usize);
            for (step, position) in (0..length).zip(start + shift..) {
                let [span, _] = self.spans(position..position + 1);
                let share = raised_cosine(step, FADE_IN);
                self.samples[span].iter_mut().for_each(|sample| *sample *= share);
            }
        }
    }

    /// Goes on with such a copy, up to `end` or to the end of `source`.
    pub fn extend_from(&mut self, source: &Self, end: i64, shift: i64) {
        let from = self.end() - shift;
        let (missing, spans) = source.find(from, (end - from).max(0) as usize);
        if missing > 0 {
            self.clear(self.end() + missing as i64);
        }
        spans.into_iter().for_each(|span| self.write(self.end(), span, |sample| sample));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_reads_back_the_latest_samples_and_silence_around_them() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut ring = RingBuffer::new(2, 50);
        let mut written = 0;
        let value = |position: i64, channel: usize| (2 * position) as f32 + channel as f32 + 0.5;
        let stretch = |positions: Range<i64>, held: Range<i64>| {
            let instant = |n| [0, 1].map(|c| if held.contains(&n) { value(n, c) } else { 0.0 });
            Vec::from_iter(positions.flat_map(instant))
        };
        for _ in 0..200 {
            let (start, end) = (written - 30, written - 30 + rng.i64(0..120));
            ring.write(start, &stretch(start..end, start..end), |sample| sample);
            written = end + 30;
            let from = end - rng.i64(-20..100);
            let expected = stretch(from..from + 70, (end - 50).max(-30)..end);
            let mut both = [f32::NAN; 140];
            let mut right = [f32::NAN; 70];
            ring.read(from, &mut both);
            ring.read_channel(from, 1, &mut right);
            assert_eq!(both[..], expected);
            assert!(right.iter().eq(expected.iter().skip(1).step_by(2)));
        }
    }

    #[test]
    fn a_strided_read_picks_from_the_plain_one() {
        let mut ring = RingBuffer::new(1, 50);
        ring.write(0, &Vec::from_iter((1..=80u8).map(f32::from)), |sample| sample);
        for (from, stride) in (-20..90).flat_map(|from| [2, 3, 16].map(|stride| (from, stride))) {
            let mut all = vec![f32::NAN; 7 * stride];
            let mut picked = [f32::NAN; 7];
            ring.read(from, &mut all);
            ring.read_every(from, stride, &mut picked);
            assert!(picked.iter().eq(all.iter().step_by(stride)));
        }
    }
}
