//! Vorbis comments, in which a chapter's start is `CHAPTER001`, and its title `CHAPTER001NAME`.

use std::collections::BTreeMap;

use super::{Chapter, Metadata, Tag};

/// The number in `CHAPTER001NAME`, and what follows it.
fn chapter_number(name: &str) -> Option<(u32, &str)> {
    let rest = name.strip_prefix("CHAPTER")?;
    let suffix = rest.trim_start_matches(|it: char| it.is_ascii_digit());
    Some((rest[..rest.len() - suffix.len()].parse().ok()?, suffix))
}

fn parse_time(text: &str) -> Option<f64> {
    let parts = text.split(':').map(|part| part.trim().parse::<f64>().ok());
    parts.reduce(|sum, part| Some(60.0 * sum? + part?))?.filter(|seconds| seconds.is_finite())
}

impl Metadata {
    pub(super) fn add_comments(&mut self, comments: impl Iterator<Item = (String, String)>) {
        let mut found = BTreeMap::<u32, (Option<f64>, Vec<Tag>)>::new();
        for (name, value) in comments {
            match chapter_number(&name.to_uppercase()) {
                Some((number, "")) => found.entry(number).or_default().0 = parse_time(&value),
                Some((number, suffix)) => {
                    let name = if suffix == "NAME" { "TITLE" } else { suffix };
                    found.entry(number).or_default().1.push(Tag::Comment(name.into(), value));
                }
                None => self.tags.push(Tag::Comment(name, value)),
            }
        }
        for (start, tags) in found.into_values() {
            self.chapters.extend(start.map(|start| Chapter { start, end: None, tags }));
        }
    }
}
