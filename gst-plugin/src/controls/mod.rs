//! What the user sets on an element.

mod enum_types;
mod gains;
mod pending;
pub mod properties;
pub mod stretch;

use gst::glib::{self, ParamSpec};
use gst::prelude::*;
use phaseret_engine::{Setting, SettingKind, Settings, Stretch, Value};

pub use self::gains::Gains;
pub use self::pending::PendingSettings;
use self::properties::BYPASS;

/// The values of an element's properties.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Controls {
    pub settings: Settings,
    pub gains: Gains,
    pub bypass: bool,
    pub stretch: Stretch,
}

impl Controls {
    /// GObject has checked the value's type and range against the property's.
    pub fn set(&mut self, name: &str, value: &glib::Value) -> Option<()> {
        if name == BYPASS {
            self.bypass = value.get().ok()?;
            return Some(());
        }
        if let Some(stretch) = stretch::set(self.stretch, name, value) {
            self.stretch = stretch;
            return Some(());
        }
        let Some(setting) = Setting::from_name(name) else { return self.gains.set(name, value) };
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
        if spec.name() == BYPASS {
            return Some(self.bypass.to_value());
        }
        let Some(setting) = Setting::from_name(spec.name()) else {
            return stretch::get(self.stretch, spec.name()).or_else(|| self.gains.get(spec.name()));
        };
        match self.settings.get(setting) {
            Value::Choice(name) => {
                glib::EnumClass::with_type(spec.value_type())?.to_value_by_nick(name)
            }
            Value::Integer(value) => value.to_value().transform_with_type(spec.value_type()).ok(),
            Value::Real(value) => Some(value.to_value()),
            _ => None,
        }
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
