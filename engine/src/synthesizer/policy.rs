//! What a method asks of the parts that all methods share.

use std::ops::Range;

use crate::Settings;

/// How the overlap-add and the constraints behave for one method.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MethodPolicy {
    /// Frames that stay editable after their first hop is sent.
    pub look_back: usize,
    /// Unsent samples over which changes fade in, so that they join the sent ones smoothly.
    pub ramp: usize,
    /// Floor of the weight, as a share of the full one.
    pub weight_floor: f32,
    /// The parts in which a hop is sent.
    pub parts: usize,
    /// Whether linked channels may differ in phase where only their magnitudes are known.
    pub loosens_links: bool,
    /// Whether the phase of the analysis is passed on to the method.
    pub keeps_phase: bool,
}

impl MethodPolicy {
    /// The papers' rule: a frame is final once its first hop is sent.
    pub const DEFAULT: Self = Self {
        look_back: 0,
        ramp: 0,
        weight_floor: 1e-3,
        parts: 1,
        loosens_links: false,
        keeps_phase: false,
    };

    /// The number of frames that are still being refined.
    pub fn editable_frames(self, settings: &Settings) -> usize {
        settings.look_ahead() + self.look_back + 1
    }
}

/// One of the parts in which a hop is sent. All but the last are of one short [`SLICE`](Self::SLICE).
#[derive(Clone, Copy, Debug)]
pub(crate) struct HopPart {
    pub index: usize,
    pub count: usize,
}

impl HopPart {
    /// In samples: the shortest period that sound cards commonly run at.
    pub const SLICE: usize = 32;

    /// Its samples within the hop. Past the last part there are none.
    pub fn of(self, hop: usize) -> Range<usize> {
        let start = |index: usize| if index < self.count { index * Self::SLICE } else { hop };
        start(self.index)..start(self.index + 1)
    }

    /// How many of a hop's `steps` of work are due before it is sent.
    pub fn due(self, steps: usize) -> usize {
        (steps * (self.index + 1)).div_ceil(self.count)
    }

    pub fn is_last(self) -> bool {
        self.index + 1 == self.count
    }
}
