//! A WAV's markers and regions: the points in its `cue ` chunk, and the entries about them in its `adtl` list.

use super::info::text_of;
use super::{Chunk, field, set_field};
use crate::audio::metadata::{Chapter, Tag};

/// The bytes of a point, and where its fields lie. Its place in the order of playing is 0, or its sample again.
const POINT: usize = 24;
const PLAY_ORDER: usize = 4;
const SAMPLE: usize = 20;

/// A point and each entry about it start with the same number.
const NUMBER: usize = 0;

/// Where a region's length lies in its `ltxt` entry.
const LENGTH: usize = 4;

pub struct Marker {
    /// In samples. Only a region has a length.
    pub start: u64,
    pub length: Option<u64>,
    point: Vec<u8>,
    entries: Vec<Chunk>,
}

pub struct Markers(pub Vec<Marker>);

impl Marker {
    fn new(point: &[u8], entries: &[Chunk]) -> Option<Self> {
        let own = entries.iter().filter(|entry| field(&entry.body, NUMBER) == field(point, NUMBER));
        let entries = Vec::from_iter(own.cloned());
        let region = entries.iter().find(|entry| entry.name == *b"ltxt");
        let length =
            region.and_then(|it| field(&it.body, LENGTH)).filter(|&it| it > 0).map(u64::from);
        Some(Self { start: field(point, SAMPLE)?.into(), length, point: point.into(), entries })
    }

    /// `None` if it lies too late for the fields.
    fn into_parts(mut self) -> Option<(Vec<u8>, Vec<Chunk>)> {
        let start = self.start.try_into().ok()?;
        if field(&self.point, PLAY_ORDER) == field(&self.point, SAMPLE) {
            set_field(&mut self.point, PLAY_ORDER, start)?;
        }
        set_field(&mut self.point, SAMPLE, start)?;
        for region in self.entries.iter_mut().filter(|entry| entry.name == *b"ltxt") {
            set_field(&mut region.body, LENGTH, self.length.unwrap_or(0).try_into().ok()?)?;
        }
        Some((self.point, self.entries))
    }

    pub fn to_chapter(&self, rate: u32) -> Chapter {
        let seconds = |sample: u64| sample as f64 / f64::from(rate);
        let tag = |entry: &Chunk| {
            let name = match &entry.name {
                b"labl" => "TITLE",
                b"note" => "COMMENT",
                _ => return None,
            };
            Some(Tag::Comment(name.into(), text_of(entry.body.get(4..)?)))
        };
        Chapter {
            start: seconds(self.start),
            end: self.length.map(|length| seconds(self.start + length)),
            tags: self.entries.iter().filter_map(tag).collect(),
        }
    }
}

impl Markers {
    /// Takes them out of `chunks`.
    pub fn take(chunks: &mut Vec<Chunk>) -> Self {
        let lists = chunks.extract_if(.., |chunk| chunk.entries(b"adtl").is_some());
        let entries = Vec::from_iter(lists.filter_map(|list| list.entries(b"adtl")).flatten());
        let mut markers = Vec::new();
        for cues in chunks.extract_if(.., |chunk| chunk.name == *b"cue " && chunk.body.len() >= 4) {
            let count = field(&cues.body, 0).unwrap_or(0) as usize;
            let points = cues.body[4..].chunks_exact(POINT).take(count);
            markers.extend(points.filter_map(|point| Marker::new(point, &entries)));
        }
        Self(markers)
    }

    pub fn into_chunks(self) -> Vec<Chunk> {
        let (points, entries): (Vec<_>, Vec<_>) =
            self.0.into_iter().filter_map(Marker::into_parts).unzip();
        let count = (points.len() as u32).to_le_bytes();
        let entries = entries.concat();
        let cues = (!points.is_empty())
            .then(|| Chunk::new(b"cue ", [&count[..], &points.concat()].concat()));
        let list = (!entries.is_empty()).then(|| Chunk::list(b"adtl", &entries));
        cues.into_iter().chain(list).collect()
    }
}
