//! Telling an attack's bins from those of the sound that goes on under it.

use fearless_simd::Level;

use super::grid::Grid;
use super::windows::Shape;
use crate::dsp::simd::{Buffer, buffer};
use crate::stretcher::meter::Meter;
use crate::stretcher::recording::Recording;
use crate::stretcher::scale::{BANDS, Band, Scale};

/// In window lengths before the attack: a frame there all but misses it.
const BEFORE: f64 = 0.4;

/// For each band: a bin whose power has grown by this much is the attack's. With less, a drum would
/// take the phase of a bass note under it.
const GROWTH: [f32; BANDS] = [10.0, 4.0, 4.0];

pub(super) struct Novelty {
    meters: [Meter; BANDS],
    /// For each band, the position of the attack that its thresholds are for.
    attacks: [Option<i64>; BANDS],
    /// On the grid: the power over which each bin belongs to the attack.
    pub thresholds: Buffer<f32>,
}

impl Novelty {
    pub fn new(scale: Scale, grid: &Grid, level: Level) -> Self {
        Self {
            meters: scale.bands.map(|band| Meter::new(band.fft_size(), band.decimation, level)),
            attacks: [None; BANDS],
            thresholds: buffer(grid.len()),
        }
    }

    pub fn reset(&mut self) {
        self.attacks = [None; BANDS];
        self.thresholds.fill(f32::MAX);
    }

    /// Sets a band's thresholds for the attack at this position. Without one, no bin passes them.
    pub fn follow(
        &mut self,
        attack: Option<i64>,
        band: Band,
        recording: &mut Recording,
        window: &Shape,
        grid: &Grid,
    ) {
        if std::mem::replace(&mut self.attacks[band.index], attack) == attack {
            return;
        }
        let range = grid.ranges[band.index].clone();
        let thresholds = &mut self.thresholds[range.clone()];
        let Some(attack) = attack else { return thresholds.fill(f32::MAX) };
        let before = attack - (BEFORE * window.length as f64) as i64;
        let power = self.meters[band.index].measure(recording, before, &window.samples);
        let bins = band.bins().zip(&grid.corrections[range]);
        for (threshold, (bin, correction)) in thresholds.iter_mut().zip(bins) {
            // A partial may have moved by a bin.
            let near = power[bin.saturating_sub(1)].max(power[bin]).max(power[bin + 1]);
            *threshold = GROWTH[band.index] * correction * near;
        }
    }
}
