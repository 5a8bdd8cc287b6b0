//! What a VST3 host first calls in the library.

use std::ffi::c_void;

use vst3::Steinberg::PClassInfo_::ClassCardinality_::kManyInstances;
use vst3::Steinberg::PFactoryInfo_::FactoryFlags_::kUnicode;
use vst3::Steinberg::{
    FIDString, FUnknown, IPluginFactory, IPluginFactory2, IPluginFactory2Trait,
    IPluginFactoryTrait, PClassInfo, PClassInfo2, PFactoryInfo, TUID, kInvalidArgument,
    kNoInterface, tresult,
};
use vst3::{Class, ComPtr, ComWrapper, uid};

use super::text::narrow;
use super::{Effect, put};
use crate::catalog::{Kind, PLUGINS, Plugin, VENDOR, VERSION};

/// The version that the `vst3` crate's bindings are for.
const SDK_VERSION: &str = "VST 3.8.0";

struct Factory;

impl Class for Factory {
    type Interfaces = (IPluginFactory2,);
}

fn class_id(plugin: &Plugin) -> TUID {
    let [a, b, c, d] = plugin.vst3_id;
    uid(a, b, c, d)
}

fn describe(index: i32) -> Option<PClassInfo2> {
    let plugin = PLUGINS.get(usize::try_from(index).ok()?)?;
    Some(PClassInfo2 {
        cid: class_id(plugin),
        cardinality: kManyInstances as _,
        category: narrow("Audio Module Class"),
        name: narrow(plugin.name),
        classFlags: 0,
        subCategories: narrow(if plugin.kind == Kind::Pitch {
            "Fx|Pitch Shift"
        } else {
            "Fx|Modulation"
        }),
        vendor: narrow(VENDOR),
        version: narrow(VERSION),
        sdkVersion: narrow(SDK_VERSION),
    })
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, place: *mut PFactoryInfo) -> tresult {
        let info = PFactoryInfo {
            vendor: narrow(VENDOR),
            url: narrow(""),
            email: narrow(""),
            flags: kUnicode as _,
        };
        // SAFETY: by the contract.
        unsafe { put(place, Some(info)) }
    }

    unsafe fn countClasses(&self) -> i32 {
        PLUGINS.len() as i32
    }

    unsafe fn getClassInfo(&self, index: i32, place: *mut PClassInfo) -> tresult {
        let shorter = |PClassInfo2 { cid, cardinality, category, name, .. }| PClassInfo {
            cid,
            cardinality,
            category,
            name,
        };
        // SAFETY: by the contract.
        unsafe { put(place, describe(index).map(shorter)) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        place: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: by the contract, and a class's id is a TUID.
        let class = unsafe { class.cast::<TUID>().as_ref() };
        let plugin = PLUGINS.iter().find(|plugin| class == Some(&class_id(plugin)));
        let Some(plugin) = plugin.filter(|_| !interface.is_null() && !place.is_null()) else {
            return kInvalidArgument;
        };
        let Some(effect) = ComWrapper::new(Effect::new(plugin)).to_com_ptr::<FUnknown>() else {
            return kNoInterface;
        };
        // SAFETY: the object lives, and the call adds the host's own reference to it.
        unsafe {
            ((*(*effect.as_ptr()).vtbl).queryInterface)(effect.as_ptr(), interface.cast(), place)
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: i32, place: *mut PClassInfo2) -> tresult {
        // SAFETY: by the contract.
        unsafe { put(place, describe(index)) }
    }
}

/// The caller gets one reference to the factory.
#[unsafe(no_mangle)]
pub extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    ComWrapper::new(Factory).to_com_ptr().map_or(std::ptr::null_mut(), ComPtr::into_raw)
}

// A host insists on its system's calls for loading and unloading. The library has nothing to do in them.

#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
#[cfg_attr(windows, unsafe(export_name = "InitDll"))]
#[cfg_attr(not(any(windows, target_os = "macos")), unsafe(export_name = "ModuleEntry"))]
extern "C" fn load() -> bool {
    true
}

#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
#[cfg_attr(windows, unsafe(export_name = "ExitDll"))]
#[cfg_attr(not(any(windows, target_os = "macos")), unsafe(export_name = "ModuleExit"))]
extern "C" fn unload() -> bool {
    true
}
