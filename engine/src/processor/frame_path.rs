//! The way from an analysed frame to the one that is synthesized.

use super::mixer::Mixer;
use crate::dsp::bank::BankForward;
use crate::dsp::plan::Plan;
use crate::editing::{Editing, Input, UNIT_GAINS};
use crate::{AnalyzedFrame, Frame};

/// Its parts are in the order in which a frame passes them.
pub(super) struct FramePath {
    /// The magnitudes in a frame of the output.
    values: usize,
    pub mixer: Option<Mixer>,
    pub editing: Editing,
    /// Present if the sound passes through bands.
    bank_forward: Option<BankForward>,
}

impl FramePath {
    pub fn new(plan: &Plan, input_channels: usize, channels: usize, mixer: Option<Mixer>) -> Self {
        let source_channels = if mixer.is_some() { input_channels } else { channels };
        Self {
            values: channels * plan.settings.bins(),
            mixer,
            editing: Editing::new(plan, input_channels, source_channels, channels),
            bank_forward: plan.bank_forward(channels),
        }
    }

    pub fn process<'a>(&'a mut self, analysed: AnalyzedFrame<'a>) -> Frame<'a> {
        let frame = self.editing.process(mix(&mut self.mixer, analysed, self.values));
        // A model's bands carry no phases between channels, so those are dropped too.
        self.bank_forward.as_mut().map_or(frame, |it| Frame::new(it.apply(frame.magnitudes)))
    }

    /// Shows the effects a frame that has passed already.
    pub fn observe(&mut self, analysed: AnalyzedFrame<'_>) {
        self.editing.observe(mix(&mut self.mixer, analysed, self.values));
    }
}

/// Without a mixer, the frame has the first `values` magnitudes.
fn mix<'a>(mixer: &'a mut Option<Mixer>, analysed: AnalyzedFrame<'a>, values: usize) -> Input<'a> {
    let Some(mixer) = mixer else {
        let plain = Frame {
            spectra: Some(analysed.spectra),
            ..Frame::new(&analysed.magnitudes()[..values])
        };
        return Input { analysed, gains: &UNIT_GAINS, plain };
    };
    mixer.mix(analysed);
    Input { analysed, gains: mixer.gains(), plain: mixer.frame() }
}
