//! The one table of what users can set: a row for each [`Parameter`].

use std::ops::RangeInclusive;

use super::bands::MAX_BANDS;
use super::limits::{BLURS, GAINS_DB, MAX_GAIN, MORPHS, NO_MORPH, PITCHES, SUSTAINS, TEMPOS};
use super::method::MAX_LOOK_AHEAD;
use super::{
    ChannelMode, Choice, EffectSetting, Magnitudes, MelNorm, MelScale, Method, Parameter, Setting,
    SettingKind, SliderTaper, StretchSetting, Unit, Window,
};

const MAX_FFT_SIZE: i64 = 65536;
const MAX_FREQUENCY: f64 = 1e6;

pub(super) struct Row {
    /// Hosts store it, so it never changes and is never used again.
    pub id: u32,
    pub kind: SettingKind,
    pub unit: Option<Unit>,
    /// Absent if it is all of the kind's range.
    pub useful_range: Option<RangeInclusive<f64>>,
    pub taper: SliderTaper,
    pub is_cheap: bool,
}

impl Row {
    const fn new(id: u32, kind: SettingKind) -> Self {
        let taper = SliderTaper::Linear;
        Self { id, kind, unit: None, useful_range: None, taper, is_cheap: false }
    }

    const fn switch(id: u32) -> Self {
        Self::new(id, SettingKind::Switch)
    }

    const fn choice(id: u32, choices: &'static [Choice]) -> Self {
        Self::new(id, SettingKind::Choice(choices))
    }

    const fn integer(id: u32, limits: RangeInclusive<i64>) -> Self {
        Self::new(id, SettingKind::Integer(limits))
    }

    const fn real(id: u32, limits: RangeInclusive<f64>) -> Self {
        Self::new(id, SettingKind::Real(limits))
    }

    const fn unit(self, unit: Unit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    const fn linear(self, useful_range: RangeInclusive<f64>) -> Self {
        Self { useful_range: Some(useful_range), ..self }
    }

    const fn logarithmic(self, useful_range: RangeInclusive<f64>) -> Self {
        Self { taper: SliderTaper::Logarithmic, ..self.linear(useful_range) }
    }

    const fn cheap(self) -> Self {
        Self { is_cheap: true, ..self }
    }

    pub const fn of(parameter: Parameter) -> Self {
        match parameter {
            Parameter::Bypass => Self::switch(1).cheap(),
            Parameter::Gain => Self::real(2, 0.0..=MAX_GAIN as f64).linear(0.0..=4.0).cheap(),
            Parameter::GainDb => {
                Self::real(3, GAINS_DB).unit(Unit::Decibels).linear(-60.0..=12.0).cheap()
            }
            Parameter::Retrieval(setting) => Self::of_retrieval(setting),
            Parameter::Stretch(setting) => Self::of_stretch(setting),
            Parameter::Effect(setting) => Self::of_effect(setting),
        }
    }

    #[rustfmt::skip]
    const fn of_retrieval(setting: Setting) -> Self {
        use Unit::{Frames, Hertz, Samples};
        match setting {
            Setting::Method => Self::choice(100, Method::CHOICES),
            Setting::Window => Self::choice(101, Window::CHOICES),
            Setting::WindowLength => Self::integer(102, 16..=MAX_FFT_SIZE).unit(Samples).logarithmic(256.0..=8192.0),
            Setting::FftSize => Self::integer(103, 0..=MAX_FFT_SIZE).unit(Samples).linear(0.0..=8192.0),
            Setting::Hop => Self::integer(104, 1..=MAX_FFT_SIZE - 1).unit(Samples).logarithmic(32.0..=1024.0),
            Setting::LookAhead => Self::integer(105, -1..=MAX_LOOK_AHEAD as i64).unit(Frames).linear(-1.0..=8.0),
            Setting::Iterations => Self::integer(106, 0..=4096).logarithmic(1.0..=128.0).cheap(),
            Setting::Tolerance => Self::real(107, 0.0..=1.0).logarithmic(1e-8..=0.1).cheap(),
            Setting::GaussSigma => Self::real(108, 0.0..=MAX_FFT_SIZE as f64).unit(Samples).linear(0.0..=2048.0),
            Setting::ChannelMode => Self::choice(109, ChannelMode::CHOICES),
            Setting::Seed => Self::integer(110, 0..=u32::MAX as i64).linear(0.0..=100.0),
            Setting::Magnitudes => Self::choice(111, Magnitudes::CHOICES),
            Setting::PhaseTrust => Self::real(112, 0.0..=1.0).cheap(),
            Setting::Bands => Self::integer(113, 0..=MAX_BANDS as i64).linear(0.0..=256.0),
            Setting::Fmin => Self::real(114, 0.0..=MAX_FREQUENCY).unit(Hertz).linear(0.0..=1000.0),
            Setting::Fmax => Self::real(115, 0.0..=MAX_FREQUENCY).unit(Hertz).linear(0.0..=24_000.0),
            Setting::MelScale => Self::choice(116, MelScale::CHOICES),
            Setting::MelNorm => Self::choice(117, MelNorm::CHOICES),
            Setting::MelExponent => Self::integer(118, 1..=2),
        }
    }

    #[rustfmt::skip]
    const fn of_stretch(setting: StretchSetting) -> Self {
        use Unit::Semitones;
        match setting {
            StretchSetting::Tempo => Self::real(200, TEMPOS).logarithmic(0.25..=4.0).cheap(),
            StretchSetting::Pitch => Self::real(201, PITCHES).unit(Semitones).linear(-12.0..=12.0).cheap(),
            StretchSetting::KeepFormants => Self::switch(202).cheap(),
            StretchSetting::FormantShift => Self::real(203, PITCHES).unit(Semitones).linear(-12.0..=12.0).cheap(),
            StretchSetting::HighQuality => Self::switch(204),
            StretchSetting::LowLatency => Self::switch(205),
        }
    }

    #[rustfmt::skip]
    const fn of_effect(setting: EffectSetting) -> Self {
        use Unit::Seconds;
        match setting {
            EffectSetting::Freeze => Self::switch(300).cheap(),
            EffectSetting::PlayThrough => Self::switch(301).cheap(),
            EffectSetting::Blur => Self::real(302, BLURS).unit(Seconds).linear(0.0..=4.0).cheap(),
            EffectSetting::Sustain => Self::real(303, SUSTAINS).unit(Seconds).linear(0.0..=20.0).cheap(),
            EffectSetting::Morph => Self::real(304, NO_MORPH..=*MORPHS.end()).cheap(),
        }
    }
}
