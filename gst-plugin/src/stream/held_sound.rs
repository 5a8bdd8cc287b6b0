//! Sound that an effect holds, which goes on where the input has none: in a gap, and after the end.

use std::ops::Range;

use gst::ClockTime;

use super::output_queue::Mark;
use super::{Stream, settings_error};
use crate::format::{duration, samples_in};
use crate::stages::Chunk;

/// The most samples of silence at a time.
const PIECE: u64 = 4096;

/// Cuts so many samples into pieces.
pub fn pieces(samples: u64) -> impl Iterator<Item = Range<u64>> {
    (0..samples).step_by(PIECE as usize).map(move |start| start..samples.min(start + PIECE))
}

impl Stream {
    /// Whether a restart would lose more than the latency's worth of sound.
    pub(super) fn holds_sound(&self) -> bool {
        self.running().is_some_and(|(controls, _)| controls.effects.holds_sound())
    }

    /// The silent buffers that stand in for a gap, if held sound is to go on through it.
    pub fn silence_for(
        &self,
        gap: &gst::event::Gap,
    ) -> Option<impl Iterator<Item = gst::Buffer> + use<>> {
        let (format, _) = self.negotiated.as_ref().filter(|_| self.holds_sound())?;
        let (start, length) = gap.get();
        let rate = format.rate;
        let bytes = format.input.bytes();
        Some(pieces(samples_in(length?, rate)).map(move |piece| {
            let mut buffer =
                gst::Buffer::from_mut_slice(vec![0; (piece.end - piece.start) as usize * bytes]);
            buffer.make_mut().set_pts(start.saturating_add(duration(piece.start, rate)));
            buffer
        }))
    }

    /// Says that the input has ended. Returns the samples of silence in which the effects die away.
    pub fn end_input(&mut self) -> u64 {
        let mut segment = self.input_adapter.segment.clone();
        let engine = self.engine.as_mut().filter(|_| self.in_run && segment.rate() > 0.0);
        let samples = engine.map_or(0, |engine| engine.stage.end_input());
        // A sink would clip them to the segment.
        if samples > 0 && segment.stop().is_some() {
            segment.set_stop(ClockTime::NONE);
            self.output_queue.mark(Mark::Event(gst::event::Segment::new(&segment)));
        }
        samples
    }

    /// Carries the run on past the input's end.
    pub fn push_silence(&mut self, samples: u64) -> Result<(), gst::ErrorMessage> {
        let (Some(engine), Some((format, _))) = (&mut self.engine, &self.negotiated) else {
            return Ok(());
        };
        let input =
            Chunk { values: vec![0.0; samples as usize * format.channels], ..Chunk::default() };
        let mut output = Chunk::default();
        engine.stage.push(&input, &mut output).map_err(settings_error)?;
        self.output_queue.receive(samples as i64, None);
        self.output_queue.send(&output, format);
        Ok(())
    }
}
