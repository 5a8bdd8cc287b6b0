//! What a host needs to know to present a control.

use std::fmt;
use std::ops::RangeInclusive;

use super::catalog::Row;
use super::limits::{GAINS_DB, NO_MORPH};
use super::{
    EffectSetting, Effects, Setting, SettingKind, Settings, Stretch, StretchSetting, Value,
};

/// Anything that a user can set. Hosts make their flags, properties, ports and sliders from these.
///
/// Each value can be given as a number: a switch is 0 or 1, and a choice is its index.
///
/// ```
/// use phaseret_engine::{Parameter, Unit};
///
/// let pitch = Parameter::from_name("pitch").expect("a parameter");
/// assert_eq!(pitch.unit(), Some(Unit::Semitones));
/// assert_eq!(pitch.useful_range(), -12.0..=12.0);
/// assert_eq!(pitch.nearest(100.0), 24.0);
/// assert!(pitch.is_cheap());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Parameter {
    /// The bypass of a [`Processor`](crate::Processor), a [`Stretcher`](crate::Stretcher) or a
    /// [`PitchShifter`](crate::PitchShifter).
    Bypass,
    /// The [linear gain](crate::Processor::set_gain) that each input of a mix has.
    Gain,
    /// That gain [in decibels](gain_from_decibels).
    GainDb,
    /// One of the [`Settings`].
    Retrieval(Setting),
    /// One of the settings in a [`Stretch`].
    Stretch(StretchSetting),
    /// One of the settings in [`Effects`].
    Effect(EffectSetting),
}

/// What a [`Parameter`] is measured in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Unit {
    Decibels,
    Frames,
    Hertz,
    Samples,
    Semitones,
    Seconds,
}

/// How a slider's travel is spread over the [useful range](Parameter::useful_range).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SliderTaper {
    /// Equal steps add the same amount.
    Linear,
    /// Equal steps multiply by the same factor. The useful range is then above 0.
    Logarithmic,
}

impl Parameter {
    /// Every parameter. Later releases add more, at any place, so store the [`id`](Self::id).
    pub fn all() -> impl Iterator<Item = Self> {
        let retrieval = Setting::ALL.iter().copied().map(Self::Retrieval);
        let stretch = StretchSetting::ALL.iter().copied().map(Self::Stretch);
        let effects = EffectSetting::ALL.iter().copied().map(Self::Effect);
        let shared = [Self::Bypass, Self::Gain, Self::GainDb].into_iter();
        shared.chain(retrieval).chain(stretch).chain(effects)
    }

    /// The parameter of that name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::all().find(|parameter| parameter.name() == name)
    }

    /// A number that means this parameter in every release.
    pub const fn id(self) -> u32 {
        Row::of(self).id
    }

    /// The name that users type.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Bypass => "bypass",
            Self::Gain => "gain",
            Self::GainDb => "gain-db",
            Self::Retrieval(setting) => setting.name(),
            Self::Stretch(setting) => setting.name(),
            Self::Effect(setting) => setting.name(),
        }
    }

    /// The name as a GUI shows it: "Keep formants". It leaves out the unit. Allocates.
    pub fn label(self) -> String {
        let name = if self == Self::GainDb { Self::Gain.name() } else { self.name() };
        name[..1].to_uppercase() + &name[1..].replace('-', " ")
    }

    /// One line for a help text.
    pub const fn description(self) -> &'static str {
        match self {
            Self::Bypass => "Pass the input on unchanged, with the same latency",
            Self::Gain => "Linear gain of one input, counted from 0",
            Self::GainDb => "Gain of one input in decibels, counted from 0; -60 mutes it",
            Self::Retrieval(setting) => setting.description(),
            Self::Stretch(setting) => setting.description(),
            Self::Effect(setting) => setting.description(),
        }
    }

    /// The values that it takes.
    pub const fn kind(self) -> SettingKind {
        Row::of(self).kind
    }

    /// The least and the greatest number that it takes.
    pub fn limits(self) -> RangeInclusive<f64> {
        match self.kind() {
            SettingKind::Switch => 0.0..=1.0,
            SettingKind::Choice(choices) => 0.0..=(choices.len() - 1) as f64,
            SettingKind::Integer(range) => *range.start() as f64..=*range.end() as f64,
            SettingKind::Real(range) => range,
        }
    }

    /// The number that it has until it is set.
    pub fn default_value(self) -> f64 {
        match self {
            Self::Bypass | Self::GainDb => 0.0,
            Self::Gain => 1.0,
            Self::Stretch(setting) => Stretch::new().get(setting),
            Self::Effect(setting) => Effects::new().get(setting),
            Self::Retrieval(setting) => match Settings::new().get(setting) {
                Value::Choice(name) => self.index_of(name) as f64,
                Value::Integer(number) => number as f64,
                Value::Real(number) => number,
            },
        }
    }

    fn index_of(self, name: &str) -> usize {
        let SettingKind::Choice(choices) = self.kind() else { return 0 };
        choices.iter().take_while(|choice| choice.name() != name).count()
    }

    /// The allowed number that is nearest to `value`, for hosts that may send any. A switch is on
    /// above 0, a morph below 0 is none, and NaN gives the default.
    pub fn nearest(self, value: f64) -> f64 {
        let (least, most) = self.limits().into_inner();
        match self.kind() {
            _ if value.is_nan() => self.default_value(),
            _ if self == Self::Effect(EffectSetting::Morph) && value < 0.0 => NO_MORPH,
            SettingKind::Switch => (value > 0.0).into(),
            SettingKind::Choice(_) | SettingKind::Integer(_) => value.round().clamp(least, most),
            SettingKind::Real(_) => value.clamp(least, most),
        }
    }

    /// Its unit, unless it is a plain number, a choice or a switch.
    pub const fn unit(self) -> Option<Unit> {
        Row::of(self).unit
    }

    /// The part of the [`limits`](Self::limits) that a slider should cover.
    pub fn useful_range(self) -> RangeInclusive<f64> {
        Row::of(self).useful_range.unwrap_or_else(|| self.limits())
    }

    /// How a slider should cover it.
    pub const fn taper(self) -> SliderTaper {
        Row::of(self).taper
    }

    /// Whether it suits automation: it changes in place, and never moves the latency.
    pub const fn is_cheap(self) -> bool {
        Row::of(self).is_cheap
    }
}

impl fmt::Display for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The linear gain for a value of [`Parameter::GainDb`]. Its lowest value mutes, as a fader's does.
pub fn gain_from_decibels(decibels: f64) -> f64 {
    if decibels <= *GAINS_DB.start() { 0.0 } else { 10f64.powf(decibels / 20.0) }
}
