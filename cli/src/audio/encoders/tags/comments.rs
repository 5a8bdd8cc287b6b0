//! Vorbis comments, for FLAC and Ogg.

use lofty::picture::{Picture, PictureInformation};

use crate::audio::dropped::Dropped;
use crate::audio::metadata::{Metadata, Tag};

/// Players expect three digits in a chapter's number.
const MAX_CHAPTERS: usize = 1000;

fn format_time(seconds: f64) -> String {
    let all = (seconds * 1e3).round() as u64;
    format!(
        "{:02}:{:02}:{:02}.{:03}",
        all / 3_600_000,
        all / 60_000 % 60,
        all / 1000 % 60,
        all % 1000
    )
}

fn is_valid_name(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|byte| (b' '..=b'}').contains(&byte) && byte != b'=')
}

fn valid_comments(tags: &[Tag], dropped: &mut Dropped) -> Vec<(String, String)> {
    let valid =
        |tag: &Tag| Vec::from_iter(tag.comments().into_iter().filter(|it| is_valid_name(&it.0)));
    tags.iter().flat_map(|tag| dropped.unless_any(tag, valid(tag))).collect()
}

/// The tags and the chapters, as names and values.
pub fn to_comments(metadata: &Metadata, dropped: &mut Dropped) -> Vec<(String, String)> {
    let mut comments = valid_comments(&metadata.tags, dropped);
    for (number, chapter) in metadata.chapters.iter().enumerate().take(MAX_CHAPTERS) {
        comments.push((format!("CHAPTER{number:03}"), format_time(chapter.start)));
        for (name, value) in valid_comments(&chapter.tags, dropped) {
            let suffix = if name == "TITLE" { "NAME" } else { &name };
            comments.push((format!("CHAPTER{number:03}{suffix}"), value));
        }
    }
    if metadata.chapters.len() > MAX_CHAPTERS {
        dropped.other(&format!("chapters after number {MAX_CHAPTERS}"));
    }
    comments
}

/// Zeros stand for a size that is not known.
pub fn picture_information(picture: &Picture) -> PictureInformation {
    PictureInformation::from_picture(picture).unwrap_or_default()
}
