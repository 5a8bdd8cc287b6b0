//! What the client does to the sound: it edits the magnitudes and rebuilds the phase, or shifts the pitch.

use std::sync::atomic::Ordering::Relaxed;

use anyhow::Result;
use phaseret_engine::{ChannelMode, PitchShifter, ProcessError, Settings};

use crate::audio::SharedState;
use crate::latency::Paths;
use crate::options::Options;
use crate::shifter::Shifter;
use crate::switcher::{CommandSender, Switcher};

/// The audio thread's part.
pub enum Effect {
    Rebuilding(Switcher),
    Shifting(Box<Shifter>),
}

impl Effect {
    pub fn has_faults(&self) -> bool {
        match self {
            Self::Rebuilding(switcher) => switcher.has_faults(),
            Self::Shifting(shifter) => shifter.has_faults(),
        }
    }

    /// Takes and gives a buffer for each channel.
    pub fn process(
        &mut self,
        shared: &SharedState,
        input: &[&[f32]],
        output: &mut [&mut [f32]],
    ) -> Result<(), ProcessError> {
        let bypass = shared.bypass.load(Relaxed);
        match self {
            Self::Rebuilding(switcher) => {
                switcher.process(bypass, &shared.effect_state.effects(), input, output)
            }
            Self::Shifting(shifter) => shifter.process(bypass, &shared.pitch_state, input, output),
        }
    }
}

/// An effect, and what the server and the main thread must know of it.
pub struct Setup {
    pub effect: Effect,
    /// Present if the effect takes commands.
    pub sender: Option<CommandSender>,
    pub inputs: usize,
    pub outputs: usize,
    pub latency: usize,
    pub paths: Paths,
}

impl Setup {
    pub fn new(options: &Options, settings: &Settings, sample_rate: u32) -> Result<Self> {
        let inputs = options.channels();
        if let Some(stretch) = options.stretch() {
            let engine = PitchShifter::new(&stretch, sample_rate, inputs)?;
            let latency = engine.latency();
            let shifter = Shifter::new(engine, options.bend_range.into());
            return Ok(Self {
                latency,
                paths: Paths { is_pooled: true, midi_latency: latency as u32 },
                effect: Effect::Shifting(Box::new(shifter)),
                sender: None,
                inputs,
                outputs: inputs,
            });
        }
        let processor = options.processor(&settings.clone().with_sample_rate(sample_rate))?;
        let outputs = processor.output_channels();
        let latency = processor.latency();
        let is_pooled = processor.is_mixing() || settings.channel_mode() == ChannelMode::Linked;
        let (switcher, sender) = Switcher::new(processor);
        let effect = Effect::Rebuilding(switcher);
        let sender = Some(sender);
        // Its bypass acts on the output at once.
        let paths = Paths { is_pooled, midi_latency: 0 };
        Ok(Self { effect, sender, inputs, outputs, latency, paths })
    }
}
