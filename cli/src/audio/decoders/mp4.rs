//! What the library passes over in MP4: the edit list, which says where the encoder's delay ends,
//! the byte order of wide samples, and whether there are chapters.

use std::fs::File;
use std::ops::Range;

use anyhow::{Result, ensure};
use symphonia::default::formats::IsoMp4Reader;

use super::Unsupported;
use super::compressed::Compressed;
use super::trim::Edit;
use crate::system::FileExt;

/// A box's body. Whatever cannot be read counts as absent: the library reports the damage.
#[derive(Clone)]
struct Body<'a> {
    file: &'a File,
    range: Range<u64>,
}

impl<'a> Body<'a> {
    fn number(&self, at: u64, width: usize) -> Option<u64> {
        let mut bytes = [0; 8];
        let start = self.range.start.checked_add(at)?;
        self.range.contains(&start.checked_add(width as u64 - 1)?).then_some(())?;
        self.file.read_exact_at(&mut bytes[8 - width..], start).ok()?;
        Some(u64::from_be_bytes(bytes))
    }

    fn children(&self, name: &'static [u8; 4]) -> impl Iterator<Item = Self> + use<'a> {
        let mut rest = self.clone();
        let next = move || {
            let found = rest.number(4, 4)?;
            let Range { start, end } = rest.range.clone();
            let (header, size) = match rest.number(0, 4)? {
                0 => (8, end - start),
                1 => (16, rest.number(8, 8)?),
                size => (8, size),
            };
            rest.range.start =
                start.checked_add(size).filter(|&stop| size >= header && stop <= end)?;
            Some((found, Self { file: rest.file, range: start + header..rest.range.start }))
        };
        let name = u64::from(u32::from_be_bytes(*name));
        std::iter::from_fn(next).filter(move |(found, _)| *found == name).map(|(_, body)| body)
    }

    fn find(&self, path: &[&'static [u8; 4]]) -> Option<Self> {
        path.iter().try_fold(self.clone(), |body, name| body.children(name).next())
    }

    /// The bytes in a time, which the box's version decides.
    fn time_width(&self) -> Option<usize> {
        Some(if self.number(0, 1)? == 1 { 8 } else { 4 })
    }

    /// Of a movie's or a track's header: the seconds in its unit of time.
    fn tick(&self) -> Option<f64> {
        let per_second = self.number(4 + 2 * self.time_width()? as u64, 4).filter(|&it| it > 0)?;
        Some((per_second as f64).recip())
    }
}

/// The movie and its first sound track.
fn sound_track(file: &File) -> Option<(Body<'_>, Body<'_>)> {
    let movie = Body { file, range: 0..file.metadata().ok()?.len() }.find(&[b"moov"])?;
    let is_sound = |track: &Body<'_>| {
        track.find(&[b"mdia", b"hdlr"]).and_then(|it| it.number(8, 4))
            == Some(u32::from_be_bytes(*b"soun").into())
    };
    let track = movie.children(b"trak").find(is_sound)?;
    Some((movie, track))
}

/// The library takes these samples as little-endian, which they are only if a box says so.
fn has_wide_big_endian_samples(track: &Body<'_>) -> bool {
    let Some(table) = track.find(&[b"mdia", b"minf", b"stbl", b"stsd"]) else { return false };
    let mut head = [0; 256];
    table.file.read_at(&mut head, table.range.start).ok();
    matches!(&head[12..16], b"in24" | b"in32" | b"fl32" | b"fl64")
        && !head.windows(6).any(|bytes| bytes == b"enda\0\x01")
}

/// The track's edits, other than pauses.
fn edits(movie: &Body<'_>, track: &Body<'_>) -> Option<Vec<Edit>> {
    let tick = movie.find(&[b"mvhd"])?.tick()?;
    let media_tick = track.find(&[b"mdia", b"mdhd"])?.tick()?;
    let list = track.find(&[b"edts", b"elst"])?;
    let width = list.time_width()?;
    let entry = |index: u64| {
        let at = 8 + index * (2 * width as u64 + 4);
        list.number(at, width).zip(list.number(at + width as u64, width))
    };
    let entries =
        (0..list.number(4, 4)?).map_while(entry).filter(|(_, start)| start >> (8 * width - 1) == 0);
    let edit = |(duration, start): (u64, u64)| Edit {
        start: start as f64 * media_tick,
        duration: (duration > 0).then_some(duration as f64 * tick),
        tick,
    };
    Some(entries.map(edit).take(2).collect())
}

pub fn has_chapters(file: &File) -> bool {
    sound_track(file).is_some_and(|(movie, track)| {
        movie.find(&[b"udta", b"chpl"]).or(track.find(&[b"tref", b"chap"])).is_some()
    })
}

pub fn open(file: File) -> Result<Compressed> {
    let (movie, track) = sound_track(&file).ok_or_else(|| Unsupported::after("no sound track"))?;
    ensure!(!has_wide_big_endian_samples(&track), Unsupported::because("it is big-endian MOV"));
    let edits = edits(&movie, &track).unwrap_or_default();
    ensure!(edits.len() < 2, Unsupported::because("it is cut together from several parts"));
    Compressed::from_file::<IsoMp4Reader>(file, edits.first().copied())
}
