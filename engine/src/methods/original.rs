//! No retrieval: the phase that came with the frame.

use super::{Entry, MAX_LOOK_AHEAD, Reconstructor, Tuning};
use crate::Choice;
use crate::canvas::{Canvas, Reach};
use crate::known::Frames;
use crate::simd::Spectra;

pub(super) const ENTRY: Entry = Entry {
    choice: Choice::new("original", "Keep the input's phase, for A/B listening"),
    look_ahead: 0..=MAX_LOOK_AHEAD,
    default_look_ahead: 0,
    uses_known_phase: true,
    iterative: false,
    reach: |_| Reach::UNSENT_FRAMES,
    build: |plan, channels| Box::new(Original { scratch: Spectra::new(channels, plan.blocks()) }),
};

struct Original {
    scratch: Spectra,
}

impl Reconstructor for Original {
    fn advance(&mut self, frames: &mut Frames, canvas: &mut Canvas, _: Tuning) {
        let Some(known) = frames.get(0) else { return };
        self.scratch.copy_from(known.hints().values(), 0);
        canvas.open_frame(0);
        canvas.add(0, &mut self.scratch);
    }
}
