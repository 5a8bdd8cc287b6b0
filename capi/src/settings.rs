//! Settings by name: `phaseret_settings`, and those of a stretch and of the effects.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use phaseret_engine::{
    EffectSetting, Effects, Parameter, Setting, SettingKind, Settings, Stretch, StretchSetting,
};

use crate::buffers::text;
use crate::status::{Failure, Result, Status, create, with};

/// The method, the STFT and any mel bands of an analyzer, a synthesizer or a processor. Those keep their own copy.
pub struct SettingsHandle(pub(crate) Settings);

/// Makes the default settings. The sample rate, in hertz, places any mel bands and times the effects.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_settings_new(
    sample_rate: u32,
    settings: Option<&mut MaybeUninit<Option<Box<SettingsHandle>>>>,
) -> Status {
    create(settings, "settings", || {
        Ok(SettingsHandle(Settings::new().with_sample_rate(sample_rate)))
    })
}

/// Frees them.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_settings_free(settings: Option<Box<SettingsHandle>>) {
    drop(settings);
}

/// Changes one setting, as on the command line: "hop" and "128", or "method" and "rtpghi".
/// Whether they all fit together is checked by what is made from them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_settings_set(
    settings: Option<&mut SettingsHandle>,
    name: *const c_char,
    value: *const c_char,
) -> Status {
    with(settings, "settings", |SettingsHandle(settings)| {
        // SAFETY: the caller gives C strings.
        let (name, value) = unsafe { (text(name, "name")?, text(value, "value")?) };
        let setting =
            Setting::from_name(name).ok_or_else(|| Failure::unknown_name(name, Setting::ALL))?;
        Ok(settings.set(setting, setting.parse(value)?)?)
    })
}

/// `stretch` with the setting of this name changed. Its range is not checked yet.
///
/// # Safety
/// `name` is null or a C string.
pub unsafe fn changed_stretch(
    stretch: &Stretch,
    name: *const c_char,
    value: f64,
) -> Result<Stretch> {
    // SAFETY: the caller promises it.
    let name = unsafe { text(name, "name")? };
    let setting = StretchSetting::from_name(name)
        .ok_or_else(|| Failure::unknown_name(name, StretchSetting::ALL))?;
    check_switch(Parameter::Stretch(setting), value)?;
    Ok(stretch.with(setting, value))
}

/// `effects` with the setting of this name changed. Its range is not checked yet.
///
/// # Safety
/// `name` is null or a C string.
pub unsafe fn changed_effects(
    effects: &Effects,
    name: *const c_char,
    value: f64,
) -> Result<Effects> {
    // SAFETY: the caller promises it.
    let name = unsafe { text(name, "name")? };
    let setting = EffectSetting::from_name(name)
        .ok_or_else(|| Failure::unknown_name(name, EffectSetting::ALL))?;
    check_switch(Parameter::Effect(setting), value)?;
    Ok(effects.with(setting, value))
}

fn check_switch(parameter: Parameter, value: f64) -> Result {
    if parameter.kind() == SettingKind::Switch && value != 0.0 && value != 1.0 {
        return Err(Failure::setting(format_args!(
            "{parameter}={value} is not allowed: use 0 or 1"
        )));
    }
    Ok(())
}
