//! Between a WAV's chunks and tags.

use std::io::Cursor;
use std::ops::Range;

use anyhow::Result;

use super::{Chunk, Markers, info};
use crate::audio::dropped::Dropped;
use crate::audio::encoders::to_id3;
use crate::audio::metadata::{Metadata, Tag, read_with_lofty};

/// Where a broadcast WAV's `bext` chunk has its text.
const BEXT_TAGS: [(&str, Range<usize>); 3] =
    [("DESCRIPTION", 0..256), ("ORIGINATOR", 256..288), ("DATE", 320..330)];

fn read_id3(chunks: &[Chunk]) -> Result<Metadata> {
    // lofty reads only plain WAV, so it gets one with these chunks alone.
    let body =
        Vec::from_iter(b"WAVE".iter().copied().chain(chunks.iter().flat_map(Chunk::to_bytes)));
    let wave = Chunk::new(b"RIFF", body).to_bytes();
    Ok(read_with_lofty(&mut Cursor::new(wave))?.unwrap_or_default())
}

pub fn from_chunks(mut chunks: Vec<Chunk>) -> Metadata {
    let id3 = Vec::from_iter(chunks.extract_if(.., |it| it.name.eq_ignore_ascii_case(b"id3 ")));
    // lofty has said why, if it fails.
    let mut metadata = read_id3(&id3).unwrap_or_default();
    let lists = chunks.extract_if(.., |chunk| chunk.entries(b"INFO").is_some());
    let entries = lists.filter_map(|list| list.entries(b"INFO")).flatten();
    metadata.add_missing(entries.filter_map(|entry| info::to_tag(&entry)));
    Metadata { chunks, ..metadata }
}

/// An ID3 chunk holds all, if there is more than the `INFO` list has a place for.
pub fn to_chunks(metadata: &Metadata, dropped: &mut Dropped) -> Result<Vec<Chunk>> {
    let comments = metadata.tags.iter().flat_map(Tag::comments);
    let entries = Vec::from_iter(comments.map(|(name, value)| info::to_entry(&name, &value)));
    let needs_id3 = entries.iter().any(Option::is_none)
        || metadata.tags.iter().any(|tag| !matches!(tag, Tag::Comment(..)))
        || !metadata.pictures.is_empty()
        || !metadata.chapters.is_empty();
    let entries = Vec::from_iter(entries.into_iter().flatten());
    let mut chunks = metadata.chunks.clone();
    if !entries.is_empty() {
        chunks.push(Chunk::list(b"INFO", &entries));
    }
    if needs_id3 {
        chunks.push(Chunk::new(b"id3 ", to_id3(metadata, dropped)?));
    }
    // Some readers know nothing of the padding that follows a chunk of an odd size.
    for Chunk { name, body } in &mut chunks {
        body.resize(body.len().next_multiple_of(2), if name == b"iXML" { b' ' } else { 0 });
    }
    Ok(chunks)
}

/// For a format without chunks: markers become chapters, and a recorder's notes become tags.
pub fn unpack_chunks(metadata: &mut Metadata, rate: u32, dropped: &mut Dropped) {
    let mut chunks = std::mem::take(&mut metadata.chunks);
    if metadata.chapters.is_empty() {
        let Markers(markers) = Markers::take(&mut chunks);
        metadata.chapters.extend(markers.iter().map(|marker| marker.to_chapter(rate)));
    }
    for bext in chunks.iter().filter(|chunk| chunk.name == *b"bext") {
        let tag = |(name, range): (&str, Range<usize>)| {
            let text = Some(info::text_of(bext.body.get(range)?)).filter(|it| !it.is_empty())?;
            Some(Tag::Comment(name.into(), text))
        };
        metadata.add_missing(BEXT_TAGS.into_iter().filter_map(tag));
    }
    chunks.iter().for_each(|chunk| dropped.chunk(chunk));
}
