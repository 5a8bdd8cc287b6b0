//! The constraints of the latest frames.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::dispatch;

use super::hints::PhaseKind;
use super::{Constraints, FrameLayout, LogMagnitudes};
use crate::Frame;
use crate::dsp::bank::BandFitter;
use crate::dsp::plan::Plan;
use crate::dsp::simd::Spectra;
use crate::settings::limits::MAX_CONTEXT_FRAMES;
use crate::synthesizer::policy::MethodPolicy;

/// The most recent frames, by age: 0 is the newest.
pub(crate) struct FrameHistory {
    /// Each with whether it holds a frame: there is none before the first or after the last.
    slots: Vec<(Constraints, bool)>,
    /// For the levels of restored frames, if only bands are known.
    fitter: Option<BandFitter>,
    /// The frames since the last that had any sound.
    silent_frames: usize,
}

impl FrameHistory {
    pub fn new(plan: &Plan, channels: usize, policy: MethodPolicy) -> Self {
        let layout = Arc::new(FrameLayout::new(plan, channels, policy));
        let slot = |_| (Constraints::new(Arc::clone(&layout), channels), false);
        let read = plan.settings.look_ahead().clamp(1, MAX_CONTEXT_FRAMES) + 1 + MAX_CONTEXT_FRAMES;
        Self {
            slots: (0..policy.editable_frames(&plan.settings).max(read)).map(slot).collect(),
            fitter: plan.bank.as_ref().map(BandFitter::new),
            silent_frames: 0,
        }
    }

    /// The ages that it keeps.
    pub fn ages(&self) -> Range<usize> {
        0..self.slots.len()
    }

    pub fn reset(&mut self) {
        self.slots.iter_mut().for_each(|(_, present)| *present = false);
        self.silent_frames = 0;
    }

    /// Ages every frame, and takes `channels` of `frame` as the newest. Returns its faults.
    pub fn push(&mut self, frame: Option<&Frame<'_>>, channels: Range<usize>) -> u32 {
        self.slots.rotate_right(1);
        let (constraints, present) = &mut self.slots[0];
        *present = frame.is_some();
        let Some(frame) = frame else { return 0 };
        let faults = dispatch!(constraints.layout.instruction_set, simd => constraints.fill(simd, frame, channels));
        self.silent_frames =
            if constraints.is_silent { self.silent_frames.saturating_add(1) } else { 0 };
        faults
    }

    /// Whether all of them are digital silence. There is then nothing to guess, and nothing to update.
    pub fn are_silent(&self) -> bool {
        self.silent_frames >= self.slots.len()
    }

    /// Multiplies the magnitudes of one frame by e to the `log_gains`, and scales them back if that
    /// adds energy. Its logs stay as given. Returns the relative change that the gains make, in dB.
    pub fn restore(&mut self, age: usize, log_gains: &[f32]) -> f32 {
        let constraints = &mut self.slots[age].0;
        dispatch!(constraints.layout.instruction_set, simd => constraints.restore(simd, log_gains, self.fitter.as_mut()))
    }

    /// Fixes the phases of one frame's partials, so that they go on from the frame before it, which
    /// has this `estimate`.
    pub fn continue_partials(&mut self, age: usize, estimate: &Spectra) {
        if let Ok([(constraints, _), (previous, true)]) =
            self.slots.get_disjoint_mut([age, age + 1])
        {
            constraints.continue_partials(previous, estimate);
        }
    }

    /// Marks the newest frame's initial phase as ignored.
    pub fn ignore_initial_phase(&mut self) {
        self.slots[0].0.hints.ignore_initial();
    }

    /// Whether the newest frame's initial phase is ignored.
    pub fn is_initial_phase_ignored(&self) -> bool {
        self.get(0).is_some_and(|constraints| constraints.hints.least() > PhaseKind::Initial)
    }

    /// Whether any of them came with a known or an initial phase that is not ignored.
    pub fn have_given_phases(&self) -> bool {
        self.slots.iter().any(|(constraints, present)| *present && constraints.has_given_phases())
    }

    pub fn logs(&self, age: usize, channel: usize) -> Option<&LogMagnitudes> {
        self.get(age).map(|constraints| constraints.logs(channel))
    }

    pub fn get(&self, age: usize) -> Option<&Constraints> {
        self.slots.get(age).and_then(|(constraints, present)| present.then_some(constraints))
    }
}
