//! Options to a recipe, and the library's messages with those options as JavaScript writes them.

use phaseret_engine::{Setting, SettingsError};
use phaseret_spectrogram::{Error, Message, Notice, OptionValue, Recipe};

use crate::host::{self, Text};
use crate::options::{Given, Kind, Options, camel_case, characters};
use crate::{Failure, Result};

pub fn recipe(defaults: Recipe, options: Options) -> Result<Recipe> {
    options.0.iter().try_fold(defaults, |recipe, given| recipe.with_option(&given.name, given))
}

fn spell(name: &str, value: Option<&str>) -> String {
    let name = match name {
        "input-rate" => "sampleRate".to_owned(),
        "bank-file" => "filterBank".to_owned(),
        "window-file" => "window".to_owned(),
        "process" => "analyze()".to_owned(),
        _ => camel_case(name),
    };
    match value {
        None => name,
        Some(value) if value.contains(',') => format!("{name}: [{value}]"),
        Some(value) if value.parse::<f64>().is_ok() => format!("{name}: {value}"),
        Some(value) => format!("{name}: \"{value}\""),
    }
}

/// The engine's own messages name its settings as flags.
pub fn with_camel_case(Failure(text): Failure) -> Failure {
    let names = Setting::ALL.iter().map(|setting| setting.name());
    Failure(names.fold(text, |text, name| text.replace(name, &camel_case(name))))
}

pub fn to_failure(error: Error) -> Failure {
    match error {
        Error::Refused(message) => Failure(Message::spelled(&message, spell)),
        other => with_camel_case(other.into()),
    }
}

pub fn tell<'a>(notices: impl IntoIterator<Item = &'a Notice>) {
    for notice in notices {
        let kind = if notice.is_warning { Text::Warning } else { Text::Note };
        host::tell(kind, &notice.message.spelled(spell));
    }
}

fn floats(numbers: &[f64]) -> Vec<f32> {
    numbers.iter().map(|&number| number as f32).collect()
}

impl OptionValue for Given {
    type Error = Failure;

    fn switch(&self) -> Result<bool> {
        self.as_switch()
    }

    fn integer(&self, wanted: &str) -> Result<i64> {
        let number = self.as_number(wanted)?;
        (number.fract() == 0.0).then_some(number as i64).ok_or_else(|| self.refuse(wanted))
    }

    fn real(&self, wanted: &str) -> Result<f64> {
        self.as_number(wanted)
    }

    fn text(&self, wanted: &str) -> Result<String> {
        self.numbers_of(Kind::Text, wanted).map(characters)
    }

    fn pair(&self, wanted: &str) -> Result<[f32; 2]> {
        floats(self.numbers_of(Kind::Row, wanted)?).try_into().map_err(|_| self.refuse(wanted))
    }

    fn row(&self) -> Result<Vec<f32>> {
        let kind = if self.is_row() { Kind::Row } else { Kind::Number };
        self.numbers_of(kind, "a number, or an array of them").map(floats)
    }

    fn matrix(&self) -> Result<(usize, Vec<f32>)> {
        let wanted = "an array with a row of weights for each band";
        let (&rows, values) = self.numbers_of(Kind::Matrix, wanted)?.split_first().ok_or(wanted)?;
        Ok((rows as usize, floats(values)))
    }

    fn is_row(&self) -> bool {
        self.kind == Kind::Row
    }

    fn refusal(&self, wanted: &str) -> Failure {
        self.refuse(wanted)
    }

    fn refusal_of(&self, error: SettingsError) -> Failure {
        with_camel_case(error.into())
    }

    fn unknown(&self) -> Failure {
        self.refuse_name()
    }
}
