//! The lines above a table's numbers.

use anyhow::{Result, bail, ensure};

use super::Line;
use super::cells::{SEPARATORS, columns};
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

/// Words that name the first and the second column of either map.
const FIRST_COLUMN: [&str; 5] = ["in", "input", "source", "time", "seconds"];
const SECOND_COLUMN: [&str; 6] = ["out", "output", "target", "pitch", "semitone", "semitones"];

fn first_cells(line: &str) -> impl Iterator<Item = [String; 2]> {
    SEPARATORS.into_iter().filter_map(|separator| columns(line, separator))
}

/// How many lines are titles or name the columns. The last of them has no number in its second
/// column, or it would be a row with a slip in its first.
pub(super) fn length(lines: &[Line<'_>]) -> usize {
    let is_words = |line: &&Line<'_>| {
        line.text.chars().find(|it| it.is_alphanumeric()).is_some_and(char::is_alphabetic)
    };
    let is_row =
        |line: &Line<'_>| first_cells(line.text).any(|[_, it]| Number::parse(&it).is_some());
    let words = &lines[..lines.iter().take_while(is_words).count()];
    words.iter().rposition(|line| !is_row(line)).map_or(0, |last| last + 1)
}

/// Refuses column names which say that the numbers mean something else.
pub(super) fn check(line: &str) -> Result<()> {
    let Some(names) = first_cells(&line.to_lowercase()).next() else { return Ok(()) };
    let find = |column: usize, words: &[&'static str]| {
        let mut own = names[column].split(|it: char| !it.is_alphabetic());
        own.find_map(|own| words.iter().copied().find(|&word| word == own))
    };
    if let Some(unit) = find(0, &OTHER_UNITS).or(find(1, &OTHER_UNITS)) {
        bail!("a column is in {unit}: give times in seconds, and pitches in semitones");
    }
    let is_swapped = find(0, &SECOND_COLUMN).and(find(1, &FIRST_COLUMN)).is_some();
    ensure!(
        !is_swapped || find(1, &SECOND_COLUMN).is_some(),
        "the columns look swapped: put the time in the input first"
    );
    Ok(())
}
