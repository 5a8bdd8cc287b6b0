//! What Symphonia sees of a file's tags, where lofty does not.

use std::fs::File;
use std::io::Seek;

use anyhow::Result;
use symphonia::core::formats::FormatReader;
use symphonia::core::formats::probe::Hint;
use symphonia::core::io::MediaSourceStream;
use symphonia::core::meta::{RawValue, StandardTag};

use super::{guarded, mp4};

fn probe(mut file: &File) -> Result<Box<dyn FormatReader>> {
    file.rewind()?;
    let stream = MediaSourceStream::new(Box::new(file.try_clone()?), Default::default());
    let probe = symphonia::default::get_probe();
    guarded(|| Ok(probe.probe(&Hint::new(), stream, Default::default(), Default::default())?))
}

/// Whether a file has tags, cover art or chapters, as far as that shows without ffmpeg.
pub fn seems_tagged(file: &File) -> bool {
    let Ok(mut format) = probe(file) else { return false };
    // The library skips MP4's chapters.
    let has_chapters = mp4::has_chapters(file) || format.chapters().is_some();
    let is_about_encoder = |tag: &StandardTag| {
        matches!(tag, StandardTag::Encoder(_) | StandardTag::EncoderSettings(_))
    };
    has_chapters
        || format.metadata().current().is_some_and(|it| {
            let mut tags = it.media.tags.iter().filter_map(|tag| tag.std.as_ref());
            !it.media.visuals.is_empty() || !tags.all(is_about_encoder)
        })
}

/// The name and the text of each tag that has one text.
pub fn text_tags(file: &File) -> Vec<(String, String)> {
    let Ok(mut format) = probe(file) else { return Vec::new() };
    let mut metadata = format.metadata();
    let tags = metadata.skip_to_latest().into_iter().flat_map(|it| &it.media.tags);
    let pairs = tags.filter_map(|tag| match &tag.raw.value {
        RawValue::String(text) => Some((tag.raw.key.clone(), text.to_string())),
        _ => None,
    });
    pairs.collect()
}
