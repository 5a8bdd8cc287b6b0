//! Measuring the frequencies of steady partials, so that they stay in tune while they are held.
//!
//! Where a note starts or ends, its peak gets wider. A sustain keeps that shape, which no tone has, and
//! the closest fit to it is up to half a semitone off. The input's phase gives the true frequency.

use std::f32::consts::TAU;

use fearless_simd::{f32x8, prelude::*};

use super::Source;
use crate::dsp::peak::parabolic_peak;
use crate::dsp::plan::Plan;
use crate::dsp::simd::{Blocks, Complex, LANES, Spectra, load};
use crate::settings::limits::{ENERGY_SCALE, MIN_MAGNITUDE};
use crate::synthesizer::Partial;

/// In windows: how far back the mean reaches while the input is heard.
const MEMORY: f32 = 1.5;

/// In bins for each eighth of a window: a frequency that moves this fast counts half.
const HALF_STEADY: f32 = 0.015;

/// The mean steadiness from which a partial's frequency is trusted.
const MIN_STEADINESS: f32 = 0.3;

/// In bins: a peak that lies further than this from the measured frequency has moved on, or is another
/// partial. A peak of a tone's own shape says where it is, and the wider one is, the less it says.
const MAX_DISTANCE: f32 = 0.02;
const MAX_DISTANCE_WHEN_FLAT: f32 = 0.6;

/// Follows each bin's phase advance from hop to hop, over the input channels of one group.
pub(super) struct AdvanceTracker {
    /// The weight of the newest frame in the mean.
    rate: f32,
    /// The square of [`HALF_STEADY`] as a change of the advance, in radians.
    half_steady: f32,
    last_input: Spectra,
    last_advance: Spectra,
    /// The angle is the mean advance, and the length is how steady that has been, from 0 to 1.
    pub mean_advance: Spectra,
}

impl AdvanceTracker {
    pub fn new(plan: &Plan, input_channels: usize) -> Self {
        let hop = plan.settings.hop() as f32 / plan.settings.window_length() as f32;
        Self {
            rate: hop / MEMORY,
            half_steady: (HALF_STEADY * 8.0 * hop * TAU * hop).powi(2),
            last_input: Spectra::new(input_channels, plan.blocks()),
            last_advance: Spectra::new(1, plan.blocks()),
            mean_advance: Spectra::new(1, plan.blocks()),
        }
    }

    pub fn reset(&mut self) {
        self.last_input.clear();
        self.last_advance.clear();
        self.mean_advance.clear();
    }

    /// `heard` is the input's share in the power of each bin.
    #[inline(always)]
    pub fn observe<S: Simd>(&mut self, simd: S, source: Source<'_>, heard: &[f32]) {
        let zero = Complex::splat(simd, [0.0; 2]);
        for block in 0..heard.len() / LANES {
            let mut sum = zero;
            for (channel, gain) in source.gains.iter().enumerate() {
                let now = source.channel(channel).get(simd, block);
                let now = now.scale(f32x8::splat(simd, gain * ENERGY_SCALE));
                sum = sum + now.mul_conj(self.last_input.channel(channel).get(simd, block));
                self.last_input.channel_mut(channel).set(block, now);
            }
            let advance = sum.to_unit();
            let change = (advance - self.last_advance.all().get(simd, block)).power();
            self.last_advance.all_mut().set(block, advance);

            let steadiness = (change + self.half_steady).recip() * self.half_steady;
            let mean = self.mean_advance.all().get(simd, block);
            let rate = load(simd, heard, block * LANES) * self.rate;
            let mean = (advance.scale(steadiness) - mean).scale_add(rate, mean);
            let is_left = mean.power().simd_gt(MIN_MAGNITUDE);
            self.mean_advance.all_mut().set(block, Complex::select(is_left, mean, zero));
        }
    }
}

/// Picks the peaks of a frame whose frequencies are known.
pub(super) struct PartialPicker {
    /// The turns that a hop adds for each bin of frequency.
    turns_per_bin: f64,
    /// The turns that a hop adds for each bin of an FFT without padding.
    turns_per_unpadded_bin: f32,
    /// The second difference over bins of a steady tone's log power.
    tone_curvature: f32,
}

impl PartialPicker {
    pub fn new(plan: &Plan) -> Self {
        let settings = &plan.settings;
        let hop = settings.hop() as f64;
        let size = settings.fft_size() as f64;
        let centre = (settings.window_length() / 2) as f64;
        let response = |bins: f64| -> f64 {
            let wave = |n: usize| (f64::from(TAU) * bins * (n as f64 - centre) / size).cos();
            plan.window.iter().enumerate().map(|(n, &value)| f64::from(value) * wave(n)).sum()
        };
        Self {
            turns_per_bin: hop / size,
            turns_per_unpadded_bin: hop as f32 / settings.window_length() as f32,
            tone_curvature: 4.0 * (response(1.0) / response(0.0)).abs().ln() as f32,
        }
    }

    /// `power` is that of each bin, over all channels.
    pub fn pick(&self, power: &[f32], mean_advance: Blocks<'_>, partials: &mut Vec<Partial>) {
        let (re, im) = mean_advance.parts();
        for (bin, around) in (1..).zip(power.windows(3)) {
            let is_steady = re[bin] * re[bin] + im[bin] * im[bin] > MIN_STEADINESS.powi(2);
            if !(is_steady && around[1] > around[0] && around[1] >= around[2]) {
                continue;
            }
            let logs = [0, 1, 2].map(|index| around[index].max(f32::MIN_POSITIVE).ln());
            let flatness = 1.0 - (logs[0] + logs[2] - 2.0 * logs[1]) / self.tone_curvature;
            let allowed = MAX_DISTANCE.max(MAX_DISTANCE_WHEN_FLAT * flatness);
            let advance = f64::from(im[bin].atan2(re[bin]) / TAU);
            let peak = bin as f64 + f64::from(parabolic_peak(logs));
            let distance = peak * self.turns_per_bin - advance;
            if (distance - distance.round()).abs()
                < f64::from(allowed * self.turns_per_unpadded_bin)
            {
                partials.push(Partial::new(bin, advance));
            }
        }
    }
}
