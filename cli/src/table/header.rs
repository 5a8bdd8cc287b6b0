//! The lines above a table's numbers.

use anyhow::{Result, bail, ensure};

use super::cells::{SEPARATORS, split};
use super::number::Number;

/// Units that a map is not read in.
const OTHER_UNITS: [&str; 12] = [
    "ms",
    "msec",
    "millis",
    "milliseconds",
    "sample",
    "samples",
    "frame",
    "frames",
    "beats",
    "bpm",
    "cents",
    "hz",
];

/// Words that name the second column of either map.
const SECOND_COLUMN: [&str; 6] = ["out", "output", "target", "pitch", "semitone", "semitones"];

fn two_cells(line: &str) -> impl Iterator<Item = [String; 2]> {
    SEPARATORS.into_iter().filter_map(|separator| split(line, separator).try_into().ok())
}

/// Whether a line is a title or names the columns. A first row with a slip in it is neither.
pub(super) fn is_heading(line: &str) -> bool {
    let is_number = |cell: &String| Number::parse(cell).is_some();
    let first = line.chars().find(|it| it.is_alphanumeric());
    let has_number = two_cells(line).any(|[first, second]| {
        // A title may end in a number, as in "Take 2".
        is_number(&second) && (first.contains(char::is_numeric) || first.chars().count() < 2)
    });
    first.is_some_and(char::is_alphabetic) && !has_number
}

/// Refuses column names which say that the numbers mean something else.
pub(super) fn check(line: &str) -> Result<()> {
    let Some(names) = two_cells(&line.to_lowercase()).next() else { return Ok(()) };
    let find = |name: &str, words: &[&'static str]| {
        let is_there =
            |word: &&str| name.split(|it: char| !it.is_alphabetic()).any(|it| it == *word);
        words.iter().copied().find(is_there)
    };
    if let Some(unit) = names.iter().find_map(|name| find(name, &OTHER_UNITS)) {
        bail!("a column is in {unit}: give times in seconds, and pitches in semitones");
    }
    let [first, second] = names.map(|name| find(&name, &SECOND_COLUMN).is_some());
    let is_title = !line.contains([';', '\t', '|', ',']) && line.to_lowercase().ends_with("map");
    ensure!(
        !first || second || is_title,
        "the columns look swapped: put the time in the input first"
    );
    Ok(())
}
