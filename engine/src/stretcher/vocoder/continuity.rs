//! Keeping held notes in phase across a seek.
//!
//! The end of the old output is compared with the input before the cue. A partial that is in both
//! starts with the angle between them, so it neither jumps nor cancels in the splice.

use std::f64::consts::TAU;

use super::grid::Grid;
use crate::dsp::simd::{Buffer, InstructionSet, LANES, Spectra, Turns};
use crate::dsp::transform::Transform;
use crate::stretcher::history::SampleHistory;
use crate::stretcher::sizes::{MIDDLE, Sizes};
use crate::stretcher::spectral::{bare_transform, centred_hann};

/// The coherence over three bins, from 0 to 1, above which both sounds have the same partial there.
/// Levels that are 8 dB apart just reach it.
const MIN_COHERENCE: f64 = 0.7;

/// One bin of both sounds, summed over the channels.
#[derive(Clone, Copy, Default)]
struct CrossSpectrum {
    re: f64,
    im: f64,
    mean_power: f64,
}

pub(super) struct PhaseMatcher {
    span: usize,
    transform: Transform,
    window: Buffer<f32>,
    /// The old sound, and the new.
    spectra: Spectra,
    cross: Vec<CrossSpectrum>,
}

impl PhaseMatcher {
    pub fn new(sizes: Sizes, instruction_set: InstructionSet) -> Self {
        let span = sizes.bands[MIDDLE].span;
        Self {
            span,
            transform: bare_transform(span, instruction_set),
            window: centred_hann(span, span, 1),
            spectra: Spectra::new(2, (span / 2 + 1).div_ceil(LANES)),
            cross: vec![CrossSpectrum::default(); span / 2 + 1],
        }
    }

    /// Sets the `angles` that make `new`, from its end on, follow on from `old` at the position `cut`.
    pub fn find_angles(
        &mut self,
        [old, new]: [&mut SampleHistory; 2],
        cut: f64,
        grid: &Grid,
        angles: &mut [Turns],
    ) {
        let ends = [cut.round() as i64, new.end()];
        self.compare([old, new], ends);
        for (angle, &frequency) in angles.iter_mut().zip(&grid.frequencies) {
            let bin = (frequency * self.span as f32 + 0.5) as usize;
            let near = &self.cross[bin.saturating_sub(1)..self.cross.len().min(bin + 2)];
            let [re, im, power] = near.iter().fold([0.0; 3], |[re, im, power], bin| {
                [re + bin.re, im + bin.im, power + bin.mean_power]
            });
            if re * re + im * im > (MIN_COHERENCE * power).powi(2) {
                let turns = im.atan2(re) / TAU + f64::from(frequency) * (cut - cut.round());
                *angle = (turns * 2f64.powi(32)) as i64 as Turns;
            }
        }
    }

    fn compare(&mut self, mut sounds: [&mut SampleHistory; 2], ends: [i64; 2]) {
        self.cross.fill(CrossSpectrum::default());
        for channel in 0..sounds[0].channels() {
            for (index, (sound, end)) in sounds.iter_mut().zip(ends).enumerate() {
                let samples = sound.read(channel, end - self.span as i64, self.span);
                let spectrum = self.spectra.channel_mut(index);
                self.transform.analyse(samples, Some(&self.window), spectrum);
            }
            let [old, new] = [0, 1].map(|index| {
                let (re, im) = self.spectra.channel(index).parts();
                re.iter().zip(im).map(|(&re, &im)| (f64::from(re), f64::from(im)))
            });
            for (sum, (old, new)) in self.cross.iter_mut().zip(old.zip(new)) {
                sum.re += old.0 * new.0 + old.1 * new.1;
                sum.im += old.1 * new.0 - old.0 * new.1;
                sum.mean_power +=
                    0.5 * (old.0 * old.0 + old.1 * old.1 + new.0 * new.0 + new.1 * new.1);
            }
        }
    }
}
