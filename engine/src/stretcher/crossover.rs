//! Splitting the input into bands that sum to it.

use std::f64::consts::TAU;

use fearless_simd::{dispatch, f32x8, f32x16, prelude::*};
use fearless_simd_macros::simd;

use super::history::SampleHistory;
use super::lowpass::Lowpass;
use super::sizes::{BANDS, BASS, MIDDLE, Sizes};
use crate::dsp::simd::{Buffer, InstructionSet, LANES, buffer, load, load_wide, offsets, store};

/// For each filter, its reach in ticks and Kaiser's β. Both are down by over 120 dB wherever their
/// band's lower sample rate would alias. The lower one is as steep as the live latencies allow.
const LOWER: (usize, f64) = (11, 10.5);
const UPPER: (usize, f64) = (3, 13.0);

/// The samples that are filtered side by side, so that no sum waits for another: a tick at 44.1 kHz.
/// At 48 kHz a tick takes one more vector.
const BLOCK: usize = 4 * LANES;

/// A symmetric filter. With a `stride` over 1 it skips samples, which suits a signal without treble.
struct Filter {
    stride: usize,
    block: usize,
    centre: f32,
    /// The taps before the centre, from the outermost in.
    taps: Vec<f32>,
    low: Buffer<f32>,
    high: Buffer<f32>,
}

impl Filter {
    fn new(sizes: Sizes, edge: f64, stride: usize, (ticks, beta): (usize, f64)) -> Self {
        let half_length = ticks * sizes.tick / stride;
        let lowpass = Lowpass { cutoff: edge * stride as f64, half_length, beta };
        let block = if sizes.tick.is_multiple_of(BLOCK) { BLOCK } else { BLOCK + LANES };
        let padded = sizes.tick.next_multiple_of(block);
        Self {
            stride,
            block,
            centre: lowpass.tap(0.0) as f32,
            taps: (1..=half_length).rev().map(|at| lowpass.tap(at as f64) as f32).collect(),
            low: buffer(padded),
            high: buffer(padded),
        }
    }

    /// In samples.
    fn delay(&self) -> usize {
        self.taps.len() * self.stride
    }

    /// The share of the amplitude that goes to the lower side, at a frequency in cycles per sample.
    fn gain(&self, frequency: f64) -> f64 {
        // Clenshaw's recurrence sums the cosines.
        let cos = (TAU * frequency * self.stride as f64).cos();
        let step = |(last, older), &tap| (2.0 * (f64::from(tap) + cos * last) - older, last);
        let (last, older) = self.taps.iter().fold((0.0, 0.0), step);
        f64::from(self.centre) + cos * last - older
    }

    /// Appends to `low` and `high` what the last `count` samples of `source` let it finish.
    fn split(
        &mut self,
        instruction_set: InstructionSet,
        count: usize,
        [source, low, high]: [&mut SampleHistory; 3],
    ) {
        let delay = self.delay();
        let padded = self.low.len();
        let end = source.end();
        let length = padded + 2 * delay;
        for channel in 0..source.channels() {
            let samples = source.read(channel, end - length as i64, length);
            dispatch!(instruction_set, simd => match self.block {
                BLOCK => self.convolve::<_, BLOCK>(simd, samples),
                _ => self.convolve::<_, { BLOCK + LANES }>(simd, samples),
            });
            let start = end - (delay + count) as i64;
            low.write(channel, start, &self.low[padded - count..]);
            high.write(channel, start, &self.high[padded - count..]);
        }
    }

    #[simd]
    fn convolve<S: Simd, const N: usize>(&mut self, simd: S, samples: &[f32]) {
        let delay = self.delay();
        let blocks =
            self.low.as_chunks_mut::<N>().0.iter_mut().zip(self.high.as_chunks_mut::<N>().0);
        for ((low, high), start) in blocks.zip((0..).step_by(N)) {
            let samples = &samples[start..start + 2 * delay + N];
            let mut sums = [f32x16::splat(simd, 0.0); 2];
            let mut extra = f32x8::splat(simd, 0.0);
            for (index, &tap) in self.taps.iter().enumerate() {
                let at = index * self.stride;
                let early = &samples[at..][..N];
                let late = &samples[2 * delay - at..][..N];
                for (sum, at) in sums.iter_mut().zip([0, 2 * LANES]) {
                    *sum =
                        (load_wide(simd, early, at) + load_wide(simd, late, at)).mul_add(tap, *sum);
                }
                if N > BLOCK {
                    extra =
                        (load(simd, early, BLOCK) + load(simd, late, BLOCK)).mul_add(tap, extra);
                }
            }
            let (a, b) = sums[0].split();
            let (c, d) = sums[1].split();
            for (sum, at) in [a, b, c, d, extra].into_iter().zip(offsets(N)) {
                let own = load(simd, samples, delay + at);
                let filtered = own.mul_add(self.centre, sum);
                store(filtered, low, at);
                store(own - filtered, high, at);
            }
        }
    }
}

/// The bands are in line with the input, and so end before it does by their filters' delay.
pub(super) struct Crossover {
    instruction_set: InstructionSet,
    sizes: Sizes,
    lower: Filter,
    upper: Filter,
    /// The bass and the middle together.
    both: SampleHistory,
    pub bands: [SampleHistory; BANDS],
}

impl Crossover {
    /// It keeps `capacity` samples of each band.
    pub fn new(
        sizes: Sizes,
        channels: usize,
        capacity: usize,
        instruction_set: InstructionSet,
    ) -> Self {
        let middle = sizes.bands[MIDDLE];
        let [low, high] = middle.edges;
        let lower = Filter::new(sizes, low, middle.decimation, LOWER);
        let band = |index: usize| {
            SampleHistory::new(channels, capacity, sizes.bands[index].span + sizes.decimation())
        };
        Self {
            instruction_set,
            sizes,
            both: SampleHistory::short(sizes, channels),
            lower,
            upper: Filter::new(sizes, high, 1, UPPER),
            bands: std::array::from_fn(band),
        }
    }

    pub fn reset(&mut self) {
        self.bands.iter_mut().chain([&mut self.both]).for_each(|band| band.clear(0));
    }

    /// In samples: how far the bass and the middle reach into the input on either side.
    pub fn delay(&self) -> usize {
        self.lower.delay() + self.upper.delay()
    }

    /// The share of the amplitude that a band gets at a frequency between its edges.
    pub fn gain(&self, band: usize, frequency: f64) -> f64 {
        match band {
            BASS => self.lower.gain(frequency),
            MIDDLE => self.upper.gain(frequency) - self.lower.gain(frequency),
            _ => 1.0 - self.upper.gain(frequency),
        }
    }

    /// Takes the tick that has just ended.
    pub fn split(&mut self, input: &mut SampleHistory) {
        let [bass, middle, treble] = &mut self.bands;
        self.upper.split(self.instruction_set, self.sizes.tick, [input, &mut self.both, treble]);
        self.lower.split(self.instruction_set, self.sizes.tick, [&mut self.both, bass, middle]);
    }
}
