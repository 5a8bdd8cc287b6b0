//! A node's `AudioParam`s, which the worklet copies here in this order.

use phaseret_engine::{EffectSetting, Parameter, StretchSetting};

/// The hidden parameters by which a player is started, stopped, cued and looped. Unlike messages,
/// parameters are scheduled to the sample, and never arrive after an offline context has begun.
///
/// They are few, as Chromium spends 0.05% of a core on each. Positions are in samples, which single
/// precision holds exactly for six minutes, and to 0.2 ms for an hour.
#[derive(Clone, Copy)]
#[cfg_attr(
    not(feature = "stretch"),
    allow(dead_code, reason = "the catalogue needs only the names")
)]
pub enum Transport {
    /// It changes with each command: above 0 to play, and below to stop.
    Command,
    /// It changes with each seek.
    CueNumber,
    Cue,
    LoopStart,
    /// It is 0 without a loop.
    LoopEnd,
}

/// Their names, in that order.
pub const TRANSPORT: [&str; 5] = ["command", "cueNumber", "cue", "loopStart", "loopEnd"];

/// The most public parameters of a node.
const MAX_PARAMETERS: usize = 16;

/// The transport's, and then the node's public parameters.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Values {
    transport: [f32; TRANSPORT.len()],
    parameters: [f32; MAX_PARAMETERS],
}

impl Values {
    pub const ZERO: Self = Self { transport: [0.0; _], parameters: [0.0; _] };

    #[cfg(feature = "stretch")]
    pub fn transport(&self, which: Transport) -> f32 {
        self.transport[which as usize]
    }

    /// Each of `parameters` with its nearest allowed value.
    pub fn of(
        &self,
        parameters: impl Iterator<Item = Parameter>,
    ) -> impl Iterator<Item = (Parameter, f64)> {
        parameters
            .zip(self.parameters)
            .map(|(parameter, value)| (parameter, parameter.nearest(value.into())))
    }
}

pub fn of_stretch_node() -> impl Iterator<Item = Parameter> {
    StretchSetting::ALL
        .iter()
        .copied()
        .map(Parameter::Stretch)
        .filter(|parameter| parameter.is_cheap())
}

#[cfg_attr(
    not(feature = "retrieval"),
    allow(dead_code, reason = "the node is in the other module")
)]
pub fn of_invert_node() -> impl Iterator<Item = Parameter> {
    EffectSetting::ALL.iter().copied().map(Parameter::Effect).chain([Parameter::Bypass])
}
