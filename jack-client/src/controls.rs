//! What the keys do.

use phaseret_engine::{EffectSetting, Method, Settings};

use crate::effect_state::EffectChange;
use crate::shifter::PitchChange;

/// The keys follow the effect.
#[derive(Clone, Copy, Debug)]
pub enum Keys {
    Rebuilding,
    Shifting,
}

/// Each is about half as much again as the one before.
const ITERATION_STEPS: [usize; 17] =
    [0, 1, 2, 4, 6, 8, 12, 16, 24, 36, 48, 72, 96, 144, 192, 288, 384];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    NextMethod,
    PreviousMethod,
    MoreIterations,
    FewerIterations,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    Change(Change),
    Retune(PitchChange),
    Effect(EffectChange),
    ToggleBypass,
    Help,
    Quit,
}

impl Keys {
    pub fn help(self) -> &'static str {
        match self {
            Self::Rebuilding => {
                "keys: space A/B with the original, f freeze, p play-through, b/B blur, s/S sustain, ]/[ morph, \
                 m/M method, +/- iterations, q quit"
            }
            Self::Shifting => {
                "keys: space A/B with the original, +/- semitone, ]/[ ten cents, 0 no shift, f formants, q quit"
            }
        }
    }

    pub fn request(self, key: u8) -> Option<Request> {
        Some(match (self, key) {
            (_, b' ' | b'o') => Request::ToggleBypass,
            (_, b'h' | b'?') => Request::Help,
            (_, b'q') => Request::Quit,
            (Self::Rebuilding, b'f') => {
                Request::Effect(EffectChange::Toggle(EffectSetting::Freeze))
            }
            (Self::Rebuilding, b'p') => {
                Request::Effect(EffectChange::Toggle(EffectSetting::PlayThrough))
            }
            (Self::Rebuilding, b'b') => Request::Effect(EffectChange::Raise(EffectSetting::Blur)),
            (Self::Rebuilding, b'B') => Request::Effect(EffectChange::Lower(EffectSetting::Blur)),
            (Self::Rebuilding, b's') => {
                Request::Effect(EffectChange::Raise(EffectSetting::Sustain))
            }
            (Self::Rebuilding, b'S') => {
                Request::Effect(EffectChange::Lower(EffectSetting::Sustain))
            }
            (Self::Rebuilding, b']') => Request::Effect(EffectChange::Raise(EffectSetting::Morph)),
            (Self::Rebuilding, b'[') => Request::Effect(EffectChange::Lower(EffectSetting::Morph)),
            (Self::Rebuilding, b'm') => Request::Change(Change::NextMethod),
            (Self::Rebuilding, b'M') => Request::Change(Change::PreviousMethod),
            (Self::Rebuilding, b'+' | b'=') => Request::Change(Change::MoreIterations),
            (Self::Rebuilding, b'-') => Request::Change(Change::FewerIterations),
            (Self::Shifting, b'+' | b'=') => Request::Retune(PitchChange::Cents(100)),
            (Self::Shifting, b'-') => Request::Retune(PitchChange::Cents(-100)),
            (Self::Shifting, b']') => Request::Retune(PitchChange::Cents(10)),
            (Self::Shifting, b'[') => Request::Retune(PitchChange::Cents(-10)),
            (Self::Shifting, b'0') => Request::Retune(PitchChange::Unshifted),
            (Self::Shifting, b'f') => Request::Retune(PitchChange::ToggleFormants),
            _ => return None,
        })
    }
}

#[derive(Clone, Debug)]
pub struct Controls {
    chosen: Settings,
    /// The look-ahead at start. Every method keeps as near to it as it can, and so to the latency.
    look_ahead: usize,
}

impl Controls {
    pub fn new(settings: Settings) -> Self {
        Self { look_ahead: settings.look_ahead(), chosen: settings }
    }

    pub fn settings(&self) -> &Settings {
        &self.chosen
    }

    /// The server's, which places any mel bands.
    pub fn set_sample_rate(&mut self, rate: u32) {
        self.chosen = self.chosen.clone().with_sample_rate(rate);
    }

    pub fn after(&self, change: Change) -> Self {
        let chosen = self.chosen.clone();
        let iterations = self.chosen.iterations();
        let mut steps = ITERATION_STEPS.into_iter();
        let chosen =
            match change {
                Change::NextMethod => self.with_method_after(Method::ALL.iter()),
                Change::PreviousMethod => self.with_method_after(Method::ALL.iter().rev()),
                Change::MoreIterations => chosen
                    .with_iterations(steps.find(|&step| step > iterations).unwrap_or(iterations)),
                Change::FewerIterations => chosen
                    .with_iterations(steps.rfind(|&step| step < iterations).unwrap_or(iterations)),
            };
        Self { chosen, look_ahead: self.look_ahead }
    }

    fn with_method_after<'a>(&self, methods: impl Iterator<Item = &'a Method> + Clone) -> Settings {
        let current = self.chosen.method();
        let mut following =
            methods.cycle().copied().skip_while(|&method| method != current).skip(1);
        let method = following.find(|&method| method != Method::Original).unwrap_or(current);
        let (least, most) = method.look_ahead_range().into_inner();
        self.chosen.clone().with_method(method).with_look_ahead(self.look_ahead.clamp(least, most))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_method_is_reached_and_the_look_ahead_comes_back() {
        let mut controls = Controls::new(Settings::new().with_look_ahead(3));
        let mut seen = Vec::new();
        for _ in 1..Method::ALL.len() {
            controls = controls.after(Change::NextMethod);
            let own = controls.settings();
            assert_eq!(own.validate(), Ok(()));
            assert!(!seen.contains(&own.method()));
            seen.push(own.method());
        }
        assert_eq!(*controls.settings(), Settings::new().with_look_ahead(3));
    }
}
