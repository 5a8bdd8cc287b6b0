//! A node that shifts the pitch of its live input.

use phaseret_engine::PitchShifter;

use super::{for_node, with_controls};
use crate::controls::Values;
use crate::live::LiveBuffers;
use crate::options::Options;
use crate::{Format, Node, Result};

pub struct Shifter {
    engine: PitchShifter,
    buffers: LiveBuffers,
}

impl Shifter {
    pub fn new(format: Format, options: Options) -> Result<Self> {
        let stretch = for_node(options, format.sample_rate)?;
        Ok(Self {
            engine: PitchShifter::new(&stretch, format.sample_rate, format.channels)?,
            buffers: LiveBuffers::new(format.channels),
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
        self.buffers.render(length, |input, output| self.engine.process(input, output))
    }
}
