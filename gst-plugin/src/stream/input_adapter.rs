//! Input buffers as whole units within a segment of time.

use gst::prelude::*;
use gst_audio::AudioClippingMeta;

use super::reverser::Reverser;
use super::timeline::Segment;
use crate::format::{Format, Unit, duration};
use crate::stages::{Chunk, Trim};

/// No frame of `phaseretanalyze` lies further outside the signal.
const MAX_TRIM: u64 = 1 << 18;

/// In seconds: more than a stretcher's pre-roll.
const MAX_PRE_ROLL: usize = 2;

/// The part of an audio buffer that lies in the segment.
pub fn clip(buffer: gst::Buffer, segment: &Segment, rate: u32, unit: Unit) -> Option<gst::Buffer> {
    gst_audio::audio_buffer_clip(buffer, segment.upcast_ref(), rate, unit.bytes() as u32)
}

#[derive(Default)]
pub struct InputAdapter {
    /// It runs forwards where there is a reverser.
    pub segment: Segment,
    pub reverser: Option<Reverser>,
    /// Whether a dropped buffer had the DISCONT flag, which then passes to the next.
    pub is_discont: bool,
    /// In a stream of bytes, such as a file's, whose buffers end anywhere: the start of the next unit.
    remainder: Option<Vec<u8>>,
    /// The samples that came before the segment's start, as a source may send them after a seek.
    pre_roll: Vec<f32>,
}

impl InputAdapter {
    pub fn is_bytes(&self) -> bool {
        self.remainder.is_some()
    }

    /// A stream of bytes stays one, so that it can seek again at once.
    pub fn flush(&mut self) {
        *self = Self { remainder: self.is_bytes().then(Vec::new), ..Self::default() };
    }

    /// Drops samples that are in a format that has ended.
    pub fn drop_pre_roll(&mut self) {
        self.pre_roll.clear();
    }

    /// Drops the start of a unit that will not be completed. Returns its size.
    pub fn drop_remainder(&mut self) -> usize {
        self.remainder.as_mut().map_or(0, |remainder| std::mem::take(remainder).len())
    }

    /// Takes a segment of any format, and returns the event for the output, which is in time.
    pub fn begin_segment(
        &mut self,
        event: &gst::event::Segment,
        format: Option<&Format>,
    ) -> gst::Event {
        let bytes = event.segment().downcast_ref::<gst::format::Bytes>();
        self.remainder = bytes.map(|_| Vec::new());
        self.reverser = None;
        self.pre_roll.clear();
        if let Some(segment) = event.segment().downcast_ref() {
            self.segment = segment.clone();
            return event.to_owned().into();
        }
        self.segment = Segment::new();
        if let (Some(bytes), Some(format)) = (bytes, format) {
            let time = |bytes: Option<gst::format::Bytes>| {
                format.time_of_bytes(*bytes.unwrap_or_default())
            };
            self.segment.set_start(time(bytes.start()));
            self.segment.set_position(time(bytes.start()));
            self.segment.set_time(time(bytes.time()));
            self.segment.set_base(time(bytes.base()));
            self.segment.set_rate(bytes.rate());
        }
        gst::event::Segment::builder(&self.segment).seqnum(event.seqnum()).build()
    }

    /// Has the segment's sound run forwards from here on, if it is played in reverse.
    pub fn turn_forwards(&mut self) {
        self.reverser = Reverser::new(&mut self.segment);
    }

    /// The whole units that `buffer` brings, if there are any, and a buffer that describes them.
    pub fn read(
        &mut self,
        buffer: gst::Buffer,
        format: &Format,
    ) -> Result<Option<(gst::Buffer, Chunk)>, gst::ErrorMessage> {
        let unit = format.input;
        let mut buffer = Some(self.complete(buffer, unit)?).filter(|buffer| buffer.size() > 0);
        if !unit.is_frame {
            buffer.iter().try_for_each(|buffer| self.keep_pre_roll(buffer, format))?;
            buffer = buffer.and_then(|buffer| clip(buffer, &self.segment, format.rate, unit));
        }
        let Some(mut buffer) = buffer.filter(|buffer| buffer.size() > 0) else { return Ok(None) };
        // A gap's contents mean nothing. It is silence, through which the tail goes on sounding.
        let mut values = match buffer.flags().contains(gst::BufferFlags::GAP) {
            true => vec![0.0; buffer.size() / unit.format.bytes()],
            false => unit.format.decode(&map(&buffer)?),
        };
        if let Some(reverser) = &self.reverser {
            let length = duration((values.len() / unit.values) as u64, format.rate);
            let start = buffer.pts().map(|time| reverser.start_of(time, length));
            buffer.make_mut().set_pts(start);
            values = reverser.turn(&values, unit.values);
        }
        let trim = trim_of(&buffer).filter(|_| unit.is_frame);
        Ok(Some((buffer, Chunk { values, trim, pre_roll: std::mem::take(&mut self.pre_roll) })))
    }

    fn keep_pre_roll(
        &mut self,
        buffer: &gst::Buffer,
        format: &Format,
    ) -> Result<(), gst::ErrorMessage> {
        let lead = self.segment.start().opt_checked_sub(buffer.pts()).ok().flatten();
        let Some(lead) = lead.filter(|_| self.reverser.is_none()) else { return Ok(()) };
        if buffer.flags().intersects(gst::BufferFlags::DISCONT | gst::BufferFlags::GAP) {
            self.pre_roll.clear();
        }
        if buffer.flags().contains(gst::BufferFlags::GAP) {
            return Ok(());
        }
        // Rounded down, as the clipping does it.
        let early = u128::from(lead.nseconds()) * u128::from(format.rate) / 1_000_000_000;
        let unit = format.input;
        let bytes = map(buffer)?;
        let end = (early * unit.bytes() as u128).min(bytes.len() as u128) as usize;
        self.pre_roll.extend(unit.format.decode(&bytes[..end]));
        let most = MAX_PRE_ROLL * format.rate as usize * unit.values;
        self.pre_roll.drain(..self.pre_roll.len().saturating_sub(most));
        Ok(())
    }

    fn complete(
        &mut self,
        buffer: gst::Buffer,
        unit: Unit,
    ) -> Result<gst::Buffer, gst::ErrorMessage> {
        let size = buffer.size();
        let unit_size = unit.bytes();
        let is_aligned = self.remainder.as_ref().is_none_or(Vec::is_empty);
        if is_aligned && size.is_multiple_of(unit_size) {
            return Ok(buffer);
        }
        let Some(remainder) = &mut self.remainder else {
            return Err(gst::error_msg!(
                gst::StreamError::Format,
                (
                    "a buffer of {size} bytes does not fit the caps, by which a frame is {unit_size} \
                     bytes ({} {:?} values): send whole frames, or correct the caps",
                    unit.values,
                    unit.format
                )
            ));
        };
        remainder.extend_from_slice(&map(&buffer)?);
        let rest = remainder.split_off(remainder.len() / unit_size * unit_size);
        let mut whole = gst::Buffer::from_mut_slice(std::mem::replace(remainder, rest));
        whole.make_mut().set_pts(buffer.pts().filter(|_| is_aligned));
        Ok(whole)
    }
}

fn map(
    buffer: &gst::Buffer,
) -> Result<gst::BufferMap<'_, gst::buffer::Readable>, gst::ErrorMessage> {
    buffer.map_readable().map_err(|_| {
        gst::error_msg!(gst::ResourceError::Read, ("the input buffer's memory cannot be read"))
    })
}

fn trim_of(buffer: &gst::BufferRef) -> Option<Trim> {
    let samples = |value: gst::GenericFormattedValue| match value {
        gst::GenericFormattedValue::Default(Some(samples)) => (*samples).min(MAX_TRIM),
        _ => 0,
    };
    let meta = buffer.meta::<AudioClippingMeta>()?;
    Some(Trim { start: samples(meta.start()), end: samples(meta.end()) })
}
