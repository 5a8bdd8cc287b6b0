//! RTISI-LA: Griffin and Lim's iteration on the newest frames, with asymmetric windows for the last.

use super::parts::{Refiner, UpdateWeights, whole_passes};
use super::{HopSettings, Reconstructor};
use crate::dsp::plan::Plan;
use crate::dsp::simd::{Buffer, padded};
use crate::settings::overlap_weights;
use crate::synthesizer::constraints::FrameHistory;
use crate::synthesizer::overlap_add::OverlapAdd;
use crate::synthesizer::policy::MethodPolicy;

pub(super) struct RtisiLa {
    refiner: Refiner,
    /// For the newest frame while it is still empty.
    opening_window: Buffer<f32>,
    /// By age.
    windows: Vec<Buffer<f32>>,
}

/// Σ values(l - k·hop) over k ≥ 0.
fn sum_of_delays(values: impl Iterator<Item = f32>, hop: usize) -> Vec<f32> {
    let mut sums: Vec<f32> = values.collect();
    for index in hop..sums.len() {
        sums[index] += sums[index - hop];
    }
    sums
}

impl RtisiLa {
    pub fn new(plan: &Plan, channels: usize) -> Self {
        let settings = &plan.settings;
        let window = &plan.window;
        let hop = settings.hop();
        let look_ahead = settings.look_ahead();
        let full = overlap_weights(window, hop);
        let dual: Vec<f32> =
            (window.iter().zip(full.iter().cycle())).map(|(g, sum)| g / sum).collect();
        let envelope = sum_of_delays(dual.iter().copied(), hop);
        let earlier_envelope: Vec<f32> =
            envelope.iter().zip(&dual).map(|(sum, own)| sum - own).collect();

        // RTISI-LA analyses the plain sum of the frames. `OverlapAdd` has divided that by the share of
        // the window sum that is in, so each window multiplies it back.
        let mut share =
            sum_of_delays(window.iter().zip(&dual).map(|(g, dual)| g * dual).rev(), hop);
        share.reverse();
        let for_age = |age: usize, shape: &[f32]| {
            let share_at = |index: usize| index.checked_sub(age * hop).map_or(1.0, |at| share[at]);
            let floor = MethodPolicy::DEFAULT.weight_floor;
            let values: Vec<f32> =
                (0..shape.len()).map(|index| shape[index] * share_at(index).max(floor)).collect();
            padded(&values, settings.fft_size())
        };
        Self {
            refiner: Refiner::new(plan, channels, 0..=look_ahead),
            opening_window: for_age(0, &earlier_envelope),
            windows: (0..=look_ahead)
                .map(|age| for_age(age, if age == 0 { &envelope } else { window }))
                .collect(),
        }
    }
}

impl Reconstructor for RtisiLa {
    fn advance(
        &mut self,
        frames: &mut FrameHistory,
        overlap_add: &mut OverlapAdd,
        hop_settings: HopSettings,
    ) {
        self.refiner.start_blank(frames, overlap_add);
        for pass in 0..whole_passes(hop_settings.iterations, self.windows.len()) {
            for (age, window) in self.windows.iter().enumerate() {
                let window = if (pass, age) == (0, 0) { &self.opening_window } else { window };
                self.refiner.update(frames, overlap_add, age, Some(window), UpdateWeights::PLAIN);
            }
        }
    }
}
