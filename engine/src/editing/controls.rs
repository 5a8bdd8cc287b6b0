//! The effects' values from frame to frame.
//!
//! A step between two frames would be rebuilt as a click. So each value glides to what is set, and
//! takes a window for its whole range.

use crate::settings::SIXTY_DECIBELS;
use crate::{Effects, Settings};

/// What the effects do to one frame. Each number is from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Amounts {
    /// The share of a magnitude that is left of it a hop later.
    pub sustain: f32,
    pub blur: f32,
    /// The share of the frozen sound in a crossfade with the input.
    pub freeze: f32,
    /// The gain of the input within that frozen sound.
    pub play_through: f32,
    /// The share of the morph in a crossfade with the input.
    pub morph: f32,
    pub morph_position: f32,
    /// Present if a freeze takes hold of this frame: the share that it keeps of the last one, which
    /// has not faded out yet.
    pub capture: Option<f32>,
}

impl Amounts {
    /// Whether a frame's magnitudes depend on earlier frames.
    pub fn holds_sound(&self) -> bool {
        self.sustain > 0.0 || self.blur > 0.0 || self.freeze > 0.0
    }

    /// Whether they depend on those, or on both inputs of a morph.
    pub fn blends(&self) -> bool {
        let is_between = self.morph_position > 0.0 && self.morph_position < 1.0;
        self.holds_sound() || self.morph > 0.0 && is_between
    }
}

/// When a freeze may take hold.
#[derive(Clone, Copy, PartialEq)]
enum Readiness {
    /// It has been on since the stream's start, and there has been no sound to hold.
    AwaitingSound,
    /// From the frame with this centre on.
    From(i64),
}

#[derive(Clone, Copy)]
pub(super) struct Controls {
    pub effects: Effects,
    /// In hertz, or 0 if it is not known.
    pub rate: f64,
    hop: f64,
    window_length: i64,
    amounts: Amounts,
    is_frozen: bool,
    readiness: Readiness,
    /// The position at which the input has ended, if it has.
    input_end: Option<i64>,
}

impl Controls {
    pub fn new(settings: &Settings) -> Self {
        Self {
            effects: Effects::new(),
            rate: settings.sample_rate().into(),
            hop: settings.hop() as f64,
            window_length: settings.window_length() as i64,
            amounts: Amounts::default(),
            is_frozen: false,
            readiness: Readiness::AwaitingSound,
            input_end: None,
        }
    }

    /// Goes to the start of a stream, where nothing glides.
    pub fn reset(&mut self) {
        self.amounts = self.goals(false);
        self.is_frozen = false;
        self.readiness = Readiness::AwaitingSound;
        self.input_end = None;
    }

    /// Carries on from the controls of another STFT.
    pub fn inherit(&mut self, old: &Self) {
        let rate = if self.rate > 0.0 { self.rate } else { old.rate };
        let hops = (self.hop / old.hop) as f32;
        *self = Self { rate, hop: self.hop, window_length: self.window_length, ..*old };
        self.amounts.sustain = old.amounts.sustain.powf(hops);
        self.amounts.blur = old.amounts.blur.powf(hops);
    }

    /// The effects' amounts in the latest frame.
    pub fn amounts(&self) -> Amounts {
        self.amounts
    }

    /// Whether any effect is on, due, or still fading out.
    pub fn is_active(&self) -> bool {
        let is_on = self.effects.holds_sound() || self.effects.morph().is_some();
        is_on || self.amounts.holds_sound() || self.amounts.morph > 0.0
    }

    /// Notes that frames have passed while no effect was active.
    pub fn join_in_mid_stream(&mut self) {
        self.readiness = Readiness::From(i64::MIN);
    }

    /// Moves on to the frame at `centre`.
    pub fn advance(&mut self, centre: i64, is_silent: impl FnOnce() -> bool) -> Amounts {
        let is_asked = self.asks_for_freeze(centre);
        if !is_asked && centre > 0 {
            self.join_in_mid_stream();
        } else if self.readiness == Readiness::AwaitingSound && !is_silent() {
            self.readiness = Readiness::From(centre + self.window_length);
        }
        let is_ready = matches!(self.readiness, Readiness::From(first) if centre >= first);
        let is_frozen = is_asked && is_ready;
        let captures = is_frozen && !self.is_frozen;
        self.is_frozen = is_frozen;

        let last = self.amounts;
        let goals = self.goals(is_frozen);
        let step = self.hop as f32 / self.window_length as f32;
        let glide = |from: f32, to: f32| to.clamp(from - step, from + step);
        // A morph that is not heard yet can start at its position.
        let position = if last.morph > 0.0 { last.morph_position } else { goals.morph_position };
        self.amounts = Amounts {
            sustain: glide(last.sustain, goals.sustain),
            blur: glide(last.blur, goals.blur),
            freeze: glide(last.freeze, goals.freeze),
            play_through: glide(last.play_through, goals.play_through),
            morph: glide(last.morph, goals.morph),
            morph_position: glide(position, goals.morph_position),
            capture: None,
        };
        // The frame that is held is the one that is heard, so a freeze needs no fade-in.
        if captures {
            self.amounts.capture = Some(last.freeze);
            self.amounts.freeze = 1.0;
            self.amounts.play_through = last.play_through * last.freeze;
        }
        self.amounts
    }

    fn goals(&self, is_frozen: bool) -> Amounts {
        let effects = &self.effects;
        let left_after_a_hop =
            |seconds: f64| (-self.hop / (seconds * self.rate).abs()).exp() as f32;
        Amounts {
            sustain: left_after_a_hop(effects.sustain() / SIXTY_DECIBELS),
            blur: left_after_a_hop(effects.blur()),
            freeze: is_frozen.into(),
            play_through: effects.plays_through().into(),
            morph: effects.morph().is_some().into(),
            morph_position: effects.morph().map_or(self.amounts.morph_position, |it| it as f32),
            capture: None,
        }
    }

    /// The positions at which a freeze's span starts and, unless it is open, ends.
    fn span(&self) -> Option<(i64, Option<i64>)> {
        // Half a hop earlier, so that the nearest frame is held.
        let position = |seconds: f64| (seconds * self.rate - 0.5 * self.hop).ceil() as i64;
        self.effects.freeze_span().map(|span| (position(span.from), span.to.map(position)))
    }

    /// Whether the frame at `centre` is in a freeze that has no set end.
    fn has_open_freeze(&self, centre: i64) -> bool {
        self.effects.is_frozen() || matches!(self.span(), Some((from, None)) if centre >= from)
    }

    fn asks_for_freeze(&self, centre: i64) -> bool {
        let has_input = self.input_end.is_none_or(|end| centre < end);
        let is_in_span =
            matches!(self.span(), Some((from, Some(to))) if (from..to).contains(&centre));
        is_in_span || has_input && self.has_open_freeze(centre)
    }

    /// Notes that the input ends at `position`, and returns for how many samples the effects go on.
    pub fn end_input(&mut self, position: i64) -> u64 {
        let decay = (self.effects.decay_time() * self.rate).ceil() as i64;
        // Behind an open freeze, the input's own tail is only heard if it plays through.
        if self.has_open_freeze(position) && !(self.effects.plays_through() && decay > 0) {
            return 0;
        }
        self.input_end = Some(position);
        let frozen = match self.span() {
            // It fades over a window, and its last frames reach half a window further.
            Some((from, Some(to))) if from < position => to + 3 * self.window_length / 2 - position,
            _ => 0,
        };
        decay.max(frozen) as u64
    }
}
