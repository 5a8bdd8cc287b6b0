//! Options as `options.ts` encodes them, in one row of numbers.
//!
//! Each is three lists, and each list has its length before it: the characters of the name, those of the
//! value as it is shown, and a [`Kind`] followed by the value's numbers.

use crate::{Failure, Result, host};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Switch,
    Number,
    Text,
    Row,
    /// Its first number is that of its rows.
    Matrix,
    Other,
}

pub struct Given {
    /// As the command's flag has it.
    pub name: String,
    shown: String,
    pub kind: Kind,
    pub numbers: Vec<f64>,
}

pub struct Options(pub Vec<Given>);

/// Only ASCII is sent.
pub fn characters(codes: &[f64]) -> String {
    codes.iter().map(|&code| char::from(code as u8)).collect()
}

/// A flag's name as JavaScript writes it.
pub fn camel_case(name: &str) -> String {
    let mut result = String::new();
    let mut is_capital = false;
    for character in name.chars() {
        if character != '-' {
            result.push(if is_capital { character.to_ascii_uppercase() } else { character });
        }
        is_capital = character == '-';
    }
    result
}

impl Options {
    pub fn read(count: usize) -> Self {
        const KINDS: [Kind; 5] = [Kind::Switch, Kind::Number, Kind::Text, Kind::Row, Kind::Matrix];
        let mut numbers = vec![0.0; count];
        host::read_options(&mut numbers);
        let mut rest = &numbers[..];
        let mut next_list = || {
            let length = *rest.split_off_first()? as usize;
            rest.split_off(..length)
        };
        let next = || {
            let name = characters(next_list()?);
            let shown = characters(next_list()?);
            let (&kind, numbers) = next_list()?.split_first()?;
            let kind = KINDS.get(kind as usize).copied().unwrap_or(Kind::Other);
            Some(Given { name, shown, kind, numbers: numbers.to_vec() })
        };
        Self(std::iter::from_fn(next).collect())
    }

    /// Removes the option of that name, and returns it.
    pub fn take(&mut self, name: &str) -> Option<Given> {
        let index = self.0.iter().position(|given| given.name == name)?;
        Some(self.0.remove(index))
    }

    /// Takes a switch, which is off unless it is given.
    pub fn take_switch(&mut self, name: &str) -> Result<bool> {
        self.take(name).map_or(Ok(false), |given| given.as_switch())
    }
}

impl Given {
    pub fn refuse(&self, wanted: &str) -> Failure {
        Failure(format!("{}: {} is not allowed: use {wanted}", camel_case(&self.name), self.shown))
    }

    pub fn refuse_name(&self) -> Failure {
        Failure(format!(
            "there is no option {} here: check its spelling against the types",
            camel_case(&self.name)
        ))
    }

    pub fn numbers_of(&self, kind: Kind, wanted: &str) -> Result<&[f64]> {
        (self.kind == kind).then_some(&self.numbers[..]).ok_or_else(|| self.refuse(wanted))
    }

    pub fn as_switch(&self) -> Result<bool> {
        Ok(self.numbers_of(Kind::Switch, "true or false")? == [1.0])
    }

    pub fn as_number(&self, wanted: &str) -> Result<f64> {
        self.numbers_of(Kind::Number, wanted)?.first().copied().ok_or_else(|| self.refuse(wanted))
    }

    /// The value of one of the engine's parameters, which is a switch or a number.
    pub fn as_value_of(&self, parameter: phaseret_engine::Parameter) -> Result<f64> {
        match parameter.kind() {
            phaseret_engine::SettingKind::Switch => Ok(self.as_switch()?.into()),
            _ => self.as_number("a number"),
        }
    }
}
