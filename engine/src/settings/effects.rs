//! What a processor does to the magnitudes.

use std::f64::consts::LN_10;

use super::limits::NO_MORPH;
use super::named_enum;

/// The time constants in which a level falls by 60 dB.
pub(crate) const SIXTY_DECIBELS: f64 = 3.0 * LN_10;

/// The effects of a [`Processor`](crate::Processor). All of them can change while it runs, and none
/// adds latency.
///
/// The sound passes through the morph, the sustain, the blur and the freeze, in that order.
///
/// ```
/// use phaseret_engine::{Effects, Processor, Settings};
///
/// let mut processor = Processor::new(&Settings::new().with_sample_rate(48_000), 2)?;
/// processor.set_effects(&Effects::new().with_sustain(4.0))?;
/// processor.process(&[0.25; 2 * 480], &mut [0.0; 2 * 480])?;
/// processor.set_effects(&processor.effects().with_freeze(true))?; // the pedal goes down
/// # Ok::<(), phaseret_engine::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Effects {
    is_frozen: bool,
    freeze_span: Option<FreezeSpan>,
    plays_through: bool,
    blur: f64,
    sustain: f64,
    morph: Option<f64>,
}

/// In seconds from the stream's start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FreezeSpan {
    pub from: f64,
    /// Absent if it lasts as long as the input.
    pub to: Option<f64>,
}

named_enum! {
    /// The name of one of the settings in [`Effects`]. Each value is a number, and a switch is 0 or 1.
    pub enum EffectSetting {
        Freeze = "freeze": "Hold the present sound",
        PlayThrough = "play-through": "Let the input go on sounding over what is frozen",
        Blur = "blur": "The time constant in seconds with which each magnitude follows the input",
        Sustain = "sustain": "The least time in seconds that each magnitude takes to fall by 60 dB",
        /// As a number, -1 means no morph.
        Morph = "morph": "Let partials glide from the first of two inputs, at 0, to the second, at 1",
    }
}

impl Effects {
    /// All off, which leaves the magnitudes as they are.
    pub fn new() -> Self {
        Self::default()
    }

    /// Holds the present sound, or lets it go. A freeze that is on from the stream's start holds the
    /// first whole frame of sound.
    #[must_use]
    pub const fn with_freeze(self, is_frozen: bool) -> Self {
        Self { is_frozen, ..self }
    }

    /// Holds the sound at `from` seconds into the stream until `to`, or else until the input ends.
    #[must_use]
    pub const fn with_freeze_span(self, from: f64, to: Option<f64>) -> Self {
        Self { freeze_span: Some(FreezeSpan { from, to }), ..self }
    }

    /// Lets the input go on sounding over what is frozen.
    #[must_use]
    pub const fn with_play_through(self, plays_through: bool) -> Self {
        Self { plays_through, ..self }
    }

    /// Sets the time constant with which each magnitude follows the input, from 0 to 60 seconds.
    #[must_use]
    pub const fn with_blur(self, seconds: f64) -> Self {
        Self { blur: seconds, ..self }
    }

    /// Sets the least time that each magnitude takes to fall by 60 dB, from 0 to 600 seconds. It still
    /// rises at once.
    #[must_use]
    pub const fn with_sustain(self, seconds: f64) -> Self {
        Self { sustain: seconds, ..self }
    }

    /// Lets the partials glide from the first of two input channels, at 0, to the second, at 1. Every
    /// output channel then has that one sound.
    #[must_use]
    pub fn with_morph(self, position: impl Into<Option<f64>>) -> Self {
        Self { morph: position.into(), ..self }
    }

    /// Whether the freeze is switched on. A [span](Self::with_freeze_span) does not count.
    pub const fn is_frozen(&self) -> bool {
        self.is_frozen
    }

    /// Whether the input sounds over what is frozen.
    pub const fn plays_through(&self) -> bool {
        self.plays_through
    }

    /// The blur's time constant, in seconds.
    pub const fn blur(&self) -> f64 {
        self.blur
    }

    /// The sustain's time, in seconds.
    pub const fn sustain(&self) -> f64 {
        self.sustain
    }

    /// The position between the two inputs, if they are morphed.
    pub const fn morph(&self) -> Option<f64> {
        self.morph
    }

    /// The value of one setting.
    pub fn get(&self, setting: EffectSetting) -> f64 {
        match setting {
            EffectSetting::Freeze => self.is_frozen.into(),
            EffectSetting::PlayThrough => self.plays_through.into(),
            EffectSetting::Blur => self.blur,
            EffectSetting::Sustain => self.sustain,
            EffectSetting::Morph => self.morph.unwrap_or(NO_MORPH),
        }
    }

    /// Changes one setting, which is not yet [checked](Self::validate). A switch is on above 0.
    #[must_use]
    pub fn with(self, setting: EffectSetting, value: f64) -> Self {
        match setting {
            EffectSetting::Freeze => self.with_freeze(value > 0.0),
            EffectSetting::PlayThrough => self.with_play_through(value > 0.0),
            EffectSetting::Blur => self.with_blur(value),
            EffectSetting::Sustain => self.with_sustain(value),
            EffectSetting::Morph => self.with_morph((value != NO_MORPH).then_some(value)),
        }
    }

    /// Whether any of them keeps sound after the input has moved on: a freeze, a blur or a sustain.
    pub fn holds_sound(&self) -> bool {
        self.is_frozen || self.is_timed()
    }

    /// The seconds in which the sustain and the blur fall by 60 dB, once the input is silent.
    pub fn decay_time(&self) -> f64 {
        self.sustain + SIXTY_DECIBELS * self.blur
    }

    /// Whether any of them is given in seconds, and so needs the sample rate.
    pub(crate) fn is_timed(&self) -> bool {
        self.freeze_span.is_some() || self.blur > 0.0 || self.sustain > 0.0
    }

    pub(crate) const fn freeze_span(&self) -> Option<FreezeSpan> {
        self.freeze_span
    }
}
