//! Audio to audio.

use phaseret_engine::{Error, ProcessError, Processor, Settings, SettingsError, Trimmer};

use super::{Chunk, Stage};
use crate::controls::Controls;

type Constructor = fn(&Settings, usize) -> Result<Processor, SettingsError>;

pub struct Processing {
    construct: Constructor,
    processor: Processor,
    trimmer: Trimmer,
}

fn trimmer_for(processor: &Processor) -> Trimmer {
    Trimmer::new(processor.output_channels(), processor.latency() as u64)
}

impl Processing {
    pub fn boxed(
        construct: Constructor,
        settings: &Settings,
        channels: usize,
    ) -> Result<Box<dyn Stage>, Error> {
        let processor = construct(settings, channels)?;
        Ok(Box::new(Self { construct, trimmer: trimmer_for(&processor), processor }))
    }
}

impl Stage for Processing {
    fn push(&mut self, input: &Chunk, output: &mut Chunk) -> Result<(), ProcessError> {
        let samples = input.values.len() / self.processor.input_channels();
        let mut fresh = vec![0.0; samples * self.processor.output_channels()];
        self.processor.process(&input.values, &mut fresh)?;
        output.values.extend(self.trimmer.trim(&fresh));
        Ok(())
    }

    fn end_input(&mut self) -> u64 {
        self.processor.end_input()
    }

    fn drain(&mut self, output: &mut Chunk) -> Result<(), ProcessError> {
        let mut tail = vec![0.0; self.processor.latency() * self.processor.output_channels()];
        self.processor.flush(&mut tail)?;
        output.values.extend(self.trimmer.trim(&tail));
        self.trimmer = trimmer_for(&self.processor);
        Ok(())
    }

    fn reset(&mut self) {
        self.processor.reset();
        self.trimmer = trimmer_for(&self.processor);
    }

    fn adjust(&mut self, settings: &Settings, controls: &Controls) -> Result<(), ProcessError> {
        self.processor.adjust(settings)?;
        if self.processor.is_mixing() {
            for (channel, &gain) in (0..self.processor.input_channels()).zip(controls.gains.all()) {
                self.processor.set_gain(channel, gain as f32)?;
            }
        }
        self.processor.set_effects(&controls.effects)?;
        self.processor.set_bypass(controls.bypass);
        Ok(())
    }

    fn resume(&mut self, settings: &Settings, _: u32, output: &mut Chunk) -> Result<(), Error> {
        let mut next = (self.construct)(settings, self.processor.input_channels())?;
        let keep = |due: &[f32]| output.values.extend(self.trimmer.trim(due));
        let repeated = next.resume_aligned(&mut self.processor, keep)?;
        self.trimmer.skip(repeated as u64);
        self.processor = next;
        Ok(())
    }

    fn faults(&self) -> u64 {
        self.processor.faults()
    }
}
