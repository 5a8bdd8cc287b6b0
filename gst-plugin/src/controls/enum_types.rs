//! GLib enum types for the engine's choices, so that the plugin repeats none of them.
//!
//! The safe bindings derive such types from Rust enums at compile time only, hence the FFI.
#![allow(unsafe_code)]

use std::ffi::CString;

use gst::glib::translate::{IntoGlib, ToGlibPtr, from_glib, from_glib_none};
use gst::glib::{self, gobject_ffi};
use gst::prelude::*;
use once_cell::sync::Lazy;
use phaseret_engine::{Choice, Method, Setting, SettingKind};

static TYPES: Lazy<Vec<(Setting, glib::Type)>> = Lazy::new(|| {
    let register_choices = |&setting: &Setting| Some((setting, register(setting, "", |_| true)?));
    Setting::ALL.iter().filter_map(register_choices).collect()
});

/// The methods that need no phase in their input.
static SYNTH_METHOD: Lazy<Option<glib::Type>> = Lazy::new(|| {
    register(Setting::Method, "Synth", |choice| choice.name() != Method::Original.name())
});

/// `channel-mode` becomes `GstPhaseretChannelMode`. Values count from 0 in the engine's order,
/// whichever are `offered`.
fn register(setting: Setting, prefix: &str, offered: fn(&Choice) -> bool) -> Option<glib::Type> {
    let SettingKind::Choice(choices) = setting.kind() else { return None };
    let capitalised = |word: &str| word[..1].to_uppercase() + &word[1..];
    let words = String::from_iter(setting.name().split('-').map(capitalised));
    let name = format!("GstPhaseret{prefix}{words}");
    let leak = |text: &str| CString::new(text).unwrap_or_default().into_raw().cast_const();
    let end = gobject_ffi::GEnumValue {
        value: 0,
        value_name: std::ptr::null(),
        value_nick: std::ptr::null(),
    };
    let values = (0..).zip(choices).filter(|(_, choice)| offered(choice)).map(|(value, choice)| {
        gobject_ffi::GEnumValue {
            value,
            value_name: leak(choice.description()),
            value_nick: leak(choice.name()),
        }
    });
    let values = Vec::from_iter(values.chain([end])).leak();
    // SAFETY: the array ends with a null entry, and it and its strings are leaked, so they live as
    // long as the type. GLib copies the name.
    let enum_type: glib::Type = unsafe {
        from_glib(gobject_ffi::g_enum_register_static(name.to_glib_none().0, values.as_ptr()))
    };
    enum_type.mark_as_plugin_api(gst::PluginAPIFlags::empty());
    Some(enum_type)
}

/// The class of a setting's enum type, if it is a choice.
pub fn class(setting: Setting, has_phase: bool) -> Option<glib::EnumClass> {
    if setting == Setting::Method && !has_phase {
        return glib::EnumClass::with_type((*SYNTH_METHOD)?);
    }
    let (_, enum_type) = TYPES.iter().find(|(candidate, _)| *candidate == setting)?;
    glib::EnumClass::with_type(*enum_type)
}

/// A property of that type, named and described as the setting is.
pub fn param_spec(
    setting: Setting,
    class: &glib::EnumClass,
    default: &glib::EnumValue,
    nick: &str,
    flags: glib::ParamFlags,
) -> glib::ParamSpec {
    // SAFETY: the class proves that the type is an enum. Without static-string flags GLib copies
    // the strings, and `from_glib_none` sinks the floating reference.
    unsafe {
        from_glib_none(gobject_ffi::g_param_spec_enum(
            setting.name().to_glib_none().0,
            nick.to_glib_none().0,
            setting.description().to_glib_none().0,
            class.type_().into_glib(),
            default.value(),
            flags.into_glib(),
        ))
    }
}
