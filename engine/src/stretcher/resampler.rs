//! Playing the stretched sound at the pitch.

use rubato::audioadapter_buffers::direct::{InterleavedSlice, SequentialSliceOfVecs};
use rubato::{
    Adjustable, Async, FixedAsync, Resampler as _, SincInterpolationParameters,
    SincInterpolationType, WindowFunction,
};

use super::history::SampleHistory;
use super::overlap::Overlap;
use crate::dsp::simd::LANES;
use crate::invariant::invariant;

/// The filter's length, and its limit in ticks. At low rates a long one would take too much of the latency.
const MAX_TAPS: usize = 64;
const MAX_FILTER_TICKS: usize = 4;
/// In samples past half the filter: a margin for rounding positions to whole samples.
const READ_MARGIN: usize = 2;
/// In bins of a transform as long as the filter: half the main lobe of its window, Blackman and Harris's.
const TRANSITION_BINS: f64 = 4.0;

/// The filter's steps between two samples. A line between them is off by -94 dB at most.
const PHASES: usize = 256;

/// Two octaves, and a margin for rounding.
const MAX_STEP: f64 = 4.1;

/// A position this close to a whole sample is off by rounding alone.
const WHOLE: f64 = 1e-4;

/// Makes output a chunk at a time, and ends each chunk on a given position of the stretched sound.
///
/// Its filter only interpolates, so it is the same at every pitch, and a plain copy can replace it
/// at whole-sample positions. The vocoder removes what would alias.
pub(super) struct Resampler {
    filter: Async<f32>,
    taps: usize,
    chunk: usize,
    rows: Vec<Vec<f32>>,
    /// The position of the filter's next input. It is `None` while a copy replaces the filter.
    fed: Option<i64>,
    /// The latest chunk, interleaved.
    samples: Vec<f32>,
    /// Where its last sample lies in the output, and in the stretched sound.
    last: i64,
    position: f64,
}

impl Resampler {
    /// A chunk is a tick long. [`reset`](Self::reset) it before use.
    pub fn new(channels: usize, tick: usize) -> Self {
        let taps = (MAX_FILTER_TICKS * tick).next_multiple_of(LANES).min(MAX_TAPS);
        let shape = SincInterpolationParameters::new(taps, WindowFunction::BlackmanHarris)
            .f_cutoff(1.0)
            .oversampling_factor(PHASES)
            .interpolation(SincInterpolationType::Linear);
        let filter = Async::new_sinc(1.0, MAX_STEP, &shape, tick, channels, FixedAsync::Output)
            .expect("the ratios and the chunk are valid");
        Self {
            rows: vec![vec![0.0; filter.input_frames_max()]; channels],
            samples: vec![0.0; channels * tick],
            filter,
            taps,
            chunk: tick,
            fed: None,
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
    pub fn reset(&mut self, last: i64, position: f64) {
        (self.last, self.position, self.fed) = (last, position, None);
    }

    /// The output position after the samples so far.
    pub fn end(&self) -> i64 {
        self.last + 1
    }

    /// That of the next chunk's last sample.
    pub fn next_last(&self) -> i64 {
        self.last + self.chunk as i64
    }

    /// The interleaved samples from `start` to `end`, which lie in the latest chunk.
    pub fn samples(&self, start: i64, end: i64) -> &[f32] {
        let index = |at: i64| (at - self.end() + self.chunk as i64) as usize * self.rows.len();
        &self.samples[index(start)..index(end)]
    }

    /// Makes and returns the next chunk, whose last sample is read at `position`.
    pub fn advance(&mut self, position: f64, stretched: &mut Overlap) -> &mut [f32] {
        let earliest = self.position as i64 - (self.taps + self.chunk) as i64;
        stretched.close(earliest..position as i64 + self.half_length() as i64);
        let stretched = &mut stretched.finished;
        let (whole, chunk) = (self.position.round(), self.chunk as f64);
        if (self.position - whole).abs() < WHOLE && (position - whole - chunk).abs() < WHOLE {
            self.copy(whole as i64 + 1, stretched);
            self.position = whole + chunk;
        } else {
            if self.fed.is_none() {
                self.prime(stretched);
            }
            self.interpolate(position, stretched);
        }
        self.last = self.next_last();
        &mut self.samples
    }

    fn copy(&mut self, start: i64, stretched: &mut SampleHistory) {
        for channel in 0..stretched.channels() {
            let row = stretched.read(channel, start, self.chunk);
            let instants = self.samples.chunks_exact_mut(self.rows.len());
            instants.zip(row).for_each(|(instant, &sample)| instant[channel] = sample);
        }
        self.fed = None;
    }

    /// Fills the filter with the sound before the present position.
    fn prime(&mut self, stretched: &mut SampleHistory) {
        let (present, chunks) = (self.position, self.taps.div_ceil(self.chunk));
        let start = present.floor() - (chunks * self.chunk) as f64;
        self.filter.reset();
        // rubato's first output lies half a filter before its first input, less one of the filter's steps.
        self.fed = Some(start as i64 + self.taps as i64 / 2);
        self.position = start + 1.0 / PHASES as f64;
        for chunk in 1..=chunks {
            self.interpolate(present - ((chunks - chunk) * self.chunk) as f64, stretched);
        }
    }

    fn interpolate(&mut self, position: f64, stretched: &mut SampleHistory) {
        let (channels, chunk, fed) = (self.rows.len(), self.chunk, self.fed.unwrap_or_default());
        let ratio = chunk as f64 / (position - self.position);
        let aimed = self.filter.set_resample_ratio(ratio, false);
        let count = self.filter.input_frames_next();
        for (channel, row) in self.rows.iter_mut().enumerate() {
            row[..count].copy_from_slice(stretched.read(channel, fed, count));
        }
        let input = SequentialSliceOfVecs::new(&self.rows, channels, count);
        let output = InterleavedSlice::new_mut(&mut self.samples, channels, chunk);
        let is_done = input.ok().zip(output.ok()).is_some_and(|(input, mut output)| {
            self.filter.process_into_buffer(&input, &mut output, None).is_ok()
        });
        invariant!(aimed.is_ok() && is_done, "the buffers fit every pitch in range");
        (self.position, self.fed) = (position, Some(fed + count as i64));
    }
}
