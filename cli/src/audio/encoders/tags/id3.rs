//! ID3v2, for MP3 and WAV.

use std::borrow::Cow;

use anyhow::Result;
use lofty::TextEncoding;
use lofty::config::WriteOptions;
use lofty::id3::v2::{
    ChapterFrame, ChapterTableOfContentsFrame, CtocFlags, Frame, FrameFlags, FrameList, Id3v2Tag,
};
use lofty::tag::{TagExt, TagType};

use super::items::convert;
use crate::audio::dropped::Dropped;
use crate::audio::metadata::{Chapter, Metadata, Tag};

/// The starts of the frames' names that lofty writes whole only in version 2.4.
const NEWER_FRAMES: [&str; 7] = ["TSO", "TD", "TMOO", "TPRO", "TSST", "TIPL", "TMCL"];

/// The most entries in a table of contents.
const MAX_ENTRIES: usize = 255;

/// What a chapter has in place of its first and last byte.
const NO_OFFSET: u32 = u32::MAX;

/// lofty reads a frame's compression and language as they come, but cannot write them so.
fn make_writable(frame: &mut Frame<'_>) {
    frame.set_flags(FrameFlags::default());
    let language = match frame {
        Frame::Comment(it) => &mut it.language,
        Frame::UnsynchronizedText(it) => &mut it.language,
        // It would write the address in UTF-16 too.
        Frame::UserUrl(it) => {
            it.encoding =
                if it.description.is_ascii() { TextEncoding::Latin1 } else { TextEncoding::UTF8 };
            return;
        }
        _ => return,
    };
    if !language.iter().all(u8::is_ascii_alphabetic) {
        *language = *b"XXX";
    }
}

fn is_writable(frame: &Frame<'static>) -> bool {
    let mut alone = Id3v2Tag::new();
    alone.insert(frame.clone());
    frame.id().is_valid() && alone.dump_to(&mut std::io::sink(), WriteOptions::new()).is_ok()
}

fn to_frames(tags: &[Tag], dropped: &mut Dropped) -> Id3v2Tag {
    let foreign = tags.iter().filter(|tag| !matches!(tag, Tag::Frame(_)));
    let (mut converted, custom) = convert::<Id3v2Tag>(foreign, TagType::Id3v2, dropped);
    for (name, text) in custom {
        converted.insert_user_text(name, text);
    }
    // lofty's order differs from run to run.
    let mut frames = Vec::from_iter(converted);
    frames.sort_by_cached_key(|frame| Tag::Frame(frame.clone()).name());
    frames.extend(tags.iter().filter_map(|tag| match tag {
        Tag::Frame(frame) => Some(frame.clone()),
        _ => None,
    }));
    let mut writable = Id3v2Tag::new();
    for mut frame in frames {
        make_writable(&mut frame);
        if is_writable(&frame) {
            writable.insert(frame);
        } else {
            dropped.tag(&Tag::Frame(frame));
        }
    }
    writable
}

/// More players read version 2.3, but it has fewer frames, and one value in each.
fn needs_newer_version(frame: &Frame<'static>) -> bool {
    match frame {
        Frame::Timestamp(it) if frame.id_str() == "TDRC" => it.timestamp.month.is_some(),
        // Its text may be in an encoding that only 2.4 has.
        Frame::Binary(_) => true,
        Frame::UserUrl(it) => it.encoding == TextEncoding::UTF8,
        Frame::Chapter(it) => it.children.iter().any(needs_newer_version),
        _ => {
            NEWER_FRAMES.iter().any(|start| frame.id_str().starts_with(start))
                || Tag::Frame(frame.clone()).text().is_some_and(|text| text.contains('\0'))
        }
    }
}

fn add_table(tag: &mut Id3v2Tag, name: String, entries: &[Cow<'static, str>], top_level: bool) {
    let flags = CtocFlags { top_level, ordered: true };
    let table = ChapterTableOfContentsFrame::new(name, flags, entries.to_vec(), FrameList::new());
    tag.insert(table.into());
}

fn add_chapters(tag: &mut Id3v2Tag, chapters: &[Chapter], dropped: &mut Dropped) {
    let milliseconds = |seconds: f64| (1e3 * seconds).round() as u32;
    let mut entries = Vec::new();
    for (index, Chapter { start, end, tags }) in chapters.iter().enumerate() {
        let name = Cow::from(format!("ch{index}"));
        let times = milliseconds(*start)..milliseconds(end.unwrap_or(*start));
        let children = FrameList::clone(&to_frames(tags, dropped));
        tag.insert(ChapterFrame::new(name.clone(), times, NO_OFFSET..NO_OFFSET, children).into());
        entries.push(name);
    }
    // The entries of a table may be tables.
    while entries.len() > MAX_ENTRIES {
        let tables = entries.chunks(MAX_ENTRIES).map(|part| {
            let name = format!("toc-{}", part[0]);
            add_table(tag, name.clone(), part, false);
            Cow::from(name)
        });
        entries = tables.collect();
    }
    if !entries.is_empty() {
        add_table(tag, "toc".into(), &entries, true);
    }
}

/// The bytes of the whole tag.
pub fn to_id3(metadata: &Metadata, dropped: &mut Dropped) -> Result<Vec<u8>> {
    let mut tag = to_frames(&metadata.tags, dropped);
    for picture in &metadata.pictures {
        tag.insert_picture(picture.clone());
    }
    add_chapters(&mut tag, &metadata.chapters, dropped);
    let is_newer = tag.iter().any(needs_newer_version);
    let mut bytes = Vec::new();
    tag.dump_to(&mut bytes, WriteOptions::new().use_id3v23(!is_newer))?;
    Ok(bytes)
}
