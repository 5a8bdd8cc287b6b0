//! A running plug-in: from its ports to the engine and back. Only the constructor allocates.

use std::cell::Cell;
use std::ops::Range;

use phaseret_engine::{Error, PitchShifter, ProcessError, Processor};

use crate::catalog::Kind;
use crate::ports::{MAX_CHANNELS, MAX_INPUTS, Ports};
use crate::values::{Values, settings};

/// The most samples of each channel at a time. Fixed blocks make any length work with the memory that
/// there is.
const BLOCK: usize = 256;

enum Engine {
    Shifter(Box<PitchShifter>),
    Processor(Box<Processor>),
}

pub struct Instance {
    values: Values,
    channels: usize,
    engine: Engine,
    /// Copies of the ports, which may share their memory.
    input: [[f32; BLOCK]; MAX_INPUTS * MAX_CHANNELS],
    output: [[f32; BLOCK]; MAX_CHANNELS],
}

impl Instance {
    pub fn new(values: Values, sample_rate: u32, channels: usize) -> Result<Self, Error> {
        let processor = |it: Processor| Engine::Processor(Box::new(it));
        let engine = match values.plugin.kind {
            Kind::Pitch => Engine::Shifter(Box::new(PitchShifter::new(
                &values.stretch(),
                sample_rate,
                channels,
            )?)),
            Kind::Freeze => processor(Processor::new(&settings(sample_rate), channels)?),
            Kind::Morph => processor(Processor::morphing(&settings(sample_rate), channels)?),
        };
        let mut instance =
            Self { values, channels, engine, input: [[0.0; BLOCK]; _], output: [[0.0; BLOCK]; _] };
        instance.set_values(values)?;
        Ok(instance)
    }

    pub fn values(&self) -> Values {
        self.values
    }

    /// They apply from the next sample of input on.
    pub fn set_values(&mut self, values: Values) -> Result<(), ProcessError> {
        match &mut self.engine {
            Engine::Shifter(shifter) => {
                shifter.adjust(&values.stretch())?;
                shifter.set_bypass(values.is_bypassed());
            }
            Engine::Processor(processor) => {
                processor.set_effects(&values.effects())?;
                processor.set_bypass(values.is_bypassed());
            }
        }
        self.values = values;
        Ok(())
    }

    /// Sets the control with that index.
    pub fn set(&mut self, index: usize, value: f64) -> Result<(), ProcessError> {
        let mut values = self.values;
        // Some hosts repeat a steady value with every block.
        if std::mem::replace(&mut values.numbers[index], value) == value {
            return Ok(());
        }
        self.set_values(values)
    }

    /// Forgets the sound so far.
    pub fn reset(&mut self) {
        match &mut self.engine {
            Engine::Shifter(shifter) => shifter.reset(),
            Engine::Processor(processor) => processor.reset(),
        }
    }

    /// Processes those of the ports' samples.
    pub fn process(
        &mut self,
        ports: &Ports<'_>,
        samples: Range<usize>,
    ) -> Result<(), ProcessError> {
        let end = samples.end;
        samples
            .step_by(BLOCK)
            .try_for_each(|start| self.process_block(ports, start..end.min(start + BLOCK)))
    }

    /// All inputs are read before any output is written, so any of them may share a buffer.
    fn process_block(
        &mut self,
        ports: &Ports<'_>,
        samples: Range<usize>,
    ) -> Result<(), ProcessError> {
        let input_count = self.values.plugin.inputs().len() * self.channels;
        let sources = ports.inputs.iter().flat_map(|port| &port.0[..self.channels]);
        for (row, source) in self.input.iter_mut().zip(sources).take(input_count) {
            // A channel that is not connected is silent.
            let given = source.get(samples.clone()).unwrap_or_default().iter().map(Cell::get);
            let values = given.chain(std::iter::repeat(0.0));
            row[..samples.len()].iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
        }
        let input = &self.input.each_ref().map(|row| &row[..samples.len()])[..input_count];
        let output =
            &mut self.output.each_mut().map(|row| &mut row[..samples.len()])[..self.channels];
        match &mut self.engine {
            Engine::Shifter(shifter) => shifter.process_planar(input, output)?,
            Engine::Processor(processor) => processor.process_planar(input, output)?,
        }
        for (row, destination) in output.iter().zip(ports.output.0) {
            let cells = destination.get(samples.clone()).unwrap_or_default();
            cells.iter().zip(&**row).for_each(|(cell, &value)| cell.set(value));
        }
        Ok(())
    }
}
