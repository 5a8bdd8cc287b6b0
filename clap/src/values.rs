//! The values of a plug-in's parameters, and how the audio thread gets them without a lock.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};

use phaseret_engine::{Effects, Parameter, Settings, Stretch};

use crate::catalog::{Kind, MAX_PARAMETERS, Plugin};

/// The rate that the engine's default window and hop are meant for.
const USUAL_RATE: f64 = 48_000.0;

#[derive(Clone, Copy, Debug)]
pub struct Values {
    pub plugin: &'static Plugin,
    /// In the order of its controls, and each in its range.
    pub numbers: [f64; MAX_PARAMETERS],
}

/// The window lasts about as long at every rate, so a session sounds the same at each.
pub fn settings(sample_rate: u32) -> Settings {
    let factor = (f64::from(sample_rate) / USUAL_RATE).log2().round().clamp(-3.0, 4.0).exp2();
    let scaled = |samples: usize| (samples as f64 * factor) as usize;
    let usual = Settings::new().with_sample_rate(sample_rate);
    usual.clone().with_window_length(scaled(usual.window_length())).with_hop(scaled(usual.hop()))
}

impl Values {
    pub fn new(plugin: &'static Plugin) -> Self {
        let default = |index: usize| plugin.controls.get(index).map_or(0.0, |it| it.default());
        Self { plugin, numbers: std::array::from_fn(default) }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Parameter, f64)> {
        self.plugin.controls.iter().map(|control| control.0).zip(self.numbers)
    }

    pub fn is_bypassed(&self) -> bool {
        self.iter().any(|it| it == (Parameter::Bypass, 1.0))
    }

    pub fn effects(&self) -> Effects {
        self.iter().fold(Effects::new(), |effects, (parameter, value)| match parameter {
            Parameter::Effect(setting) => effects.with(setting, value),
            _ => effects,
        })
    }

    pub fn stretch(&self) -> Stretch {
        let stretch =
            self.iter().fold(Stretch::new(), |stretch, (parameter, value)| match parameter {
                Parameter::Stretch(setting) => stretch.with(setting, value),
                _ => stretch,
            });
        if stretch.keeps_formants() || stretch.formant_shift() == 0.0 {
            return stretch;
        }
        // The shift counts from where the formants would be without it, so a slider passes 0 with no jump.
        stretch
            .with_keep_formants(true)
            .with_formant_shift(stretch.pitch() + stretch.formant_shift())
    }

    /// In samples.
    pub fn latency(&self, sample_rate: u32) -> u32 {
        match self.plugin.kind {
            Kind::Pitch => self.stretch().latency(sample_rate) as u32,
            Kind::Freeze | Kind::Morph => settings(sample_rate).latency() as u32,
        }
    }

    /// The samples of output after the input's end. `None` while a freeze holds the sound.
    pub fn tail(&self, sample_rate: u32) -> Option<u32> {
        let effects = self.effects();
        let decay = (effects.decay_time() * f64::from(sample_rate)).ceil() as u32;
        // The last frames reach past the input's end, by less than the latency.
        (!effects.is_frozen()).then(|| decay.saturating_add(2 * self.latency(sample_rate)))
    }
}

/// The values that a host shows and saves. Automation reaches the instance apart from them, at its sample.
pub struct SharedValues {
    plugin: &'static Plugin,
    bits: [AtomicU64; MAX_PARAMETERS],
    /// Whether the instance has yet to take them.
    are_new: AtomicBool,
}

impl SharedValues {
    pub fn new(plugin: &'static Plugin) -> Self {
        let bits = Values::new(plugin).numbers.map(|number| AtomicU64::new(number.to_bits()));
        Self { plugin, bits, are_new: AtomicBool::new(false) }
    }

    pub fn get(&self) -> Values {
        let numbers = self.bits.each_ref().map(|bits| f64::from_bits(bits.load(Relaxed)));
        Values { plugin: self.plugin, numbers }
    }

    /// Takes any number for any id. Returns the control's index and its value, if both were valid.
    pub fn set(&self, id: u32, value: f64) -> Option<(usize, f64)> {
        let (index, control) = self.plugin.find(id)?;
        let value = control.nearest(value)?;
        self.bits[index].store(value.to_bits(), Relaxed);
        Some((index, value))
    }

    pub fn replace(&self, values: &Values) {
        for (bits, number) in self.bits.iter().zip(values.numbers) {
            bits.store(number.to_bits(), Relaxed);
        }
        self.send();
    }

    /// Has the instance take them all with its next block.
    pub fn send(&self) {
        self.are_new.store(true, Release);
    }

    /// The values, if they were sent since the last call.
    pub fn receive(&self) -> Option<Values> {
        self.are_new.swap(false, Acquire).then(|| self.get())
    }
}
