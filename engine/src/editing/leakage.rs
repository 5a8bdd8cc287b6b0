//! Keeping the window's leakage out of held sound.
//!
//! A window that ends above zero spreads a little of each tone over all bins. Held, that leakage no
//! longer belongs to the tone, and sounds as a faint hiss with ticks.

use std::f32::consts::PI;

use crate::dsp::plan::Plan;
use crate::dsp::simd::sum_of;
use crate::settings::limits::ENERGY_SCALE;

/// In bins of an FFT without padding: how far a peak's own shape reaches.
const MAIN_LOBE: usize = 5;

/// The most of a window's end that counts, as a share of its peak. The leakage of a higher end hides
/// real sound.
const MAX_END: f32 = 0.015;

/// The estimate is raised by this, as several tones can leak in phase.
const MARGIN: f32 = 1.3;

pub(super) struct Leakage {
    /// For each distance in bins from a tone: the most that it leaks there, against its own norm.
    shares: Vec<f32>,
}

impl Leakage {
    /// `None` for a window that ends at zero.
    pub fn new(plan: &Plan) -> Option<Self> {
        let size = plan.settings.fft_size();
        let peak = plan.window.iter().copied().fold(0.0, f32::max);
        let end = plan.window[0].abs().min(MAX_END * peak);
        let scale = MARGIN * end / (size as f32 * plan.window_energy()).sqrt();
        let main_lobe = MAIN_LOBE * size / plan.settings.window_length();
        let share = |distance: usize| match distance.min(size - distance) {
            near if near <= main_lobe => 0.0,
            far => scale / (PI * far as f32 / size as f32).sin(),
        };
        (end > 1e-3 * peak).then(|| Self { shares: (0..=size).map(share).collect() })
    }

    /// Takes the leakage out of one channel, as if all its energy were at its strongest bin.
    #[inline(always)]
    pub fn remove(&self, magnitudes: &mut [f32]) {
        let norm = sum_of(magnitudes, |it| (it * ENERGY_SCALE).powi(2)).sqrt() / ENERGY_SCALE;
        // The bits of numbers that are not negative have their order, and compare in vectors.
        let peak = magnitudes.iter().map(|it| it.to_bits()).fold(0, u32::max);
        let top = magnitudes.iter().position(|it| it.to_bits() == peak).unwrap_or(0);
        // The tone's mirror image at the negative frequency leaks too.
        let (images_below, images_above) = self.shares[top..].split_at(top);
        let (below, above) = magnitudes.split_at_mut(top);
        subtract(below, self.shares[1..=top].iter().rev(), images_below, norm);
        subtract(above, self.shares.iter(), images_above, norm);
    }
}

#[inline(always)]
fn subtract<'a>(
    magnitudes: &mut [f32],
    shares: impl Iterator<Item = &'a f32>,
    images: &[f32],
    norm: f32,
) {
    for ((magnitude, share), image) in magnitudes.iter_mut().zip(shares).zip(images) {
        let leaked = norm * (share + image);
        *magnitude = (*magnitude * *magnitude - leaked * leaked).max(0.0).sqrt();
    }
}
