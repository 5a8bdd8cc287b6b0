//! Audio to magnitude frames.

use phaseret_engine::{Analyzer, ProcessError, Settings, SettingsError};

use super::{Chunk, Stage};

/// Frame n stands for the hop of samples from its centre on. The frames before frame 0 and past
/// the last sample are marked as trimmed, as an encoder marks its padding.
pub struct Analysis {
    analyzer: Analyzer,
    channels: usize,
    hop: usize,
    samples: u64,
    /// The frames so far. Those before frame 0 wait for it, so that one buffer has all their trim.
    frames: Vec<f32>,
    /// The index of the next frame.
    next: i64,
    started: bool,
}

impl Analysis {
    pub fn boxed(settings: &Settings, channels: usize) -> Result<Box<dyn Stage>, SettingsError> {
        Ok(Box::new(Self {
            analyzer: Analyzer::new(settings, channels)?,
            channels,
            hop: settings.hop(),
            samples: 0,
            frames: Vec::new(),
            next: 0,
            started: false,
        }))
    }

    fn release(&mut self, output: &mut Chunk) {
        if self.next > 0 {
            if !std::mem::replace(&mut self.started, true) {
                output.trim.get_or_insert_default().start =
                    (self.analyzer.lead_in() * self.hop) as u64;
            }
            output.values.append(&mut self.frames);
        }
    }
}

impl Stage for Analysis {
    fn push(&mut self, input: &Chunk, output: &mut Chunk) -> Result<(), ProcessError> {
        self.analyzer.process(&input.values, |frame| {
            self.frames.extend_from_slice(frame.magnitudes());
            self.next = frame.index() + 1;
        })?;
        self.samples += (input.values.len() / self.channels) as u64;
        self.release(output);
        Ok(())
    }

    fn drain(&mut self, output: &mut Chunk) -> Result<(), ProcessError> {
        self.analyzer.flush(|frame| {
            self.frames.extend_from_slice(frame.magnitudes());
            self.next = frame.index() + 1;
        });
        self.release(output);
        output.trim.get_or_insert_default().end = self.next as u64 * self.hop as u64 - self.samples;
        (self.samples, self.next, self.started) = (0, 0, false);
        Ok(())
    }

    fn faults(&self) -> u64 {
        self.analyzer.faults()
    }
}
