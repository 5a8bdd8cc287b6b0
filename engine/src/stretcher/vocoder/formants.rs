//! Moving a frame's spectral envelope, and leaving its harmonics where they are.

use super::frame::VocoderFrame;
use super::grid::Grid;
use crate::stretcher::sizes::{MIDDLE, Sizes};
use crate::stretcher::spectral::TINY;

/// No bin is raised by more than 30 dB, or it would bring up noise.
const MAX_BOOST: f32 = 30.0;

/// A frame's level changes as harmonics move on and off the formants. It may rise by only 2.3 dB, so that
/// no glide between two settings gets loud on its way. A fall is made up, by a gain of 12 dB at most.
const MOST_LEVEL: f32 = 1.3;
const MAX_MAKE_UP: f32 = 4.0;

/// A sound that starts or ends abruptly has a click, and a formant that moved onto it would burst. So
/// under a window that holds an attack, no bin is raised by more than this.
const MAX_ATTACK_BOOST: f32 = 1.3;

/// In harmonic spacings: the envelope is flat below this, since nothing shows it under the fundamental.
const LOWEST_HARMONIC: f64 = 1.5;
/// The envelope's least power, as a share of the frame's: -100 dB.
const ENVELOPE_FLOOR: f64 = 1e-10;

pub(super) struct Formants {
    /// On the grid.
    factors: Vec<f32>,
    /// The envelope has the even bins of a transform that covers so many samples.
    span: usize,
    power: Vec<f32>,
    /// The cumulative power below each of those bins' lower edge, continued past the last bin.
    /// Single precision would lose the faint treble.
    sums: Vec<f64>,
    envelope: Vec<f32>,
}

/// Between the values of a curve, and level past its end.
fn between(curve: &[f32], at: f32) -> f32 {
    let index = (at as i32).min(curve.len() as i32 - 2);
    let (low, high) = (curve[index as usize], curve[index as usize + 1]);
    low + (at - index as f32).min(1.0) * (high - low)
}

impl Formants {
    pub fn new(sizes: Sizes, grid: &Grid) -> Self {
        let span = sizes.bands[MIDDLE].span / 2;
        Self {
            factors: vec![0.0; grid.len()],
            span,
            power: vec![0.0; span / 2 + 2],
            sums: vec![0.0; span],
            envelope: vec![0.0; span / 2 + 1],
        }
    }

    /// Finds the frame's envelope. The `period` is in samples.
    pub fn measure(&mut self, frame: &VocoderFrame, grid: &Grid, period: f32) {
        grid.resample(&frame.power, self.span, &mut self.power);
        self.find_envelope((self.span as f32 / period).into());
    }

    /// Changes the `gains`, so that each bin gets that envelope from `ratio` times its frequency.
    pub fn apply(&mut self, frame: &VocoderFrame, grid: &Grid, ratio: f32, gains: &mut [f32]) {
        let span = self.span as f32;
        // Fewer harmonics fit under the envelope at a higher pitch, so each must be stronger.
        let density_gain = ratio.sqrt();
        let max_boost = |band| if frame.holds_attack(band) { MAX_ATTACK_BOOST } else { MAX_BOOST };
        let [mut before, mut after] = [TINY; 2];
        for (band, range) in grid.ranges.iter().enumerate() {
            let width = grid.spacings[band] * span;
            let max_boost = max_boost(band);
            for bin in range.clone() {
                let place = grid.frequencies[bin] * span;
                let [own, wanted] = [place, place * ratio].map(|at| between(&self.envelope, at));
                let factor = (density_gain * wanted / own).min(max_boost);
                let energy = width * frame.power[bin] * gains[bin].powi(2);
                before += energy;
                after += energy * factor * factor;
                self.factors[bin] = factor;
            }
        }
        let change = (after / before).sqrt();
        let max_make_up = if frame.holds_attack(MIDDLE) { 1.0 } else { MAX_MAKE_UP };
        let share = change.recip().clamp(1.0, max_make_up).min(MOST_LEVEL / change);
        // A tone without harmonics is moved to where the envelope is silent. What is missing of the
        // level comes from the plain shift, since more gain would bring up noise.
        let plain = (1.0 - share * change).max(0.0);
        for (band, range) in grid.ranges.iter().enumerate() {
            let most = max_boost(band) * max_make_up;
            for (gain, factor) in gains[range.clone()].iter_mut().zip(&self.factors[range.clone()])
            {
                *gain *= (share * factor + plain).min(most);
            }
        }
    }

    /// Averages the power over one spacing of the harmonics, which is just enough to smooth them away.
    fn find_envelope(&mut self, spacing: f64) {
        let power = &self.power;
        let mut sum = 0.0;
        for (slot, &power) in self.sums[1..].iter_mut().zip(power) {
            sum += f64::from(power);
            *slot = sum;
        }
        self.sums[power.len()..].fill(sum);

        let floor = ENVELOPE_FLOOR * sum + f64::from(TINY);
        let lowest = (LOWEST_HARMONIC * spacing) as usize;
        let [low, high] = [-0.5, 0.5].map(|side| {
            let edge = lowest as f64 + 0.5 + side * spacing;
            let sums = &self.sums[edge as usize..];
            let share = edge.fract();
            sums.iter().zip(&sums[1..]).map(move |(below, above)| below + share * (above - below))
        });
        let (under, rest) = self.envelope.split_at_mut(lowest);
        for (level, (low, high)) in rest.iter_mut().zip(low.zip(high)) {
            *level = ((high - low + floor) as f32).sqrt();
        }
        under.fill(rest[0]);
    }
}
