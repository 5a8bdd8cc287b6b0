//! Putting tags into what ffmpeg has coded.
//!
//! lofty holds a file in memory to tag it, so it gets only the part before the sound.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Cursor, Read, Seek, Write};

use anyhow::{Context, Result};
use lofty::config::WriteOptions;
use lofty::mp4::Ilst;
use lofty::ogg::OggPictureStorage;
use lofty::ogg::tag::VorbisComments;
use lofty::tag::TagExt;
use ogg_pager::Page;

use super::formats::Codec;
use crate::audio::Metadata;
use crate::audio::dropped::Dropped;
use crate::audio::encoders::tags::{picture_information, to_comments, to_id3, to_ilst};

pub enum Tags {
    Id3(Vec<u8>),
    Mp4(Ilst),
    Ogg(VorbisComments),
}

fn tagged(head: Vec<u8>, tag: &impl TagExt) -> Result<Vec<u8>> {
    let mut file = Cursor::new(head);
    tag.save_to(&mut file, WriteOptions::new().preferred_padding(0))?;
    Ok(file.into_inner())
}

/// The boxes up to the end of `moov`, which ffmpeg has put before the sound.
fn read_mp4_head(coded: &mut impl Read) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    loop {
        let mut header = [[0; 4]; 2];
        coded.read_exact(header.as_flattened_mut())?;
        head.extend(header.as_flattened());
        let [size, name] = header;
        let body_size = u32::from_be_bytes(size).checked_sub(8).context("ffmpeg wrote no index")?;
        coded.take(body_size.into()).read_to_end(&mut head)?;
        if name == *b"moov" {
            return Ok(head);
        }
    }
}

fn next_page(stream: &mut (impl BufRead + Seek)) -> Result<Option<Page>> {
    Ok(if stream.fill_buf()?.is_empty() { None } else { Some(Page::read(stream)?) })
}

fn copy_ogg(
    tag: &VorbisComments,
    coded: &mut (impl BufRead + Seek),
    output: &mut impl Write,
) -> Result<()> {
    // ffmpeg writes the identification on one page, and the other headers on a second.
    let mut head = Vec::new();
    for _ in 0..2 {
        head.extend(Page::read(coded)?.as_bytes());
    }
    let mut head = Cursor::new(tagged(head, tag)?);
    // The tags may have taken more pages, so all are numbered anew.
    for number in 0.. {
        let page =
            if let Some(page) = next_page(&mut head)? { Some(page) } else { next_page(coded)? };
        let Some(mut page) = page else { break };
        page.header_mut().sequence_number = number;
        page.gen_crc();
        output.write_all(&page.as_bytes())?;
    }
    Ok(())
}

impl Tags {
    /// MP4's chapters are not among them.
    pub fn new(codec: Codec, metadata: &Metadata, dropped: &mut Dropped) -> Result<Self> {
        Ok(match codec {
            Codec::Mp3 => Self::Id3(to_id3(metadata, dropped)?),
            Codec::Aac => Self::Mp4(to_ilst(metadata, dropped)),
            Codec::Opus | Codec::Vorbis => {
                let mut tag = VorbisComments::new();
                for (name, value) in to_comments(metadata, dropped) {
                    tag.push(name, value);
                }
                for picture in &metadata.pictures {
                    tag.insert_picture(picture.clone(), Some(picture_information(picture)))?;
                }
                Self::Ogg(tag)
            }
        })
    }

    /// Writes the `coded` file to `output`, with these tags.
    pub fn copy(&self, coded: File, output: impl Write) -> Result<()> {
        let mut coded = BufReader::new(coded);
        let mut output = BufWriter::new(output);
        match self {
            Self::Id3(bytes) => output.write_all(bytes)?,
            Self::Mp4(ilst) => output.write_all(&tagged(read_mp4_head(&mut coded)?, ilst)?)?,
            Self::Ogg(comments) => copy_ogg(comments, &mut coded, &mut output)?,
        }
        io::copy(&mut coded, &mut output)?;
        Ok(output.flush()?)
    }
}
