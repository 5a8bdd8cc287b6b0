//! The plug-ins and their ports. The settings' names, ranges and defaults are the engine's.

use std::ffi::CStr;
use std::ops::RangeInclusive;

use phaseret_engine::{
    Choice, MAX_GAIN, Setting, SettingKind, Settings, Stretch, StretchSetting, Value,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Pitch,
    Invert,
    Mix,
}

#[derive(Debug)]
pub struct Plugin {
    pub uri: &'static CStr,
    pub name: &'static str,
    pub kind: Kind,
    pub inputs: usize,
}

pub const PLUGINS: [Plugin; 5] = [
    Plugin::new(c"urn:phaseret:pitch-mono", "Pitch (mono)", Kind::Pitch, 1),
    Plugin::new(c"urn:phaseret:pitch-stereo", "Pitch (stereo)", Kind::Pitch, 2),
    Plugin::new(c"urn:phaseret:invert-mono", "Invert (mono)", Kind::Invert, 1),
    Plugin::new(c"urn:phaseret:invert-stereo", "Invert (stereo)", Kind::Invert, 2),
    Plugin::new(c"urn:phaseret:mix", "Comb-free mix", Kind::Mix, 2),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Port {
    /// An audio port, with the index of its channel.
    Input(usize),
    Output(usize),
    Latency,
    Control(Control),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    /// Off is the bypass.
    Enabled,
    Stretch(StretchSetting),
    Retrieval(Setting),
    /// The gain of the input with this index.
    Gain(usize),
}

/// The values of a control. A choice is its index.
#[derive(Clone, Debug)]
pub enum Domain {
    Switch,
    Choice(&'static [Choice]),
    Integer(RangeInclusive<f64>),
    Real(RangeInclusive<f64>),
}

impl Plugin {
    const fn new(uri: &'static CStr, name: &'static str, kind: Kind, inputs: usize) -> Self {
        Self { uri, name, kind, inputs }
    }

    pub fn outputs(&self) -> usize {
        if self.kind == Kind::Mix { 1 } else { self.inputs }
    }

    /// By index. Some hosts store those, so new ports go at the end.
    pub fn ports(&self) -> Vec<Port> {
        let mut controls = vec![Control::Enabled];
        if self.kind == Kind::Pitch {
            // A plug-in gives as many samples as it takes.
            let live = StretchSetting::ALL.iter().filter(|&&it| it != StretchSetting::Tempo);
            controls.extend(live.copied().map(Control::Stretch));
        } else {
            controls.extend([Setting::Method, Setting::Iterations].map(Control::Retrieval));
        }
        if self.kind == Kind::Mix {
            controls.extend((0..self.inputs).map(Control::Gain));
        }
        let audio = (0..self.inputs).map(Port::Input).chain((0..self.outputs()).map(Port::Output));
        audio.chain([Port::Latency]).chain(controls.into_iter().map(Port::Control)).collect()
    }
}

impl Control {
    /// As the other hosts spell it, with hyphens.
    pub fn name(self) -> String {
        match self {
            Self::Enabled => "enabled".to_owned(),
            Self::Stretch(setting) => setting.name().to_owned(),
            Self::Retrieval(setting) => setting.name().to_owned(),
            Self::Gain(channel) => format!("gain-{channel}"),
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Enabled => "Off passes the input on with the same latency",
            Self::Stretch(setting) => setting.description(),
            Self::Retrieval(setting) => setting.description(),
            Self::Gain(_) => "Linear gain of one input, counted from 0",
        }
    }

    pub fn domain(self) -> Domain {
        match self {
            Self::Enabled => Domain::Switch,
            Self::Stretch(setting) => setting.range().map_or(Domain::Switch, Domain::Real),
            Self::Retrieval(setting) => match setting.kind() {
                SettingKind::Choice(choices) => Domain::Choice(choices),
                SettingKind::Integer(it) => Domain::Integer(*it.start() as f64..=*it.end() as f64),
                other => unreachable!("no port takes {other}"),
            },
            Self::Gain(_) => Domain::Real(0.0..=MAX_GAIN.into()),
        }
    }

    pub fn default(self) -> f64 {
        match self {
            Self::Enabled | Self::Gain(_) => 1.0,
            Self::Stretch(setting) => Stretch::new().get(setting),
            Self::Retrieval(setting) => match (Settings::new().get(setting), self.domain()) {
                (Value::Integer(number), _) => number as f64,
                (Value::Choice(name), Domain::Choice(choices)) => {
                    choices.iter().take_while(|choice| choice.name() != name).count() as f64
                }
                (other, _) => unreachable!("no port takes {other}"),
            },
        }
    }
}

impl Domain {
    pub fn range(&self) -> RangeInclusive<f64> {
        match self {
            Self::Switch => 0.0..=1.0,
            Self::Choice(choices) => 0.0..=(choices.len() - 1) as f64,
            Self::Integer(range) | Self::Real(range) => range.clone(),
        }
    }

    /// Hosts may send any number, so this finds the nearest that is allowed.
    pub fn nearest(&self, value: f64) -> f64 {
        let (least, most) = self.range().into_inner();
        match self {
            Self::Switch => (value > 0.0).into(),
            Self::Choice(_) | Self::Integer(_) => value.round().clamp(least, most),
            Self::Real(_) => value.clamp(least, most),
        }
    }
}
