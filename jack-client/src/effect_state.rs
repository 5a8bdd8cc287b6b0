//! The effects as keys and pedals have set them, shared with the audio thread.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use phaseret_engine::{EffectSetting, Effects};

/// In seconds: what the keys step through.
const BLURS: [f64; 8] = [0.0, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 4.0];
const SUSTAINS: [f64; 8] = [0.0, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0];

const MORPHS: [f64; 11] = [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EffectChange {
    Raise(EffectSetting),
    Lower(EffectSetting),
    Toggle(EffectSetting),
}

/// The bits of each setting's value, in the order of [`EffectSetting::ALL`].
#[derive(Debug)]
pub struct EffectState([AtomicU64; EffectSetting::ALL.len()]);

impl Default for EffectState {
    fn default() -> Self {
        Self::new(&Effects::new())
    }
}

impl EffectState {
    pub fn new(effects: &Effects) -> Self {
        Self(std::array::from_fn(|index| effects.get(EffectSetting::ALL[index]).to_bits().into()))
    }

    pub fn effects(&self) -> Effects {
        let with = |effects: Effects, &setting| effects.with(setting, self.get(setting));
        EffectSetting::ALL.iter().fold(Effects::new(), with)
    }

    fn get(&self, setting: EffectSetting) -> f64 {
        f64::from_bits(self.0[setting as usize].load(Relaxed))
    }

    pub fn set(&self, setting: EffectSetting, value: f64) {
        self.0[setting as usize].store(value.to_bits(), Relaxed);
    }

    /// Makes the change. A morph that is off stays off.
    pub fn change(&self, change: EffectChange) {
        let (EffectChange::Raise(setting)
        | EffectChange::Lower(setting)
        | EffectChange::Toggle(setting)) = change;
        let value = self.get(setting);
        let steps: &[f64] = match setting {
            EffectSetting::Blur => &BLURS,
            EffectSetting::Sustain => &SUSTAINS,
            EffectSetting::Morph if self.effects().morph().is_some() => &MORPHS,
            _ => &[],
        };
        let mut steps = steps.iter().copied();
        let next = match change {
            EffectChange::Raise(_) => steps.find(|&step| step > value),
            EffectChange::Lower(_) => steps.rfind(|&step| step < value),
            EffectChange::Toggle(_) => Some(1.0 - value),
        };
        self.set(setting, next.unwrap_or(value));
    }

    /// The effects that are on, each after a comma.
    pub fn describe(&self) -> String {
        let effects = self.effects();
        let parts = [
            effects.morph().map(|position| format!(", morph {position}")),
            (effects.sustain() > 0.0).then(|| format!(", sustain {} s", effects.sustain())),
            (effects.blur() > 0.0).then(|| format!(", blur {} s", effects.blur())),
            effects.is_frozen().then(|| ", frozen".to_owned()),
            effects.plays_through().then(|| ", play-through".to_owned()),
        ];
        parts.into_iter().flatten().collect()
    }
}
