//! Tags, cover art and chapters, on their way from one format to another.

mod comments;
mod ffmetadata;
pub mod info;
mod tag;

use std::ops::Range;

pub use flac_codec::metadata::{Picture, PictureType};

pub use self::comments::picture_comment;
pub use self::ffmetadata::{read_with_ffmpeg, to_ffmetadata};
pub use self::tag::Tag;

#[derive(Clone, Debug, Default)]
pub struct Chapter {
    /// In seconds.
    pub start: f64,
    pub end: f64,
    pub title: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Metadata {
    pub tags: Vec<Tag>,
    pub pictures: Vec<Picture>,
    pub chapters: Vec<Chapter>,
}

/// What a format can hold.
pub struct Capacity {
    pub tag: fn(&Tag) -> bool,
    pub picture: fn(&Picture) -> bool,
    /// The most of each.
    pub pictures: usize,
    pub chapters: usize,
}

/// Keeps the first `most` items, and names the rest if there were any.
fn truncate<T>(items: &mut Vec<T>, most: usize, name: &str) -> Option<String> {
    let has_more = items.len() > most;
    items.truncate(most);
    has_more.then(|| if most == 0 { name.into() } else { format!("{name} after number {most}") })
}

impl Metadata {
    /// Keeps the chapters that sound in a passage, with their times in it. All times are in seconds.
    pub fn cut(&mut self, passage: Range<f64>) {
        // A last chapter's end may be unknown, and then lies before its start.
        self.chapters
            .retain(|it| it.start < passage.end && (it.end > passage.start || it.end <= it.start));
        let inside = |time: f64| time.clamp(passage.start, passage.end) - passage.start;
        for chapter in &mut self.chapters {
            [chapter.start, chapter.end] = [chapter.start, chapter.end].map(inside);
        }
    }

    /// Moves the chapters to where `output_time` says, and has the beats a minute follow a `tempo`.
    pub fn retime(&mut self, output_time: impl Fn(f64) -> f64, tempo: Option<f64>) {
        for chapter in &mut self.chapters {
            [chapter.start, chapter.end] = [chapter.start, chapter.end].map(&output_time);
        }
        for tag in self.tags.iter_mut().filter(|tag| tag.name == "bpm") {
            if let (Ok(beats), Some(tempo)) =
                (tag.value.parse::<f64>(), tempo.filter(|&it| it != 1.0))
            {
                tag.value = (beats * tempo).round().to_string();
            }
        }
    }

    /// Removes the tags that fail `is_kept`, and returns their names if there were any.
    fn remove_tags(&mut self, is_kept: impl Fn(&Tag) -> bool) -> Option<String> {
        let removed = self.tags.extract_if(.., |tag| !is_kept(tag));
        let mut names = Vec::from_iter(removed.map(|tag| tag.field.escape_debug().to_string()));
        names.sort();
        names.dedup();
        let plural = if names.len() == 1 { "" } else { "s" };
        (!names.is_empty()).then(|| format!("the tag{plural} {}", names.join(", ")))
    }

    /// Removes the tags that are not true of new sound, and names those that a user may miss.
    pub fn remove_outdated(&mut self) -> Option<String> {
        self.tags.retain(|tag| !tag.describes_encoding());
        self.remove_tags(|tag| !tag.describes_samples())
    }

    /// Removes what a format cannot hold, and names it.
    pub fn fit(&mut self, capacity: &Capacity) -> Option<String> {
        let has_odd_pictures =
            self.pictures.extract_if(.., |it| !(capacity.picture)(it)).count() > 0;
        if self.pictures.len() > capacity.pictures {
            self.pictures.sort_by_key(|it| it.picture_type != PictureType::FrontCover);
        }
        let removed = [
            has_odd_pictures.then(|| "pictures other than JPEG and PNG".to_owned()),
            truncate(&mut self.pictures, capacity.pictures, "cover art"),
            truncate(&mut self.chapters, capacity.chapters, "chapters"),
            self.remove_tags(capacity.tag),
        ];
        Some(Vec::from_iter(removed.into_iter().flatten()).join("; ")).filter(|it| !it.is_empty())
    }
}
