//! The stretcher's sizes at one sample rate.

use std::ops::Range;

use crate::dsp::transform::MIN_FAST_SIZE;
use crate::settings::Latency;

/// Every length is a whole number of ticks. A tick is 32 samples at 44.1 kHz, or 0.73 ms.
pub(super) const TICKS_PER_SECOND: f64 = 44_100.0 / 32.0;

/// Beyond these, at 5.5 and 706 kHz, lengths stay as they are in samples.
const MIN_TICK: usize = 4;
pub(super) const MAX_TICK: usize = 512;

/// The bass, the middle and the treble.
pub(super) const BANDS: usize = 3;
pub(super) const BASS: usize = 0;
pub(super) const MIDDLE: usize = 1;
pub(super) const TREBLE: usize = 2;

/// In ticks, for each band: 186 ms, which parts the notes of a low chord, and then 93 ms,
/// which parts their harmonics.
const LONGEST_WINDOWS: [usize; BANDS] = [256, 128, 128];

/// In hertz: where each band meets the next.
const CROSSOVERS: [f64; BANDS - 1] = [400.0, 2000.0];

/// In hertz: the lowest sample rates of the bass and the middle. Their filters have stopped at a
/// little over a quarter of these.
const MIN_RATES: [f64; BANDS - 1] = [2750.0, 11_000.0];

/// The most samples in each of a replay's two recordings, over all channels. It is enough for 50 channels at
/// 48 kHz and the highest tempo. What does not fit reads as silence, and so as another sound.
pub(super) const MAX_RECORDED: usize = 1 << 22;

/// The transform is fastest on multiples of this.
const SIZE_STEP: usize = 16;

/// A range of frequencies that has its own window.
#[derive(Clone, Copy, Debug)]
pub(super) struct Band {
    pub index: usize,
    /// It is transformed at this fraction of the sample rate. A power of two.
    pub decimation: usize,
    /// In samples at the full rate: what a transform covers, and the longest window in that.
    pub span: usize,
    pub longest_window: usize,
    /// In cycles per sample: where it meets its neighbours.
    pub edges: [f64; 2],
}

impl Band {
    pub fn fft_size(self) -> usize {
        self.span / self.decimation
    }

    /// The bins between its edges, in a transform that covers `span` samples.
    pub fn bins_within(self, span: usize) -> Range<usize> {
        let [low, high] = self.edges.map(|edge| (edge * span as f64).ceil() as usize);
        low..high.min(span / 2 + 1)
    }

    pub fn bins(self) -> Range<usize> {
        self.bins_within(self.span)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Sizes {
    /// In samples.
    pub tick: usize,
    pub bands: [Band; BANDS],
}

/// How the latency is spent, in samples.
#[derive(Clone, Copy, Debug)]
pub(super) struct LatencyBudget {
    /// The input after a frame's centre: for the filters, the window, and seeing attacks come.
    pub input: usize,
    /// The output before a frame's centre that the frame can still add to.
    pub output: usize,
    /// For each band. The bass's is the longest.
    pub windows: [usize; BANDS],
}

// These three are in ticks. `input` covers the later half of the windows and the crossover's delay, and
// any rest lets attacks be seen coming. `output` limits the earlier half of the synthesis windows.

/// 70 ms. The analysis windows stay nearly as long, and only the centre of each frame is played.
const LOW_LATENCY: LatencyBudget =
    LatencyBudget { input: 72, output: 24, windows: [128, 115, 115] };
/// 119 ms, the default. The middle and the treble have their full windows.
const NORMAL_LATENCY: LatencyBudget =
    LatencyBudget { input: 98, output: 66, windows: [162, 128, 128] };
/// 234 ms, with which the bass has its full window too.
const HIGH_LATENCY: LatencyBudget =
    LatencyBudget { input: 190, output: 132, windows: LONGEST_WINDOWS };

/// Whether it has no prime factor above 5.
fn is_smooth(size: usize) -> bool {
    let without = |rest: usize, factor: usize| {
        std::iter::successors(Some(rest), |rest| rest.is_multiple_of(factor).then(|| rest / factor))
            .last()
            .unwrap_or(rest)
    };
    [2, 3, 5].into_iter().fold(size, without) == 1
}

/// The least size from this one on that the transform is fast at.
pub(super) fn fast_size(size: usize) -> usize {
    let steps = size.max(MIN_FAST_SIZE).div_ceil(SIZE_STEP);
    SIZE_STEP * (steps..2 * steps).find(|&steps| is_smooth(steps)).unwrap_or(steps)
}

impl Sizes {
    pub fn new(sample_rate: u32) -> Self {
        let [lowest, highest] = [MIN_TICK, MAX_TICK].map(|tick| tick as f64 * TICKS_PER_SECOND);
        let rate = f64::from(sample_rate).clamp(lowest, highest);
        let tick = (rate / TICKS_PER_SECOND) as usize;
        let [bass, middle] = MIN_RATES.map(|least| 1 << ((rate / least) as usize).max(1).ilog2());
        let middle_span = bass * fast_size((LONGEST_WINDOWS[MIDDLE] * tick).div_ceil(bass));
        let [low, high] = CROSSOVERS.map(|hertz| hertz / rate);
        let band = |index: usize| Band {
            index,
            decimation: [bass, middle, 1][index],
            span: middle_span * LONGEST_WINDOWS[index] / LONGEST_WINDOWS[MIDDLE],
            longest_window: LONGEST_WINDOWS[index] * tick,
            edges: [[0.0, low], [low, high], [high, 1.0]][index],
        };
        Self { tick, bands: std::array::from_fn(band) }
    }

    /// In samples: the longest transform, which is that of the bass.
    pub fn span(self) -> usize {
        self.bands[BASS].span
    }

    pub fn decimation(self) -> usize {
        self.bands[BASS].decimation
    }

    /// An upper bound on a stretcher's bytes. At 48 kHz each channel takes about 1.4 MB.
    pub fn memory(self, channels: usize) -> usize {
        /// The first three count buffers as long as the longest transform, and `FIXED` counts values.
        const PER_CHANNEL: usize = 30;
        const RECORDED_PER_CHANNEL: usize = 9;
        const SHARED: usize = 54;
        const FIXED: usize = 1 << 20;
        let recorded = (self.span() * RECORDED_PER_CHANNEL * channels).min(2 * MAX_RECORDED);
        size_of::<f32>() * (self.span() * (PER_CHANNEL * channels + SHARED) + recorded + FIXED)
    }

    pub fn latency_budget(self, latency: Latency) -> LatencyBudget {
        let LatencyBudget { input, output, windows } = match latency {
            Latency::Low => LOW_LATENCY,
            Latency::Normal => NORMAL_LATENCY,
            Latency::High => HIGH_LATENCY,
        };
        let windows = windows.map(|ticks| ticks * self.tick);
        LatencyBudget { input: input * self.tick, output: output * self.tick, windows }
    }
}
