//! Getting a frame ready for the resampler: its bandwidth, and its formants.

use super::frame::VocoderFrame;
use super::grid::Grid;
use crate::dsp::simd::{Buffer, buffer};
use crate::stretcher::sizes::{Sizes, TREBLE};
use crate::stretcher::spectral::TINY;

/// A frequency ratio this close to 1 (under two cents) needs no band limit and no formant correction.
const UNSHIFTED: f64 = 1e-3;

/// The share of the band over which the gain falls to nothing.
const SLOPE: f32 = 0.03;

/// Keeping formants raises no bin by more than 30 dB, or it would bring up noise.
const MAX_BOOST: f32 = 30.0;

/// A frame's level changes as harmonics move on and off the formants. It may fall by 6 dB, but rise
/// by only 2.3 dB, so that no glide between two settings gets loud on its way.
const LEAST_LEVEL: f32 = 0.5;
const MOST_LEVEL: f32 = 1.3;

/// In harmonic spacings: the envelope is flat below this, since nothing shows it under the fundamental.
const LOWEST_HARMONIC: f64 = 1.5;
/// The envelope's least power, as a share of the frame's: -100 dB.
const ENVELOPE_FLOOR: f64 = 1e-10;

pub(super) struct Gains {
    /// The share of the spectrum that the resampler can take.
    bandwidth: f64,
    /// On the grid.
    pub values: Buffer<f32>,
    factors: Vec<f32>,
    /// The envelope has the even bins of a transform that covers so many samples.
    span: usize,
    power: Vec<f32>,
    /// The cumulative power below each of those bins' lower edge, continued past the last bin.
    /// Single precision would lose the faint treble.
    sums: Vec<f64>,
    envelope: Vec<f32>,
}

fn is_shifted(shift: f64) -> bool {
    (shift - 1.0).abs() > UNSHIFTED
}

/// Between the values of a curve, and level past its end.
fn between(curve: &[f32], at: f32) -> f32 {
    let index = (at as i32).min(curve.len() as i32 - 2);
    let (low, high) = (curve[index as usize], curve[index as usize + 1]);
    low + (at - index as f32).min(1.0) * (high - low)
}

impl Gains {
    pub fn new(sizes: Sizes, grid: &Grid, bandwidth: f64) -> Self {
        let span = sizes.bands[TREBLE].span;
        Self {
            bandwidth,
            values: buffer(grid.len()),
            factors: vec![0.0; grid.len()],
            span,
            power: vec![0.0; span / 2 + 2],
            sums: vec![0.0; span],
            envelope: vec![0.0; span / 2 + 1],
        }
    }

    /// Passes the bins that stay under half the sample rate when frequencies move by `shift`.
    pub fn limit(&mut self, grid: &Grid, shift: f64) {
        if !is_shifted(shift) {
            return self.values.fill(1.0);
        }
        let end = 0.5 * self.bandwidth.min(shift.recip()) as f32;
        let steepness = (SLOPE * end).recip();
        for (gain, frequency) in self.values.iter_mut().zip(&grid.frequencies) {
            let share = ((end - frequency) * steepness).clamp(0.0, 1.0);
            *gain = share * share * (3.0 - 2.0 * share);
        }
    }

    /// Sets the levels so that the formants have moved by the factor `formants`, once the resampler
    /// has moved all frequencies by `shift`. The `period` is in samples.
    pub fn move_formants(
        &mut self,
        frame: &VocoderFrame,
        grid: &Grid,
        period: f32,
        shift: f64,
        formants: f64,
    ) {
        let ratio = shift / formants;
        if !is_shifted(ratio) {
            return;
        }
        let span = self.span as f32;
        grid.resample(&frame.power, self.span, &mut self.power);
        self.find_envelope((span / period).into());
        // Fewer harmonics fit under the envelope at a higher pitch, so each must be stronger.
        let (density_gain, mut before, mut after) = (ratio.sqrt() as f32, TINY, TINY);
        for (band, range) in grid.ranges.iter().enumerate() {
            let width = grid.spacings[band] * span;
            for bin in range.clone() {
                let place = grid.frequencies[bin] * span;
                let [own, wanted] =
                    [place, place * ratio as f32].map(|at| between(&self.envelope, at));
                let factor = (density_gain * wanted / own).min(MAX_BOOST);
                let energy = width * frame.power[bin] * self.values[bin].powi(2);
                (self.factors[bin], before, after) =
                    (factor, before + energy, after + energy * factor * factor);
            }
        }
        // A tone without harmonics is moved to where the envelope is silent. What is missing of the
        // level comes from the plain shift, since more gain would bring up noise.
        let change = (after / before).sqrt();
        let share = (MOST_LEVEL / change).min(1.0);
        let plain = (LEAST_LEVEL - change).max(0.0);
        for (gain, factor) in self.values.iter_mut().zip(&self.factors) {
            *gain *= share * factor + plain;
        }
    }

    /// Averages the power over one spacing of the harmonics, which is just enough to smooth them away.
    fn find_envelope(&mut self, spacing: f64) {
        let (power, mut sum) = (&self.power, 0.0);
        for (slot, &power) in self.sums[1..].iter_mut().zip(power) {
            sum += f64::from(power);
            *slot = sum;
        }
        self.sums[power.len()..].fill(sum);

        let (floor, lowest) =
            (ENVELOPE_FLOOR * sum + f64::from(TINY), (LOWEST_HARMONIC * spacing) as usize);
        let [low, high] = [-0.5, 0.5].map(|side| {
            let edge = lowest as f64 + 0.5 + side * spacing;
            let (sums, share) = (&self.sums[edge as usize..], edge.fract());
            sums.iter().zip(&sums[1..]).map(move |(below, above)| below + share * (above - below))
        });
        let (under, rest) = self.envelope.split_at_mut(lowest);
        for (level, (low, high)) in rest.iter_mut().zip(low.zip(high)) {
            *level = ((high - low + floor) as f32).sqrt();
        }
        under.fill(rest[0]);
    }
}
