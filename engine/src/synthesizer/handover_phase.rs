//! Starting a new engine's frames from the phase of the old one's output.

use std::f32::consts::TAU;

use fearless_simd::{dispatch, f32x8, prelude::*};
use fearless_simd_macros::simd;

use super::{HandoverFade, methods};
use crate::Frame;
use crate::dsp::plan::Plan;
use crate::dsp::simd::{Buffer, InstructionSet, LANES, Spectra, Turns, buffer, load_u32, math};
use crate::dsp::transform::Transform;

/// Where the old output has less than this share of a bin's magnitude, it says nothing of its phase.
const MIN_SHARE: f32 = 0.25;

/// Gives the frames around a [`HandoverFade`] an initial phase, which every method continues from.
pub(crate) struct HandoverPhase {
    instruction_set: InstructionSet,
    transform: Transform,
    centring: Buffer<Turns>,
    window_length: usize,
    bins: usize,
    keeps_phase: bool,
    /// The centre of the last frame that gets a phase.
    until: i64,
    signal: Buffer<f32>,
    spectrum: Spectra,
    radians: Vec<f32>,
}

impl HandoverPhase {
    pub fn new(plan: &Plan, channels: usize) -> Self {
        let settings = &plan.settings;
        Self {
            instruction_set: plan.instruction_set,
            transform: plan.transform.clone(),
            centring: plan.centring(),
            window_length: settings.window_length(),
            bins: settings.bins(),
            keeps_phase: methods::policy(settings).keeps_phase,
            until: i64::MIN,
            signal: buffer(settings.fft_size()),
            spectrum: Spectra::new(1, plan.blocks()),
            radians: vec![0.0; channels * settings.bins()],
        }
    }

    pub fn reset(&mut self) {
        self.until = i64::MIN;
    }

    /// The centre of the last frame that the stored output covers by three quarters. With less, the
    /// frame's phase would place the sound too early.
    pub fn last_covered(&self, handover: &HandoverFade) -> i64 {
        handover.ring().end() - (self.window_length / 4) as i64
    }

    /// Gives a phase to the frames up to the end of the fade, and always to the one at `first_centre`.
    pub fn hold(&mut self, handover: &HandoverFade, first_centre: i64) {
        self.until = self.last_covered(handover).min(handover.fade().end).max(first_centre);
    }

    /// `frame`, which is centred on `centre`, with the phase of the handover's ring buffer if it is held.
    pub fn apply<'a>(
        &'a mut self,
        frame: Frame<'a>,
        centre: i64,
        handover: &HandoverFade,
    ) -> Frame<'a> {
        if centre > self.until || self.keeps_phase {
            return frame;
        }
        let start = centre - (self.window_length / 2) as i64;
        let channels =
            frame.magnitudes.chunks_exact(self.bins).zip(self.radians.chunks_exact_mut(self.bins));
        for (channel, (magnitudes, radians)) in channels.enumerate() {
            handover.ring().read_channel(start, channel, &mut self.signal[..self.window_length]);
            self.transform.analyse(&self.signal, None, self.spectrum.all_mut());
            dispatch!(self.instruction_set, simd => {
                read_phase(simd, &self.spectrum, &self.centring, magnitudes, radians);
            });
        }
        frame.with_initial_phase(&self.radians)
    }
}

#[simd]
fn read_phase<S: Simd>(
    simd: S,
    spectrum: &Spectra,
    centring: &[Turns],
    magnitudes: &[f32],
    radians: &mut [f32],
) {
    let blocks = magnitudes.chunks(LANES).zip(radians.chunks_mut(LANES));
    for (block, (magnitudes, radians)) in blocks.enumerate() {
        let value = spectrum.all().get(simd, block);
        let angle = math::unwrap(math::angle(value) + load_u32(simd, centring, block * LANES));
        let found: [f32x8<S>; 2] = [angle * TAU, value.power().sqrt()];
        for (lane, (slot, magnitude)) in radians.iter_mut().zip(magnitudes).enumerate() {
            *slot = if found[1][lane] > MIN_SHARE * magnitude { found[0][lane] } else { f32::NAN };
        }
    }
}
