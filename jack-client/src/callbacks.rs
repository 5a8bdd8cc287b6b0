//! The callbacks that the `jack` crate lacks: latency, and a shutdown notice that PipeWire sends.
//!
//! Soundness: both get a pointer to a [`Hooks`] that is leaked, so it outlives the client, and that
//! they only read or change through atomics. Neither can panic. JACK calls them only while the
//! client is open, which is when the ports in it are valid.
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};

use anyhow::{Result, ensure};
use jack::{Client, ClientStatus, LatencyType, Port, Unowned, jack_sys};

pub struct Hooks {
    inputs: Vec<Port<Unowned>>,
    outputs: Vec<Port<Unowned>>,
    latency: AtomicU32,
    server_is_gone: AtomicBool,
}

impl Hooks {
    /// Call this after registering the ports and before activating the client.
    pub fn install(
        client: &Client,
        inputs: Vec<Port<Unowned>>,
        outputs: Vec<Port<Unowned>>,
        latency: usize,
    ) -> Result<&'static Self> {
        let hooks = Self {
            inputs,
            outputs,
            latency: (latency as u32).into(),
            server_is_gone: false.into(),
        };
        let hooks: &'static Self = Box::leak(Box::new(hooks));
        let context = std::ptr::from_ref(hooks).cast_mut().cast::<c_void>();
        // SAFETY: the client is open, and `context` is what the callbacks expect; see above.
        let status = unsafe {
            jack_sys::jack_on_shutdown(client.raw(), Some(on_shutdown), context);
            jack_sys::jack_set_latency_callback(client.raw(), Some(on_latency), context)
        };
        ensure!(status == 0, "the JACK server refused the latency callback (status {status})");
        Ok(hooks)
    }

    /// Declares a new latency. The server refuses this from any of its own callbacks.
    pub fn set_latency(&self, client: &Client, latency: usize) {
        if self.latency.swap(latency as u32, SeqCst) != latency as u32 {
            // SAFETY: the client is open.
            unsafe { jack_sys::jack_recompute_total_latencies(client.raw()) };
        }
    }

    pub fn server_is_gone(&self) -> bool {
        self.server_is_gone.load(SeqCst)
    }

    /// Passes the widest range on `from` to all of `to`, later by our latency.
    fn propagate(&self, mode: LatencyType, from: &[Port<Unowned>], to: &[Port<Unowned>]) {
        let ranges = from.iter().map(|port| port.get_latency_range(mode));
        let (min, max) = ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let own = self.latency.load(SeqCst);
        for port in to {
            port.set_latency_range(mode, (min.saturating_add(own), max.saturating_add(own)));
        }
    }
}

unsafe extern "C" fn on_latency(
    mode: jack_sys::jack_latency_callback_mode_t,
    context: *mut c_void,
) {
    // SAFETY: `install` passed a leaked `Hooks`.
    let hooks = unsafe { &*context.cast::<Hooks>() };
    if mode == jack_sys::JackCaptureLatency {
        hooks.propagate(LatencyType::Capture, &hooks.inputs, &hooks.outputs);
    } else {
        hooks.propagate(LatencyType::Playback, &hooks.outputs, &hooks.inputs);
    }
}

unsafe extern "C" fn on_shutdown(context: *mut c_void) {
    // SAFETY: `install` passed a leaked `Hooks`.
    unsafe { &*context.cast::<Hooks>() }.server_is_gone.store(true, SeqCst);
}

/// Counts xruns, and hears of a shutdown from jackd, which calls only this if both are registered.
pub struct Notifications {
    pub hooks: &'static Hooks,
    pub meters: std::sync::Arc<crate::audio::Meters>,
}

impl jack::NotificationHandler for Notifications {
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.hooks.server_is_gone.store(true, SeqCst);
    }

    fn xrun(&mut self, _: &Client) -> jack::Control {
        self.meters.xruns.fetch_add(1, SeqCst);
        jack::Control::Continue
    }
}
