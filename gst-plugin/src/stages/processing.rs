//! Audio to audio.

use phaseret_engine::{ProcessError, Processor};

use super::{Chunk, Stage, grow, skip_from};

pub struct Processing {
    processor: Processor,
    /// What is left of the engine's leading delay, in values.
    skip: usize,
}

fn delay(processor: &Processor) -> usize {
    processor.latency() * processor.output_channels()
}

impl Processing {
    pub fn boxed(processor: Processor) -> Box<dyn Stage> {
        Box::new(Self { skip: delay(&processor), processor })
    }
}

impl Stage for Processing {
    fn push(&mut self, input: &Chunk, output: &mut Chunk) -> Result<(), ProcessError> {
        let start = output.values.len();
        let samples = input.values.len() / self.processor.input_channels();
        let fresh = grow(&mut output.values, samples * self.processor.output_channels());
        self.processor.process(&input.values, fresh)?;
        skip_from(&mut output.values, start, &mut self.skip);
        Ok(())
    }

    fn drain(&mut self, output: &mut Chunk) -> Result<(), ProcessError> {
        let (start, delay) = (output.values.len(), delay(&self.processor));
        self.processor.flush(grow(&mut output.values, delay))?;
        skip_from(&mut output.values, start, &mut self.skip);
        self.skip = delay;
        Ok(())
    }

    fn faults(&self) -> u64 {
        self.processor.faults()
    }

    fn set_gains(&mut self, gains: &[f64]) -> Result<(), ProcessError> {
        for channel in 0..self.processor.input_channels().max(gains.len()) {
            self.processor
                .set_gain(channel, gains.get(channel).map_or(1.0, |&gain| gain as f32))?;
        }
        Ok(())
    }
}
