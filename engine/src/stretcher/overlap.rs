//! The stretched sound, as frames are added to it.

use std::ops::Range;

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;

use super::history::SampleHistory;
use super::interpolator::Interpolator;
use super::sizes::{BANDS, Band, Sizes};
use crate::dsp::simd::math::at_least;
use crate::dsp::simd::{Buffer, InstructionSet, LANES, buffer};

/// The most samples that are finished at once.
const PIECE: usize = 256;
/// The least sum of windows that is divided by. It is only reached where no frame has been added.
const MIN_WEIGHT: f32 = 1e-9;
/// The buffers' length, as a multiple of what is kept on one side of a frame's centre. Two would
/// do, but with three their contents seldom have to move.
const BUFFER_SIDES: usize = 3;

/// One band's sums of frames and of their windows, at its own sample rate. Windows change from frame
/// to frame, so each sample is divided by its own sum.
pub(super) struct BandSum {
    band: Band,
    sums: Vec<Buffer<f32>>,
    weights: Buffer<f32>,
    /// The decimated position of the buffers' first samples.
    origin: i64,
    /// How many decimated samples on either side of a frame's centre are kept.
    past: i64,
    interpolator: Option<Interpolator>,
    quotients: Vec<f32>,
}

impl BandSum {
    /// A frame's centre must not be much more than half of `span` after the last finished sample.
    fn new(band: Band, channels: usize, span: usize) -> Self {
        // Half a span holds a frame, and a quarter more the samples that still wait for the resampler.
        let past = 3 * span / 4 / band.decimation;
        Self {
            band,
            sums: (0..channels).map(|_| buffer(BUFFER_SIDES * past)).collect(),
            weights: buffer(BUFFER_SIDES * past),
            origin: 0,
            past: past as i64,
            interpolator: (band.decimation > 1).then(|| Interpolator::new(band.decimation)),
            quotients: vec![0.0; PIECE],
        }
    }

    fn reset(&mut self) {
        self.sums.iter_mut().chain([&mut self.weights]).for_each(|samples| samples.fill(0.0));
        self.origin = -2 * self.past;
    }

    fn indices(&self, positions: Range<i64>) -> Range<usize> {
        (positions.start - self.origin) as usize..(positions.end - self.origin) as usize
    }

    /// The weights that a frame of `size` decimated samples around `centre` adds to.
    pub fn weights_around(&mut self, centre: i64, size: usize) -> &mut [f32] {
        let span = self.make_room(centre, size);
        &mut self.weights[span]
    }

    /// The samples of one channel that such a frame adds to.
    pub fn samples_around(&mut self, channel: usize, centre: i64, size: usize) -> &mut [f32] {
        let span = self.make_room(centre, size);
        &mut self.sums[channel][span]
    }

    /// Returns the indices of such a frame.
    fn make_room(&mut self, centre: i64, size: usize) -> Range<usize> {
        let centre = centre / self.band.decimation as i64;
        if centre + self.past > self.origin + self.weights.len() as i64 {
            let spent = (centre - self.past - self.origin) as usize;
            for samples in self.sums.iter_mut().chain([&mut self.weights]) {
                let kept = samples.len() - spent;
                samples.copy_within(spent.., 0);
                samples[kept..].fill(0.0);
            }
            self.origin = centre - self.past;
        }
        let half = size as i64 / 2;
        self.indices(centre - half..centre + half)
    }

    /// Adds one channel from `start` on to `samples`, at the full rate.
    ///
    /// The interpolator reads a little past the front, where the frames so far stand in for all.
    /// Those to come have almost no weight there, and waiting for them would add to the latency.
    #[simd]
    fn add_to<S: Simd>(&mut self, simd: S, channel: usize, start: i64, samples: &mut [f32]) {
        let span = self.indices(match &self.interpolator {
            Some(interpolator) => interpolator.inputs(start, samples.len()),
            None => start..start + samples.len() as i64,
        });
        let pairs = self.sums[channel][span.clone()].iter().zip(&self.weights[span]);
        let quotients = pairs.map(|(sum, &weight)| sum / at_least(MIN_WEIGHT, weight));
        if let Some(interpolator) = &self.interpolator {
            self.quotients.iter_mut().zip(quotients).for_each(|(slot, value)| *slot = value);
            interpolator.add(simd, start, &self.quotients, samples);
        } else {
            samples.iter_mut().zip(quotients).for_each(|(sample, value)| *sample += value);
        }
    }
}

pub(super) struct Overlap {
    instruction_set: InstructionSet,
    pub bands: [BandSum; BANDS],
    /// The sum of the bands, up to the front.
    pub finished: SampleHistory,
    piece: Buffer<f32>,
}

impl Overlap {
    pub fn new(sizes: Sizes, channels: usize, instruction_set: InstructionSet) -> Self {
        Self {
            instruction_set,
            bands: sizes.bands.map(|band| BandSum::new(band, channels, sizes.span())),
            finished: SampleHistory::short(sizes, channels),
            piece: buffer(PIECE),
        }
    }

    /// Starts with silence before `front`.
    pub fn reset(&mut self, front: i64) {
        self.bands.iter_mut().for_each(BandSum::reset);
        self.finished.clear(front);
    }

    /// The first sample that frames can still add to.
    pub fn front(&self) -> i64 {
        self.finished.end()
    }

    /// Finishes the samples in this range. Any before it that are still open are skipped.
    pub fn close(&mut self, Range { start, end }: Range<i64>) {
        if self.front() < start {
            self.finished.clear(start);
        }
        while self.front() < end {
            let front = self.front();
            let before = front as usize % LANES;
            let start = front - before as i64;
            let length = PIECE.min(before + (end - front) as usize);
            let piece = &mut self.piece[..length.next_multiple_of(LANES)];
            for channel in 0..self.finished.channels() {
                piece.fill(0.0);
                for band in &mut self.bands {
                    dispatch!(self.instruction_set, simd => band.add_to(simd, channel, start, piece));
                }
                self.finished.write(channel, front, &piece[before..length]);
            }
        }
    }
}
