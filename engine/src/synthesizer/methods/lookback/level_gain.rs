//! Keeping the level of drawn magnitudes.
//!
//! A line that is thinner than the window allows cannot be fitted, and the closest fit is several dB
//! quieter than the drawing. So the output is raised by what it lacks.

use fearless_simd::{dispatch, f32x8, prelude::*};

use crate::dsp::plan::Plan;
use crate::dsp::simd::{InstructionSet, LANES, Spectra, load};
use crate::settings::limits::ENERGY_SCALE;
use crate::synthesizer::constraints::Constraints;

/// In windows: how far back the sums reach.
const MEMORY: f32 = 4.0;

/// The past has at most this many times the energy of the latest frame. So a loud stroke does not set
/// the gain of a quiet sound after it.
const MAX_PAST_RATIO: f32 = 100.0;

/// 9 dB, which is enough for a line of one frame at a hop of an eighth of the window.
const MAX_GAIN: f32 = 2.8;

/// The energy that frames should have, and the one that the sound has there.
#[derive(Clone, Copy, Default)]
struct Energies {
    wanted: f32,
    reached: f32,
}

impl Energies {
    fn measure(
        instruction_set: InstructionSet,
        constraints: &Constraints,
        analysed: &Spectra,
    ) -> Self {
        dispatch!(instruction_set, simd => {
            let [mut wanted, mut reached] = [f32x8::splat(simd, 0.0); 2];
            let scale = f32x8::splat(simd, ENERGY_SCALE);
            for channel in 0..analysed.channels() {
                for block in 0..analysed.channel(channel).len() {
                    let magnitude = load(simd, constraints.magnitudes(channel), block * LANES) * scale;
                    wanted = magnitude.mul_add(magnitude, wanted);
                    reached += analysed.channel(channel).get(simd, block).scale(scale).power();
                }
            }
            Self { wanted: wanted.reduce_sum(), reached: reached.reduce_sum() }
        })
    }

    fn plus(self, other: Self) -> Self {
        Self { wanted: self.wanted + other.wanted, reached: self.reached + other.reached }
    }
}

pub(super) struct LevelGain {
    instruction_set: InstructionSet,
    /// The share of the past that is left after a hop.
    kept: f32,
    /// Of the frames that are final.
    past: Energies,
}

impl LevelGain {
    pub fn new(plan: &Plan) -> Self {
        let hop = plan.settings.hop() as f32 / plan.settings.window_length() as f32;
        Self {
            instruction_set: plan.instruction_set,
            kept: 1.0 - hop / MEMORY,
            past: Energies::default(),
        }
    }

    pub fn reset(&mut self) {
        self.past = Energies::default();
    }

    /// Called once a hop, with the frames under iteration from the oldest on, and the sound as each one's
    /// last update saw it. Returns the output's gain.
    pub fn update<'a>(
        &mut self,
        frames: impl Iterator<Item = Option<(&'a Constraints, &'a Spectra)>>,
    ) -> f32 {
        let instruction_set = self.instruction_set;
        let measure =
            |(constraints, analysed)| Energies::measure(instruction_set, constraints, analysed);
        let mut energies = frames.map(|frame| frame.map(measure).unwrap_or_default());

        let oldest = energies.next().unwrap_or_default();
        let most = if oldest.wanted > 0.0 { MAX_PAST_RATIO * oldest.wanted } else { f32::MAX };
        let share = self.kept.min(most / self.past.wanted);
        let kept =
            Energies { wanted: share * self.past.wanted, reached: share * self.past.reached };
        // The decay ends before it reaches denormals, and so does a sum that has overflowed.
        self.past = if kept.wanted.is_normal() { kept.plus(oldest) } else { oldest };

        let Energies { wanted, reached } = energies.fold(self.past, Energies::plus);
        if wanted > reached { (wanted / reached).sqrt().min(MAX_GAIN) } else { 1.0 }
    }
}
