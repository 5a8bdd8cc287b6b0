//! Telling the pipeline how long samples are held.

use gst::ClockTime;
use gst::prelude::*;
use gst_base::BaseTransform;
use gst_base::prelude::*;

use super::{Driver, Shared, lock, playing_time};
use crate::controls::Controls;
use crate::controls::properties::LATENCY;
use crate::format::{USUAL_RATE, duration};

const MIN_GRACE: ClockTime = ClockTime::from_mseconds(100);

/// Where the stream stands after a push.
pub(super) struct Progress {
    /// The latency of the samples that it holds, or 0.
    pub latency: u32,
    pub playback_rate: f64,
    pub has_sent: bool,
    /// The running time of the first of them.
    pub held_from: Option<ClockTime>,
}

/// The latency that the pipeline must still allow for.
pub(super) struct HeldLatency {
    latency: u32,
    playback_rate: f64,
    /// The running time at which a shorter one takes its place.
    until: Option<ClockTime>,
}

impl Default for HeldLatency {
    fn default() -> Self {
        Self { latency: 0, playback_rate: 1.0, until: None }
    }
}

impl HeldLatency {
    /// A shorter latency makes many samples due at once. A live pipeline keeps reporting the longer
    /// latency for that long again, or its mixers would drop those samples as late.
    fn follow(&mut self, progress: &Progress, now: Option<ClockTime>, rate: u32) {
        self.playback_rate = progress.playback_rate;
        if (1..self.latency).contains(&progress.latency) {
            if !progress.has_sent {
                return;
            }
            let live_now = now.filter(|_| now >= progress.held_from);
            let grace = duration(self.latency.into(), rate).max(MIN_GRACE);
            if live_now.is_some_and(|now| now < *self.until.get_or_insert(now + grace)) {
                return;
            }
        }
        self.latency = progress.latency;
        self.until = None;
    }
}

fn with_caps(shared: &Shared, controls: Controls) -> Controls {
    match shared.format.as_ref().filter(|format| format.input.is_frame) {
        Some(format) => Controls { settings: format.apply(&controls.settings), ..controls },
        None => controls,
    }
}

impl Driver {
    pub(super) fn latency_of(&self, controls: &Controls, rate: u32) -> u32 {
        (self.spec.latency)(controls, rate) as u32
    }

    /// The latency of the properties as they read.
    pub(super) fn shown_latency(&self, shared: &Shared) -> u32 {
        let rate = shared.format.as_ref().map_or(USUAL_RATE, |format| format.rate);
        self.latency_of(&with_caps(shared, shared.pending.staged()), rate)
    }

    /// In running time. A longer latency counts as soon as it is set, so that sinks wait in time. A
    /// shorter one only counts once the samples that the longer one held have gone out.
    fn reported_latency(&self, shared: &Shared) -> Option<ClockTime> {
        let rate = shared.format.as_ref()?.rate;
        let HeldLatency { latency, playback_rate, .. } = &shared.held_latency;
        let coming = with_caps(shared, shared.pending.committed());
        let next = self.latency_of(&coming, rate);
        let counts = *latency == 0 || next > *latency && coming.settings.validate().is_ok();
        let samples = if counts { next } else { *latency };
        let nanoseconds = duration(samples.into(), rate).nseconds() as f64 / playback_rate;
        Some(ClockTime::try_from(nanoseconds.ceil() as u64).unwrap_or(ClockTime::MAX))
    }

    pub(super) fn follow_latency(&self, element: &BaseTransform, progress: &Progress) {
        let now = playing_time(element);
        let mut shared = lock(&self.shared);
        let rate = shared.format.as_ref().map_or(1, |format| format.rate);
        shared.held_latency.follow(progress, now, rate);
        drop(shared);
        self.announce_latency(element);
    }

    /// Tells of any change in the property and in the latency.
    pub(super) fn announce_latency(&self, element: &BaseTransform) {
        let mut shared = lock(&self.shared);
        let shown = self.shown_latency(&shared);
        let reported = self.reported_latency(&shared);
        let notifies = shared.notified_latency.replace(shown) != Some(shown);
        let posts = std::mem::replace(&mut shared.announced_latency, reported) != reported;
        drop(shared);
        if notifies {
            element.notify(LATENCY);
        }
        if posts {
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
        let own = self.reported_latency(&lock(&self.shared)).unwrap_or_default();
        let (live, min, max) = upstream.result();
        query.set(live, min.saturating_add(own), max.map(|max| max.saturating_add(own)));
        true
    }
}
