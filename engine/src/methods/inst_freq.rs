//! Each bin's phase as the running sum of its instantaneous frequency (Shimauchi et al., eq. 23).

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::Entry;
use super::parts::{Gradient, Neighbours, PhaseRule, SinglePass};
use crate::Choice;
use crate::canvas::Reach;
use crate::simd::{Turns, load_u32, offsets, store_u32};

pub(super) const ENTRY: Entry = Entry {
    choice: Choice::new("inst-freq", "Integrate instantaneous frequency over time: for study"),
    look_ahead: 0..=0,
    default_look_ahead: 0,
    uses_known_phase: true,
    iterative: false,
    reach: |_| Reach::UNSENT_FRAMES,
    build: |plan, channels| SinglePass::boxed(plan, channels, InstFreq(Gradient::new(plan))),
};

struct InstFreq(Gradient);

impl PhaseRule for InstFreq {
    #[simd]
    fn advance<S: Simd>(&mut self, simd: S, frames: Neighbours<'_>, phase: &mut [Turns]) {
        for bin in offsets(phase.len()) {
            let advanced = load_u32(simd, phase, bin) + self.0.time_step(simd, &frames, bin);
            store_u32(advanced, phase, bin);
        }
    }
}
