//! Buffers and events in, buffers and events out: an element's stream, free of any pad.

mod held_sound;
mod input_adapter;
mod metas;
mod output_queue;
mod retiming;
mod reverser;
mod timeline;

use std::fmt::Display;

use gst::ClockTime;

pub use self::held_sound::pieces;
use self::input_adapter::InputAdapter;
use self::metas::Metas;
pub use self::output_queue::Item;
use self::output_queue::{Mark, OutputQueue};
pub use self::retiming::{Retiming, TimeMapping};
use self::timeline::{Placement, Timeline};
use crate::controls::Controls;
use crate::format::{Format, duration, samples_in};
use crate::stages::{Build, Chunk, Stage};

pub fn settings_error(error: impl Display) -> gst::ErrorMessage {
    gst::error_msg!(gst::LibraryError::Settings, ("{error}"))
}

/// A stage, and what it runs with.
struct Engine {
    stage: Box<dyn Stage>,
    controls: Controls,
}

/// A run is an unbroken stretch of input. It ends with a drain.
pub struct Stream {
    build: Build,
    input_adapter: InputAdapter,
    negotiated: Option<(Format, Timeline)>,
    /// Built at the first buffer, when the user has made all settings.
    engine: Option<Engine>,
    in_run: bool,
    /// Whether the run's frames come from an analysis, which marks both its ends.
    is_marked: bool,
    /// Present if the element changes the tempo.
    retiming: Option<Retiming>,
    output_queue: OutputQueue,
    /// Why runs have ended, for the log.
    pub restarts: Vec<String>,
}

impl Stream {
    pub fn new(build: Build, stretches: bool) -> Self {
        Self {
            build,
            input_adapter: InputAdapter::default(),
            negotiated: None,
            engine: None,
            in_run: false,
            is_marked: false,
            retiming: stretches.then(Retiming::default),
            output_queue: OutputQueue::default(),
            restarts: Vec::new(),
        }
    }

    pub fn is_bytes(&self) -> bool {
        self.input_adapter.is_bytes()
    }

    /// Drops the start of a sample or frame at the end of a stream of bytes. Returns its size.
    pub fn drop_remainder(&mut self) -> usize {
        self.input_adapter.drop_remainder()
    }

    pub fn faults(&self) -> u64 {
        self.engine.as_ref().map_or(0, |engine| engine.stage.faults())
    }

    pub fn level_mistake(&self, has_ended: bool) -> Option<&'static str> {
        self.engine.as_ref()?.stage.level_mistake(has_ended)
    }

    /// The controls under which samples are being held, and their sample rate.
    pub fn running(&self) -> Option<(&Controls, u32)> {
        let (engine, (format, _)) = self.engine.as_ref().zip(self.negotiated.as_ref())?;
        self.in_run.then_some((&engine.controls, format.rate))
    }

    pub fn retiming(&self) -> Option<Retiming> {
        self.retiming.clone()
    }

    /// Whether upstream will say where the run ends.
    pub fn awaits_marked_end(&self) -> bool {
        self.is_marked
    }

    /// The lowest playback rate of what is held and of what comes.
    pub fn slowest_rate(&self) -> f64 {
        self.input_adapter.segment.rate().abs().min(self.output_queue.segment.rate().abs())
    }

    /// The stream time of the input `before` a buffer with this timestamp.
    pub fn stream_time(&self, pts: Option<ClockTime>, before: ClockTime) -> Option<ClockTime> {
        let time = pts.or(self.negotiated.as_ref().map(|(_, timeline)| timeline.expected()))?;
        let segment = &self.input_adapter.segment;
        segment.to_stream_time(time.saturating_sub(before).max(segment.start()?))
    }

    /// The running time of the first held sample, if the output has come that far.
    pub fn held_from(&self) -> Option<ClockTime> {
        let (format, _) = self.negotiated.as_ref()?;
        self.output_queue.segment.to_running_time(self.output_queue.next_time(format.rate))
    }

    /// What is to be pushed, in order.
    pub fn take_ready(&mut self) -> Vec<Item> {
        std::mem::take(&mut self.output_queue.ready)
    }

    /// Whatever is ready afterwards is in the old format.
    pub fn set_format(
        &mut self,
        format: Format,
        controls: &Controls,
    ) -> Result<(), gst::ErrorMessage> {
        if let Some((old, _)) =
            self.negotiated.as_mut().filter(|(old, _)| old.carries_on_in(&format))
        {
            let is_analysis = format.output.is_frame;
            *old = format;
            // No frame of the old size may follow the new caps, not even in a tail.
            if is_analysis && self.in_run {
                self.follow(controls, &Chunk::default())?;
            }
            return Ok(());
        }
        self.drain("the rate or the channels change")?;
        self.input_adapter.drop_pre_roll();
        let start = match &self.negotiated {
            Some((_, timeline)) => timeline.expected(),
            None => self.input_adapter.segment.start().unwrap_or_default(),
        };
        self.negotiated = Some((format.clone(), Timeline::new(format.rate, start)));
        self.engine = None;
        Ok(())
    }

    /// Takes a serialized event, which leaves when the samples before it have.
    pub fn push_event(&mut self, event: gst::Event, tempo: f64) {
        let is_boundary =
            matches!(event.type_(), gst::EventType::Segment | gst::EventType::StreamStart);
        if let Some((_, timeline)) = self.negotiated.as_mut().filter(|_| is_boundary) {
            timeline.end_segment(&self.input_adapter.segment);
        }
        let event = match event.view() {
            gst::EventView::Segment(segment) => {
                let format = self.negotiated.as_ref().map(|(format, _)| format);
                let mut event = self.input_adapter.begin_segment(segment, format);
                if let Some(retiming) = &mut self.retiming {
                    self.input_adapter.turn_forwards();
                    event = retiming.begin_segment(&event, &self.input_adapter.segment, tempo);
                }
                self.negotiated
                    .iter_mut()
                    .for_each(|(_, it)| it.begin_segment(&self.input_adapter.segment));
                event
            }
            _ => event,
        };
        self.output_queue.mark(Mark::Event(event));
        self.output_queue.release();
    }

    /// Puts a gap event in the output's time. Nothing may be held.
    pub fn retime_gap(&mut self, event: &mut gst::Event, tempo: f64) {
        self.set_tempo(tempo);
        let (gst::EventView::Gap(gap), Some(retiming)) = (event.view(), &mut self.retiming) else {
            return;
        };
        let (start, length) = gap.get();
        let mirrored = self
            .input_adapter
            .reverser
            .as_ref()
            .map(|it| it.start_of(start, length.unwrap_or_default()));
        let start = mirrored.unwrap_or(start);
        let end = start.saturating_add(length.unwrap_or_default());
        retiming.reach(end);
        let [start, end] = [start, end].map(|time| retiming.timestamp(time));
        *event = (gst::event::Gap::builder(start)
            .duration(length.map(|_| end.saturating_sub(start))))
        .gap_flags(gap.gap_flags())
        .seqnum(gap.seqnum())
        .build();
    }

    /// Takes the tempo for the input from here on, and returns the one for the engine.
    fn set_tempo(&mut self, tempo: f64) -> f64 {
        let Some(retiming) = &mut self.retiming else { return tempo };
        if let Some(segment) = retiming.set_tempo(tempo) {
            self.output_queue.mark(Mark::Event(segment));
            self.output_queue.release();
        }
        retiming.speed()
    }

    /// Drops whatever is held, except for events that outlast a flush.
    pub fn flush(&mut self) {
        self.input_adapter.flush();
        self.retiming.iter_mut().for_each(Retiming::flush);
        self.negotiated
            .iter_mut()
            .for_each(|(_, it)| it.begin_segment(&self.input_adapter.segment));
        let old = std::mem::take(&mut self.output_queue);
        self.output_queue.ready.extend(old.into_lasting_events().map(Item::Event));
        if std::mem::take(&mut self.in_run) {
            self.engine.iter_mut().for_each(|engine| engine.stage.reset());
        }
    }

    pub fn push(
        &mut self,
        buffer: gst::Buffer,
        controls: &Controls,
    ) -> Result<(), gst::ErrorMessage> {
        let stretch = controls.stretch.with_tempo(self.set_tempo(controls.tempo()));
        let controls = &Controls { stretch, ..controls.clone() };
        let Some((format, timeline)) = &mut self.negotiated else { return Ok(()) };
        let is_flagged = buffer.flags().contains(gst::BufferFlags::DISCONT);
        let Some((buffer, input)) = self.input_adapter.read(buffer, format)? else {
            // What follows a DISCONT that was clipped away is no continuation either.
            self.input_adapter.is_discont |= is_flagged;
            return Ok(());
        };
        let is_flagged = is_flagged | std::mem::take(&mut self.input_adapter.is_discont);
        // In reverse playback every chunk has the DISCONT flag, even if it continues the sound.
        let is_flagged = match self.input_adapter.reverser {
            Some(_) => !self.in_run || !timeline.is_next(buffer.pts()),
            None => is_flagged,
        };
        let unit = format.input;
        let rate = format.rate;
        let trim = input.trim.unwrap_or_default();
        let samples = input.samples(unit);
        let placement = timeline.place(
            buffer.pts(),
            is_flagged,
            samples,
            &self.input_adapter.segment,
            self.in_run,
        );
        self.retiming.iter_mut().for_each(|retiming| retiming.reach(timeline.expected()));
        if let Some(reason) = placement.break_before.filter(|_| !self.holds_sound()) {
            self.drain(reason)?;
        } else if !trim.start.is_multiple_of(unit.samples as u64) {
            self.drain("frames are trimmed by a part of a hop")?;
        }
        self.mark(&placement, is_flagged, unit.samples, rate);

        let mut output = self.follow(controls, &input)?;
        self.is_marked = input.trim.is_some() || self.is_marked && self.in_run;
        self.in_run = true;
        if let (Some(Engine { stage, .. }), Some((format, _))) =
            (&mut self.engine, &self.negotiated)
        {
            stage.push(&input, &mut output).map_err(settings_error)?;
            self.output_queue.receive(stage.output_for(samples), Metas::of(&buffer));
            self.output_queue.send(&output, format);
        }
        if trim.end > 0 { self.drain("the frames have reached the signal's end") } else { Ok(()) }
    }

    fn mark(&mut self, placement: &Placement, is_flagged: bool, hop: usize, rate: u32) {
        if is_flagged || placement.break_before.is_some() {
            self.output_queue.mark(Mark::Discont);
        }
        let Some(time) = placement.time else { return };
        // Frames cannot be cut, so a segment's first samples may have come with the one before.
        let start = self.input_adapter.segment.start().unwrap_or_default().min(time);
        let early =
            Some(samples_in(time - start, rate)).filter(|&n| placement.joins && n < hop as u64);
        let early = early.unwrap_or(0).min(self.output_queue.held());
        let time = time.saturating_sub(duration(early, rate)).max(start);
        self.output_queue
            .mark(Mark::Time(self.retiming.as_ref().map_or(time, |it| it.timestamp(time))));
        self.output_queue.move_marks_back(early);
    }

    /// Ends the run, so that all that came in is ready to go out.
    pub fn drain(&mut self, reason: impl Display) -> Result<(), gst::ErrorMessage> {
        if !std::mem::take(&mut self.in_run) {
            return Ok(());
        }
        self.restarts.push(reason.to_string());
        let mut tail = Chunk::default();
        let mut drained = Ok(());
        if let (Some(engine), Some((format, _))) = (&mut self.engine, &self.negotiated) {
            drained = engine.stage.drain(&mut tail).map(|()| self.output_queue.send(&tail, format));
        }
        self.output_queue.release_all();
        drained.map_err(settings_error)
    }

    /// Brings the engine in line with the controls, ahead of `input`. Returns what that makes due.
    fn follow(&mut self, controls: &Controls, input: &Chunk) -> Result<Chunk, gst::ErrorMessage> {
        let mut output = Chunk::default();
        let Some((format, _)) = &self.negotiated else { return Ok(output) };
        let settings = format.apply(&controls.settings);
        let lead_in = input.trim.filter(|_| self.in_run).map_or(0, |trim| trim.start);
        let lead_in = (lead_in / format.input.samples as u64) as u32;
        let engine = match &mut self.engine {
            Some(engine)
                if lead_in == 0 && engine.controls.settings.is_adjustable_to(&settings) =>
            {
                engine
            }
            Some(engine) if self.in_run => {
                engine.stage.resume(&settings, lead_in, &mut output).map_err(settings_error)?;
                engine
            }
            engine => {
                let stage = (self.build)(&settings, format.channels).map_err(settings_error)?;
                engine.insert(Engine { stage, controls: Controls::default() })
            }
        };
        engine.stage.adjust(&settings, controls).map_err(settings_error)?;
        engine.controls = Controls { settings, ..controls.clone() };
        Ok(output)
    }
}
