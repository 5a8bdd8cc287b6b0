//! The plug-ins as VST3 has them. One object is both the processor and the edit controller.
//!
//! The calls are sound by VST3's contract: each pointer is null, or valid for what its call says while that
//! call lasts. Null pointers and indices are checked here.

#![allow(unsafe_code, reason = "VST3 is a set of C++ interfaces")]
#![allow(non_snake_case, reason = "VST3's own names")]

mod component;
mod controller;
mod factory;
mod processor;
mod text;

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use vst3::Steinberg::Vst::{
    IAudioProcessor, IComponent, IComponentHandler, IComponentHandlerTrait, IEditController,
    IProcessContextRequirements, RestartFlags_,
};
use vst3::Steinberg::{kInvalidArgument, kResultOk, tresult};
use vst3::{Class, ComPtr};

pub use self::factory::GetPluginFactory;
use crate::catalog::Plugin;
use crate::instance::Instance;
use crate::ports::MAX_INPUTS;
use crate::values::SharedValues;

/// What it assumes until the host says.
const FIRST_RATE: u32 = 48_000;

struct Effect {
    plugin: &'static Plugin,
    values: SharedValues,
    sample_rate: AtomicU32,
    /// Of each input bus. The output has those of the first.
    channels: [AtomicUsize; MAX_INPUTS],
    is_side_chain_active: AtomicBool,
    /// Present while it is active. The audio thread only tries the lock, which a host never contends.
    instance: Mutex<Option<Instance>>,
    is_processing: AtomicBool,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    /// The latency that the host has last been given.
    reported_latency: AtomicU32,
}

impl Class for Effect {
    type Interfaces = (IComponent, IAudioProcessor, IProcessContextRequirements, IEditController);
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Writes a call's result to where the host points. Without one, an argument was wrong.
///
/// # Safety
/// `place` is null, or has room for the value.
unsafe fn put<T>(place: *mut T, value: Option<T>) -> tresult {
    let Some(value) = value.filter(|_| !place.is_null()) else { return kInvalidArgument };
    // SAFETY: it is not null, and the caller promises the rest.
    unsafe { place.write(value) };
    kResultOk
}

impl Effect {
    fn new(plugin: &'static Plugin) -> Self {
        let values = SharedValues::new(plugin);
        Self {
            plugin,
            reported_latency: values.get().latency(FIRST_RATE).into(),
            values,
            sample_rate: FIRST_RATE.into(),
            channels: [2.into(), 2.into()],
            is_side_chain_active: true.into(),
            instance: Mutex::new(None),
            is_processing: false.into(),
            handler: Mutex::new(None),
        }
    }

    fn latency(&self) -> u32 {
        self.values.get().latency(self.sample_rate.load(Relaxed))
    }

    /// On the main thread, after a change of the values.
    fn report_latency(&self) {
        let latency = self.latency();
        // The host may call back, so the lock is not held meanwhile.
        let handler = locked(&self.handler).clone();
        if self.reported_latency.swap(latency, Relaxed) != latency
            && let Some(handler) = handler
        {
            // SAFETY: the pointer holds a reference to the host's object.
            unsafe { handler.restartComponent(RestartFlags_::kLatencyChanged) };
        }
    }
}
