//! What all four elements do on GStreamer's calls: locks, pads, queries and messages.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use gst::glib;
use gst::prelude::*;
use gst_base::BaseTransform;
use gst_base::prelude::*;
use once_cell::sync::Lazy;

use crate::caps::{self, Format, Media};
use crate::elements::Role;
use crate::properties::{self, Controls};
use crate::stream::Stream;
use crate::timeline;

static CAT: Lazy<gst::DebugCategory> = Lazy::new(|| {
    gst::DebugCategory::new("phaseret", gst::DebugColorFlags::empty(), Some("Phase retrieval"))
});

/// What other threads read and write. Its lock is never held for long.
#[derive(Default)]
struct Shared {
    /// The properties as last set.
    staged: Controls,
    /// The properties when GObject last announced a change. Several set in one call therefore
    /// reach the stream together, and the steps in between are never judged.
    committed: Controls,
    format: Option<Format>,
}

/// No lock is held while a buffer is pushed or a message posted.
pub struct Driver {
    role: &'static Role,
    shared: Mutex<Shared>,
    stream: Mutex<Option<Stream>>,
    warned_of_faults: AtomicBool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn segment_start(element: &BaseTransform) -> gst::ClockTime {
    let segment = element.segment();
    segment.downcast_ref::<gst::ClockTime>().and_then(|segment| segment.start()).unwrap_or_default()
}

impl Driver {
    pub fn new(role: &'static Role) -> Self {
        Self {
            role,
            shared: Mutex::default(),
            stream: Mutex::default(),
            warned_of_faults: false.into(),
        }
    }

    pub fn set_property(&self, spec: &glib::ParamSpec, value: &glib::Value) {
        if lock(&self.shared).staged.set(spec.name(), value).is_none() {
            gst::warning!(CAT, "ignoring {value:?} for {}", spec.name());
        }
    }

    pub fn property(&self, spec: &glib::ParamSpec) -> glib::Value {
        let shared = lock(&self.shared);
        if spec.name() == properties::LATENCY {
            return self.latency(&shared.staged, shared.format.as_ref()).to_value();
        }
        shared.staged.get(spec).unwrap_or_else(|| spec.default_value().clone())
    }

    /// Lets the stream see the properties that have been set.
    pub fn commit_properties(&self, element: &BaseTransform) {
        let mut shared = lock(&self.shared);
        let staged = shared.staged.clone();
        let before = std::mem::replace(&mut shared.committed, staged.clone());
        let format = shared.format.clone();
        drop(shared);
        if self.role.output == Media::Magnitudes && before.settings != staged.settings {
            element.reconfigure_src();
        }
        if self.latency(&before, format.as_ref()) != self.latency(&staged, format.as_ref()) {
            self.announce_latency(element);
        }
    }

    fn latency(&self, controls: &Controls, format: Option<&Format>) -> u32 {
        let negotiated = format.and_then(|format| format.apply(&controls.settings).ok());
        (self.role.latency)(negotiated.as_ref().unwrap_or(&controls.settings)) as u32
    }

    fn announce_latency(&self, element: &BaseTransform) {
        element.notify(properties::LATENCY);
        if lock(&self.shared).format.is_some() {
            // Without a bus there is nobody to tell.
            element.post_message(gst::message::Latency::builder().src(element).build()).ok();
        }
    }

    /// Adds this element's latency to upstream's.
    pub fn query_latency(&self, element: &BaseTransform, query: &mut gst::query::Latency) -> bool {
        let mut upstream = gst::query::Latency::new();
        if !element.sink_pad().peer_query(&mut upstream) {
            return false;
        }
        let shared = lock(&self.shared);
        let own = shared.format.as_ref().map_or(gst::ClockTime::ZERO, |format| {
            timeline::duration(self.latency(&shared.committed, Some(format)).into(), format.rate)
        });
        let (live, min, max) = upstream.result();
        query.set(live, min.saturating_add(own), max.map(|max| max.saturating_add(own)));
        true
    }

    /// The caps for the other pad, given `caps` on the pad with this direction.
    pub fn transform_caps(
        &self,
        direction: gst::PadDirection,
        caps: &gst::Caps,
        filter: Option<&gst::Caps>,
    ) -> gst::Caps {
        let Role { input, output, .. } = *self.role;
        let downstream = direction == gst::PadDirection::Sink;
        let mut other =
            if downstream { output.matching(input, caps) } else { input.matching(output, caps) };
        if downstream && output == Media::Magnitudes {
            caps::write_geometry(other.make_mut(), &lock(&self.shared).committed.settings);
        }
        match filter {
            Some(filter) => filter.intersect_with_mode(&other, gst::CapsIntersectMode::First),
            None => other,
        }
    }

    /// Sends the old format's tail, which so leaves ahead of the new caps.
    pub fn set_caps(
        &self,
        element: &BaseTransform,
        input: &gst::Caps,
        output: &gst::Caps,
    ) -> Result<(), gst::LoggableError> {
        let format = Format::new(input, output)
            .ok_or_else(|| gst::loggable_error!(CAT, "no rate or channels in {input}"))?;
        gst::debug!(CAT, obj = element, "negotiated {format:?}");
        self.drain(element);
        let start = segment_start(element);
        let mut stream = lock(&self.stream);
        let start = stream.as_ref().map_or(start, Stream::end_time);
        *stream = Some(Stream::new(self.role, format.clone(), start));
        drop(stream);
        lock(&self.shared).format = Some(format);
        self.announce_latency(element);
        Ok(())
    }

    /// Wraps the base class's handling of an event, `forward`.
    pub fn sink_event(
        &self,
        element: &BaseTransform,
        event: gst::Event,
        forward: impl FnOnce(gst::Event) -> bool,
    ) -> bool {
        use gst::EventType::{
            Eos, FlushStop, Gap, Segment, SegmentDone, StreamGroupDone, StreamStart,
        };

        let kind = event.type_();
        if matches!(kind, Eos | Gap | Segment | SegmentDone | StreamGroupDone | StreamStart) {
            self.drain(element);
        }
        let forwarded = forward(event);
        if matches!(kind, FlushStop | Segment) {
            let start = segment_start(element);
            lock(&self.stream).iter_mut().for_each(|stream| stream.restart(start));
        }
        forwarded
    }

    /// A tail that cannot be pushed must not hold up the event behind it, so this cannot fail.
    fn drain(&self, element: &BaseTransform) {
        let drained =
            self.with_stream(element, Stream::drain).and_then(|()| self.push_ready(element));
        if let Err(error) = drained {
            gst::debug!(CAT, obj = element, "no tail was sent: {error}");
        }
    }

    fn with_stream(
        &self,
        element: &BaseTransform,
        action: impl FnOnce(&mut Stream) -> Result<(), gst::ErrorMessage>,
    ) -> Result<(), gst::FlowError> {
        let mut guard = lock(&self.stream);
        let stream = guard.as_mut().ok_or(gst::FlowError::NotNegotiated)?;
        let (done, faults) = (action(stream), stream.faults());
        drop(guard);
        if faults > 0 && !self.warned_of_faults.swap(true, Ordering::Relaxed) {
            gst::element_warning!(
                element,
                gst::StreamError::Format,
                ("the input has NaN, infinite, huge or negative-magnitude values, which are \
                  replaced by silence: check the element that produces them")
            );
        }
        done.map_err(|error| {
            element.post_error_message(error);
            gst::FlowError::Error
        })
    }

    fn push_ready(&self, element: &BaseTransform) -> Result<(), gst::FlowError> {
        let ready = lock(&self.stream).as_mut().map(|stream| std::mem::take(&mut stream.ready));
        ready.into_iter().flatten().try_for_each(|buffer| element.src_pad().push(buffer).map(drop))
    }

    /// Takes the base class's queued input, if there is any, and gives the next output.
    pub fn generate_output(
        &self,
        element: &BaseTransform,
        input: Option<gst::Buffer>,
    ) -> Result<Option<gst::Buffer>, gst::FlowError> {
        if let Some(buffer) = input {
            // The base class would flag the old run's tail as the DISCONT, so that is pushed here.
            self.with_stream(element, |stream| stream.drain_at_break(&buffer))?;
            self.push_ready(element)?;
            let controls = lock(&self.shared).committed.clone();
            self.with_stream(element, |stream| stream.push(&buffer, &controls))?;
        }
        Ok(lock(&self.stream).as_mut().and_then(|stream| stream.ready.pop_front()))
    }

    /// Moves automated properties to where `buffer` is. It calls the setters, so it holds no lock.
    pub fn sync_controllers(&self, element: &BaseTransform, buffer: &gst::BufferRef) {
        let segment = element.segment();
        let time =
            segment.downcast_ref::<gst::ClockTime>().and_then(|s| s.to_stream_time(buffer.pts()));
        if let Some(time) = time {
            // A controller with no value for this time leaves the property as it is.
            element.sync_values(time).ok();
        }
    }

    pub fn stop(&self) {
        *lock(&self.stream) = None;
        lock(&self.shared).format = None;
        self.warned_of_faults.store(false, Ordering::Relaxed);
    }
}
