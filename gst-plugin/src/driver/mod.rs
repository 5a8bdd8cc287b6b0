//! What all the elements do on GStreamer's calls: locks, pads, queries and messages.

mod bytes;
mod drain_timeout;
mod flow;
mod latency;
mod negotiation;
mod positions;
mod properties;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use gst::prelude::*;
use gst_base::BaseTransform;
use once_cell::sync::Lazy;

use self::latency::HeldLatency;
use crate::controls::PendingSettings;
use crate::format::Format;
use crate::spec::ElementSpec;
use crate::stream::{Retiming, Stream};

static CAT: Lazy<gst::DebugCategory> = Lazy::new(|| {
    gst::DebugCategory::new("phaseret", gst::DebugColorFlags::empty(), Some("Phase retrieval"))
});

/// What other threads read and write. Its lock is never held for long.
#[derive(Default)]
struct Shared {
    pending: PendingSettings,
    format: Option<Format>,
    is_bytes: bool,
    retiming: Option<Retiming>,
    held_latency: HeldLatency,
    /// The latency as the property and the pipeline were last told it.
    notified_latency: Option<u32>,
    announced_latency: Option<gst::ClockTime>,
    drain_timeout: Option<gst::SingleShotClockId>,
}

/// No lock is held while anything is pushed, posted or queried.
///
/// The base class only negotiates. It never sees a segment or an output buffer, since it would put
/// neither events nor flags at their sample.
pub struct Driver {
    spec: &'static ElementSpec,
    shared: Mutex<Shared>,
    stream: Mutex<Stream>,
    warned_of_faults: AtomicBool,
    warned_of_level: AtomicBool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The running time, while it runs.
fn playing_time(element: &BaseTransform) -> Option<gst::ClockTime> {
    element.current_running_time().filter(|_| element.current_state() == gst::State::Playing)
}

impl Driver {
    pub fn new(spec: &'static ElementSpec) -> Arc<Self> {
        Arc::new(Self {
            spec,
            shared: Mutex::default(),
            stream: Mutex::new(Stream::new(spec.build, spec.stretches)),
            warned_of_faults: false.into(),
            warned_of_level: false.into(),
        })
    }

    pub fn stop(&self) {
        self.cancel_drain_timeout();
        *lock(&self.stream) = Stream::new(self.spec.build, self.spec.stretches);
        let mut shared = lock(&self.shared);
        let mut pending = std::mem::take(&mut shared.pending);
        pending.forget_refused();
        *shared = Shared { pending, ..Shared::default() };
        self.warned_of_faults.store(false, Ordering::Relaxed);
        self.warned_of_level.store(false, Ordering::Relaxed);
    }
}
