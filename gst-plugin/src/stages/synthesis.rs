//! Magnitude frames to audio.

use phaseret_engine::quality::{PLAUSIBLE_PEAKS, decibels};
use phaseret_engine::{Error, Frame, ProcessError, Settings, Synthesizer, Trimmer};

use super::{Chunk, Stage};
use crate::controls::Controls;

const TOO_LOUD: &str = "the sound is far over full scale: the frames are probably powers, decibels or of 16-bit \
    sample values, so convert them to plain magnitudes of samples from -1 to 1";
const TOO_QUIET: &str = "the sound was nearly silent: the frames are probably powers, or divided by the window's sum \
    or the FFT size, so convert them to plain magnitudes of samples from -1 to 1";

/// In samples. A shorter sound says nothing of its level.
const MIN_LENGTH: u64 = 4096;

/// Gives a hop of samples for each frame, from the first frame's centre on, less what is trimmed.
pub struct Synthesis {
    synthesizer: Synthesizer,
    channels: usize,
    run: Option<Run>,
    /// The largest absolute sample of all runs.
    peak: f32,
    /// The samples of each channel in the runs that have ended.
    length: u64,
}

/// Positions are in samples from the first frame's centre.
struct Run {
    start: u64,
    /// Where the frames so far end, less any trim.
    end: u64,
    trimmer: Trimmer,
}

impl Synthesis {
    pub fn boxed(settings: &Settings, channels: usize) -> Result<Box<dyn Stage>, Error> {
        Ok(Box::new(Self {
            synthesizer: Synthesizer::new(settings, channels)?,
            channels,
            run: None,
            peak: 0.0,
            length: 0,
        }))
    }
}

fn peak_with(peak: f32, samples: &[f32]) -> f32 {
    samples.iter().fold(peak, |peak, sample| peak.max(sample.abs()))
}

impl Stage for Synthesis {
    fn push(&mut self, input: &Chunk, output: &mut Chunk) -> Result<(), ProcessError> {
        let synthesizer = &mut self.synthesizer;
        let channels = self.channels;
        let hop = synthesizer.settings().hop();
        let rows = synthesizer.settings().rows();
        let trim = input.trim.unwrap_or_default();
        // In the middle of a run, trimmed frames lead a new STFT in, and add nothing to its length.
        let lead_in = if self.run.is_some() { trim.start } else { 0 };
        let run = self.run.get_or_insert_with(|| {
            let start = trim.start;
            // Untrimmed frames may come from the middle of a sound, so nothing is known before them.
            if input.trim.is_some() {
                synthesizer.declare_start(start as i64);
            }
            Run {
                start,
                end: 0,
                trimmer: Trimmer::new(channels, synthesizer.latency() as u64 + start),
            }
        });
        let frames = input.values.chunks_exact(channels * rows);
        run.end = (run.end + (frames.len() * hop) as u64).saturating_sub(lead_in + trim.end);
        if trim.end > 0 {
            synthesizer.declare_end(run.end as i64);
        }
        run.trimmer.set_length(run.end.saturating_sub(run.start));
        let mut samples = vec![0.0; channels * hop];
        for frame in frames {
            synthesizer.process(Frame::new(frame), &mut samples)?;
            self.peak = peak_with(self.peak, &samples);
            output.values.extend(run.trimmer.trim(&samples));
        }
        Ok(())
    }

    fn drain(&mut self, output: &mut Chunk) -> Result<(), ProcessError> {
        let Some(mut run) = self.run.take() else { return Ok(()) };
        let mut tail = vec![0.0; self.channels * self.synthesizer.tail_length()];
        self.synthesizer.flush(&mut tail)?;
        self.peak = peak_with(self.peak, &tail);
        self.length += run.end.saturating_sub(run.start);
        // A hop longer than half the window reaches past the last window's end.
        tail.resize(tail.len() + self.channels * self.synthesizer.settings().hop(), 0.0);
        output.values.extend(run.trimmer.trim(&tail));
        Ok(())
    }

    fn reset(&mut self) {
        self.synthesizer.reset();
        self.run = None;
    }

    fn adjust(&mut self, settings: &Settings, _: &Controls) -> Result<(), ProcessError> {
        self.synthesizer.adjust(settings)
    }

    fn resume(
        &mut self,
        settings: &Settings,
        lead_in: u32,
        output: &mut Chunk,
    ) -> Result<(), Error> {
        let mut next = Synthesizer::new(settings, self.channels)?;
        if let Some(run) = &mut self.run {
            let keep = |due: &[f32]| output.values.extend(run.trimmer.trim(due));
            let repeated = next.resume(&mut self.synthesizer, lead_in, keep)?;
            run.trimmer.skip(repeated as u64);
        }
        self.synthesizer = next;
        Ok(())
    }

    fn faults(&self) -> u64 {
        self.synthesizer.faults()
    }

    fn level_mistake(&self, has_ended: bool) -> Option<&'static str> {
        let peak = decibels(self.peak.into());
        if peak > PLAUSIBLE_PEAKS.end {
            return Some(TOO_LOUD);
        }
        // Any sound may start quietly.
        let is_whole = has_ended && self.length >= MIN_LENGTH;
        (is_whole && self.peak > 0.0 && peak < PLAUSIBLE_PEAKS.start).then_some(TOO_QUIET)
    }
}
