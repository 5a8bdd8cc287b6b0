//! Seeking by time in a source that only knows bytes, such as a file of saved frames.

use gst::format::Bytes;
use gst::prelude::*;
use gst::{ClockTime, GenericFormattedValue, QueryViewMut};
use gst_base::BaseTransform;
use gst_base::prelude::*;

use super::{Driver, lock};
use crate::format::Format;

impl Driver {
    fn byte_format(&self) -> Option<Format> {
        let shared = lock(&self.shared);
        shared.format.clone().filter(|_| shared.is_bytes)
    }

    /// Answers a query about time from the source's bytes, if it is one that can be.
    pub fn query_bytes(&self, element: &BaseTransform, query: &mut gst::QueryRef) -> Option<()> {
        let format = self.byte_format()?;
        let upstream = element.sink_pad();
        let length = || Some(format.time_of_bytes(*upstream.peer_query_duration::<Bytes>()?));
        match query.view_mut() {
            QueryViewMut::Duration(query) if query.format() == gst::Format::Time => {
                query.set(length()?)
            }
            QueryViewMut::Seeking(query) if query.format() == gst::Format::Time => {
                let mut in_bytes = gst::query::Seeking::new(gst::Format::Bytes);
                let is_seekable = upstream.peer_query(&mut in_bytes) && in_bytes.result().0;
                query.set(is_seekable, Some(ClockTime::ZERO), length());
            }
            _ => return None,
        }
        Some(())
    }

    /// `event`, or the same seek in bytes, to the frame that covers its time.
    pub fn seek_in_bytes(&self, event: gst::Event) -> gst::Event {
        let (gst::EventView::Seek(seek), Some(format)) = (event.view(), self.byte_format()) else {
            return event;
        };
        let (rate, flags, start_type, start, stop_type, stop) = seek.get();
        let (GenericFormattedValue::Time(start), GenericFormattedValue::Time(stop)) = (start, stop)
        else {
            return event;
        };
        let [start, stop] =
            [start, stop].map(|time| Bytes::try_from(format.bytes_before(time?)).ok());
        gst::event::Seek::builder(rate, flags, start_type, start, stop_type, stop)
            .seqnum(event.seqnum())
            .build()
    }
}
