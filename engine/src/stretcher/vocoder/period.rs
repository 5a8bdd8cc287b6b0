//! How periodic a frame is, from its autocorrelation.

use std::ops::Range;

use super::correlator::{Correlator, FIRST_BIN};
use super::frame::VocoderFrame;
use super::grid::Grid;
use crate::dsp::simd::math::at_least;
use crate::dsp::simd::{InstructionSet, sum_of};
use crate::stretcher::sizes::{MIDDLE, Sizes};
use crate::stretcher::spectral::{TINY, TINY_POWER};

/// The lowest bins make a signal of 11 kHz, in which periods are sought.
const SIZE: usize = 1024;

/// In its samples: 550 down to 58 Hz.
const LAGS: Range<usize> = 20..190;

/// What each sample of lag subtracts from a candidate's correlation. Without it, multiples of the
/// period would fit equally well.
const LAG_COST: f32 = 0.001;

/// The correlation is divided by the window's own, but by no less than this. More gain would
/// amplify chance peaks.
const MIN_TAPER: f32 = 0.5;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Period {
    /// 1 if the frame repeats exactly.
    pub periodicity: f32,
    /// In samples.
    pub length: f32,
}

pub(super) struct PeriodFinder {
    span: usize,
    correlation: Correlator,
}

/// The correlation of Hann's window with itself, this share of its length later. It is within 0.01.
fn hann_correlation(shift: f32) -> f32 {
    let base = at_least(0.0, 1.0 - shift * shift);
    base.powi(6) * base.sqrt()
}

impl PeriodFinder {
    pub fn new(sizes: Sizes, instruction_set: InstructionSet) -> Self {
        Self { span: sizes.bands[MIDDLE].span, correlation: Correlator::new(SIZE, instruction_set) }
    }

    pub fn find(&mut self, frame: &VocoderFrame, grid: &Grid) -> Period {
        let step = self.span as f32 / SIZE as f32;
        let energy = frame.energies.iter().sum::<f32>() + TINY;
        // Each band's window tapers the correlation by that band's share.
        let mut tapers = [0.0; LAGS.end];
        for (own, window) in frame.energies.into_iter().zip(frame.windows) {
            let share = own / energy;
            let step = step / window as f32;
            for (lag, taper) in tapers.iter_mut().enumerate() {
                *taper += share * hann_correlation(lag as i32 as f32 * step);
            }
        }
        let mut spectrum = self.correlation.spectrum();
        let power = &mut spectrum.parts().0[..SIZE / 2];
        grid.resample(&frame.power, self.span, power);
        // Energy outside those bins lowers the periodicity.
        let inside = sum_of(&power[FIRST_BIN..], |power| power) / (energy * self.span as f32);
        let correlation = self.correlation.invert();
        let scale = (correlation[0] + TINY_POWER).recip();
        let mut highest = 0.0f32;
        let mut best = (f32::MIN, LAGS.start);
        for lag in LAGS {
            let own = correlation[lag] * scale / at_least(MIN_TAPER, tapers[lag]);
            let merit = own - LAG_COST * lag as f32;
            highest = at_least(highest, own);
            best = if merit > best.0 { (merit, lag) } else { best };
        }
        Period { periodicity: highest * inside, length: best.1 as f32 * step }
    }
}
