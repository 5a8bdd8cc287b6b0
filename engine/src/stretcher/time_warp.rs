//! Where in the input each frame is read.
//!
//! Around an attack the input is read at its own speed, which keeps the attack's shape. That span is
//! a *hold*. The attack itself stays on time, so the read position gains a *lead* over the schedule,
//! or falls behind it, and returns between attacks.

use std::collections::VecDeque;
use std::ops::{Range, RangeInclusive};

use super::clocks::{InputTime, StretchedTime, Time};
use super::schedule::{Schedule, SchedulePoint};
use crate::dsp::fade::ramp;

/// In ticks: 25 ms on either side of an attack.
const HOLD: f64 = 35.0;

/// To catch up after a hold, the input is read at most this many times as fast as the schedule says.
const MAX_SPEED_UP: f64 = 1.33;

/// Over this range of rates, the holds of a lone voice shrink to nothing, so that fast speech keeps
/// a steady pace.
const STEADY_SPEECH: Range<f32> = 1.5..2.5;

/// How early the read position starts to move towards a hold, as a multiple of the hold's length.
const APPROACH: f64 = 3.0;

/// The most of the input between two attacks that their holds may use, so that the rest still moves on.
const MAX_HELD_INPUT: f64 = 0.8;
/// To lose a lead, the input is read slower than the schedule by at most this share, so never backwards.
const MAX_SLOW_DOWN: f64 = 0.6;
/// With no attack near, the lead shrinks by this share of the rate's distance from 1. A hold's lead is
/// then gone after twice the hold's length.
const RETURN_SHARE: f64 = 0.5;
/// In input samples for each stretched one: the least that it shrinks by, so that it also does at rate 1.
const MIN_RETURN_SPEED: f64 = 0.05;
/// As a share of a hold: if a revised schedule moves an attack further, its hold is planned anew.
const MAX_MOVE: f64 = 0.25;
/// More attacks than fit into the latency.
const MAX_COMING: usize = 64;

#[derive(Clone, Copy, Debug, Default)]
struct Attack {
    at: InputTime,
    /// When it is to be played.
    due: StretchedTime,
}

impl Attack {
    /// The read position on the line that passes through the attack at the input's own speed.
    fn line(self, stretched: StretchedTime) -> InputTime {
        self.at + (stretched - self.due)
    }
}

/// Where one frame is read.
#[derive(Clone, Copy, Debug)]
pub(super) struct ReadPosition {
    pub centre: i64,
    /// The position of an attack that the frame leads up to.
    pub attack: Option<i64>,
    /// In samples: how far away the nearest attack is, or either end of the stream.
    pub attack_distance: f32,
}

pub(super) struct TimeWarp {
    hold: f64,
    last: Attack,
    coming: VecDeque<Attack>,
    /// Where the hold before the next attack starts, once that is decided.
    start: Option<StretchedTime>,
    /// The last frame's centre, and how far it was read ahead of the schedule.
    previous: StretchedTime,
    lead: f64,
    /// The input's length in samples, once it is known.
    end: i64,
}

impl TimeWarp {
    pub fn new(tick: usize) -> Self {
        Self {
            hold: HOLD * tick as f64,
            last: Attack::default(),
            coming: VecDeque::with_capacity(MAX_COMING),
            start: None,
            previous: Time::ZERO,
            lead: 0.0,
            end: i64::MAX,
        }
    }

    /// The stream's start counts as an attack.
    pub fn reset(&mut self) {
        self.coming.clear();
        self.end = i64::MAX;
        self.last = Attack::default();
        self.start = None;
        self.previous = Time::ZERO;
        self.lead = 0.0;
    }

    /// Resets for a stream that starts in the middle of a sound, with its first frame at `first`.
    /// That frame is read as if the stream had been running.
    pub fn seek(&mut self, first: StretchedTime) {
        self.reset();
        self.last = Attack { at: Time::EARLIEST, due: Time::EARLIEST };
        self.previous = first - APPROACH * self.hold;
    }

    /// Enters an attack, unless a later one is known.
    pub fn add_attack(&mut self, at: InputTime, schedule: &Schedule) {
        if self.coming.len() < MAX_COMING && at > self.coming.back().unwrap_or(&self.last).at {
            self.coming.push_back(Attack { at, due: schedule.at_input(at).at.stretched });
        }
    }

    /// Holds the input's end like an attack, so that a sound that is cut off keeps its level.
    pub fn add_end(&mut self, at: InputTime, schedule: &Schedule) {
        self.add_attack(at, schedule);
        self.end = at.sample();
    }

    /// Lets `revise` change the schedule, and goes on from the same read position.
    pub fn follow_revision(&mut self, schedule: &mut Schedule, revise: impl FnOnce(&mut Schedule)) {
        let scheduled = schedule.at_stretched(self.previous).at.input;
        revise(schedule);
        self.lead += scheduled - schedule.at_stretched(self.previous).at.input;

        for (index, attack) in self.coming.iter_mut().enumerate() {
            let moved = schedule.at_input(attack.at).at.stretched - attack.due;
            match self.start.filter(|_| index == 0) {
                Some(_) if moved.abs() > MAX_MOVE * self.hold => self.start = None,
                // All frames of a hold must put the attack in one place.
                Some(start) if start <= self.previous => continue,
                Some(start) => self.start = Some(start + moved),
                None => {}
            }
            attack.due += moved;
        }
    }

    /// The read position of the next frame, with its lead over the schedule kept within `leads`.
    /// `lone_voice_score` goes from 0 to 1 for a sound that is surely one voice alone.
    pub fn advance(
        &mut self,
        point: SchedulePoint,
        leads: RangeInclusive<f64>,
        lone_voice_score: f64,
    ) -> ReadPosition {
        let now = point.at.stretched;
        let scheduled = point.at.input;
        let rate = point.rate;
        let mut attack = None;
        while let Some(&passed) = self.coming.front().filter(|next| next.due <= now) {
            attack = self.start.take().map(|_| passed.at.sample());
            self.last = passed;
            self.coming.pop_front();
        }
        let next = self.coming.front().copied();
        let step = now - self.previous;
        // The share of the time that may go to holds, so that the rest needs no more speed-up.
        let share = (MAX_SPEED_UP - 1.0) / (MAX_SPEED_UP - rate.max(1.0).recip());
        // A hold shifts the sound beside it by (rate - 1) times its length, so above rate 2 it is
        // shortened.
        let steadiness = lone_voice_score * f64::from(ramp(rate as f32, STEADY_SPEECH));
        let longest = self.hold * (1.0 - steadiness) / (rate - 1.0).max(1.0);
        // Two holds must leave some input between them.
        let gap = next.map_or(f64::MAX, |next| next.due - self.last.due);
        let hold = longest.min(0.5 * share.min(MAX_HELD_INPUT * rate.min(1.0)) * gap);
        if let Some(next) = next {
            // An attack that is seen late gets a shorter hold, and not a jump.
            let room = share.min(MAX_SLOW_DOWN * rate.min(1.0)) * (next.due - self.previous);
            self.start.get_or_insert(next.due - hold.min(room));
        }

        let lead = match next.zip(self.start) {
            Some((next, start)) if now >= start => {
                attack = Some(next.at.sample());
                next.line(now) - scheduled
            }
            _ if now <= self.last.due + hold => self.last.line(now) - scheduled,
            Some((next, start)) if start - now < APPROACH * self.hold => {
                let wanted = (rate - 1.0) * (next.due - start);
                self.lead + (wanted - self.lead) * step / (start - self.previous)
            }
            _ => {
                // Back to the schedule, and never by reading backwards.
                let speed = (RETURN_SHARE * (rate - 1.0).abs())
                    .max(MIN_RETURN_SPEED)
                    .min(rate * if self.lead < 0.0 { MAX_SPEED_UP - 1.0 } else { MAX_SLOW_DOWN });
                self.lead - self.lead.clamp(-speed * step, speed * step)
            }
        };
        self.previous = now;
        self.lead = lead.min(*leads.end()).max(*leads.start());
        let centre = scheduled + self.lead;
        let next_distance = next.map_or(f64::INFINITY, |next| (next.at - centre).abs());
        ReadPosition {
            centre: centre.nearest_sample(),
            attack: attack.filter(|&at| at < self.end),
            attack_distance: next_distance.min((centre - self.last.at).abs()) as f32,
        }
    }
}
