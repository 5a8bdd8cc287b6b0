//! Tags, cover art and chapters, on their way from one format to another.

mod comments;
mod ffmetadata;
mod read;
mod tag;

use lofty::picture::{Picture, PictureType};

pub use self::ffmetadata::read_with_ffmpeg;
pub use self::read::read_with_lofty;
pub use self::tag::{Tag, name_of};
use super::riff::Chunk;

#[derive(Clone, Debug, Default)]
pub struct Chapter {
    /// In seconds. Without an end, it lasts until the next one or the end of the sound.
    pub start: f64,
    pub end: Option<f64>,
    pub tags: Vec<Tag>,
}

#[derive(Clone, Debug, Default)]
pub struct Metadata {
    pub tags: Vec<Tag>,
    pub pictures: Vec<Picture>,
    pub chapters: Vec<Chapter>,
    /// What a WAV has besides its samples and tags.
    pub chunks: Vec<Chunk>,
}

impl Metadata {
    /// Adds what an older kind of tag in the same file says, unless a tag of that name is there.
    pub fn add_missing(&mut self, tags: impl IntoIterator<Item = Tag>) {
        let known = Vec::from_iter(self.tags.iter().flat_map(Tag::comments).map(|it| it.0));
        let is_known = |tag: &Tag| known.iter().any(|it| it.eq_ignore_ascii_case(&tag.name()));
        self.tags.extend(tags.into_iter().filter(|tag| !is_known(tag)));
    }

    /// MP4 and Matroska do not say which picture is the cover.
    fn mark_cover(&mut self) {
        let first = self.pictures.first_mut().filter(|it| it.pic_type() == PictureType::Other);
        first.into_iter().for_each(|it| it.set_pic_type(PictureType::CoverFront));
    }

    /// Gives each chapter an end. `duration` is the sound's, if it is known.
    pub fn close_chapters(&mut self, duration: Option<f64>) {
        self.chapters.sort_by(|a, b| a.start.total_cmp(&b.start));
        let mut next_start = duration;
        for chapter in self.chapters.iter_mut().rev() {
            chapter.end = chapter.end.or(next_start);
            next_start = Some(chapter.start);
        }
    }
}
