//! A processor for each method, so that a change of method needs no allocation.

use phaseret_engine::{
    MAX_GAIN, Method, Parameter, ProcessError, Processor, Setting, Settings, SettingsError,
    gain_from_decibels,
};

use super::Effect;
use crate::catalog::{Control, MAX_CHANNELS};

/// Each input of a mix has two gain ports, whose gains multiply.
#[derive(Clone, Copy)]
struct Gains {
    linear: f64,
    from_decibels: f64,
}

pub struct Retrieval {
    /// In the order of [`Method::ALL`].
    processors: Vec<Processor>,
    current: usize,
    gains: [Gains; MAX_CHANNELS],
}

impl Retrieval {
    pub fn new(
        sample_rate: u32,
        build: impl Fn(&Settings) -> Result<Processor, SettingsError>,
    ) -> Result<Self, SettingsError> {
        let settings = Settings::new().with_sample_rate(sample_rate);
        let processors =
            Method::ALL.iter().map(|&method| build(&settings.clone().with_method(method)));
        let gains = [Gains { linear: 1.0, from_decibels: 1.0 }; MAX_CHANNELS];
        Ok(Self { processors: processors.collect::<Result<_, _>>()?, current: 0, gains })
    }

    /// The gains, the effects and the bypass carry over.
    fn switch_to(&mut self, method: usize) -> Result<(), ProcessError> {
        let last = std::mem::replace(&mut self.current, method);
        match self.processors.get_disjoint_mut([method, last]) {
            Ok([next, last]) => next.resume(last),
            Err(_) => Ok(()),
        }
    }

    fn set_gains(&mut self, channel: usize, gains: Gains) -> Result<(), ProcessError> {
        self.gains[channel] = gains;
        let gain = (gains.linear * gains.from_decibels) as f32;
        self.processors[self.current].set_gain(channel, gain.min(MAX_GAIN))
    }
}

impl Effect for Retrieval {
    fn set(&mut self, control: Control, value: f64) -> Result<(), ProcessError> {
        let channel = control.channel.unwrap_or_default();
        let gains = self.gains[channel];
        match control.parameter {
            Parameter::Retrieval(Setting::Method) => self.switch_to(value as usize)?,
            Parameter::Retrieval(Setting::Iterations) => {
                for processor in &mut self.processors {
                    processor
                        .adjust(&processor.settings().clone().with_iterations(value as usize))?;
                }
            }
            Parameter::Gain => self.set_gains(channel, Gains { linear: value, ..gains })?,
            Parameter::GainDb => {
                let from_decibels = gain_from_decibels(value);
                self.set_gains(channel, Gains { from_decibels, ..gains })?;
            }
            Parameter::Effect(setting) => {
                let processor = &mut self.processors[self.current];
                processor.set_effects(&processor.effects().with(setting, value))?;
            }
            Parameter::Bypass => self.processors[self.current].set_bypass(value > 0.0),
            other => debug_assert!(false, "no plug-in has {other}"),
        }
        Ok(())
    }

    fn latency(&self) -> usize {
        self.processors[self.current].latency()
    }

    fn process(&mut self, input: &[&[f32]], output: &mut [&mut [f32]]) -> Result<(), ProcessError> {
        self.processors[self.current].process_planar(input, output)
    }

    fn reset(&mut self) {
        self.processors[self.current].reset();
    }
}
