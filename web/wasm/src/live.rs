//! The way from a node's live input to its output.

use phaseret_engine::ProcessError;

use crate::{QUANTUM, Result, host};

pub struct LiveBuffers {
    channels: usize,
    input: Vec<f32>,
    output: Vec<f32>,
}

impl LiveBuffers {
    pub fn new(channels: usize) -> Self {
        let buffer = vec![0.0; channels * QUANTUM];
        Self { channels, input: buffer.clone(), output: buffer }
    }

    /// Reads `length` samples of each channel from the host, and sends it what `process` makes of them.
    pub fn render(
        &mut self,
        length: usize,
        process: impl FnOnce(&[f32], &mut [f32]) -> std::result::Result<(), ProcessError>,
    ) -> Result {
        let input = &mut self.input[..length * self.channels];
        let output = &mut self.output[..length * self.channels];
        host::read_samples(input, 0, self.channels);
        process(input, output)?;
        host::write(output);
        Ok(())
    }
}
