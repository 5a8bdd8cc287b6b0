//! Splitting a line into its cells.

use anyhow::{Result, bail};

use super::number::Number;

/// From the least ambiguous on. The bare comma is last, since it may be a decimal one.
pub(super) const SEPARATORS: [&str; 6] = [";", "\t", "|", ", ", " ", ","];

/// Whether a line is what a spreadsheet makes of an empty row.
pub(super) fn is_empty(line: &str) -> bool {
    line.chars().all(|it| it.is_whitespace() || ";|,\"".contains(it))
}

/// The cells that are not empty, without their quotes. A separator between quotes is text.
fn split(line: &str, separator: &str) -> Vec<String> {
    let mut cells = vec![String::new()];
    for (index, part) in line.replace(['\u{a0}', '\u{202f}'], " ").split('"').enumerate() {
        let is_quoted = index % 2 == 1;
        let mut pieces = part.splitn(if is_quoted { 1 } else { usize::MAX }, separator);
        cells.last_mut().into_iter().for_each(|cell| cell.extend(pieces.next()));
        cells.extend(pieces.map(str::to_owned));
    }
    cells.iter().map(|cell| cell.trim().to_owned()).filter(|cell| !cell.is_empty()).collect()
}

/// The first two cells, unless more than remarks follow them.
pub(super) fn columns(line: &str, separator: &str) -> Option<[String; 2]> {
    let mut cells = split(line, separator).into_iter();
    let two = [cells.next()?, cells.next()?];
    // After a mere space, a word may be the number's unit.
    cells.all(|cell| separator != " " && cell.starts_with(char::is_alphabetic)).then_some(two)
}

pub(super) struct Row {
    pub cells: [Number; 2],
    pub separator: &'static str,
}

impl Row {
    /// By the first separator that gives two numbers.
    pub fn parse(line: &str) -> Result<Self> {
        for separator in SEPARATORS {
            let cells = columns(line, separator).map(|cells| cells.map(|it| Number::parse(&it)));
            if let Some([Some(first), Some(second)]) = cells {
                return Ok(Self { cells: [first, second], separator });
            }
        }
        let parts = split(line, ",");
        if parts.len() > 2 && parts.iter().all(|part| part.parse::<i64>().is_ok()) {
            bail!(
                "commas may separate columns or decimals here: give two columns, with a semicolon between them"
            );
        }
        bail!(
            "a row must be two plain numbers, such as 1.5, 2, with no unit and no mark for thousands"
        )
    }
}
