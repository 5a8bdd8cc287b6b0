//! Tables of two numbers a row, as people type them or export them from a spreadsheet.

mod cells;
mod header;
mod number;

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use encoding_rs::{Encoding, WINDOWS_1252};
use phaseret_engine::MapError;

use self::cells::Row;
use self::number::{Mark, Number};
use crate::input::open_input;

pub use self::number::parse_seconds;

/// The most characters of a line that a message quotes.
const QUOTED: usize = 40;

/// What a spreadsheet puts in a cell whose formula has failed. These start no comment.
const CELL_ERRORS: [&str; 7] = ["#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!"];

/// A line that is neither empty nor a comment.
#[derive(Clone, Copy)]
struct Line<'a> {
    /// Counted from 1.
    number: usize,
    text: &'a str,
}

impl std::fmt::Display for Line<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let start = String::from_iter(self.text.chars().take(QUOTED));
        write!(f, "line {}, {start:?}", self.number)
    }
}

/// Reads the table at `path`, and makes a map of it. An error names its line.
pub fn read_map<M>(path: &Path, build: impl Fn(&[(f64, f64)]) -> Result<M, MapError>) -> Result<M> {
    let mut bytes = Vec::new();
    open_input(path)?.read_to_end(&mut bytes)?;
    let text = decode(&bytes);
    let lines =
        text.split('\n').zip(1..).map(|(line, number)| Line { number, text: content(line) });
    let lines = Vec::from_iter(lines.filter(|line| !cells::is_empty(line.text)));
    let (heading, lines) = lines.split_at(header::length(&lines));
    if let Some(last) = heading.last() {
        header::check(last.text).with_context(|| last.to_string())?;
    }
    let rows = lines.iter().map(|line| Row::parse(line.text).with_context(|| line.to_string()));
    let rows = rows.collect::<Result<Vec<Row>>>()?;
    check_marks(lines, &rows)?;
    let points = Vec::from_iter(rows.iter().map(|row| (row.cells[0].value, row.cells[1].value)));
    build(&points).map_err(|error| match lines.get(error.point()) {
        Some(line) => anyhow!(error).context(line.to_string()),
        None => anyhow!(error),
    })
}

/// A line without its comment.
fn content(line: &str) -> &str {
    let is_comment = |&at: &usize| !CELL_ERRORS.iter().any(|error| line[at..].starts_with(error));
    let end = line.find('#').filter(is_comment).unwrap_or(line.len());
    line[..end].trim_matches(|it: char| it.is_whitespace() || it.is_control())
}

/// With `\n` for every kind of line end.
fn decode(bytes: &[u8]) -> String {
    // Only digits and separators matter, and the usual code pages agree on those.
    let encoding = match (Encoding::for_bom(bytes), str::from_utf8(bytes)) {
        (Some((marked, _)), _) => marked,
        (None, Ok(_)) => encoding_rs::UTF_8,
        (None, Err(_)) => WINDOWS_1252,
    };
    // Without their zeros, UTF-32 and unmarked UTF-16 read right too.
    let text = encoding.decode(bytes).0.replace(['\0', '\u{feff}'], "");
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Refuses a table in which a comma or a point could mean two things.
fn check_marks(lines: &[Line<'_>], rows: &[Row]) -> Result<()> {
    let find = |test: &dyn Fn(&Row) -> bool| rows.iter().position(test).map(|index| lines[index]);
    let with_cell = |test: &dyn Fn(&Number) -> bool| find(&|row| row.cells.iter().any(test));
    let with_mark = |mark| with_cell(&|cell| cell.mark == Some(mark));
    let comma = with_mark(Mark::Comma);
    let semicolon = find(&|row| row.separator == ";");

    if let (Some(comma), Some(point)) = (comma, with_mark(Mark::Point)) {
        bail!(
            "{comma} has a decimal comma, and {point} a point: use one of them, and no mark for thousands"
        );
    }
    // Elsewhere in such a table, a comma outside quotes does not separate columns.
    let is_other_style = |row: &Row| {
        let has_comma = row.cells.iter().any(|cell| cell.mark == Some(Mark::Comma));
        matches!(row.separator, ";" | "\t") || has_comma && row.separator != ","
    };
    let lone = lines.iter().find(|line| Number::parse(line.text).is_some());
    if let (Some(line), Some(_)) = (lone, find(&is_other_style)) {
        bail!("{line}: this may be one number or two: separate the columns as in the other rows");
    }
    let proof = with_cell(&|cell| cell.mark == Some(Mark::Comma) && !cell.may_be_thousands);
    if let (Some(line), None) = (comma, proof.or(semicolon)) {
        bail!(
            "{line}: the comma may mark decimals or thousands: write a decimal point, or no mark"
        );
    }
    Ok(())
}
