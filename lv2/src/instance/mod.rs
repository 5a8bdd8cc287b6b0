//! A running plug-in: from its ports to its effect and back.

use std::cell::Cell;

use phaseret_engine::{Error, ProcessError};

use crate::catalog::{MAX_CHANNELS, Plugin, Port};
use crate::effects::{self, Effect};

/// The most samples of each channel at a time. Fixed blocks make any length work with the memory that
/// there is.
const BLOCK: usize = 256;

/// A port's memory: the samples of a run, or one value. It is empty if the port is not connected.
/// Ports may share memory, so it is made of cells.
pub type PortData<'a> = &'a [Cell<f32>];

pub struct Instance {
    plugin: &'static Plugin,
    ports: Vec<Port>,
    /// For each port that is a control: the host's value that the effect last took.
    taken: Vec<Option<f32>>,
    effect: Box<dyn Effect>,
    /// Copies of the audio ports, which may share their memory.
    input: [[f32; BLOCK]; MAX_CHANNELS],
    output: [[f32; BLOCK]; MAX_CHANNELS],
}

impl Instance {
    pub fn new(plugin: &'static Plugin, sample_rate: u32) -> Result<Self, Error> {
        let ports = plugin.ports();
        Ok(Self {
            plugin,
            taken: vec![None; ports.len()],
            ports,
            effect: effects::build(plugin, sample_rate)?,
            input: [[0.0; BLOCK]; MAX_CHANNELS],
            output: [[0.0; BLOCK]; MAX_CHANNELS],
        })
    }

    /// Forgets the sound so far. It reports the latency too, since PipeWire reads that before any run.
    pub fn activate<'a>(
        &mut self,
        data: impl Fn(usize, usize) -> PortData<'a>,
    ) -> Result<(), ProcessError> {
        let result = self.run(0, data);
        self.effect.reset();
        result
    }

    /// `data` gives the memory of the port with an index, for a number of values.
    pub fn run<'a>(
        &mut self,
        length: usize,
        data: impl Fn(usize, usize) -> PortData<'a>,
    ) -> Result<(), ProcessError> {
        self.read_controls(&data)?;
        for start in (0..length).step_by(BLOCK) {
            let samples = |port| data(port, length).get(start..).unwrap_or_default();
            self.process_block(BLOCK.min(length - start), samples)?;
        }
        let latency = self.ports.iter().position(|&port| port == Port::Latency);
        let cells = latency.map(|port| data(port, 1)).unwrap_or_default();
        cells.iter().for_each(|cell| cell.set(self.effect.latency() as f32));
        Ok(())
    }

    fn read_controls<'a>(
        &mut self,
        data: impl Fn(usize, usize) -> PortData<'a>,
    ) -> Result<(), ProcessError> {
        for (index, (port, taken)) in self.ports.iter().zip(&mut self.taken).enumerate() {
            // NaN leaves a control as it was.
            if let (Port::Control(control), [cell]) = (*port, data(index, 1))
                && !cell.get().is_nan()
                && taken.replace(cell.get()) != Some(cell.get())
            {
                self.effect.set(control, control.value(cell.get()))?;
            }
        }
        Ok(())
    }

    /// All inputs are read before any output is written, so any of them may share a buffer.
    fn process_block<'a>(
        &mut self,
        length: usize,
        samples: impl Fn(usize) -> PortData<'a>,
    ) -> Result<(), ProcessError> {
        let input = self.input.each_mut().map(|row| &mut row[..length]);
        let mut output = self.output.each_mut().map(|row| &mut row[..length]);
        for (index, port) in self.ports.iter().enumerate() {
            if let Port::Input(channel) = *port {
                // A port that is not connected is silent.
                let values = samples(index).iter().map(Cell::get).chain(std::iter::repeat(0.0));
                input[channel].iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
            }
        }
        let input = input.map(|row| &*row);
        self.effect.process(&input[..self.plugin.inputs], &mut output[..self.plugin.outputs()])?;
        for (index, port) in self.ports.iter().enumerate() {
            if let Port::Output(channel) = *port {
                let pairs = samples(index).iter().zip(&*output[channel]);
                pairs.for_each(|(cell, &value)| cell.set(value));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
