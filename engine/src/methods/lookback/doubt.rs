//! Deciding, hop by hop, whether the magnitudes are to be believed.
//!
//! The judge alone can be fooled by a sound unlike any that it knows. So the magnitudes only count
//! as rough once the iteration, which believes them until then, has failed to fit them too.

use fearless_simd::{Level, dispatch, f32x8, prelude::*};
use fearless_simd_macros::simd;

use super::learned::{self, Judge, Reader};
use crate::known::{Frames, Known};
use crate::plan::Plan;
use crate::simd::{LANES, Spectra, load};
use crate::{Magnitudes, Verdict};

/// The judge's roughness, in dB, from which mending pays: about 0.7 dB of noise.
const ROUGH_FROM: f32 = -21.0;
/// Lower, so that the decision does not flicker.
const ROUGH_UNTIL: f32 = -25.0;

/// Exact magnitudes are fitted better than this, in dB, by the measure of [`misfit`].
const POOR_FIT: f32 = -31.0;
/// The dB beyond that, summed over frames, that confirm the judge; and the most that one frame adds.
const CONFIRMATION: f32 = 15.0;
const MAX_EXCESS: f32 = 10.0;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Exact,
    /// The judge calls them rough, and the fit has been poor by this much.
    Suspect(f32),
    Rough,
}

pub(super) struct Doubt {
    level: Level,
    judge: Judge,
    restorer: Reader,
    /// Whether the user has said that they are rough.
    declared: bool,
    state: State,
}

impl Doubt {
    /// `None` if the magnitudes are exact, or cannot be judged.
    pub fn new(plan: &Plan, channels: usize) -> Option<Self> {
        if plan.magnitudes == Magnitudes::Exact {
            return None;
        }
        let (judge, restorer) = learned::for_rough(plan, channels)?;
        let declared = plan.magnitudes == Magnitudes::Rough;
        Some(Self { level: plan.level, judge, restorer, declared, state: State::Exact })
    }

    pub fn reset(&mut self) {
        self.judge.reset();
        self.state = State::Exact;
    }

    /// Called before a hop's work. Returns the restorer if the next frames are to be mended.
    pub fn review(&mut self, frames: &Frames, iterations: usize) -> Option<&mut Reader> {
        // With fewer than two iterations, no frame's fit is known.
        let can_confirm = !self.declared && iterations >= 2;
        self.judge.observe(frames);
        let opinion = self.judge.opinion()?;
        self.restorer.expect(&opinion);
        let limit = if self.state == State::Rough { ROUGH_UNTIL } else { ROUGH_FROM };
        self.state = match self.state {
            _ if opinion.roughness < limit => State::Exact,
            State::Exact if can_confirm => State::Suspect(0.0),
            State::Suspect(excess) if can_confirm && excess < CONFIRMATION => self.state,
            _ => State::Rough,
        };
        // A given phase says more than the restorer could, and suits the magnitudes as they are.
        let mends = self.declared || self.state == State::Rough && !frames.have_given_phases();
        mends.then_some(&mut self.restorer)
    }

    /// Called after a hop's updates, with one frame and the canvas as its last update saw it.
    pub fn confirm(&mut self, known: &Known, seen: &Spectra) {
        if let State::Suspect(excess) = &mut self.state
            && let Some(misfit) = dispatch!(self.level, simd => misfit(simd, known, seen))
        {
            *excess = (*excess + (misfit - POOR_FIT).min(MAX_EXCESS)).max(0.0);
        }
    }

    pub fn verdict(&self) -> Option<Verdict> {
        self.judge.opinion().map(|opinion| match self.state {
            State::Exact | State::Suspect(_) => Verdict::Exact,
            State::Rough if opinion.misread => Verdict::Misread,
            State::Rough => Verdict::Rough,
        })
    }
}

/// The relative error of the magnitudes' roots in dB, in which weak bins count too. `None` for
/// silence.
#[simd]
fn misfit<S: Simd>(simd: S, known: &Known, seen: &Spectra) -> Option<f32> {
    let (mut error, mut total) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, 0.0));
    for channel in 0..seen.channels() {
        let seen = seen.channel(channel);
        for block in 0..seen.len() {
            let given = load(simd, known.magnitudes(channel), block * LANES);
            let difference = seen.get(simd, block).power().sqrt().sqrt() - given.sqrt();
            (error, total) = (difference.mul_add(difference, error), total + given);
        }
    }
    let total = total.reduce_sum();
    (total > 0.0).then(|| 10.0 * (error.reduce_sum() / total).log10())
}
