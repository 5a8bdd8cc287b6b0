//! Seeks and queries, where a tempo makes the output's positions differ from the input's.

use gst::prelude::*;
use gst::{ClockTime, GenericFormattedValue, QueryViewMut, SeekType};
use gst_base::BaseTransform;
use gst_base::prelude::*;
use phaseret_engine::StretchSetting;

use super::{Driver, lock};
use crate::stream::TimeMapping;

/// Durations that differ by less are the same.
const ROUNDING: ClockTime = ClockTime::USECOND;

fn convert(
    value: GenericFormattedValue,
    map: impl Fn(ClockTime) -> ClockTime,
) -> GenericFormattedValue {
    match value {
        GenericFormattedValue::Time(time) => time.map(map).into(),
        other => other,
    }
}

impl Driver {
    /// With the rate that is left for the sink. A tempo counts as soon as it is set.
    fn positions(&self) -> Option<(TimeMapping, f64)> {
        let shared = lock(&self.shared);
        let retiming = shared.retiming.clone().or(self.spec.stretches.then(Default::default))?;
        let tempo = shared.pending.committed().tempo();
        Some((retiming.stream_time(tempo), retiming.remaining_rate()))
    }

    /// Puts upstream's answer in the output's time. Returns whether it holds.
    pub fn retime_answer(&self, query: &mut gst::QueryRef) -> bool {
        let Some((mapping, rate)) = self.positions() else { return true };
        let retime = |value| convert(value, |time| mapping.to_output(time));
        // Upstream's samples and bytes are not ours.
        let holds = |format| {
            matches!(format, gst::Format::Time | gst::Format::Percent) || mapping.is_identity()
        };
        match query.view_mut() {
            QueryViewMut::Position(query) => {
                query.set(retime(query.result()));
                return holds(query.format());
            }
            QueryViewMut::Duration(query) => {
                query.set(retime(query.result()));
                return holds(query.format());
            }
            QueryViewMut::Seeking(query) => {
                let (is_seekable, start, end) = query.result();
                query.set(is_seekable && holds(query.format()), retime(start), retime(end));
            }
            QueryViewMut::Segment(query) => {
                let (_, start, stop) = query.result();
                query.set(rate, retime(start), retime(stop));
            }
            _ => {}
        }
        true
    }

    /// `event`, or the same seek in the input's time.
    pub fn retime_seek(&self, element: &BaseTransform, event: gst::Event) -> gst::Event {
        let (gst::EventView::Seek(seek), Some((mapping, _))) = (event.view(), self.positions())
        else {
            return event;
        };
        let (rate, flags, start_type, start, stop_type, stop) = seek.get();
        let [start, stop] = [(start_type, start), (stop_type, stop)].map(|(kind, value)| {
            match (kind, value) {
                (SeekType::Set, _) => convert(value, |time| mapping.to_input(time)),
                (SeekType::End, GenericFormattedValue::Time(Some(offset))) => {
                    let duration = element.sink_pad().peer_query_duration();
                    // Seeks carry a negative offset in an unsigned time.
                    let offset = mapping.offset_to_input(offset.nseconds() as i64, duration);
                    ClockTime::try_from(offset as u64).unwrap_or_default().into()
                }
                _ => value,
            }
        });
        gst::event::Seek::builder(rate, flags, start_type, start, stop_type, stop)
            .seqnum(event.seqnum())
            .trickmode_interval(seek.trickmode_interval())
            .build()
    }

    /// A controller would flood players with this.
    pub(super) fn announce_tempo(&self, element: &BaseTransform) {
        let is_controlled = element.control_binding(StretchSetting::Tempo.name()).is_some();
        if lock(&self.shared).format.is_some() && !is_controlled {
            announce_duration(element);
        }
    }

    /// Does `action`, and announces any change that it makes to the duration. After a seek back,
    /// the present tempo applies to sound that had been counted at another.
    pub(super) fn watch_duration(&self, element: &BaseTransform, action: impl FnOnce()) {
        let far_end = || self.positions().map(|(mapping, _)| mapping.to_output(TimeMapping::FAR));
        let before = far_end();
        action();
        if before.zip(far_end()).is_some_and(|(before, after)| before.absdiff(after) > ROUNDING) {
            announce_duration(element);
        }
    }
}

/// Has players ask for the duration again.
fn announce_duration(element: &BaseTransform) {
    element.post_message(gst::message::DurationChanged::builder().src(element).build()).ok();
}
