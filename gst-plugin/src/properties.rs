//! The engine's settings as GObject properties.

use gst::glib::{self, ParamSpec};
use gst::prelude::*;
use phaseret_engine::{MAX_GAIN, Setting, SettingKind, Settings, Value};

use crate::enum_types;

pub const LATENCY: &str = "latency-samples";
pub const GAINS: &str = "gains";

/// What the user has set on an element.
#[derive(Clone, Debug, Default)]
pub struct Controls {
    pub settings: Settings,
    /// A mixer's gains. Channels past the end have a gain of 1.
    pub gains: Vec<f64>,
}

impl Controls {
    /// GObject has checked the value's type and range against [`setting_spec`].
    pub fn set(&mut self, name: &str, value: &glib::Value) -> Option<()> {
        if name == GAINS {
            let gains = value.get::<gst::ArrayRef<'_>>().ok()?;
            self.gains = gains.iter().map(|gain| gain.get().ok()).collect::<Option<_>>()?;
            return Some(());
        }
        let setting = Setting::from_name(name)?;
        let value = match setting.kind() {
            SettingKind::Choice(_) => {
                setting.parse(glib::EnumValue::from_value(value)?.1.nick()).ok()?
            }
            SettingKind::Real(_) => Value::Real(value.get().ok()?),
            _ => Value::Integer(value.transform::<i64>().ok()?.get().ok()?),
        };
        self.settings.set(setting, value).ok()
    }

    pub fn get(&self, spec: &ParamSpec) -> Option<glib::Value> {
        if spec.name() == GAINS {
            return Some(gst::Array::new(self.gains.iter().copied()).to_value());
        }
        let setting = Setting::from_name(spec.name())?;
        match self.settings.get(setting) {
            Value::Choice(name) => enum_types::class(setting)?.to_value_by_nick(name),
            Value::Integer(value) => value.to_value().transform_with_type(spec.value_type()).ok(),
            Value::Real(value) => Some(value.to_value()),
            _ => None,
        }
    }
}

pub fn setting_spec(setting: Setting) -> Option<ParamSpec> {
    let (name, blurb) = (setting.name(), setting.description());
    let nick = name[..1].to_uppercase() + &name[1..].replace('-', " ");
    let mut flags = glib::ParamFlags::READWRITE | gst::PARAM_FLAG_MUTABLE_PLAYING;
    // Automation must never move the latency.
    if matches!(setting, Setting::Iterations | Setting::Tolerance) {
        flags |= gst::PARAM_FLAG_CONTROLLABLE;
    }
    macro_rules! number {
        ($spec:ty, $range:ident, $default:ident) => {
            <$spec>::builder(name)
                .nick(&nick)
                .blurb(blurb)
                .minimum(*$range.start() as _)
                .maximum(*$range.end() as _)
                .default_value($default as _)
                .flags(flags)
                .build()
        };
    }
    Some(match (setting.kind(), Settings::new().get(setting)) {
        (SettingKind::Choice(_), Value::Choice(default)) => {
            let class = enum_types::class(setting)?;
            enum_types::param_spec(setting, &class, class.value_by_nick(default)?, &nick, flags)
        }
        (SettingKind::Integer(range), Value::Integer(default)) if *range.start() < 0 => {
            number!(glib::ParamSpecInt, range, default)
        }
        (SettingKind::Integer(range), Value::Integer(default)) => {
            number!(glib::ParamSpecUInt, range, default)
        }
        (SettingKind::Real(range), Value::Real(default)) => {
            number!(glib::ParamSpecDouble, range, default)
        }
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

pub fn gains_spec() -> ParamSpec {
    let gain = glib::ParamSpecDouble::builder("gain")
        .nick("Gain")
        .blurb("Linear gain of one channel")
        .minimum(0.0)
        .maximum(MAX_GAIN.into())
        .default_value(1.0)
        .build();
    gst::ParamSpecArray::builder(GAINS)
        .nick("Gains")
        .blurb("Linear gain of each input channel, such as <0.5,0.5>; 1 for those not listed")
        .element_spec(&gain)
        .mutable_playing()
        .build()
}
