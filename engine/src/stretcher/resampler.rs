//! Playing the stretched sound at the pitch.

use fearless_simd::{dispatch, f32x8, prelude::*};
use fearless_simd_macros::simd;

use super::clocks::{OutputTime, StretchedTime, Time};
use super::history::SampleHistory;
use super::lowpass::Lowpass;
use super::overlap::Overlap;
use crate::dsp::simd::{InstructionSet, LANES, load, offsets};

/// The filter's length, and its limit in ticks. At low rates a long one would take too much of the latency.
const MAX_TAPS: usize = 64;
const MAX_FILTER_TICKS: usize = 4;
/// In samples past half the filter: a margin for rounding positions to whole samples.
const READ_MARGIN: usize = 2;
/// In bins of a transform as long as the filter: half the main lobe of its window, which is Kaiser's
/// with this β.
const TRANSITION_BINS: f64 = 4.0;
const BETA: f64 = 12.0;

/// The filter's steps between two samples. A line between them is off by -94 dB at most.
const PHASES: usize = 256;

/// A position this close to a whole sample is off by rounding alone.
const WHOLE: f64 = 1e-4;

/// Makes output a chunk at a time, and ends each chunk on a given position of the stretched sound.
///
/// Its filter only interpolates, so it is the same at every pitch, and a plain copy can replace it
/// at whole-sample positions. The vocoder removes what would alias.
pub(super) struct Resampler {
    instruction_set: InstructionSet,
    taps: usize,
    /// For each step from one sample to the next, both included: the weights of the samples around it.
    filters: Vec<Vec<[f32; LANES]>>,
    channels: usize,
    chunk: usize,
    /// The latest chunk, interleaved.
    samples: Vec<f32>,
    /// Where its last sample lies in the output, and in the stretched sound.
    last: i64,
    position: f64,
}

impl Resampler {
    /// A chunk is a tick long. [`reset`](Self::reset) it before use.
    pub fn new(channels: usize, tick: usize, instruction_set: InstructionSet) -> Self {
        let taps = (MAX_FILTER_TICKS * tick).next_multiple_of(LANES).min(MAX_TAPS);
        let lowpass = Lowpass { cutoff: 0.5, half_length: taps / 2, beta: BETA };
        let filter = |phase: usize| {
            let centre = (taps / 2 - 1) as f64 + phase as f64 / PHASES as f64;
            let tap = |index: usize| lowpass.tap(index as f64 - centre) as f32;
            offsets(taps).map(|at| std::array::from_fn(|lane| tap(at + lane))).collect()
        };
        Self {
            instruction_set,
            taps,
            filters: (0..=PHASES).map(filter).collect(),
            channels,
            chunk: tick,
            samples: vec![0.0; channels * tick],
            last: 0,
            position: 0.0,
        }
    }

    /// The samples that it reads past a position.
    pub fn half_length(&self) -> usize {
        self.taps / 2 + READ_MARGIN
    }

    /// The share of the spectrum whose images the filter stops.
    pub fn bandwidth(&self) -> f64 {
        1.0 - TRANSITION_BINS / self.taps as f64
    }

    /// Starts after the output sample `last`, which lies at `position` in the stretched sound.
    /// `last` must be a whole number of chunks before the stream's first sample.
    pub fn reset(&mut self, last: i64, position: StretchedTime) {
        self.last = last;
        self.position = position.samples();
    }

    /// The output position after the samples so far.
    pub fn end(&self) -> i64 {
        self.last + 1
    }

    /// Where the next chunk's last sample lies.
    pub fn next_last(&self) -> OutputTime {
        Time::of_sample(self.last + self.chunk as i64)
    }

    /// The interleaved samples from `start` to `end`, which lie in the latest chunk.
    pub fn samples(&self, start: i64, end: i64) -> &[f32] {
        let index = |at: i64| (at - self.end() + self.chunk as i64) as usize * self.channels;
        &self.samples[index(start)..index(end)]
    }

    /// Makes and returns the next chunk, whose last sample is read at `position`.
    pub fn advance(&mut self, position: StretchedTime, stretched: &mut Overlap) -> &mut [f32] {
        let position = position.samples();
        let earliest = self.position as i64 - (self.taps + self.chunk) as i64;
        stretched.close(earliest..position as i64 + self.half_length() as i64);
        let stretched = &mut stretched.finished;
        let whole = self.position.round();
        let chunk = self.chunk as f64;
        if (self.position - whole).abs() < WHOLE && (position - whole - chunk).abs() < WHOLE {
            self.copy(whole as i64 + 1, stretched);
            self.position = whole + chunk;
        } else {
            dispatch!(self.instruction_set, simd => self.interpolate(simd, position, stretched));
            self.position = position;
        }
        self.last += self.chunk as i64;
        &mut self.samples
    }

    fn copy(&mut self, start: i64, stretched: &mut SampleHistory) {
        for channel in 0..stretched.channels() {
            let row = stretched.read(channel, start, self.chunk);
            let instants = self.samples.chunks_exact_mut(self.channels);
            instants.zip(row).for_each(|(instant, &sample)| instant[channel] = sample);
        }
    }

    #[simd]
    fn interpolate<S: Simd>(&mut self, simd: S, position: f64, stretched: &mut SampleHistory) {
        let origin = self.position.floor();
        let step = (position - self.position) / self.chunk as f64;
        let start = origin as i64 + 1 - self.taps as i64 / 2;
        // One more sample than the last position needs allows for its rounding.
        let length = (position - origin) as usize + self.taps + 1;
        for channel in 0..self.channels {
            let row = stretched.read(channel, start, length);
            for (index, instant) in self.samples.chunks_exact_mut(self.channels).enumerate() {
                let steps = (self.position - origin + step * (index + 1) as f64) * PHASES as f64;
                let whole = steps as usize;
                let inputs = row[whole / PHASES..][..self.taps].as_chunks::<LANES>().0;
                let filters =
                    self.filters[whole % PHASES].iter().zip(&self.filters[whole % PHASES + 1]);
                let mut before = f32x8::splat(simd, 0.0);
                let mut after = before;
                for (input, (early, late)) in inputs.iter().zip(filters) {
                    let input = load(simd, input, 0);
                    before = load(simd, early, 0).mul_add(input, before);
                    after = load(simd, late, 0).mul_add(input, after);
                }
                let share = (steps - whole as f64) as f32;
                instant[channel] = (after - before).mul_add(share, before).reduce_sum();
            }
        }
    }
}
