//! The plug-ins and their ports. All that a control means is in the engine's [`Parameter`].

use std::ffi::CStr;

use phaseret_engine::{EffectSetting, Parameter, Setting, StretchSetting};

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

/// The most audio ports on either side of a plug-in.
pub const MAX_CHANNELS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Port {
    /// An audio port, with the index of its channel.
    Input(usize),
    Output(usize),
    Latency,
    Control(Control),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Control {
    pub parameter: Parameter,
    /// The input that it belongs to, if each has its own.
    pub channel: Option<usize>,
    /// Its range is frozen, and far too wide for a slider.
    pub is_hidden: bool,
    /// It came after the plug-in's first release, so a host may leave it unconnected.
    pub is_optional: bool,
}

// Hosts store each port's symbol or index, and LV2 allows only optional ports to be added under an old
// URI. So these lists never change, but for new optional controls at their ends.

const PITCH_CONTROLS: &[Control] = &[
    Control::first(Parameter::Bypass),
    Control::first(Parameter::Stretch(StretchSetting::Pitch)),
    Control::first(Parameter::Stretch(StretchSetting::KeepFormants)),
    Control::first(Parameter::Stretch(StretchSetting::FormantShift)),
    Control::first(Parameter::Stretch(StretchSetting::HighQuality)),
    Control::first(Parameter::Stretch(StretchSetting::LowLatency)),
];

const INVERT_CONTROLS: &[Control] = &[
    Control::first(Parameter::Bypass),
    Control::first(Parameter::Retrieval(Setting::Method)),
    Control::first(Parameter::Retrieval(Setting::Iterations)).hidden(),
    Control::optional(Parameter::Effect(EffectSetting::Freeze)),
    Control::optional(Parameter::Effect(EffectSetting::PlayThrough)),
    Control::optional(Parameter::Effect(EffectSetting::Blur)),
    Control::optional(Parameter::Effect(EffectSetting::Sustain)),
];

const MIX_CONTROLS: &[Control] = &[
    Control::first(Parameter::Bypass),
    Control::first(Parameter::Retrieval(Setting::Method)),
    Control::first(Parameter::Retrieval(Setting::Iterations)).hidden(),
    Control::first(Parameter::Gain).of_input(0).hidden(),
    Control::first(Parameter::Gain).of_input(1).hidden(),
    Control::optional(Parameter::GainDb).of_input(0),
    Control::optional(Parameter::GainDb).of_input(1),
    Control::optional(Parameter::Effect(EffectSetting::Freeze)),
    Control::optional(Parameter::Effect(EffectSetting::PlayThrough)),
    Control::optional(Parameter::Effect(EffectSetting::Blur)),
    Control::optional(Parameter::Effect(EffectSetting::Sustain)),
    Control::optional(Parameter::Effect(EffectSetting::Morph)),
];

impl Plugin {
    const fn new(uri: &'static CStr, name: &'static str, kind: Kind, inputs: usize) -> Self {
        Self { uri, name, kind, inputs }
    }

    pub fn outputs(&self) -> usize {
        if self.kind == Kind::Mix { 1 } else { self.inputs }
    }

    /// In the order of their indices.
    pub fn ports(&self) -> Vec<Port> {
        let controls = match self.kind {
            Kind::Pitch => PITCH_CONTROLS,
            Kind::Invert => INVERT_CONTROLS,
            Kind::Mix => MIX_CONTROLS,
        };
        let audio = (0..self.inputs).map(Port::Input).chain((0..self.outputs()).map(Port::Output));
        audio.chain([Port::Latency]).chain(controls.iter().copied().map(Port::Control)).collect()
    }
}

impl Control {
    /// A control of the plug-in's first release.
    const fn first(parameter: Parameter) -> Self {
        Self { parameter, channel: None, is_hidden: false, is_optional: false }
    }

    const fn optional(parameter: Parameter) -> Self {
        Self { is_optional: true, ..Self::first(parameter) }
    }

    const fn of_input(self, channel: usize) -> Self {
        Self { channel: Some(channel), ..self }
    }

    const fn hidden(self) -> Self {
        Self { is_hidden: true, ..self }
    }

    /// LV2 has the bypass the other way round, under the name `enabled`.
    pub fn is_enabled_port(self) -> bool {
        self.parameter == Parameter::Bypass
    }

    pub fn symbol(self) -> String {
        let name = if self.is_enabled_port() { "enabled" } else { self.parameter.name() };
        let suffix = self.channel.map(|channel| format!("_{channel}")).unwrap_or_default();
        name.replace('-', "_") + &suffix
    }

    /// The port's value until a host sets it.
    pub fn default(self) -> f64 {
        self.invert_bypass(self.parameter.default_value())
    }

    /// The parameter's value for any number at the port.
    pub fn value(self, at_port: f32) -> f64 {
        self.invert_bypass(self.parameter.nearest(at_port.into()))
    }

    fn invert_bypass(self, value: f64) -> f64 {
        if self.is_enabled_port() { 1.0 - value } else { value }
    }
}
