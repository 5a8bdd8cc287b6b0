//! The engine's parts behind one interface.

mod retrieval;

use phaseret_engine::{Error, Parameter, PitchShifter, ProcessError, Processor, Stretch};

use self::retrieval::Retrieval;
use crate::catalog::{Control, Kind, Plugin};

/// Only the constructors allocate.
pub trait Effect {
    /// Takes a value that the control's parameter allows. It applies from the next samples on.
    fn set(&mut self, control: Control, value: f64) -> Result<(), ProcessError>;

    /// In samples, with the controls as they are set.
    fn latency(&self) -> usize;

    /// Takes and gives a buffer for each channel, all of one length.
    fn process(&mut self, input: &[&[f32]], output: &mut [&mut [f32]]) -> Result<(), ProcessError>;

    /// Forgets the sound so far.
    fn reset(&mut self);
}

pub fn build(plugin: &Plugin, sample_rate: u32) -> Result<Box<dyn Effect>, Error> {
    Ok(match plugin.kind {
        Kind::Pitch => Box::new(PitchShifter::new(&Stretch::new(), sample_rate, plugin.inputs)?),
        Kind::Invert => {
            Box::new(Retrieval::new(sample_rate, |it| Processor::new(it, plugin.inputs))?)
        }
        Kind::Mix => {
            Box::new(Retrieval::new(sample_rate, |it| Processor::mixing(it, plugin.inputs))?)
        }
    })
}

impl Effect for PitchShifter {
    fn set(&mut self, control: Control, value: f64) -> Result<(), ProcessError> {
        match control.parameter {
            Parameter::Stretch(setting) => self.adjust(&self.stretch().with(setting, value))?,
            Parameter::Bypass => self.set_bypass(value > 0.0),
            other => debug_assert!(false, "a pitch plug-in has no {other}"),
        }
        Ok(())
    }

    fn latency(&self) -> usize {
        Self::latency(self)
    }

    fn process(&mut self, input: &[&[f32]], output: &mut [&mut [f32]]) -> Result<(), ProcessError> {
        self.process_planar(input, output)
    }

    fn reset(&mut self) {
        Self::reset(self);
    }
}
