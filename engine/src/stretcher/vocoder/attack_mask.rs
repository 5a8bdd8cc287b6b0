//! Telling an attack's bins from those of the sound that goes on under it.

use super::grid::Grid;
use super::subband::Subband;
use super::windows::HannWindow;
use crate::dsp::simd::math::at_least;
use crate::dsp::simd::{Buffer, buffer};
use crate::stretcher::history::SampleHistory;
use crate::stretcher::sizes::BANDS;

/// How far before an attack the reference frame is centred, in window lengths. There it barely
/// overlaps the attack.
const BEFORE: f64 = 0.4;

/// For each band, the factor by which a bin's power must grow to count as part of the attack. With
/// a lower one, a drum would reset the phase of a bass note under it.
const GROWTH: [f32; BANDS] = [10.0, 4.0, 4.0];

pub(super) struct AttackMask {
    /// For each band, the position of the attack that its thresholds are for.
    attacks: [Option<i64>; BANDS],
    /// On the grid: the power over which each bin belongs to the attack.
    pub thresholds: Buffer<f32>,
}

impl AttackMask {
    pub fn new(bins: usize) -> Self {
        Self { attacks: [None; BANDS], thresholds: buffer(bins) }
    }

    pub fn reset(&mut self) {
        self.attacks = [None; BANDS];
        self.thresholds.fill(f32::MAX);
    }

    /// Sets a band's thresholds for the attack at this position. Without one, no bin passes them.
    pub fn follow(
        &mut self,
        attack: Option<i64>,
        subband: &mut Subband,
        history: &mut SampleHistory,
        window: &HannWindow,
        grid: &Grid,
    ) {
        let band = subband.band;
        if std::mem::replace(&mut self.attacks[band.index], attack) == attack {
            return;
        }
        let range = grid.ranges[band.index].clone();
        let thresholds = &mut self.thresholds[range.clone()];
        let Some(attack) = attack else {
            thresholds.fill(f32::MAX);
            return;
        };
        let before = attack - (BEFORE * window.length as f64) as i64;
        let power = subband.periodogram.measure(history, before, &window.samples);
        let bins = band.bins().zip(&grid.corrections[range]);
        for (threshold, (bin, correction)) in thresholds.iter_mut().zip(bins) {
            // A partial may have moved by a bin.
            let near = at_least(at_least(power[bin.saturating_sub(1)], power[bin]), power[bin + 1]);
            *threshold = GROWTH[band.index] * correction * near;
        }
    }
}
