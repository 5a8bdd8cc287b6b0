//! Ogg, in which the library does not see video.

use std::fs::File;
use std::io::Seek;

use anyhow::Result;
use ogg_pager::{CONTAINS_FIRST_PAGE_OF_BITSTREAM, Page};
use symphonia::default::formats::OggReader;

use super::compressed::Compressed;

/// Each stream's first page comes before any other.
fn has_video(mut file: &File) -> bool {
    let pages = std::iter::from_fn(|| Page::read(&mut file).ok());
    let is_first =
        |page: &Page| page.header().header_type_flag() & CONTAINS_FIRST_PAGE_OF_BITSTREAM != 0;
    pages.take_while(is_first).any(|page| page.content().starts_with(b"\x80theora"))
}

pub fn open(mut file: File) -> Result<Compressed> {
    let has_video = has_video(&file);
    file.rewind()?;
    let mut decoder = Compressed::from_file::<OggReader>(file, None)?;
    decoder.other_tracks.has_video = has_video;
    Ok(decoder)
}
