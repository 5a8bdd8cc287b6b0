//! The settings of a [`Stretch`] by name.

use std::ops::RangeInclusive;

use super::{Parameter, SettingKind, Stretch, named_enum};

named_enum! {
    /// The name of one of the settings in a [`Stretch`]. Each value is a number, and a switch is 0 or 1.
    ///
    /// ```
    /// use phaseret_engine::{Stretch, StretchSetting};
    ///
    /// let pitch = StretchSetting::from_name("pitch").expect("a setting");
    /// assert_eq!(Stretch::new().with(pitch, -3.0), Stretch::new().with_pitch(-3.0));
    /// ```
    pub enum StretchSetting {
        Tempo = "tempo": "The speed: 2 halves the length",
        Pitch = "pitch": "The change of pitch, in semitones",
        KeepFormants = "keep-formants": "Leave a voice's resonances where they are when its pitch moves",
        FormantShift = "formant-shift": "Move a voice's resonances by this many semitones from where they were, whatever the pitch",
        HighQuality = "high-quality": "Use a longer window in the bass, which keeps low notes cleaner, at twice the latency",
        LowLatency = "low-latency": "Keep the latency under 70 ms, in place of high-quality; close bass notes get rougher",
    }
}

impl StretchSetting {
    /// The numbers that it takes, or `None` for a switch.
    pub const fn range(self) -> Option<RangeInclusive<f64>> {
        match Parameter::Stretch(self).kind() {
            SettingKind::Real(range) => Some(range),
            _ => None,
        }
    }
}

impl Stretch {
    /// The value of one setting.
    pub fn get(&self, setting: StretchSetting) -> f64 {
        match setting {
            StretchSetting::Tempo => self.tempo(),
            StretchSetting::Pitch => self.pitch(),
            StretchSetting::KeepFormants => self.keeps_formants().into(),
            StretchSetting::FormantShift => self.formant_shift(),
            StretchSetting::HighQuality => self.is_high_quality().into(),
            StretchSetting::LowLatency => self.is_low_latency().into(),
        }
    }

    /// Changes one setting, which is not yet [checked](Self::validate). A switch is on above 0.
    #[must_use]
    pub fn with(self, setting: StretchSetting, value: f64) -> Self {
        match setting {
            StretchSetting::Tempo => self.with_tempo(value),
            StretchSetting::Pitch => self.with_pitch(value),
            StretchSetting::KeepFormants => self.with_keep_formants(value > 0.0),
            StretchSetting::FormantShift => self.with_formant_shift(value),
            StretchSetting::HighQuality => self.with_high_quality(value > 0.0),
            StretchSetting::LowLatency => self.with_low_latency(value > 0.0),
        }
    }

    /// Like [`with`](Self::with), for a host in which a setting is either given or absent, as a flag
    /// is. A formant shift that is given holds even at 0, so it turns `keep-formants` on.
    #[must_use]
    pub fn with_given(self, setting: StretchSetting, value: f64) -> Self {
        match setting {
            StretchSetting::FormantShift => self.with_keep_formants(true).with(setting, value),
            _ => self.with(setting, value),
        }
    }
}
