//! The plug-ins and their parameters. All that a parameter means is in the engine's [`Parameter`].

use std::ops::RangeInclusive;

use phaseret_engine::{EffectSetting, Parameter, SettingKind, StretchSetting, Unit};

pub const VENDOR: &str = "phaseret";
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The most parameters of one plug-in.
pub const MAX_PARAMETERS: usize = 6;

/// A saved state has the number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Pitch = 1,
    Freeze = 2,
    Morph = 3,
}

#[derive(Debug)]
pub struct Plugin {
    pub kind: Kind,
    pub name: &'static str,
    pub description: &'static str,
    /// Sessions find it by these, so they never change.
    pub clap_id: &'static str,
    pub vst3_id: [u32; 4],
    pub controls: &'static [Control],
}

pub static PLUGINS: [Plugin; 3] = [
    Plugin {
        kind: Kind::Pitch,
        name: "phaseret Pitch",
        description: "Shifts the pitch and the formants",
        clap_id: "phaseret.pitch",
        vst3_id: [0x8b1f_52d4, 0x6c0e_4a37, 0x9d25_e7a1, 0x3f64_b801],
        controls: &[
            Control(Parameter::Stretch(StretchSetting::Pitch)),
            Control(Parameter::Stretch(StretchSetting::KeepFormants)),
            Control(Parameter::Stretch(StretchSetting::FormantShift)),
            Control(Parameter::Stretch(StretchSetting::HighQuality)),
            Control(Parameter::Stretch(StretchSetting::LowLatency)),
            Control(Parameter::Bypass),
        ],
    },
    Plugin {
        kind: Kind::Freeze,
        name: "phaseret Freeze",
        description: "Freezes, blurs or sustains the sound",
        clap_id: "phaseret.freeze",
        vst3_id: [0x8b1f_52d4, 0x6c0e_4a37, 0x9d25_e7a1, 0x3f64_b802],
        controls: &[
            Control(Parameter::Effect(EffectSetting::Freeze)),
            Control(Parameter::Effect(EffectSetting::PlayThrough)),
            Control(Parameter::Effect(EffectSetting::Blur)),
            Control(Parameter::Effect(EffectSetting::Sustain)),
            Control(Parameter::Bypass),
        ],
    },
    Plugin {
        kind: Kind::Morph,
        name: "phaseret Morph",
        description: "Lets the partials glide from the input to the side chain",
        clap_id: "phaseret.morph",
        vst3_id: [0x8b1f_52d4, 0x6c0e_4a37, 0x9d25_e7a1, 0x3f64_b803],
        controls: &[Control(Parameter::Effect(EffectSetting::Morph)), Control(Parameter::Bypass)],
    },
];

impl Plugin {
    /// The names of its input ports.
    pub fn inputs(&self) -> &'static [&'static str] {
        if self.kind == Kind::Morph { &["Input", "Side chain"] } else { &["Input"] }
    }

    /// The control with that parameter's id, and its index.
    pub fn find(&self, id: u32) -> Option<(usize, Control)> {
        self.controls.iter().copied().enumerate().find(|(_, control)| control.0.id() == id)
    }
}

/// A parameter as a plug-in presents it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Control(pub Parameter);

impl Control {
    /// Both formats have one range for the limits and the slider. VST3 sessions store shares of it.
    pub fn range(self) -> RangeInclusive<f64> {
        let range = self.0.useful_range();
        // A plug-in that only morphs needs no value for "no morph".
        if self.0 == Parameter::Effect(EffectSetting::Morph) { 0.0..=*range.end() } else { range }
    }

    pub fn is_switch(self) -> bool {
        self.0.kind() == SettingKind::Switch
    }

    /// The allowed value that is nearest to what a host sends, unless that is NaN.
    pub fn nearest(self, value: f64) -> Option<f64> {
        let (least, most) = self.range().into_inner();
        let value = if self.is_switch() { value.round() } else { value };
        (!value.is_nan()).then(|| value.clamp(least, most))
    }

    pub fn default(self) -> f64 {
        self.0.default_value().max(*self.range().start())
    }

    pub fn unit(self) -> &'static str {
        match self.0.unit() {
            Some(Unit::Semitones) => "semitones",
            Some(Unit::Seconds) => "s",
            _ => "",
        }
    }

    /// Without the unit.
    pub fn format(self, value: f64) -> String {
        match self.is_switch() {
            true => if value >= 0.5 { "On" } else { "Off" }.into(),
            // Adding zero turns -0 into 0.
            false => format!("{:.2}", (100.0 * value).round() / 100.0 + 0.0),
        }
    }

    /// What a user has typed, with or without the unit.
    pub fn parse(self, text: &str) -> Option<f64> {
        let text = text.trim().to_lowercase().replace(',', ".").replace('−', "-");
        self.nearest(match &*text {
            "on" if self.is_switch() => 1.0,
            "off" if self.is_switch() => 0.0,
            _ => text.trim_end_matches(|it: char| it.is_alphabetic() || it == ' ').parse().ok()?,
        })
    }
}
