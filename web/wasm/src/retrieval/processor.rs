//! A node that applies the effects to its input, and rebuilds the phase.

use phaseret_engine::{EffectSetting, Effects, Parameter, Processor, Settings};
use phaseret_spectrogram::OptionValue;

use super::recipe::with_camel_case;
use crate::controls::{self, Values};
use crate::live::LiveBuffers;
use crate::options::Options;
use crate::{Format, Node, Result, host};

pub struct Processing {
    engine: Processor,
    /// Whether its input has just been rebuilt from frames. That passes unchanged until an effect is
    /// first turned on, since a second reconstruction would only add to its error.
    passes_input: bool,
    buffers: LiveBuffers,
}

impl Processing {
    /// It reports its latency.
    pub fn new(format: Format, mut options: Options) -> Result<Self> {
        let passes_input = options.take_switch("has-frames")?;
        options.take_switch("bypass")?;
        let mut settings = Settings::new().with_sample_rate(format.sample_rate);
        let mut effects = Effects::new();
        for given in &options.0 {
            if let Some(setting) = EffectSetting::from_name(&given.name) {
                effects = effects.with(setting, given.as_value_of(Parameter::Effect(setting))?);
            } else {
                let (setting, value) = given.setting(&given.name)?;
                settings.set(setting, value)?;
            }
        }
        let mut engine = Processor::new(&settings, format.channels)
            .map_err(|error| with_camel_case(error.into()))?;
        engine.set_effects(&effects)?;
        host::report([engine.latency() as f64]);
        Ok(Self { engine, passes_input, buffers: LiveBuffers::new(format.channels) })
    }
}

impl Node for Processing {
    fn render(&mut self, controls: &Values, length: usize) -> Result {
        let channels = self.engine.input_channels();
        let mut effects = Effects::new();
        let mut bypass = false;
        for (parameter, value) in controls.of(controls::of_invert_node()) {
            match parameter {
                // A parameter cannot be refused, so without two channels the morph is ignored.
                Parameter::Effect(EffectSetting::Morph) if channels != 2 => {}
                Parameter::Effect(setting) => effects = effects.with(setting, value),
                _ => bypass = value > 0.0,
            }
        }
        self.passes_input &= !effects.holds_sound() && effects.morph().is_none();
        self.engine.set_effects(&effects)?;
        self.engine.set_bypass(bypass || self.passes_input);

        self.buffers.render(length, |input, output| self.engine.process(input, output))
    }
}
