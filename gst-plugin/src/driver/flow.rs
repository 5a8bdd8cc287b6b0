//! Buffers and events, from the sink pad through the stream to the source pad.

use std::fmt::Display;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use gst::EventType;
use gst::prelude::*;
use gst_base::BaseTransform;
use gst_base::prelude::*;

use super::drain_timeout::MoreInput;
use super::latency::Progress;
use super::{CAT, Driver, lock};
use crate::stream::{Item, Stream, pieces};

impl Driver {
    pub fn push(&self, element: &BaseTransform, buffer: gst::Buffer) -> Result<(), gst::FlowError> {
        self.cancel_drain_timeout();
        let shared = lock(&self.shared);
        let controls = shared.format.as_ref().map(|_| shared.pending.accepted().clone());
        drop(shared);
        let controls = controls.ok_or(gst::FlowError::NotNegotiated)?;
        self.with_stream(element, |stream| stream.push(buffer, &controls))
    }

    /// `forward` is the base class's handling of an event.
    pub fn sink_event(
        self: &Arc<Self>,
        element: &BaseTransform,
        event: gst::Event,
        forward: impl FnOnce(gst::Event) -> bool,
    ) -> bool {
        let kind = event.type_();
        let tempo = lock(&self.shared).pending.committed().tempo();
        let handled = match kind {
            _ if !event.is_serialized() || kind == EventType::Caps => forward(event),
            EventType::FlushStop => {
                self.cancel_drain_timeout();
                let forwarded = forward(event);
                self.tell_stream(element, Stream::flush);
                forwarded
            }
            EventType::Eos => {
                self.warn_of_remainder(element);
                self.let_effects_end(element);
                self.drain(element, "the stream ends");
                let mistake = lock(&self.stream).level_mistake(true);
                self.warn_of_level(element, mistake);
                forward(event)
            }
            EventType::Gap if self.fill_gap(element, &event) => true,
            EventType::Gap => {
                self.drain(element, "there is a gap");
                let mut gap = event;
                self.tell_stream(element, |stream| stream.retime_gap(&mut gap, tempo));
                forward(gap)
            }
            // The application waits for these before it sends more sound, so they cannot be held back
            // for it.
            EventType::SegmentDone | EventType::StreamGroupDone => forward(event),
            _ => {
                let push = || self.tell_stream(element, |stream| stream.push_event(event, tempo));
                self.watch_duration(element, push);
                true
            }
        };
        match kind {
            EventType::SegmentDone | EventType::StreamGroupDone => {
                self.start_drain_timeout(element, MoreInput::Unknown)
            }
            EventType::Segment | EventType::StreamStart => {
                self.start_drain_timeout(element, MoreInput::Announced)
            }
            _ => {}
        }
        handled
    }

    /// Plays a gap as silence if an effect holds sound, and returns whether it has.
    fn fill_gap(&self, element: &BaseTransform, event: &gst::Event) -> bool {
        let gst::EventView::Gap(gap) = event.view() else { return false };
        let Some(mut silence) = lock(&self.stream).silence_for(gap) else { return false };
        let pushed = silence.try_for_each(|buffer| {
            self.prepare(element, &buffer);
            self.push(element, buffer)
        });
        if let Err(error) = pushed {
            gst::debug!(CAT, obj = element, "a gap was cut short: {error}");
        }
        true
    }

    /// It sends a piece at a time, so that a flush can end it.
    fn let_effects_end(&self, element: &BaseTransform) {
        self.cancel_drain_timeout();
        let samples = lock(&self.stream).end_input();
        let pushed = pieces(samples).try_for_each(|piece| {
            self.with_stream(element, |stream| stream.push_silence(piece.end - piece.start))
        });
        if let Err(error) = pushed {
            gst::debug!(CAT, obj = element, "the effects' tail was cut short: {error}");
        }
    }

    fn warn_of_level(&self, element: &BaseTransform, mistake: Option<&str>) {
        if let Some(warning) = mistake
            && !self.warned_of_level.swap(true, Ordering::Relaxed)
        {
            gst::element_warning!(element, gst::StreamError::Format, ("{warning}"));
        }
    }

    fn warn_of_remainder(&self, element: &BaseTransform) {
        let bytes = lock(&self.stream).drop_remainder();
        if bytes > 0 {
            gst::element_warning!(
                element,
                gst::StreamError::Format,
                ("the input ends {bytes} bytes into a frame: check that the caps describe it")
            );
        }
    }

    /// A tail that cannot be pushed must not hold up the event behind it, so this cannot fail.
    pub(super) fn drain(&self, element: &BaseTransform, reason: impl Display) {
        self.cancel_drain_timeout();
        if let Err(error) = self.with_stream(element, |stream| stream.drain(reason)) {
            gst::debug!(CAT, obj = element, "no tail was sent: {error}");
        }
    }

    /// For what makes no buffer, and so cannot fail.
    fn tell_stream(&self, element: &BaseTransform, action: impl FnOnce(&mut Stream)) {
        let told = self.with_stream(element, |stream| {
            action(stream);
            Ok(())
        });
        debug_assert!(told.is_ok());
    }

    /// Does `action`, pushes what it made ready, and reports what came of it.
    pub(super) fn with_stream(
        &self,
        element: &BaseTransform,
        action: impl FnOnce(&mut Stream) -> Result<(), gst::ErrorMessage>,
    ) -> Result<(), gst::FlowError> {
        let mut stream = lock(&self.stream);
        let done = action(&mut stream);
        let ready = stream.take_ready();
        let restarts = std::mem::take(&mut stream.restarts);
        let faults = stream.faults();
        let is_bytes = stream.is_bytes();
        let retiming = stream.retiming();
        let level_mistake = stream.level_mistake(false);
        let progress = Progress {
            latency: stream.running().map_or(0, |(controls, rate)| self.latency_of(controls, rate)),
            playback_rate: stream.slowest_rate(),
            has_sent: ready.iter().any(|item| matches!(item, Item::Buffer(_))),
            held_from: stream.held_from(),
        };
        drop(stream);

        for reason in restarts {
            gst::info!(CAT, obj = element, "sending the tail, to restart: {reason}");
        }
        if faults > 0 && !self.warned_of_faults.swap(true, Ordering::Relaxed) {
            gst::element_warning!(
                element,
                gst::StreamError::Format,
                ("the input has NaN, infinite, huge or negative-magnitude values, which are \
                  replaced by silence: check the element that produces them")
            );
        }
        self.warn_of_level(element, level_mistake);
        // A push can wait in a paused sink, while seeks and queries go on.
        lock(&self.shared).retiming = retiming;
        let pushed = push_all(element.src_pad(), ready);
        lock(&self.shared).is_bytes = is_bytes;
        self.follow_latency(element, &progress);
        done.map_err(|error| {
            element.post_error_message(error);
            gst::FlowError::Error
        })?;
        pushed
    }
}

/// After a buffer has failed the events still go, as the pad must know the sticky ones.
fn push_all(pad: &gst::Pad, items: Vec<Item>) -> Result<(), gst::FlowError> {
    let mut flow = Ok(());
    for item in items {
        match item {
            Item::Buffer(buffer) => flow = flow.and_then(|()| pad.push(buffer).map(drop)),
            Item::Event(event) => drop(pad.push_event(event)),
        }
    }
    flow
}
