//! A source-filter model for the first guess, where bands are too wide to show what they hold.
//!
//! A guess from wide bands is smooth in frequency, and RTPGHI reads that as one click in each frame:
//! a buzz at the rate of the hop. There the guess serves only as the filter. Its source, the
//! *excitation*, is a train of pulses at the pitch of the low bands, and noise. The updates keep
//! that fine structure, since the bands say nothing against it.
//!
//! Where even the low bands are too coarse, a network finds the notes, and their pulses are the whole source.

mod contour;
mod notes;
mod pitch;
mod pulses;
mod source_mix;

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;

use self::notes::Notes;
use self::pitch::PitchTracker;
use self::pulses::Pulses;
use self::source_mix::{Shares, SourceMix};
use super::noise::Noise;
use crate::dsp::plan::Plan;
use crate::dsp::simd::{InstructionSet, LANES, Spectra, load};
use crate::synthesizer::constraints::FrameHistory;
use crate::synthesizer::methods::HopSettings;
use crate::synthesizer::methods::parts::Neighbours;

/// In seconds. A bank of the user's own may come without a rate, and its window is then taken to be
/// as long as those of most speech models.
const USUAL_WINDOW: f32 = 0.046;

/// One source for a group of channels, which keeps a panned sound in its place.
pub(super) struct Excitation {
    instruction_set: InstructionSet,
    channels: usize,
    tracker: PitchTracker,
    pulses: Pulses,
    notes: Option<Notes>,
    noise: Noise,
    source_mix: SourceMix,
}

impl Excitation {
    /// `None` unless only bands are known.
    pub fn new(plan: &Plan, channels: usize) -> Option<Self> {
        let bank = plan.bank.as_ref()?;
        let settings = &plan.settings;
        let rate = match settings.sample_rate() {
            0 => settings.window_length() as f32 / USUAL_WINDOW,
            rate => rate as f32,
        };
        Some(Self {
            instruction_set: plan.instruction_set,
            channels,
            tracker: PitchTracker::new(plan, rate),
            pulses: Pulses::new(plan),
            notes: Notes::new(plan),
            noise: Noise::new(plan),
            source_mix: SourceMix::new(plan, bank, rate),
        })
    }

    pub fn reset(&mut self) {
        self.tracker.reset();
        self.pulses.reset();
        self.notes.iter_mut().for_each(Notes::reset);
        self.noise.reset();
    }

    /// The first vector of bins that is mostly the model's.
    pub fn first_block(&self) -> usize {
        if self.notes.as_ref().is_some_and(Notes::are_used) {
            0
        } else {
            self.source_mix.first_block
        }
    }

    /// Called once a hop, before any frame is started.
    pub fn observe(&mut self, frames: &FrameHistory) {
        if frames.are_silent() {
            return;
        }
        let constraints = frames.get(0);
        self.tracker
            .push((0..self.channels).filter_map(|channel| Some(constraints?.magnitudes(channel))));
        if let Some(notes) = &mut self.notes {
            notes.push((0..self.channels).filter_map(|channel| Some(constraints?.levels(channel))));
        }
    }

    /// Puts the model into `guess`, for the frame at `age`. Frames must come in order.
    pub fn apply(
        &mut self,
        frames: &FrameHistory,
        age: usize,
        hop_settings: HopSettings,
        guess: &mut Spectra,
    ) {
        let Some(constraints) = frames.get(age) else { return };
        let contour = self.tracker.history.contour(age);
        self.noise.advance();
        dispatch!(self.instruction_set, simd => {
            self.pulses.advance(simd, contour);
            let notes = self.notes.as_mut().map_or(0.0, |notes| notes.advance(simd, age));
            let shares = Shares { voicing: contour.voicing, notes };
            for channel in 0..self.channels {
                let neighbours = Neighbours::new(frames, age, constraints, channel, hop_settings);
                self.mix(simd, &neighbours, constraints.magnitudes(channel), shares, guess);
            }
        });
    }

    #[simd]
    fn mix<S: Simd>(
        &self,
        simd: S,
        frames: &Neighbours<'_>,
        magnitudes: &[f32],
        shares: Shares,
        guess: &mut Spectra,
    ) {
        let mut guess = guess.channel_mut(frames.channel);
        for block in 0..guess.len() {
            let gains = self.source_mix.get(simd, frames, shares, block * LANES);
            let noise = self.noise.spectrum().get(simd, block).scale(gains.noise);
            let mut source = self.pulses.spectrum().get(simd, block).scale_add(gains.pulses, noise);
            if let Some(notes) = &self.notes {
                source = notes.get(simd, block).scale_add(gains.notes, source);
            }
            let filtered = source.scale(load(simd, magnitudes, block * LANES));
            guess.set(block, guess.get(simd, block).scale_add(gains.guess, filtered));
        }
    }
}
