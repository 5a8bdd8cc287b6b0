//! What the user sets on an element.

mod enum_types;
mod gains;
mod pending;
pub mod properties;
mod validation;

use gst::glib::{self, ParamSpec};
use gst::prelude::*;
use phaseret_engine::{Effects, Parameter, Setting, SettingKind, Settings, Stretch, Value};

pub use self::gains::Gains;
pub use self::pending::PendingSettings;

/// The values of an element's properties.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Controls {
    pub settings: Settings,
    pub gains: Gains,
    pub bypass: bool,
    pub stretch: Stretch,
    pub effects: Effects,
}

impl Controls {
    /// The tempo that applies, before any playback rate.
    pub fn tempo(&self) -> f64 {
        if self.bypass { 1.0 } else { self.stretch.tempo() }
    }

    /// GObject has checked the value's type and range against the property's.
    pub fn set(&mut self, name: &str, value: &glib::Value) -> Option<()> {
        match Parameter::from_name(name) {
            Some(Parameter::Bypass) => self.bypass = value.get().ok()?,
            Some(Parameter::Stretch(setting)) => {
                let changed = self.stretch.with(setting, number_of(value)?);
                changed.validate().ok()?;
                self.stretch = changed;
            }
            Some(parameter @ Parameter::Effect(setting)) => {
                self.effects = self.effects.with(setting, parameter.nearest(number_of(value)?));
            }
            Some(Parameter::Retrieval(setting)) => {
                self.settings.set(setting, setting_value(setting, value)?).ok()?;
            }
            _ => self.gains.set(name, value)?,
        }
        Some(())
    }

    pub fn get(&self, spec: &ParamSpec) -> Option<glib::Value> {
        match Parameter::from_name(spec.name()) {
            Some(Parameter::Bypass) => Some(self.bypass.to_value()),
            Some(Parameter::Stretch(setting)) => {
                Some(number_value(self.stretch.get(setting), spec))
            }
            Some(Parameter::Effect(setting)) => Some(number_value(self.effects.get(setting), spec)),
            Some(Parameter::Retrieval(setting)) => property_value(self.settings.get(setting), spec),
            _ => self.gains.get(spec.name()),
        }
    }
}

/// A switch is 0 or 1.
fn number_of(value: &glib::Value) -> Option<f64> {
    value.get::<f64>().or_else(|_| value.get::<bool>().map(f64::from)).ok()
}

fn number_value(number: f64, spec: &ParamSpec) -> glib::Value {
    let is_switch = spec.value_type() == glib::Type::BOOL;
    if is_switch { (number > 0.0).to_value() } else { number.to_value() }
}

fn setting_value(setting: Setting, value: &glib::Value) -> Option<Value> {
    match setting.kind() {
        SettingKind::Choice(_) => setting.parse(glib::EnumValue::from_value(value)?.1.nick()).ok(),
        SettingKind::Real(_) => value.get().ok().map(Value::Real),
        _ => value.transform::<i64>().ok()?.get().ok().map(Value::Integer),
    }
}

fn property_value(value: Value, spec: &ParamSpec) -> Option<glib::Value> {
    match value {
        Value::Choice(name) => {
            glib::EnumClass::with_type(spec.value_type())?.to_value_by_nick(name)
        }
        Value::Integer(value) => value.to_value().transform_with_type(spec.value_type()).ok(),
        Value::Real(value) => Some(value.to_value()),
        _ => None,
    }
}

pub fn copy_settings(which: impl IntoIterator<Item = Setting>, from: &Settings, to: &mut Settings) {
    for setting in which {
        // It was in range when it was set on `from`.
        to.set(setting, from.get(setting)).ok();
    }
}

/// The settings whose values differ.
pub fn differences(a: &Settings, b: &Settings) -> Vec<Setting> {
    Setting::ALL.iter().copied().filter(|&setting| a.get(setting) != b.get(setting)).collect()
}
