//! The times in lyrics: LRC's `[01:02.50]` before a line and `<01:02.50>` before a word, and ID3's frame for them.

use lofty::config::WriteOptions;
use lofty::id3::v2::{FrameFlags, SynchronizedTextFrame, TimestampFormat};

use super::Edit;

/// A time in brackets.
struct Stamp {
    seconds: f64,
    decimals: usize,
}

impl Stamp {
    /// The one that `text` starts with, and the rest.
    fn split(text: &str, [open, close]: [char; 2]) -> Option<(Self, &str)> {
        let (inside, rest) = text.strip_prefix(open)?.split_once(close)?;
        Some((Self::parse(inside)?, rest))
    }

    fn parse(text: &str) -> Option<Self> {
        let (minutes, rest) = text.split_once(':')?;
        let (seconds, fraction) = rest.split_once(['.', ':']).unwrap_or((rest, "00"));
        let number = |digits: &str| digits.parse::<u32>().ok().map(f64::from);
        let fraction_value = number(fraction)? / 10f64.powi(fraction.len() as i32);
        Some(Self {
            seconds: 60.0 * number(minutes)? + number(seconds)? + fraction_value,
            decimals: fraction.len().clamp(2, 3),
        })
    }

    /// `lead` is the seconds by which all are sung earlier than they say.
    fn retimed(&self, edit: &Edit<'_>, lead: f64) -> String {
        let decimals = self.decimals;
        let per_second = 10u64.pow(decimals as u32);
        let all = (edit.output_time(self.seconds - lead) * per_second as f64).round() as u64;
        let seconds = all / per_second;
        format!("{:02}:{:02}.{:0decimals$}", seconds / 60, seconds % 60, all % per_second)
    }
}

/// The stamps before a line, and its words.
fn split_line(mut line: &str) -> (Vec<Stamp>, &str) {
    let mut stamps = Vec::new();
    while let Some((stamp, rest)) = Stamp::split(line, ['[', ']']) {
        stamps.push(stamp);
        line = rest;
    }
    (stamps, line)
}

/// The value in a line such as `[offset:500]`, and the rest.
fn split_header<'a>(line: &'a str, name: &str) -> Option<(&'a str, &'a str)> {
    let (value, rest) =
        line.strip_prefix('[')?.strip_prefix(name)?.strip_prefix(':')?.split_once(']')?;
    Some((value.trim(), rest))
}

fn retimed_words(edit: &Edit<'_>, words: &str, lead: f64) -> String {
    let mut result = String::new();
    let mut rest = words;
    while let Some(next) = rest.chars().next() {
        if let Some((stamp, after)) = Stamp::split(rest, ['<', '>']) {
            result += &format!("<{}>", stamp.retimed(edit, lead));
            rest = after;
        } else {
            result.push(next);
            rest = &rest[next.len_utf8()..];
        }
    }
    result
}

/// Tells which of the lines that start at `times` are sung in the passage, with the one that has begun before it.
fn sung_in_passage(edit: &Edit<'_>, times: impl Iterator<Item = f64>) -> impl Fn(f64) -> bool {
    let starts = times.map(|time| edit.input_sample(time));
    let first = starts.filter(|&start| start <= edit.passage.start).max().unwrap_or(0);
    move |time| (first..edit.passage.end).contains(&edit.input_sample(time))
}

/// Lyrics without times stay as they are.
pub fn retimed(edit: &Edit<'_>, lyrics: &str) -> String {
    let lines = Vec::from_iter(lyrics.split_inclusive(['\n', '\r', '\0']));
    let offset = lines.iter().find_map(|line| split_header(line, "offset")?.0.parse::<i32>().ok());
    let lead = f64::from(offset.unwrap_or(0)) / 1e3;
    let stamps = lines.iter().flat_map(|line| split_line(line).0);
    let is_sung = sung_in_passage(edit, stamps.map(|stamp| stamp.seconds - lead));
    let retime = |line: &str| {
        if let Some((_, rest)) = split_header(line, "offset") {
            return format!("[offset:0]{rest}");
        }
        if let Some((length, rest)) =
            split_header(line, "length").and_then(|it| Some((Stamp::parse(it.0)?, it.1)))
        {
            return format!("[length:{}]{rest}", length.retimed(edit, 0.0));
        }
        let (stamps, words) = split_line(line);
        let sung = stamps.iter().filter(|stamp| is_sung(stamp.seconds - lead));
        let kept = String::from_iter(sung.map(|stamp| format!("[{}]", stamp.retimed(edit, lead))));
        if kept.is_empty() && !stamps.is_empty() {
            kept
        } else {
            kept + &retimed_words(edit, words, lead)
        }
    };
    lines.iter().copied().map(retime).collect()
}

/// The body of a `SYLT` frame. `None` if it counts MPEG frames, and not milliseconds.
pub fn retimed_frame(edit: &Edit<'_>, body: &[u8]) -> Option<Vec<u8>> {
    let frame = SynchronizedTextFrame::parse(body, FrameFlags::default()).ok();
    let mut frame = frame.filter(|it| it.timestamp_format == TimestampFormat::MS)?;
    let seconds = |milliseconds: u32| f64::from(milliseconds) / 1e3;
    let is_sung = sung_in_passage(edit, frame.content.clone().into_iter().map(|it| seconds(it.0)));
    frame.content.retain(|it| is_sung(seconds(it.0)));
    for (time, _) in &mut frame.content {
        *time = (1e3 * edit.output_time(seconds(*time))).round() as u32;
    }
    frame.as_bytes(WriteOptions::new()).ok()
}
