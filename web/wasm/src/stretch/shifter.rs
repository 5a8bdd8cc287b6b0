//! A node that shifts the pitch of its live input.

use phaseret_engine::PitchShifter;

use super::{for_node, with_controls};
use crate::controls::Values;
use crate::options::Options;
use crate::{Format, Node, QUANTUM, Result, host};

pub struct Shifter {
    engine: PitchShifter,
    input: Vec<f32>,
    output: Vec<f32>,
}

impl Shifter {
    pub fn new(format: Format, options: Options) -> Result<Self> {
        let stretch = for_node(options, format.sample_rate)?;
        Ok(Self {
            engine: PitchShifter::new(&stretch, format.sample_rate, format.channels)?,
            input: vec![0.0; format.channels * QUANTUM],
            output: vec![0.0; format.channels * QUANTUM],
        })
    }
}

impl Node for Shifter {
    fn render(&mut self, controls: &Values, length: usize) -> Result {
        // Live sound cannot come faster or slower.
        let stretch = with_controls(self.engine.stretch(), controls).with_tempo(1.0);
        if stretch != *self.engine.stretch() {
            self.engine.adjust(&stretch)?;
        }
        let channels = self.engine.channels();
        let input = &mut self.input[..length * channels];
        let output = &mut self.output[..length * channels];
        host::read_samples(input, 0, channels);
        self.engine.process(input, output)?;
        host::write(output);
        Ok(())
    }
}
