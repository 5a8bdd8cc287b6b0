//! The functions that a host calls.
//!
//! They are sound by LV2's contract: a handle is one that `instantiate` returned, no two calls use it at
//! once, and each connected port has room for a run's samples or for one value. `activate` touches only
//! the control ports that are connected by then. `lv2_raw` declares them as safe functions, but only the
//! descriptors here lead to them.

#![allow(unsafe_code, reason = "the host's pointers")]

use std::cell::Cell;
use std::ffi::{c_char, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::{self, NonNull};

use lv2_raw::{LV2Descriptor, LV2Feature, LV2Handle};

use crate::catalog::{PLUGINS, Plugin};
use crate::instance::{Instance, PortData};

type Connection = Option<NonNull<Cell<f32>>>;

struct Handle {
    instance: Instance,
    /// By port.
    connections: Vec<Connection>,
}

struct Descriptors([LV2Descriptor; PLUGINS.len()]);

// SAFETY: they never change, and their only pointers are to constant strings and to functions.
unsafe impl Sync for Descriptors {}

const fn describe(plugin: &Plugin) -> LV2Descriptor {
    LV2Descriptor {
        uri: plugin.uri.as_ptr(),
        instantiate,
        connect_port,
        activate: Some(activate),
        run,
        deactivate: None,
        cleanup,
        extension_data: Some(extension_data),
    }
}

static DESCRIPTORS: Descriptors = {
    let mut all = [const { describe(&PLUGINS[0]) }; PLUGINS.len()];
    let mut index = 0;
    while index < PLUGINS.len() {
        all[index] = describe(&PLUGINS[index]);
        index += 1;
    }
    Descriptors(all)
};

#[unsafe(no_mangle)]
extern "C" fn lv2_descriptor(index: u32) -> Option<&'static LV2Descriptor> {
    DESCRIPTORS.0.get(index as usize)
}

extern "C" fn instantiate(
    descriptor: *const LV2Descriptor,
    sample_rate: f64,
    _bundle: *const c_char,
    _features: *const *const LV2Feature,
) -> LV2Handle {
    let build = || {
        // SAFETY: the host passes one of ours, or a copy of it.
        let uri = unsafe { descriptor.as_ref()? }.uri;
        let plugin = &PLUGINS[DESCRIPTORS.0.iter().position(|own| own.uri == uri)?];
        let instance = Instance::new(plugin, sample_rate.round() as u32).ok()?;
        Some(Box::new(Handle { instance, connections: vec![None; plugin.ports().len()] }))
    };
    let handle = catch_unwind(build).ok().flatten();
    handle.map_or(ptr::null_mut(), |handle| Box::into_raw(handle).cast())
}

/// A panic must not end the host, and LV2 has no way to report one.
fn with_handle(handle: LV2Handle, body: impl FnOnce(&mut Handle)) {
    // SAFETY: see the contract above.
    if let Some(handle) = unsafe { handle.cast::<Handle>().as_mut() } {
        catch_unwind(AssertUnwindSafe(|| body(handle))).ok();
    }
}

extern "C" fn connect_port(handle: LV2Handle, port: u32, data: *mut c_void) {
    with_handle(handle, |handle| {
        if let Some(connection) = handle.connections.get_mut(port as usize) {
            *connection = NonNull::new(data.cast());
        }
    });
}

/// The memory of a port, for `length` values.
fn port_data(connection: &Connection, length: usize) -> PortData<'_> {
    // SAFETY: see the contract above. Cells allow the ports to share memory.
    let cells = |start: NonNull<_>| unsafe { std::slice::from_raw_parts(start.as_ptr(), length) };
    connection.map(cells).unwrap_or_default()
}

extern "C" fn activate(handle: LV2Handle) {
    with_handle(handle, |Handle { instance, connections }| {
        let result = instance.activate(|port, length| port_data(&connections[port], length));
        debug_assert!(result.is_ok(), "controls are in range");
    });
}

extern "C" fn run(handle: LV2Handle, length: u32) {
    with_handle(handle, |Handle { instance, connections }| {
        let data = |port: usize, length: usize| port_data(&connections[port], length);
        let result = instance.run(length as usize, data);
        debug_assert!(result.is_ok(), "controls are in range, and blocks are whole");
    });
}

extern "C" fn cleanup(handle: LV2Handle) {
    if !handle.is_null() {
        // SAFETY: `instantiate` made it from a box, and the host uses it no more.
        drop(unsafe { Box::from_raw(handle.cast::<Handle>()) });
    }
}

/// Older hosts call this without checking that it is there.
extern "C" fn extension_data(_uri: *const c_char) -> *const c_void {
    ptr::null()
}
