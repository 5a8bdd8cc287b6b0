//! The [`Settings`] by name.

use std::fmt;

use super::{
    ChannelMode, Choice, Magnitudes, MelNorm, MelScale, Method, Parameter, Settings, SettingsError,
    Window, named_enum,
};

/// The values that a setting takes by itself. Others may narrow them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum SettingKind {
    /// One of these names. New ones are added at the end.
    Choice(&'static [Choice]),
    /// A whole number in this range.
    Integer(std::ops::RangeInclusive<i64>),
    /// A number in this range.
    Real(std::ops::RangeInclusive<f64>),
    /// Off or on. No [`Setting`] is of this kind, but other [`Parameter`]s are.
    Switch,
}

impl fmt::Display for SettingKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Choice(choices) => {
                let names: Vec<&str> = choices.iter().map(Choice::name).collect();
                write!(f, "one of {}", names.join(", "))
            }
            Self::Integer(range) => {
                write!(f, "a whole number from {} to {}", range.start(), range.end())
            }
            Self::Real(range) => write!(f, "a number from {} to {}", range.start(), range.end()),
            Self::Switch => f.write_str("0 or 1"),
        }
    }
}

/// The value of a setting.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// The name of a [`Choice`].
    Choice(&'static str),
    /// A whole number.
    Integer(i64),
    /// A number.
    Real(f64),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Choice(name) => f.write_str(name),
            Self::Integer(value) => write!(f, "{value}"),
            Self::Real(value) => write!(f, "{value:?}"),
        }
    }
}

named_enum! {
    /// The name of one of the [`Settings`].
    ///
    /// ```
    /// use phaseret_engine::{Setting, Settings};
    ///
    /// let hop = Setting::from_name("hop").expect("a setting");
    /// let mut settings = Settings::new();
    /// settings.set(hop, hop.parse("128")?)?;
    /// assert_eq!(settings.hop(), 128);
    /// # Ok::<(), phaseret_engine::SettingsError>(())
    /// ```
    pub enum Setting {
        Method = "method": "How the phase is reconstructed",
        Window = "window": "Shape of the analysis window",
        WindowLength = "window-length": "Length of the window in samples",
        FftSize = "fft-size": "Size of the transform, at least the window length (0: the window length)",
        Hop = "hop": "Samples from one frame to the next, less than the window length",
        LookAhead = "look-ahead": "Future frames to wait for, each a hop of latency (-1: the method's default)",
        Iterations = "iterations": "Most frame updates per hop in the iterative methods: more is cleaner and costs more CPU",
        Tolerance = "tolerance": "Relative magnitude below which RTPGHI picks a random phase",
        GaussSigma = "gauss-sigma": "Standard deviation of the gauss window in samples (0: ends at 1% of its height)",
        ChannelMode = "channel-mode": "Whether channels keep their relative phase",
        Seed = "seed": "Seed of the random phase below the tolerance, and of the noise in wide bands",
        Magnitudes = "magnitudes": "Whether lookback takes the magnitudes as exact, or corrects them first",
        PhaseTrust = "phase-trust": "Weight of an initial phase in each update of lookback (0: it is only the start); \
            only phaseret invert and the libraries take such a phase",
        Bands = "bands": "Mel bands that each frame is reduced to (0: keep all bins)",
        Fmin = "fmin": "Where the lowest mel band starts, in Hz",
        Fmax = "fmax": "Where the highest mel band ends, in Hz (0: half the rate)",
        MelScale = "mel-scale": "How the mel bands are spaced",
        MelNorm = "mel-norm": "How high the mel bands' triangles are",
        MelExponent = "mel-exponent": "Whether mel bands sum amplitudes (1) or powers (2)",
    }
}

impl Setting {
    /// The values that it takes.
    pub fn kind(self) -> SettingKind {
        Parameter::Retrieval(self).kind()
    }

    /// Whether it defines the STFT, so that analysis and synthesis must agree on it.
    pub fn is_geometry(self) -> bool {
        matches!(
            self,
            Self::Window | Self::WindowLength | Self::FftSize | Self::Hop | Self::GaussSigma
        )
    }

    /// Whether it defines the mel bands. Where there are any, analysis and synthesis must agree on
    /// these too.
    pub fn is_mel(self) -> bool {
        matches!(
            self,
            Self::Bands
                | Self::Fmin
                | Self::Fmax
                | Self::MelScale
                | Self::MelNorm
                | Self::MelExponent
        )
    }

    /// Reads a value as a user types it.
    ///
    /// # Errors
    /// If the text is not one of the setting's values.
    pub fn parse(self, text: &str) -> Result<Value, SettingsError> {
        let value = match self.kind() {
            SettingKind::Choice(choices) => {
                choices.iter().map(Choice::name).find(|&name| name == text).map(Value::Choice)
            }
            SettingKind::Integer(_) => text.parse().ok().map(Value::Integer),
            SettingKind::Real(_) => text.parse().ok().map(Value::Real),
            SettingKind::Switch => None,
        };
        value.filter(|&value| self.check(value).is_ok()).ok_or_else(|| self.refuse(text))
    }

    pub(super) fn check(self, value: Value) -> Result<(), SettingsError> {
        if self.allows(value) { Ok(()) } else { Err(self.refuse(value)) }
    }

    pub(super) fn allows(self, value: Value) -> bool {
        match (self.kind(), value) {
            (SettingKind::Choice(choices), Value::Choice(name)) => {
                choices.iter().any(|choice| choice.name() == name)
            }
            (SettingKind::Integer(range), Value::Integer(value)) => range.contains(&value),
            (SettingKind::Real(range), Value::Real(value)) => range.contains(&value),
            _ => false,
        }
    }

    fn refuse(self, value: impl ToString) -> SettingsError {
        SettingsError::InvalidValue { setting: self, value: value.to_string() }
    }
}

impl Settings {
    /// A setting as it was made: `fft-size` and `fmax` may be 0, and `look-ahead` -1.
    pub fn get(&self, setting: Setting) -> Value {
        let count = |value: usize| Value::Integer(value.try_into().unwrap_or(i64::MAX));
        match setting {
            Setting::Method => Value::Choice(self.method.name()),
            Setting::Window => Value::Choice(self.window.name()),
            Setting::WindowLength => count(self.window_length),
            Setting::FftSize => count(self.fft_size),
            Setting::Hop => count(self.hop),
            Setting::LookAhead => self.look_ahead.map_or(Value::Integer(-1), count),
            Setting::Iterations => count(self.iterations),
            Setting::Tolerance => Value::Real(self.tolerance),
            Setting::GaussSigma => Value::Real(self.gauss_sigma),
            Setting::ChannelMode => Value::Choice(self.channel_mode.name()),
            Setting::Seed => Value::Integer(self.seed.into()),
            Setting::Magnitudes => Value::Choice(self.magnitudes.name()),
            Setting::PhaseTrust => Value::Real(self.phase_trust),
            Setting::Bands => count(self.bands.count),
            Setting::Fmin => Value::Real(self.bands.fmin),
            Setting::Fmax => Value::Real(self.bands.fmax),
            Setting::MelScale => Value::Choice(self.bands.scale.name()),
            Setting::MelNorm => Value::Choice(self.bands.norm.name()),
            Setting::MelExponent => Value::Integer(self.bands.exponent.into()),
        }
    }

    /// Makes one setting, whether or not it fits the others yet.
    ///
    /// # Errors
    /// If the value is not of the setting's [`kind`](Setting::kind). Nothing is changed then.
    pub fn set(&mut self, setting: Setting, value: Value) -> Result<(), SettingsError> {
        setting.check(value)?;
        let refusal = || setting.refuse(value);
        match (setting, value) {
            (Setting::Method, Value::Choice(name)) => {
                self.method = Method::from_name(name).ok_or_else(refusal)?;
            }
            (Setting::Window, Value::Choice(name)) => {
                self.window = Window::from_name(name).ok_or_else(refusal)?;
                self.custom_window = None;
            }
            (Setting::ChannelMode, Value::Choice(name)) => {
                self.channel_mode = ChannelMode::from_name(name).ok_or_else(refusal)?;
            }
            (Setting::Magnitudes, Value::Choice(name)) => {
                self.magnitudes = Magnitudes::from_name(name).ok_or_else(refusal)?;
            }
            (Setting::WindowLength, Value::Integer(value)) => self.window_length = value as usize,
            (Setting::FftSize, Value::Integer(value)) => self.fft_size = value as usize,
            (Setting::Hop, Value::Integer(value)) => self.hop = value as usize,
            (Setting::LookAhead, Value::Integer(value)) => self.look_ahead = value.try_into().ok(),
            (Setting::Iterations, Value::Integer(value)) => self.iterations = value as usize,
            (Setting::Seed, Value::Integer(value)) => self.seed = value as u32,
            (Setting::Tolerance, Value::Real(value)) => self.tolerance = value,
            (Setting::GaussSigma, Value::Real(value)) => self.gauss_sigma = value,
            (Setting::PhaseTrust, Value::Real(value)) => self.phase_trust = value,
            (Setting::Bands, Value::Integer(value)) => {
                self.bands.count = value as usize;
                self.bands.custom = None;
            }
            (Setting::Fmin, Value::Real(value)) => self.bands.fmin = value,
            (Setting::Fmax, Value::Real(value)) => self.bands.fmax = value,
            (Setting::MelScale, Value::Choice(name)) => {
                self.bands.scale = MelScale::from_name(name).ok_or_else(refusal)?;
            }
            (Setting::MelNorm, Value::Choice(name)) => {
                self.bands.norm = MelNorm::from_name(name).ok_or_else(refusal)?;
            }
            (Setting::MelExponent, Value::Integer(value)) => self.bands.exponent = value as u32,
            _ => return Err(refusal()),
        }
        Ok(())
    }
}
