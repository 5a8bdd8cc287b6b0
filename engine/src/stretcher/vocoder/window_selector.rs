//! Choosing a band's window: the one under which its spectrum is sparsest. That is long for chords,
//! and short for speech and drums.

use std::ops::Range;

use fearless_simd::Level;

use super::windows::PER_OCTAVE;
use crate::dsp::simd::Buffer;
use crate::stretcher::history::SampleHistory;
use crate::stretcher::sizes::{BANDS, Band, Sizes, fast_size};
use crate::stretcher::spectral::{Periodogram, centred_hann, sum_of};

/// The lengths that are tried: the band's longest, its half and its quarter.
const CANDIDATES: usize = 3;

/// What is added to each candidate's flatness, for each band. A steady sine's flatness falls by 0.35 from
/// one length to its double. The bass avoids its shortest window, which beating notes can make look
/// best. The treble leans to short ones, as the ear follows time there more than single partials.
const BIASES: [[f32; CANDIDATES]; BANDS] =
    [[0.01, 0.0, 0.05], [0.0; CANDIDATES], [0.16, 0.08, 0.0]];

/// A window with more power than the shortest one overlaps an earlier or later sound, and would
/// smear it. Within the range `EXCESS`, in doublings of the power, each doubling adds `EXCESS_COST`.
const EXCESS: Range<f32> = 1.5..5.5;
const EXCESS_COST: f32 = 0.2;

/// In ticks: how long a choice holds.
const INTERVAL: usize = 32;

/// The weight of the previous choice's costs in the next choice.
const MEMORY: f32 = 0.2;

/// Lengths whose costs are about this close are blended, so that the choice does not flicker.
const SOFTNESS: f32 = 0.03;
/// The logarithm of a length's least weight in that mean, which keeps denormals out.
const MIN_LOG_WEIGHT: f32 = -30.0;

/// For each band, the lowest frequency that is measured, as a share of its lower edge. The treble's
/// filter has a wide slope, and a note on that slope needs a long window in both its bands.
const LOWEST: [f64; BANDS] = [1.0, 1.0, 0.77];

/// In cycles per tick: 16 kHz. What lies above is hardly heard, and is not measured.
const HIGHEST: f64 = 11.6;

/// A shorter transform would be no faster, and would leave the band too few bins.
const MIN_FFT_SIZE: usize = 256;

/// Added to each bin's power, so that silence is flat.
const FLOOR: f32 = 1e-14;

struct Candidate {
    length: usize,
    bias: f32,
    periodogram: Periodogram,
    window: Buffer<f32>,
    bins: Range<usize>,
    cost: f32,
}

impl Candidate {
    /// The mean power, and the flatness: the logarithm of the mean magnitude over its root mean square.
    fn measure(&mut self, history: &mut SampleHistory, centre: i64) -> (f32, f32) {
        let centre = centre.min(history.end() - self.length as i64 / 2);
        let power = &self.periodogram.measure(history, centre, &self.window)[self.bins.clone()];
        let mean_power = sum_of(power, |power| power + FLOOR) / power.len() as f32;
        let magnitude = sum_of(power, |power| (power + FLOOR).sqrt()) / power.len() as f32;
        (mean_power, (magnitude / mean_power.sqrt()).ln())
    }
}

pub(super) struct WindowSelector {
    interval: i64,
    /// From the longest down.
    candidates: [Candidate; CANDIDATES],
    chosen: usize,
    /// On the stretched clock.
    valid_until: i64,
}

impl WindowSelector {
    pub fn new(sizes: Sizes, band: Band, level: Level) -> Self {
        let edges =
            [band.edges[0] * LOWEST[band.index], band.edges[1].min(HIGHEST / sizes.tick as f64)];
        let heard = Band { edges, ..band };
        let candidate = |octave: usize| {
            let length = band.longest_window >> octave;
            let size = fast_size(length.div_ceil(band.decimation).max(MIN_FFT_SIZE));
            let span = size * band.decimation;
            Candidate {
                length,
                bias: BIASES[band.index][octave],
                periodogram: Periodogram::new(size, band.decimation, level),
                window: centred_hann(length, span, band.decimation),
                bins: heard.bins_within(span),
                cost: 0.0,
            }
        };
        let interval = (INTERVAL * sizes.tick) as i64;
        Self { interval, candidates: std::array::from_fn(candidate), chosen: 0, valid_until: 0 }
    }

    pub fn reset(&mut self) {
        self.candidates.iter_mut().for_each(|candidate| candidate.cost = 0.0);
        self.valid_until = i64::MIN;
    }

    /// How much lower the cost of the longest window is than that of its half.
    pub fn long_window_gain(&self) -> f32 {
        self.candidates[1].cost - self.candidates[0].cost
    }

    /// The length for a frame that is read at `centre` and played at `now`. Twice `longest` is not tried.
    pub fn length(
        &mut self,
        history: &mut SampleHistory,
        centre: i64,
        now: i64,
        longest: usize,
    ) -> usize {
        if now >= self.valid_until {
            (self.chosen, self.valid_until) =
                (self.choose(history, centre, longest), now + self.interval);
        }
        self.chosen
    }

    fn choose(&mut self, history: &mut SampleHistory, centre: i64, longest: usize) -> usize {
        let skipped = self.candidates.partition_point(|candidate| candidate.length >= 2 * longest);
        let (candidates, mut present) = (&mut self.candidates[skipped..], None);
        for candidate in candidates.iter_mut().rev() {
            let (power, flatness) = candidate.measure(history, centre);
            let excess = (power / *present.get_or_insert(power)).log2();
            let excess = excess.clamp(EXCESS.start, EXCESS.end) - EXCESS.start;
            let cost = flatness + candidate.bias + EXCESS_COST * excess;
            candidate.cost = cost + MEMORY * (candidate.cost - cost);
        }
        let least = candidates.iter().map(|candidate| candidate.cost).fold(f32::MAX, f32::min);
        let (mut octaves, mut weights) = (0.0, 0.0);
        for candidate in candidates {
            let weight = ((least - candidate.cost) / SOFTNESS).max(MIN_LOG_WEIGHT).exp();
            octaves += weight * (candidate.length as f32).log2();
            weights += weight;
        }
        // Half a step more makes `WindowBank::within` round to the nearest.
        (octaves / weights + 0.5 / PER_OCTAVE as f32).exp2() as usize
    }
}
