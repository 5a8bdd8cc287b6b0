//! The engine's parameters as GObject properties, and the elements' own.

use gst::glib::{self, ParamSpec};
use gst::prelude::*;
use phaseret_engine::{EffectSetting, Parameter, SettingKind, StretchSetting};

use super::enum_types;

pub const LATENCY: &str = "latency-samples";

fn blurb(parameter: Parameter) -> &'static str {
    match parameter {
        Parameter::Stretch(StretchSetting::Tempo) => {
            "The speed, on top of the playback rate: 2 halves the length"
        }
        Parameter::Effect(EffectSetting::Morph) => {
            "Let partials glide from the first of two channels, at 0, to the second, at 1 (below 0: no morph)"
        }
        _ => parameter.description(),
    }
}

/// `has_phase` says whether the element's input is audio.
pub fn parameter_spec(parameter: Parameter, has_phase: bool) -> Option<ParamSpec> {
    named_spec(parameter, parameter.name(), &parameter.label(), has_phase)
}

/// A parameter's property, under this name and nick.
pub(super) fn named_spec(
    parameter: Parameter,
    name: &str,
    nick: &str,
    has_phase: bool,
) -> Option<ParamSpec> {
    let default = parameter.default_value();
    let mut flags = glib::ParamFlags::READWRITE | gst::PARAM_FLAG_MUTABLE_PLAYING;
    flags.set(gst::PARAM_FLAG_CONTROLLABLE, parameter.is_cheap());
    macro_rules! builder {
        ($spec:ty) => {
            <$spec>::builder(name).nick(nick).blurb(blurb(parameter)).flags(flags)
        };
    }
    macro_rules! number {
        ($spec:ty, $range:ident) => {
            builder!($spec)
                .minimum(*$range.start() as _)
                .maximum(*$range.end() as _)
                .default_value(default as _)
                .build()
        };
    }
    Some(match (parameter.kind(), parameter) {
        (SettingKind::Switch, _) => {
            builder!(glib::ParamSpecBoolean).default_value(default > 0.0).build()
        }
        (SettingKind::Choice(_), Parameter::Retrieval(setting)) => {
            let class = enum_types::class(setting, has_phase)?;
            enum_types::param_spec(setting, &class, class.value(default as i32)?, nick, flags)
        }
        (SettingKind::Integer(range), _) if *range.start() < 0 => {
            number!(glib::ParamSpecInt, range)
        }
        (SettingKind::Integer(range), _) => number!(glib::ParamSpecUInt, range),
        (SettingKind::Real(range), _) => number!(glib::ParamSpecDouble, range),
        _ => return None,
    })
}

pub fn latency_spec(default: u32) -> ParamSpec {
    glib::ParamSpecUInt::builder(LATENCY)
        .nick("Latency in samples")
        .blurb("The latency that this element adds to a live pipeline, in samples")
        .default_value(default)
        .read_only()
        .build()
}
