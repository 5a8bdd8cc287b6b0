//! Buffers in, buffers out: the timing and draining of a negotiated stream, free of any pad.

use std::collections::VecDeque;

use gst::prelude::*;
use gst_audio::AudioClippingMeta;
use phaseret_engine::{ProcessError, Settings};

use crate::caps::{Format, Media, Unit};
use crate::elements::Role;
use crate::properties::Controls;
use crate::stages::{Chunk, Handover, Stage, Trim};
use crate::timeline::Timeline;

/// No frame reaches further from the signal than the longest window and hop.
const MAX_TRIM: u64 = 1 << 17;

fn settings_error(error: impl std::fmt::Display) -> gst::ErrorMessage {
    gst::error_msg!(gst::LibraryError::Settings, ("{error}"))
}

/// A stage, and what it was built for.
struct Engine {
    stage: Box<dyn Stage>,
    settings: Settings,
    input: Unit,
    output: Unit,
}

/// A run is an unbroken stretch of input. It ends with a drain.
pub struct Stream {
    role: &'static Role,
    format: Format,
    /// Built at the first buffer, when the user has made all settings.
    engine: Option<Engine>,
    handover: Option<Handover>,
    timeline: Timeline,
    in_run: bool,
    discont: bool,
    /// Output that waits to be pushed.
    pub ready: VecDeque<gst::Buffer>,
}

impl Stream {
    /// `start` is the time of input that has no timestamp.
    pub fn new(role: &'static Role, format: Format, start: gst::ClockTime) -> Self {
        Self {
            role,
            timeline: Timeline::new(format.rate, start),
            format,
            engine: None,
            handover: None,
            in_run: false,
            discont: false,
            ready: VecDeque::new(),
        }
    }

    /// The time at which the input so far ends.
    pub fn end_time(&self) -> gst::ClockTime {
        self.timeline.expected()
    }

    pub fn faults(&self) -> u64 {
        self.engine.as_ref().map_or(0, |engine| engine.stage.faults())
    }

    /// Drops whatever is held, and counts time from `start` again.
    pub fn restart(&mut self, start: gst::ClockTime) {
        let engine = self.engine.take().filter(|_| !self.in_run);
        *self = Self { engine, ..Self::new(self.role, self.format.clone(), start) };
    }

    /// Ends the run if `buffer` does not continue it.
    pub fn drain_at_break(&mut self, buffer: &gst::BufferRef) -> Result<(), gst::ErrorMessage> {
        let flagged = buffer.flags().contains(gst::BufferFlags::DISCONT);
        let discont = flagged || (self.in_run && self.timeline.breaks_at(buffer.pts()));
        if discont || self.trim_of(buffer).is_some_and(|trim| trim.start > 0) {
            self.drain()?;
        }
        self.discont |= discont;
        Ok(())
    }

    fn trim_of(&self, buffer: &gst::BufferRef) -> Option<Trim> {
        let samples = |value: gst::GenericFormattedValue| match value {
            gst::GenericFormattedValue::Default(Some(samples)) => (*samples).min(MAX_TRIM),
            _ => 0,
        };
        let meta =
            buffer.meta::<AudioClippingMeta>().filter(|_| self.role.input == Media::Magnitudes)?;
        Some(Trim { start: samples(meta.start()), end: samples(meta.end()) })
    }

    pub fn push(
        &mut self,
        buffer: &gst::BufferRef,
        controls: &Controls,
    ) -> Result<(), gst::ErrorMessage> {
        let trim = self.trim_of(buffer);
        let unit = self.follow(controls)?.input;
        let input = Chunk { values: read_values(buffer, unit)?, trim };
        if input.values.is_empty() {
            return Ok(());
        }
        self.timeline.receive(buffer.pts(), samples_in(&input, unit), !self.in_run);
        self.in_run = true;

        let mixes = self.role.output == Media::MonoAudio;
        let mut output = Chunk::default();
        self.run(&mut output, |stage, output| {
            if mixes {
                stage.set_gains(&controls.gains)?;
            }
            stage.push(&input, output)
        })?;
        self.queue(output);
        if trim.is_some_and(|trim| trim.end > 0) { self.drain() } else { Ok(()) }
    }

    /// Ends the run, so that all that came in is ready to go out.
    pub fn drain(&mut self) -> Result<(), gst::ErrorMessage> {
        if !std::mem::take(&mut self.in_run) {
            return Ok(());
        }
        let mut output = Chunk::default();
        self.run(&mut output, |stage, output| stage.drain(output))?;
        self.handover = None;
        self.queue(output);
        Ok(())
    }

    /// Brings the engine in line with the settings. A change during a handover waits for its end.
    fn follow(&mut self, controls: &Controls) -> Result<&Engine, gst::ErrorMessage> {
        let settings = self.format.apply(&controls.settings).map_err(settings_error)?;
        let engine = match self.engine.take() {
            Some(engine) if engine.settings == settings || self.handover.is_some() => engine,
            old => {
                let (role, channels) = (self.role, self.format.channels);
                let stage = match (role.build)(&settings, channels) {
                    Ok(stage) => stage,
                    Err(error) => {
                        self.engine = old;
                        return Err(settings_error(error));
                    }
                };
                let (input, output) =
                    (role.input.unit(&settings, channels), role.output.unit(&settings, channels));
                self.handover = old.filter(|_| self.in_run).map(|old| {
                    let held = self.timeline.held() as usize;
                    Handover::new(old.stage, held, settings.window_length(), output.values)
                });
                Engine { stage, settings, input, output }
            }
        };
        Ok(self.engine.insert(engine))
    }

    fn run(
        &mut self,
        output: &mut Chunk,
        action: impl Fn(&mut dyn Stage, &mut Chunk) -> Result<(), ProcessError>,
    ) -> Result<(), gst::ErrorMessage> {
        let Some(engine) = &mut self.engine else { return Ok(()) };
        let done = match &mut self.handover {
            Some(handover) => handover.run(engine.stage.as_mut(), output, action),
            None => action(engine.stage.as_mut(), output),
        };
        self.handover.take_if(|handover| handover.is_finished());
        done.map_err(settings_error)
    }

    /// Stamps `output` and queues it: as one buffer, unless the input's clock was re-anchored in it.
    fn queue(&mut self, mut output: Chunk) {
        let Some(unit) = self.engine.as_ref().map(|engine| engine.output) else { return };
        while !output.values.is_empty() {
            let until_anchor = self.timeline.until_next_anchor().filter(|_| unit.samples == 1);
            let length = until_anchor.map_or(usize::MAX, |samples| samples as usize * unit.values);
            let splits = length < output.values.len() && output.trim.is_none();
            let rest = if splits { output.values.split_off(length) } else { Vec::new() };

            let samples = samples_in(&output, unit);
            let mut buffer = gst::Buffer::from_mut_slice(Bytes(output.values));
            let writable = buffer.make_mut();
            self.timeline.send(writable, samples);
            if std::mem::take(&mut self.discont) {
                writable.set_flags(gst::BufferFlags::DISCONT);
            }
            if let Some(Trim { start, end }) = output.trim {
                AudioClippingMeta::add(writable, start.default_format(), end.default_format());
            }
            self.ready.push_back(buffer);
            output.values = rest;
        }
    }
}

/// Lends samples to a buffer without a copy.
struct Bytes(Vec<f32>);

impl AsMut<[u8]> for Bytes {
    fn as_mut(&mut self) -> &mut [u8] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

/// The stream time in a chunk. It is negative if the trim reaches into the chunk before.
fn samples_in(chunk: &Chunk, unit: Unit) -> i64 {
    let trimmed = chunk.trim.map_or(0, |trim| trim.start + trim.end);
    (chunk.values.len() / unit.values * unit.samples) as i64 - trimmed as i64
}

fn read_values(buffer: &gst::BufferRef, unit: Unit) -> Result<Vec<f32>, gst::ErrorMessage> {
    let (size, unit_size) = (buffer.size(), unit.values * size_of::<f32>());
    if !size.is_multiple_of(unit_size) {
        return Err(gst::error_msg!(
            gst::StreamError::Format,
            (
                "a buffer of {size} bytes does not fit the caps, by which a frame is {unit_size} bytes \
                 ({} float32 values): send whole frames, or correct the caps",
                unit.values
            )
        ));
    }
    let mut values = vec![0.0; size / size_of::<f32>()];
    // A gap's contents mean nothing. It is silence, through which the tail goes on sounding.
    if size > 0 && !buffer.flags().contains(gst::BufferFlags::GAP) {
        buffer.copy_to_slice(0, bytemuck::cast_slice_mut(&mut values)).map_err(|_| {
            gst::error_msg!(gst::ResourceError::Read, ("the input buffer's memory cannot be read"))
        })?;
    }
    Ok(values)
}
