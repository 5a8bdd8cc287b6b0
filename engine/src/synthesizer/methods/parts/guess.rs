//! A frame's phase in one pass, from the magnitudes around it and the previous frame's phase.

use fearless_simd::{dispatch, prelude::*, u32x8};
use fearless_simd_macros::simd;

use crate::dsp::plan::Plan;
use crate::dsp::simd::{
    Blocks, BlocksMut, Buffer, InstructionSet, LANES, Spectra, Turns, buffer, load, load_u32, math,
    store_u32,
};
use crate::synthesizer::constraints::{Constraints, FrameHistory, LogMagnitudes, Seeds};
use crate::synthesizer::methods::HopSettings;

/// One channel of frame n and of the frames around it, where those exist.
#[derive(Clone, Copy)]
pub(crate) struct Neighbours<'a> {
    pub channel: usize,
    pub older: Option<&'a LogMagnitudes>,
    pub previous: Option<&'a LogMagnitudes>,
    pub current: &'a LogMagnitudes,
    pub next: Option<&'a LogMagnitudes>,
    pub seeds: Seeds<'a>,
    /// Bins this far under the peak count for nothing.
    pub log_tolerance: f32,
}

impl<'a> Neighbours<'a> {
    /// Around `constraints`, which is the frame at `age`.
    pub fn new(
        frames: &'a FrameHistory,
        age: usize,
        constraints: &'a Constraints,
        channel: usize,
        hop_settings: HopSettings,
    ) -> Self {
        let logs = |age: usize| frames.logs(age, channel);
        Self {
            channel,
            older: logs(age + 2),
            previous: logs(age + 1),
            current: constraints.logs(channel),
            next: age.checked_sub(1).and_then(logs),
            seeds: constraints.hints().seeds(channel),
            log_tolerance: hop_settings.log_tolerance,
        }
    }
}

/// The part of a single-pass method that is its own. Phases are relative to the frame's centre.
pub(crate) trait PhaseRule: Send + Sync {
    /// Turns `phase` from the previous frame's into the current one's.
    fn advance<S: Simd>(&mut self, simd: S, frames: Neighbours<'_>, phase: &mut [Turns]);

    fn reset(&mut self) {}
}

/// Applies a [`PhaseRule`] to each channel, then projects the result onto what is known.
pub(crate) struct Guesser<R> {
    pub rule: R,
    instruction_set: InstructionSet,
    centring: Buffer<Turns>,
    phase: Buffer<Turns>,
}

impl<R: PhaseRule> Guesser<R> {
    pub fn new(plan: &Plan, rule: R) -> Self {
        let phase = buffer(plan.settings.bins());
        Self { rule, instruction_set: plan.instruction_set, centring: plan.centring(), phase }
    }

    pub fn reset(&mut self) {
        self.rule.reset();
    }

    /// Replaces `spectra`, which hold the frame before the one at `age`, with a guess for that one.
    pub fn guess(
        &mut self,
        frames: &FrameHistory,
        age: usize,
        hop_settings: HopSettings,
        spectra: &mut Spectra,
    ) {
        let Some(constraints) = frames.get(age) else { return };
        if frames.are_silent() {
            spectra.clear();
            return;
        }
        if frames.get(age + 1).is_none() {
            spectra.clear();
        }
        for channel in 0..spectra.channels() {
            let neighbours = Neighbours::new(frames, age, constraints, channel, hop_settings);
            dispatch!(self.instruction_set, simd => {
                read_phase(simd, spectra.channel(channel), &self.centring, &mut self.phase);
                self.rule.advance(simd, neighbours, &mut self.phase);
                let magnitudes = constraints.magnitudes(channel);
                write_polar(simd, magnitudes, &self.phase, &self.centring, spectra.channel_mut(channel));
            });
        }
        constraints.project_guess(spectra);
    }
}

#[simd]
fn read_phase<S: Simd>(simd: S, spectrum: Blocks<'_>, centring: &[Turns], phase: &mut [Turns]) {
    for block in 0..spectrum.len() {
        let value = spectrum.get(simd, block);
        let centred = math::angle(value) + load_u32(simd, centring, block * LANES);
        let empty = value.re.simd_eq(0.0) & value.im.simd_eq(0.0);
        store_u32(empty.select(u32x8::splat(simd, 0), centred), phase, block * LANES);
    }
}

#[simd]
fn write_polar<S: Simd>(
    simd: S,
    magnitudes: &[f32],
    phase: &[Turns],
    centring: &[Turns],
    mut spectrum: BlocksMut<'_>,
) {
    for block in 0..spectrum.len() {
        let at = block * LANES;
        let unit = math::unit(load_u32(simd, phase, at) - load_u32(simd, centring, at));
        spectrum.set(block, unit.scale(load(simd, magnitudes, at)));
    }
}
