//! `lookback`: the iteration goes on for a frame after its first samples have been sent.
//!
//! The papers finish a frame when its first hop is sent, though most of its samples are still
//! unsent. This method keeps updating such frames with the sent samples held fixed, which costs no
//! latency. Its constants were tuned on the recordings that `docs/performance.md` describes.

mod analytic_gradient;
mod excitation;
mod first_guess;
mod fit_error;
mod initial_phase;
mod learned;
mod least_squares;
mod level_gain;
mod noise;
mod roughness;
mod schedule;
mod smoothness;
mod solver;
mod tridiagonal;
mod update_budget;

use std::ops::Range;

use self::excitation::Excitation;
use self::first_guess::FirstGuess;
use self::initial_phase::{PhaseCheck, TrustFactor};
use self::learned::{GradientNetwork, MIN_GUIDED_ITERATIONS};
use self::level_gain::LevelGain;
use self::roughness::RoughnessDetector;
use self::schedule::UpdateSchedule;
use self::smoothness::Smoothness;
use self::update_budget::UpdateBudget;
use super::parts::{Guesser, Refiner, UpdateWeights};
use super::{HopSettings, Reconstructor};
use crate::dsp::plan::Plan;
use crate::settings::limits::MAX_CONTEXT_FRAMES;
use crate::synthesizer::Edit;
use crate::synthesizer::constraints::{Constraints, FrameHistory};
use crate::synthesizer::overlap_add::OverlapAdd;
use crate::synthesizer::policy::{HopPart, MethodPolicy};
use crate::{Settings, Verdict};

/// A hop's updates are spread over its first few slices, so that no short callback gets them all. The
/// ramp lets those samples change little anyway. Spread over the whole hop, the updates would lose
/// 0.5 dB.
const MAX_PARTS: usize = 4;

/// With more frames than this, each would get too few of the usual iterations.
const MAX_LOOK_BACK: usize = 6;

/// The number of frames that stay editable after their first hop is sent.
fn look_back(settings: &Settings) -> usize {
    let length = settings.window_length();
    let hop = settings.hop();
    // Once three eighths of a frame are sent, updating it gains little.
    let worthwhile = (3 * length / (8 * hop)).min(MAX_LOOK_BACK);
    // With a short look-ahead few other frames are under iteration, so even that little counts.
    let least = if settings.look_ahead() <= 1 { (length / (2 * hop)).min(2) } else { 0 };
    worthwhile.max(least)
}

pub(super) fn policy(settings: &Settings) -> MethodPolicy {
    let length = settings.window_length();
    let hop = settings.hop();
    // At a coarse hop a guided start takes as long as all the updates, and spreading them would lose 0.5 dB.
    let has_guided_hop = 5 * hop >= length;
    MethodPolicy {
        look_back: look_back(settings),
        loosens_links: true,
        keeps_phase: false,
        // Without the ramp, changes would meet the sent samples in a step: a buzz at the hop rate.
        ramp: hop.min(length - hop) / 4,
        weight_floor: 7e-4,
        parts: if has_guided_hop { 1 } else { (hop / (2 * HopPart::SLICE)).clamp(1, MAX_PARTS) },
    }
}

pub(super) struct Lookback {
    guesser: Guesser<FirstGuess>,
    guide: Option<GradientNetwork>,
    excitation: Option<Excitation>,
    smoothness: Option<Smoothness>,
    level_gain: LevelGain,
    detector: Option<RoughnessDetector>,
    phase_check: PhaseCheck,
    /// Absent with bands, whose magnitudes are only a guess.
    trust: Option<TrustFactor>,
    refiner: Refiner,
    look_ahead: usize,
    /// The age of the youngest frame that has been started.
    youngest: usize,
    update_budget: UpdateBudget,
    /// The numbers of this hop's updates that are still to be made.
    updates: Range<usize>,
    /// For exact magnitudes, and for this hop.
    exact_schedule: UpdateSchedule,
    schedule: UpdateSchedule,
    /// The user's `phase-trust` for this hop.
    phase_trust: f32,
}

impl Lookback {
    pub fn new(plan: &Plan, channels: usize) -> Self {
        let settings = &plan.settings;
        let look_ahead = settings.look_ahead();
        // The first guess takes one frame of the look-ahead, if there is any.
        let youngest = look_ahead.min(1);
        let oldest = look_ahead + look_back(settings);
        let detector = RoughnessDetector::new(plan, channels);
        let update_budget = UpdateBudget::new(plan, detector.is_some());
        let guide = learned::guide(plan, channels);
        let exact_schedule = UpdateSchedule::for_exact(plan, guide.is_some());
        Self {
            guesser: Guesser::new(plan, FirstGuess::new(plan, channels)),
            guide,
            excitation: Excitation::new(plan, channels),
            smoothness: Smoothness::new(plan, channels),
            level_gain: LevelGain::new(plan),
            detector,
            phase_check: PhaseCheck::new(plan, channels),
            trust: plan.bank.is_none().then(|| TrustFactor::new(plan)),
            refiner: Refiner::new(plan, channels, youngest..=oldest),
            look_ahead,
            youngest,
            update_budget,
            updates: 0..0,
            exact_schedule,
            schedule: exact_schedule,
            phase_trust: 0.0,
        }
    }

    /// Starts the frames that are due: one, except when the guess begins to wait for more or fewer.
    /// Returns the change in dB if it has restored one.
    fn start_frames(
        &mut self,
        frames: &mut FrameHistory,
        overlap_add: &mut OverlapAdd,
        hop_settings: HopSettings,
    ) -> Option<f32> {
        let is_drawn = self.is_drawn();
        // What a processor has edited is meant as it is.
        let is_edited = frames.get(0).and_then(Constraints::edit).is_some();
        let restorer = self
            .detector
            .as_mut()
            .filter(|_| !is_edited)
            .and_then(|detector| detector.update(frames, hop_settings.iterations))
            .filter(|_| !is_drawn);
        let wait = self.look_ahead.min(if restorer.is_some() { MAX_CONTEXT_FRAMES } else { 1 });
        let guide =
            self.guide.as_mut().filter(|_| hop_settings.iterations >= MIN_GUIDED_ITERATIONS);
        let mut network = restorer.or(guide);
        let mut change = None;
        if let Some(excitation) = &mut self.excitation {
            excitation.observe(frames);
        }
        self.refiner.age();
        self.youngest += 1;
        while self.youngest > wait {
            self.youngest -= 1;
            let age = self.youngest;
            if frames.are_silent() {
                self.refiner.start_silent(age, overlap_add);
            } else if let Some(edit) = frames.get(age).map(Constraints::edit) {
                frames.continue_partials(age, self.refiner.analysed(age + 1));
                // The networks have never seen a frame without a past, and read it badly.
                let network = network.as_mut().filter(|_| frames.get(age + 1).is_some());
                let start = &mut self.guesser.rule;
                start.is_predicted = network.is_some();
                change = network
                    .and_then(|network| network.predict(frames, age, &mut start.predictions));
                self.refiner.start(age, overlap_add, |spectra| {
                    self.guesser.guess(frames, age, hop_settings, spectra);
                    if let Some(excitation) = &mut self.excitation {
                        excitation.apply(frames, age, hop_settings, spectra);
                    }
                    if let Some(smoothness) =
                        self.smoothness.as_mut().filter(|_| is_drawn || edit == Some(Edit::Blended))
                    {
                        smoothness.excite(frames, age, spectra);
                    }
                });
            }
        }
        change
    }

    fn is_drawn(&self) -> bool {
        self.smoothness.as_ref().is_some_and(Smoothness::is_drawn)
    }

    /// Called after a hop's updates.
    fn output_gain(&mut self, frames: &FrameHistory, overlap_add: &OverlapAdd) -> f32 {
        if !self.is_drawn() {
            self.level_gain.reset();
            return 1.0;
        }
        // A frame that reaches past the signal's ends cannot have its level.
        let ages = self.ages().skip(1).rev();
        let frame = |age| frames.get(age).filter(|_| overlap_add.is_inside(age));
        self.level_gain.update(ages.map(|age| Some((frame(age)?, self.refiner.analysed(age)))))
    }

    /// A schedule's weights, for this hop's phase trust and excitation.
    fn adapted(&self, usual: UpdateWeights) -> UpdateWeights {
        let factor =
            self.trust.as_ref().filter(|_| self.phase_trust > 0.0).map_or(1.0, TrustFactor::factor);
        UpdateWeights {
            momentum: usual.momentum / factor,
            memory: usual.memory / factor,
            overshoot: usual.overshoot / factor,
            phase_trust: self.phase_trust * factor,
            // Smoothing would remove the excitation's fine structure, and momentum would make it buzz.
            smoothing: 0.0,
            momentum_blocks: self.excitation.as_ref().map_or(usize::MAX, Excitation::first_block),
        }
    }

    /// The ages of the frames under iteration.
    fn ages(&self) -> Range<usize> {
        self.youngest..self.refiner.ages().end
    }

    /// The updates for this hop, of at most `iterations`. `change` is what restoration has made of its frame.
    fn count_updates(
        &mut self,
        frames: &FrameHistory,
        iterations: usize,
        change: Option<f32>,
    ) -> usize {
        if frames.are_silent() {
            self.update_budget.reset();
            return 0;
        }
        // The frame that has just been started is not fitted yet, so the one before it stands in.
        let before = self.youngest + 1;
        match self.schedule.usual_updates {
            Some(usual) if frames.get(before).is_some() => {
                self.update_budget.needed_updates(iterations, usual, self.refiner.residual(before))
            }
            _ => iterations.min(self.update_budget.useful_updates(change)),
        }
    }
}

impl Reconstructor for Lookback {
    fn advance(
        &mut self,
        frames: &mut FrameHistory,
        overlap_add: &mut OverlapAdd,
        hop_settings: HopSettings,
    ) {
        // Without updates or without trust, the phase is only the start, and is taken as it is.
        if hop_settings.phase_trust > 0.0 && hop_settings.iterations > 0 {
            self.phase_check.update(frames);
        }
        self.phase_trust = hop_settings.phase_trust;
        self.smoothness.iter_mut().for_each(|smoothness| smoothness.observe(frames));
        let change = self.start_frames(frames, overlap_add, hop_settings);
        let has_phases = frames.have_given_phases();
        let is_exact = change.is_none() && !has_phases && self.update_budget.is_unlimited();
        self.schedule = match frames.get(self.youngest) {
            Some(frame) if frame.edit() == Some(Edit::Blended) => UpdateSchedule::BLENDED,
            _ if self.is_drawn() => UpdateSchedule::DRAWN,
            _ if is_exact => self.exact_schedule,
            _ => UpdateSchedule::GENERAL,
        };
        // Given phases keep the updates close to the true sound, so their number need not be cut.
        let change = change.filter(|_| !has_phases);
        self.updates = 0..self.count_updates(frames, hop_settings.iterations, change);
    }

    fn refine(&mut self, frames: &FrameHistory, overlap_add: &mut OverlapAdd, part: HopPart) {
        let due = part.due(self.updates.end);
        for index in self.updates.start..due {
            let relative_age =
                self.schedule.order(self.look_ahead).relative_age(index, self.ages().len() - 1);
            let weights =
                self.adapted(self.schedule.weights(relative_age, index, self.updates.end));
            self.refiner.update(frames, overlap_add, self.youngest + relative_age, None, weights);
        }
        self.updates.start = due;
        if !part.is_last() {
            return;
        }
        let gain = self.output_gain(frames, overlap_add);
        overlap_add.set_output_gain(gain);
        // The youngest frame overlaps too few others for its fit to mean much.
        let age = (self.ages().end - 1).min(self.youngest + 1);
        let Some(constraints) = frames.get(age) else { return };
        if let Some(detector) = &mut self.detector {
            detector.confirm(constraints, self.refiner.analysed(age));
        }
        if let Some(trust) = &mut self.trust {
            trust.observe(
                constraints,
                self.refiner.analysed(age),
                self.phase_check.seems_related(),
            );
        }
    }

    fn reset(&mut self) {
        self.guesser.reset();
        self.excitation.iter_mut().for_each(Excitation::reset);
        self.smoothness.iter_mut().for_each(Smoothness::reset);
        self.detector.iter_mut().for_each(RoughnessDetector::reset);
        self.level_gain.reset();
        self.phase_check.reset();
        self.update_budget.reset();
        self.trust.iter_mut().for_each(TrustFactor::reset);
        self.youngest = self.refiner.ages().start;
    }

    fn verdict(&self) -> Option<Verdict> {
        self.detector.as_ref().and_then(RoughnessDetector::verdict)
    }
}
