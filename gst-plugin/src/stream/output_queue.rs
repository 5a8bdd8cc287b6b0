//! Output buffers, with the input's events, flags and metas each put back at its own sample.

use std::collections::VecDeque;

use gst::prelude::*;
use gst::{ClockTime, Signed};
use gst_audio::AudioClippingMeta;

use super::metas::Metas;
use super::timeline::Segment;
use crate::format::{Format, Unit, duration};
use crate::stages::{Chunk, Trim};

/// What happens just before a sample.
pub enum Mark {
    /// The time of that sample. Later ones are counted from it.
    Time(ClockTime),
    Discont,
    Event(gst::Event),
}

pub enum Item {
    Buffer(gst::Buffer),
    Event(gst::Event),
}

/// Positions count the samples since negotiation or the last flush.
#[derive(Default)]
pub struct OutputQueue {
    received: i64,
    sent: i64,
    marks: VecDeque<(i64, Mark)>,
    metas: VecDeque<(i64, Metas)>,
    anchor: (i64, ClockTime),
    is_discont: bool,
    /// The last one sent.
    pub segment: Segment,
    /// What waits to be pushed.
    pub ready: Vec<Item>,
}

impl OutputQueue {
    /// The samples that have come in and not gone out.
    pub fn held(&self) -> u64 {
        (self.received - self.sent).max(0) as u64
    }

    /// Marks the place after the input so far.
    pub fn mark(&mut self, mark: Mark) {
        self.marks.push_back((self.received, mark));
    }

    /// Moves the marks at that place this many samples back, none of which has gone out.
    pub fn move_marks_back(&mut self, samples: u64) {
        let place = self.received - samples as i64;
        self.marks.iter_mut().for_each(|(position, _)| *position = place.min(*position));
    }

    pub fn receive(&mut self, samples: i64, metas: Option<Metas>) {
        self.metas.extend(metas.map(|metas| (self.received, metas)));
        self.received += samples;
    }

    /// Carries out the marks that the output has reached.
    pub fn release(&mut self) {
        self.release_until(self.sent);
    }

    /// Ends a run, after its last output.
    pub fn release_all(&mut self) {
        self.release_until(i64::MAX);
        self.metas.clear();
        self.received = self.sent;
    }

    fn release_until(&mut self, end: i64) {
        let due = self.marks.iter().take_while(|(position, _)| *position <= end).count();
        for (position, mark) in self.marks.drain(..due) {
            match mark {
                Mark::Time(time) => self.anchor = (position, time),
                Mark::Discont => self.is_discont = true,
                Mark::Event(event) => {
                    if let gst::EventView::Segment(event) = event.view() {
                        self.segment = event.segment().downcast_ref().cloned().unwrap_or_default();
                    }
                    self.ready.push(Item::Event(event));
                }
            }
        }
    }

    /// The held events that a flush does not cancel, such as tags.
    pub fn into_lasting_events(self) -> impl Iterator<Item = gst::Event> {
        self.marks.into_iter().filter_map(|(_, mark)| match mark {
            Mark::Event(event) if event.is_sticky() && event.type_() != gst::EventType::Segment => {
                Some(event)
            }
            _ => None,
        })
    }

    /// Queues `output`, cut wherever a mark or a meta needs a new buffer.
    pub fn send(&mut self, output: &Chunk, format: &Format) {
        let unit = format.output;
        let mut trim = output.trim;
        let end = self.sent + output.samples(unit);
        let mut rest = &output.values[..];
        while !rest.is_empty() {
            self.release();
            let piece;
            if let Some(cut) = self.next_cut(unit).filter(|&cut| cut < end) {
                let start = trim.map_or(0, |trim| trim.start);
                let units = (cut - self.sent + start as i64) as usize / unit.samples;
                (piece, rest) = rest.split_at(units * unit.values);
                self.send_piece(piece, cut, (start > 0).then_some(Trim { start, end: 0 }), format);
                trim = trim.filter(|trim| trim.end > 0).map(|trim| Trim { start: 0, ..trim });
            } else {
                self.send_piece(std::mem::take(&mut rest), end, trim, format);
            }
        }
        self.release();
    }

    /// Within a frame, a mark waits for the next one, and a meta goes on that frame.
    fn next_cut(&self, unit: Unit) -> Option<i64> {
        let step = unit.samples as i64;
        let whole = |position: i64| position - (position - self.sent) % step;
        let mark = self.marks.front().map(|(position, _)| whole(position + step - 1));
        let mut metas = self.metas.iter().map(|(position, _)| whole(*position));
        mark.into_iter().chain(metas.find(|&cut| cut > self.sent)).min()
    }

    /// The timestamp of the next output.
    pub fn next_time(&self, rate: u32) -> ClockTime {
        self.time_at(self.sent, rate)
    }

    fn time_at(&self, position: i64, rate: u32) -> ClockTime {
        let (anchor, time) = self.anchor;
        time.saturating_add(duration((position - anchor).max(0) as u64, rate))
    }

    fn send_piece(&mut self, values: &[f32], end: i64, trim: Option<Trim>, format: &Format) {
        let start = std::mem::replace(&mut self.sent, end);
        let rate = format.rate;
        let mut buffer = format.output.format.encode(values);
        let writable = buffer.make_mut();
        let time = self.time_at(start, rate);
        writable.set_pts(time);
        writable.set_duration(self.time_at(end, rate).saturating_sub(time));
        writable.set_offset(start.max(0) as u64);
        writable.set_offset_end(end.max(start).max(0) as u64);
        if let Some(Trim { start, end }) = trim {
            AudioClippingMeta::add(writable, start.default_format(), end.default_format());
        }
        let covered = self.metas.iter().take_while(|(position, _)| *position < end).count();
        for (position, metas) in self.metas.drain(..covered) {
            let sign = if start < position { Signed::Negative } else { Signed::Positive };
            metas.attach(writable, sign(duration(start.abs_diff(position), rate)));
        }
        // Audio was clipped on its way in. Frames are needed whole, so their sound is clipped here.
        let buffer = match format.input.is_frame {
            true => super::input_adapter::clip(buffer, &self.segment, rate, format.output),
            false => Some(buffer),
        };
        let Some(mut buffer) = buffer else { return };
        if std::mem::take(&mut self.is_discont) {
            buffer.make_mut().set_flags(gst::BufferFlags::DISCONT);
        }
        self.ready.push(Item::Buffer(buffer));
    }
}
