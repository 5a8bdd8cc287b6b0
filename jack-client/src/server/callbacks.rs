//! An active client's callbacks.
//!
//! The `jack` crate has none for latency, misses PipeWire's shutdown, and panics when any client's
//! name is not UTF-8, so none of its own are registered.
//!
//! Soundness: each callback gets a pointer to a [`Context`] that [`Active`] frees only after the client
//! is closed. Only the process thread touches the process handler, and the listener is `Sync`.
#![allow(unsafe_code)]

use std::cell::UnsafeCell;
use std::ffi::{c_char, c_int, c_void};
use std::mem::{ManuallyDrop, transmute};
use std::sync::Arc;

use anyhow::{Result, ensure};
use jack::{Client, LatencyType, ProcessScope, jack_sys};

use super::Graph;

/// Hears from the server, on libjack's threads. It must not call the server back.
pub trait Listener: Send + Sync {
    fn latency_asked(&self, graph: Graph<'_>, mode: LatencyType);
    fn wiring_changed(&self);
    fn xrun(&self);
    /// It must be async-signal-safe, as a signal handler is.
    fn server_stopped(&self);
}

type Process = dyn FnMut(&ProcessScope) + Send;

struct Context {
    client: *mut jack_sys::jack_client_t,
    process: UnsafeCell<Box<Process>>,
    listener: Arc<dyn Listener>,
}

/// A client whose callbacks run. Dropping it closes the client.
pub struct Active {
    client: ManuallyDrop<Client>,
    context: *mut Context,
}

type Callback = unsafe extern "C" fn(u32, *mut c_void) -> c_int;
type Cancellable = unsafe extern "C-unwind" fn(u32, *mut c_void) -> c_int;

impl Active {
    pub fn new(client: Client, process: Box<Process>, listener: Arc<dyn Listener>) -> Result<Self> {
        let raw = client.raw();
        let context = Context { client: raw, process: process.into(), listener };
        let active =
            Self { client: ManuallyDrop::new(client), context: Box::into_raw(Box::new(context)) };
        let context = active.context.cast::<c_void>();
        // SAFETY: the client is open and inactive, and `context` is what the callbacks expect. The
        // transmuted functions differ only in that they may be unwound, which libjack allows for.
        let statuses = unsafe {
            let process = transmute::<Cancellable, Callback>(on_process);
            let latency = transmute::<
                unsafe extern "C-unwind" fn(u32, *mut c_void),
                unsafe extern "C" fn(u32, *mut c_void),
            >(on_latency);
            // jackd calls only the second if both are registered, and PipeWire 0.3.65 only the first.
            jack_sys::jack_on_shutdown(raw, Some(on_shutdown), context);
            jack_sys::jack_on_info_shutdown(raw, Some(on_info_shutdown), context);
            [
                jack_sys::jack_set_process_callback(raw, Some(process), context),
                jack_sys::jack_set_latency_callback(raw, Some(latency), context),
                jack_sys::jack_set_port_connect_callback(raw, Some(on_connect), context),
                jack_sys::jack_set_xrun_callback(raw, Some(on_xrun), context),
                jack_sys::jack_activate(raw),
            ]
        };
        ensure!(statuses == [0; 5], "the JACK server did not activate the client ({statuses:?})");
        Ok(active)
    }

    pub fn client(&self) -> &Client {
        &self.client
    }
}

impl Drop for Active {
    fn drop(&mut self) {
        // SAFETY: the client is open, and is not used again. Closing it ends all its threads, so no
        // callback can see the context afterwards.
        unsafe {
            jack_sys::jack_deactivate(self.client.raw());
            ManuallyDrop::drop(&mut self.client);
            drop(Box::from_raw(self.context));
        }
    }
}

unsafe extern "C-unwind" {
    fn pthread_setcancelstate(state: c_int, previous: *mut c_int) -> c_int;
}

/// jackd's library ends its threads by cancelling them wherever they are. Rust code with anything
/// to drop cannot be unwound that way, and aborts. So a cancellation waits while `work` runs, and
/// strikes only in frames that own nothing.
///
/// # Safety
/// `work` must be safe to call with these arguments.
unsafe extern "C-unwind" fn uncancelled(
    work: unsafe extern "C" fn(u32, *mut c_void),
    argument: u32,
    context: *mut c_void,
) {
    const DISABLE: c_int = if cfg!(target_vendor = "apple") { 0 } else { 1 };
    let mut previous = 0;
    let mut ours = 0;
    // SAFETY: both pointers are to live integers, and the caller vouches for `work`.
    unsafe {
        pthread_setcancelstate(DISABLE, &raw mut previous);
        work(argument, context);
        pthread_setcancelstate(previous, &raw mut ours);
    }
}

unsafe extern "C-unwind" fn on_process(frames: u32, context: *mut c_void) -> c_int {
    #[inline(never)]
    unsafe extern "C" fn work(frames: u32, context: *mut c_void) {
        // SAFETY: this is the process thread, within a cycle of `frames` samples.
        unsafe {
            let context = &*context.cast::<Context>();
            (*context.process.get())(&ProcessScope::from_raw(frames, context.client));
        }
    }
    // SAFETY: these are the process callback's own arguments.
    unsafe { uncancelled(work, frames, context) };
    0
}

unsafe extern "C-unwind" fn on_latency(mode: u32, context: *mut c_void) {
    #[inline(never)]
    unsafe extern "C" fn work(mode: u32, context: *mut c_void) {
        let is_capture = mode == jack_sys::JackCaptureLatency;
        let mode = if is_capture { LatencyType::Capture } else { LatencyType::Playback };
        // SAFETY: `Active::new` passed a `Context`, whose client is open during a callback.
        unsafe {
            let context = &*context.cast::<Context>();
            context.listener.latency_asked(Graph::from_raw(context.client), mode);
        }
    }
    // SAFETY: these are the latency callback's own arguments.
    unsafe { uncancelled(work, mode, context) };
}

/// # Safety
/// `context` is the one that [`Active::new`] registered.
unsafe fn listener<'a>(context: *mut c_void) -> &'a dyn Listener {
    // SAFETY: by this function's contract.
    unsafe { &*(*context.cast::<Context>()).listener }
}

unsafe extern "C" fn on_connect(_: u32, _: u32, _: c_int, context: *mut c_void) {
    // SAFETY: libjack passes the registered context.
    unsafe { listener(context) }.wiring_changed();
}

unsafe extern "C" fn on_xrun(context: *mut c_void) -> c_int {
    // SAFETY: libjack passes the registered context.
    unsafe { listener(context) }.xrun();
    0
}

unsafe extern "C" fn on_shutdown(context: *mut c_void) {
    // SAFETY: libjack passes the registered context.
    unsafe { listener(context) }.server_stopped();
}

unsafe extern "C" fn on_info_shutdown(_: u32, _: *const c_char, context: *mut c_void) {
    // SAFETY: libjack passes the registered context.
    unsafe { on_shutdown(context) };
}
