//! The way from an analysed frame to the one that is synthesized.

use super::mixer::Mixer;
use crate::dsp::bank::BankForward;
use crate::dsp::plan::Plan;
use crate::editing::{Editing, Input, UNIT_GAINS};
use crate::{AnalyzedFrame, Frame};

/// Its parts are in the order in which a frame passes them.
pub(super) struct FramePath {
    pub mixer: Option<Mixer>,
    pub editing: Editing,
    /// Present if the sound passes through bands.
    bank_forward: Option<BankForward>,
}

impl FramePath {
    pub fn new(plan: &Plan, input_channels: usize, mixer: Option<Mixer>) -> Self {
        let channels = if mixer.is_some() { 1 } else { input_channels };
        Self {
            mixer,
            editing: Editing::new(plan, input_channels, channels),
            bank_forward: plan.bank_forward(channels),
        }
    }

    pub fn process<'a>(&'a mut self, analysed: AnalyzedFrame<'a>) -> Frame<'a> {
        let frame = self.editing.process(mix(&mut self.mixer, analysed));
        // A model's bands carry no phases between channels, so those are dropped too.
        self.bank_forward.as_mut().map_or(frame, |it| Frame::new(it.apply(frame.magnitudes)))
    }

    /// Shows the effects a frame that has passed already.
    pub fn observe(&mut self, analysed: AnalyzedFrame<'_>) {
        self.editing.observe(mix(&mut self.mixer, analysed));
    }
}

fn mix<'a>(mixer: &'a mut Option<Mixer>, analysed: AnalyzedFrame<'a>) -> Input<'a> {
    let Some(mixer) = mixer else {
        let plain = Frame { spectra: Some(analysed.spectra), ..Frame::new(analysed.magnitudes()) };
        return Input { analysed, gains: &UNIT_GAINS, plain };
    };
    mixer.mix(analysed);
    Input { analysed, gains: mixer.gains(), plain: mixer.frame() }
}
