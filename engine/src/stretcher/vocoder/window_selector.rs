//! Choosing a band's window: the one under which its spectrum is sparsest. That is long for chords,
//! and short for speech and drums.

use std::ops::{Range, RangeInclusive};

use super::FrameRequest;
use super::windows::PER_OCTAVE;
use super::work::Job;
use crate::dsp::fade::ramp;
use crate::dsp::simd::{Buffer, InstructionSet, sum_of};
use crate::stretcher::clocks::StretchedTime;
use crate::stretcher::history::SampleHistory;
use crate::stretcher::sizes::{BANDS, Band, Sizes, TREBLE, fast_size};
use crate::stretcher::spectral::{Periodogram, TINY, centred_hann};

/// The lengths that are tried are a band's longest, its half, its quarter and so on. This is added to the
/// flatness of each. A steady sine's flatness falls by 0.35 from one length to its double. The bass avoids
/// its shortest window, which beating notes can make look best. The treble leans to short ones, as the
/// ear follows time there more than single partials.
const BIASES: [&[f32]; BANDS] = [&[0.01, 0.0, 0.05], &[0.0; 3], &[0.22, 0.16, 0.08, 0.0]];

/// Held notes under cymbals make the treble's longest window only a little sparser than its half, but they
/// do so for long. Over this range of that *held gain*, the treble's biases fade out. Noise has a gain
/// of 0, and a voice has less.
const HELD_GAINS: Range<f32> = -0.03..0.018;

/// The held gain is a mean in which each choice has this weight, so it remembers 0.3 s. Each counts only
/// within `COUNTED_GAINS`, so that a lone chord is soon forgotten when it ends.
const HELD_WEIGHT: f32 = 0.08;
const COUNTED_GAINS: RangeInclusive<f32> = -0.3..=0.1;

/// Over this range of rates the biases come back, as a long window smears more of a fast sound.
const FAST_RATES: Range<f32> = 1.5..2.0;

/// A window with more power than the shortest one overlaps an earlier or later sound, and would
/// smear it. Within the range `EXCESS`, in doublings of the power, each doubling adds `EXCESS_COST`.
const EXCESS: Range<f32> = 1.5..5.5;
const EXCESS_COST: f32 = 0.2;

/// In ticks: how long a choice holds.
const INTERVAL: usize = 32;

/// In ticks: the time between two candidates' measurements, which are made ahead of the choice.
const MEASUREMENT_GAP: usize = 2;

/// How far into its interval a choice is measured. It holds for all the frames there, and would smear an
/// attack into them if it looked only at the first.
const MEASURED_AT: f64 = 0.25;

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
    /// On the stretched clock: how long before a choice it is measured.
    lead: i64,
    /// For the coming choice, once it is measured.
    measurement: Option<Measurement>,
    /// The cost at the latest choice alone, without the bias.
    own_cost: f32,
    cost: f32,
}

#[derive(Clone, Copy)]
struct Measurement {
    mean_power: f32,
    /// The logarithm of the mean magnitude over its root mean square.
    flatness: f32,
}

impl Candidate {
    /// Measures it, unless that has been done for this choice.
    fn measure(&mut self, history: &mut SampleHistory, centre: i64) -> Measurement {
        *self.measurement.get_or_insert_with(|| {
            let centre = centre.min(history.end() - self.length as i64 / 2);
            let power = &self.periodogram.measure(history, centre, &self.window)[self.bins.clone()];
            let mean_power = sum_of(power, |power| power + FLOOR) / power.len() as f32;
            let magnitude = sum_of(power, |power| (power + FLOOR).sqrt()) / power.len() as f32;
            Measurement { mean_power, flatness: (magnitude / mean_power.sqrt()).ln() }
        })
    }

    /// Twice the longest window that a frame may have is not tried.
    fn is_too_long(&self, longest: usize) -> bool {
        self.length >= 2 * longest
    }
}

pub(super) struct WindowSelector {
    band: usize,
    interval: i64,
    /// From the longest down.
    candidates: Vec<Candidate>,
    held_gain: f32,
    chosen: usize,
    /// On the stretched clock.
    valid_until: i64,
}

impl WindowSelector {
    pub fn new(sizes: Sizes, band: Band, instruction_set: InstructionSet) -> Self {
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
                periodogram: Periodogram::new(size, band.decimation, instruction_set),
                window: centred_hann(length, span, band.decimation),
                bins: heard.bins_within(span),
                // The longest windows wait longest for their input.
                lead: ((1 + octave * BANDS + band.index) * MEASUREMENT_GAP * sizes.tick) as i64,
                measurement: None,
                own_cost: 0.0,
                cost: 0.0,
            }
        };
        Self {
            band: band.index,
            interval: (INTERVAL * sizes.tick) as i64,
            candidates: (0..BIASES[band.index].len()).map(candidate).collect(),
            held_gain: 0.0,
            chosen: 0,
            valid_until: 0,
        }
    }

    pub fn reset(&mut self) {
        for candidate in &mut self.candidates {
            candidate.cost = 0.0;
            candidate.measurement = None;
        }
        self.held_gain = 0.0;
        self.valid_until = i64::MIN;
    }

    /// How much lower the cost of the longest window is than that of its half.
    pub fn long_window_gain(&self) -> f32 {
        self.candidates[1].cost - self.candidates[0].cost
    }

    /// The input samples from a choice's first frame to where it is measured.
    fn offset(&self, request: &FrameRequest) -> i64 {
        // At fast rates, input that is further ahead has not come yet.
        (MEASURED_AT * self.interval as f64 * request.rate.min(1.0)) as i64
    }

    /// Measures the candidates that are due at `horizon`. The frame of the next choice is expected where
    /// the `latest` one's hop and speed lead.
    pub fn measure_ahead(
        &mut self,
        horizon: StretchedTime,
        history: &mut SampleHistory,
        latest: &Job,
    ) {
        let centre = latest.expected_source(self.valid_until) + self.offset(&latest.request);
        for candidate in &mut self.candidates {
            let is_due = horizon.sample() + candidate.lead >= self.valid_until;
            if is_due && !candidate.is_too_long(latest.request.longest_analysis[self.band]) {
                candidate.measure(history, centre);
            }
        }
    }

    /// The length for a frame.
    pub fn length(&mut self, history: &mut SampleHistory, request: &FrameRequest) -> usize {
        if request.centre >= self.valid_until {
            self.chosen = self.choose(history, request);
            self.valid_until = request.centre + self.interval;
        }
        self.chosen
    }

    /// Takes the candidates' own costs, and returns how much of their biases applies.
    fn bias_share(&mut self, rate: f32) -> f32 {
        if self.band != TREBLE {
            return 1.0;
        }
        let gain = self.candidates[1].own_cost - self.candidates[0].own_cost;
        let gain = gain.clamp(*COUNTED_GAINS.start(), *COUNTED_GAINS.end());
        // The small term keeps denormals out.
        self.held_gain += HELD_WEIGHT * (gain - self.held_gain) + TINY;
        1.0 - ramp(self.held_gain, HELD_GAINS) * (1.0 - ramp(rate, FAST_RATES))
    }

    fn choose(&mut self, history: &mut SampleHistory, request: &FrameRequest) -> usize {
        let longest = request.longest_analysis[self.band];
        let skipped = self.candidates.partition_point(|candidate| candidate.is_too_long(longest));
        let centre = request.source.centre + self.offset(request);
        let mut present = None;
        for candidate in self.candidates[skipped..].iter_mut().rev() {
            let Measurement { mean_power, flatness } = candidate.measure(history, centre);
            let excess = (mean_power / *present.get_or_insert(mean_power)).log2();
            let excess = excess.clamp(EXCESS.start, EXCESS.end) - EXCESS.start;
            candidate.own_cost = flatness + EXCESS_COST * excess;
        }
        self.candidates.iter_mut().for_each(|candidate| candidate.measurement = None);
        let bias_share = self.bias_share(request.rate as f32);
        let candidates = &mut self.candidates[skipped..];
        for candidate in candidates.iter_mut() {
            let cost = candidate.own_cost + bias_share * candidate.bias;
            candidate.cost = cost + MEMORY * (candidate.cost - cost);
        }
        let least = candidates.iter().map(|candidate| candidate.cost).fold(f32::MAX, f32::min);
        let mut octaves = 0.0;
        let mut weights = 0.0;
        for candidate in candidates {
            let weight = ((least - candidate.cost) / SOFTNESS).max(MIN_LOG_WEIGHT).exp();
            octaves += weight * (candidate.length as f32).log2();
            weights += weight;
        }
        // Half a step more makes `WindowBank::within` round to the nearest.
        (octaves / weights + 0.5 / PER_OCTAVE as f32).exp2() as usize
    }
}
