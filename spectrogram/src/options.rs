//! A recipe's options by name, for the hosts whose values are typed only at run time.
//!
//! It is exported for the Python and the JavaScript packages only, and is not part of the interface.

use phaseret_engine::{Setting, SettingKind, SettingsError, Value};

use crate::{Convention, Layout, Normalization, Recipe, Scale, Taper};

/// An option's value as a host has it. Each `wanted` says what would do, for the host's error.
#[allow(
    missing_docs,
    clippy::missing_errors_doc,
    reason = "each reads the value as one type, or refuses it"
)]
pub trait OptionValue {
    type Error;

    fn switch(&self) -> Result<bool, Self::Error>;
    fn integer(&self, wanted: &str) -> Result<i64, Self::Error>;
    fn real(&self, wanted: &str) -> Result<f64, Self::Error>;
    fn text(&self, wanted: &str) -> Result<String, Self::Error>;
    fn pair(&self, wanted: &str) -> Result<[f32; 2], Self::Error>;
    fn row(&self) -> Result<Vec<f32>, Self::Error>;
    /// The number of rows, and their values.
    fn matrix(&self) -> Result<(usize, Vec<f32>), Self::Error>;
    fn is_row(&self) -> bool;

    /// The error for a value of the right type that is not allowed.
    fn refusal(&self, wanted: &str) -> Self::Error;
    /// The error for a value that the engine refuses.
    fn refusal_of(&self, error: SettingsError) -> Self::Error;
    /// The error for an option that does not exist.
    fn unknown(&self) -> Self::Error;

    /// Reads it as the engine's setting of that name.
    fn setting(&self, name: &str) -> Result<(Setting, Value), Self::Error> {
        let setting = Setting::from_name(name).ok_or_else(|| self.unknown())?;
        let wanted = setting.kind().to_string();
        let text = match setting.kind() {
            SettingKind::Integer(_) => self.integer(&wanted)?.to_string(),
            SettingKind::Real(_) => self.real(&wanted)?.to_string(),
            _ => self.text(&wanted)?,
        };
        Ok((setting, setting.parse(&text).map_err(|error| self.refusal_of(error))?))
    }
}

/// One of the library's choices, by its name.
macro_rules! choose {
    ($value:expr, $type:ty) => {{
        let names = Vec::from_iter(<$type>::ALL.iter().map(|it| it.name())).join(", ");
        let wanted = format!("one of {names}");
        <$type>::from_name(&$value.text(&wanted)?).ok_or_else(|| $value.refusal(&wanted))?
    }};
}

fn count<T: TryFrom<i64>, V: OptionValue>(value: &V, wanted: &str) -> Result<T, V::Error> {
    value.integer(wanted)?.try_into().map_err(|_| value.refusal(wanted))
}

fn rate<V: OptionValue>(value: &V) -> Result<u32, V::Error> {
    let wanted = "a whole number of hertz";
    let rate = value.real(wanted)?;
    let is_valid = rate.fract() == 0.0 && (1.0..=u32::MAX.into()).contains(&rate);
    is_valid.then_some(rate as u32).ok_or_else(|| value.refusal(wanted))
}

impl Recipe {
    /// Takes the option that the command has as the flag `name`.
    #[doc(hidden)]
    pub fn with_option<V: OptionValue>(self, name: &str, value: &V) -> Result<Self, V::Error> {
        let is_set = || value.switch();
        Ok(match name {
            "convention" => self.with_convention(choose!(value, Convention)),
            "scale" => self.with_scale(choose!(value, Scale)),
            "layout" => self.with_layout(choose!(value, Layout)),
            "window" if value.is_row() => self.with_window_samples(&value.row()?),
            "window" => self.with_window(choose!(value, Taper)),
            "filter-bank" => {
                let (bands, weights) = value.matrix()?;
                self.with_filter_bank(bands, &weights)
            }
            "mean" => self.with_mean(&value.row()?),
            "std" => self.with_std(&value.row()?),
            "duration" => self.with_duration(value.real("a number of seconds")?),
            "mfcc" if is_set().is_err() => {
                self.with_mfcc(Some(count(value, "a number of coefficients, or true")?))
            }
            "mfcc" if is_set()? => self.with_mfcc(None),
            "normalized" if is_set().is_err() => {
                self.with_normalized(Some(choose!(value, Normalization)))
            }
            "normalized" if is_set()? => self.with_normalized(None),
            "no-center" if is_set()? => self.without_centring(),
            "center" if !is_set()? => self.without_centring(),
            "normalize" if is_set()? => self.normalizing(),
            "fit-ends" if is_set()? => self.fitting_ends(),
            "long-look-ahead" => {
                let mut recipe = self;
                recipe.allows_long_look_ahead = is_set()?;
                recipe
            }
            "report" if !is_set()? => self.without_report(),
            "mel" if is_set()? => self.with_mel(),
            "normalized" | "no-center" | "center" | "normalize" | "fit-ends" | "report" | "mel"
            | "mfcc" => self,
            "db-range" => self.with_db_range(value.pair("two numbers")?),
            "value-range" => self.with_value_range(value.pair("two numbers")?),
            "preemphasis" => self.with_preemphasis(value.real("a number")? as f32),
            "gain" => self.with_gain(value.real("a number of decibels")? as f32),
            "length" => self.with_length(count(value, "a whole number of samples")?),
            "rate" => self.with_rate(rate(value)?),
            "input-rate" => self.with_input_rate(rate(value)?),
            _ => {
                let (setting, value) = value.setting(name)?;
                self.with_setting(setting, value)
            }
        })
    }
}
