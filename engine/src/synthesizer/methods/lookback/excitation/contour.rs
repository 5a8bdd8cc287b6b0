//! One source's pitch over the latest frames.

use crate::settings::limits::MAX_CONTEXT_FRAMES;

/// The fastest glide, as a share of the pitch in one second. Anything faster is a jump.
const MAX_GLIDE: f32 = 10.0;

/// The weight of each neighbouring frame in a frame's voicing, so that a chance peak in noise
/// counts for less.
const NEIGHBOUR_SHARE: f32 = 0.15;

#[derive(Clone, Copy, Default)]
pub(super) struct Pitch {
    /// In cycles per sample.
    pub frequency: f32,
    pub voicing: f32,
}

/// The pitch around one frame's centre.
#[derive(Clone, Copy)]
pub(super) struct Contour {
    /// In cycles per sample.
    pub frequency: f32,
    /// Its change per sample, before the centre and after it.
    pub slopes: [f32; 2],
    /// From 0 for noise to 1 for a clear voice.
    pub voicing: f32,
}

pub(super) struct PitchHistory {
    hop: f32,
    /// [`MAX_GLIDE`] for one hop.
    max_glide: f32,
    /// By age.
    pitches: [Pitch; MAX_CONTEXT_FRAMES + 2],
}

impl PitchHistory {
    pub fn new(hop: usize, rate: f32) -> Self {
        Self {
            hop: hop as f32,
            max_glide: MAX_GLIDE * hop as f32 / rate,
            pitches: Default::default(),
        }
    }

    pub fn reset(&mut self) {
        self.pitches = Default::default();
    }

    pub fn latest(&self) -> Pitch {
        self.pitches[0]
    }

    /// How many of the fastest glides in one hop lead from the latest pitch to this `frequency`.
    pub fn glides_to(&self, frequency: f32) -> f32 {
        (self.latest().frequency / frequency - 1.0).abs() / self.max_glide
    }

    /// Ages every frame, and takes the newest.
    pub fn push(&mut self, pitch: Pitch) {
        self.pitches.rotate_right(1);
        self.pitches[0] = pitch;
    }

    /// For the frame at `age`. A neighbour that it does not glide to counts as unvoiced.
    pub fn contour(&self, age: usize) -> Contour {
        let Pitch { frequency, voicing } = self.pitches[age];
        let joined = |other: Pitch| {
            let change = other.frequency - frequency;
            let is_glide = change.abs() < self.max_glide * frequency;
            if is_glide { (change / self.hop, other.voicing) } else { (0.0, 0.0) }
        };
        let (back, earlier) = joined(self.pitches[age + 1]);
        let (ahead, later) =
            age.checked_sub(1).map_or((-back, voicing), |next| joined(self.pitches[next]));
        Contour {
            frequency,
            slopes: [-back, ahead],
            voicing: voicing + NEIGHBOUR_SHARE * (earlier + later - 2.0 * voicing),
        }
    }
}
