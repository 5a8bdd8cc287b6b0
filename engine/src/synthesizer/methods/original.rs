//! No retrieval: the phase that came with the frame.

use super::{HopSettings, Reconstructor};
use crate::dsp::plan::Plan;
use crate::dsp::simd::Spectra;
use crate::synthesizer::constraints::FrameHistory;
use crate::synthesizer::overlap_add::OverlapAdd;

pub(super) struct Original {
    scratch: Spectra,
}

impl Original {
    pub fn new(plan: &Plan, channels: usize) -> Self {
        Self { scratch: Spectra::new(channels, plan.blocks()) }
    }
}

impl Reconstructor for Original {
    fn advance(&mut self, frames: &mut FrameHistory, overlap_add: &mut OverlapAdd, _: HopSettings) {
        let Some(constraints) = frames.get(0) else { return };
        self.scratch.copy_from(constraints.hints().values(), 0);
        overlap_add.open_frame(0);
        overlap_add.add(0, &mut self.scratch);
    }
}
