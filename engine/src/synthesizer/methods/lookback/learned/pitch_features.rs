//! The pitch network's inputs: the lowest bands of the latest frames, and a description of the bank.
//!
//! Partials that are less than two bands apart leave no peaks, but the bands' levels still depend on
//! where they lie. That dependence is the same in every bank whose bands are evenly spaced from 0 Hz.

use std::ops::Range;

use fearless_simd::dispatch;

use crate::dsp::bank::BandFitter;
use crate::dsp::plan::Plan;

const BANDS: usize = 24;
const FRAMES: usize = 4;
const CONDITIONS: usize = 5;
pub(super) const INPUTS: usize = BANDS * FRAMES + CONDITIONS;

/// The least amplitude, against the largest in those bands and frames.
const FLOOR: f32 = 1e-3;

/// In Hz. The network has not learned wider spacings. With finer ones it harmed songs more than it helped voices.
const SPACINGS: Range<f32> = 35.0..56.0;

/// In seconds: the windows' widths (√γ) that it knows. Under a shorter one, a low pitch's harmonics merge.
const WIDTHS: Range<f32> = 0.018..0.07;

/// In Hz: how far up the bands must be even, as Slaney's are.
const EVEN_UP_TO: f32 = 1000.0;

/// In spacings: how far the bins may move a band's centre from its place.
const MAX_DISPLACEMENT: f32 = 0.15;

/// The bands' spacing in Hz, if they are evenly spaced from 0.
fn even_spacing(plan: &Plan, bin_width: f32) -> Option<f32> {
    let bank = plan.bank.as_ref().filter(|bank| bank.bands >= BANDS)?;
    // With each bin's frequency as its value, a band's level is its centre.
    let hertz = (0..bank.bins).map(|bin| bin as f32 * bin_width);
    let magnitudes = Vec::from_iter(hertz.map(|it| if bank.sums_powers { it.sqrt() } else { it }));
    let mut centres = [0.0; BANDS];
    dispatch!(plan.instruction_set, simd => BandFitter::new(bank).measure(simd, &magnitudes, &mut centres));

    let even = || (1..).map(|place| place as f32).zip(centres).take_while(|it| it.1 < EVEN_UP_TO);
    let spacing = even().map(|it| it.1).sum::<f32>() / even().map(|it| it.0).sum::<f32>();
    let is_in_place =
        |(place, centre): (f32, f32)| (centre / spacing - place).abs() < MAX_DISPLACEMENT;
    (SPACINGS.contains(&spacing) && even().all(is_in_place)).then_some(spacing)
}

pub(super) struct PitchFeatures {
    /// In Hz.
    pub spacing: f32,
    sums_powers: bool,
    /// By age.
    amplitudes: [[f32; BANDS]; FRAMES],
    inputs: [f32; INPUTS],
}

impl PitchFeatures {
    /// `None` unless the bands are coarse, and like those that the network has learned from.
    pub fn new(plan: &Plan) -> Option<Self> {
        let settings = &plan.settings;
        let rate = settings.sample_rate() as f32;
        let bin_width = rate / settings.fft_size() as f32;
        let width = Some(settings.gamma().sqrt() as f32 / rate).filter(|it| WIDTHS.contains(it))?;
        let spacing = even_spacing(plan, bin_width)?;
        let sums_powers = plan.bank.as_ref()?.sums_powers;
        let conditions: [f32; CONDITIONS] = [
            4.0 * (spacing / 40.0).ln(),
            4.0 * (spacing / bin_width / 2.0).ln(),
            4.0 * (spacing * width).ln(),
            2.0 * (2.0 * settings.hop() as f32 / rate / width).ln(),
            if sums_powers { 1.0 } else { -1.0 },
        ];
        let mut inputs = [0.0; INPUTS];
        inputs[BANDS * FRAMES..].copy_from_slice(&conditions);
        Some(Self { spacing, sums_powers, amplitudes: Default::default(), inputs })
    }

    /// The share of the newest frame's amplitudes by which bands stand out from their neighbours.
    pub fn contrast(&self) -> f32 {
        let amplitudes = &self.amplitudes[0];
        let excess = |band: usize| {
            let below = band.checked_sub(1).map_or(0.0, |below| amplitudes[below]);
            (amplitudes[band] - (below + amplitudes[band + 1]) / 2.0).max(0.0)
        };
        (0..BANDS - 1).map(excess).sum::<f32>()
            / amplitudes.iter().sum::<f32>().max(f32::MIN_POSITIVE)
    }

    pub fn reset(&mut self) {
        self.amplitudes = Default::default();
    }

    /// Takes the next frame, as its channels' levels. Returns its logarithms, and how the earlier frames'
    /// differ, unless it is silent.
    pub fn push<'a>(&mut self, channels: impl Iterator<Item = &'a [f32]>) -> Option<&[f32]> {
        self.amplitudes.rotate_right(1);
        self.amplitudes[0] = [0.0; BANDS];
        for levels in channels {
            for (sum, &level) in self.amplitudes[0].iter_mut().zip(levels) {
                *sum += if self.sums_powers { level.sqrt() } else { level };
            }
        }
        if self.amplitudes[0] == [0.0; BANDS] {
            return None;
        }
        let amplitudes = self.amplitudes.as_flattened();
        let largest = amplitudes.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
        for (input, amplitude) in self.inputs.iter_mut().zip(amplitudes) {
            *input = (amplitude / largest + FLOOR).ln() + 2.5;
        }
        let (latest, earlier) = self.inputs[..BANDS * FRAMES].split_at_mut(BANDS);
        for (input, latest) in earlier.iter_mut().zip(latest.iter().cycle()) {
            // An attack must not drown the faint beats of the harmonics.
            let change = 3.0 * (*input - latest);
            *input = change / (1.0 + change.abs() / 3.0);
        }
        Some(&self.inputs)
    }
}
