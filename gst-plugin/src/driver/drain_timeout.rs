//! Sending the tail after the end of a segment or track, if no more sound comes.
//!
//! Sent at once, it would click where a loop or the next track follows. Held for good, it would be
//! lost where nothing does.

use std::sync::Arc;

use gst::ClockTime;
use gst::prelude::*;
use gst_base::BaseTransform;
use gst_base::prelude::*;

use super::{Driver, lock, playing_time};

/// The wait ends this long before the tail is due to play. It is also the shortest wait.
const MARGIN: ClockTime = ClockTime::from_mseconds(100);

/// The longest wait. It applies when more sound is announced, and in pipelines that run ahead of
/// their clock or have none.
const MAX_WAIT: ClockTime = ClockTime::SECOND;

/// Whether more sound is to be expected.
pub(super) enum MoreInput {
    Announced,
    Unknown,
}

impl Driver {
    pub(super) fn start_drain_timeout(
        self: &Arc<Self>,
        element: &BaseTransform,
        more_input: MoreInput,
    ) {
        let stream = lock(&self.stream);
        let is_holding = stream.running().is_some();
        let due = stream.held_from();
        let is_second = stream.awaits_marked_end();
        drop(stream);
        self.cancel_drain_timeout();
        if !is_holding {
            return;
        }
        let wait = match (more_input, due.opt_saturating_sub(playing_time(element))) {
            // An analysis upstream has its own timeout, and its tail is part of ours.
            _ if is_second => 3 * MAX_WAIT,
            (MoreInput::Unknown, Some(lead)) => lead.saturating_sub(MARGIN).clamp(MARGIN, MAX_WAIT),
            _ => MAX_WAIT,
        };
        let clock = gst::SystemClock::obtain();
        let timer = clock.new_single_shot_id(clock.time() + wait);
        lock(&self.shared).drain_timeout = Some(timer.clone());

        let driver = Arc::downgrade(self);
        let element = element.downgrade();
        // Pushing may block, which the clock's own thread must not. Without the timer, the tail
        // leaves with whatever comes next.
        let set = timer.wait_async(move |_, _, timer| {
            let Some((driver, element)) = driver.upgrade().zip(element.upgrade()) else { return };
            let timer = timer.clone();
            element.call_async(move |element| driver.on_drain_timeout(element, &timer));
        });
        set.ok();
    }

    fn on_drain_timeout(&self, element: &BaseTransform, timer: &gst::ClockId) {
        let _streaming = element.sink_pad().stream_lock();
        if lock(&self.shared).drain_timeout.as_deref() == Some(timer) {
            self.drain(element, "no sound has followed the end of a segment or track");
        }
    }

    pub(super) fn cancel_drain_timeout(&self) {
        lock(&self.shared).drain_timeout.take().iter().for_each(|timer| timer.unschedule());
    }
}
