//! Reading the formats that lofty knows.

use std::io::{Read, Seek};

use anyhow::Result;
use lofty::config::{ParseOptions, ParsingMode};
use lofty::file::{AudioFile, FileType, TaggedFileExt};
use lofty::id3::v2::Frame;
use lofty::mp4::{AtomIdent, Mp4File};
use lofty::ogg::OggPictureStorage;
use lofty::ogg::tag::VorbisComments;
use lofty::probe::Probe;
use lofty::tag::{TagExt, TagType};
use lofty::{aac, flac, iff, mpeg, ogg};

use super::tag::comments_of;
use super::{Chapter, Metadata, Tag};
use crate::terminal;

/// The bytes that tell a format.
const MAGIC: u64 = 36;

const FIRST_NUMBER: AtomIdent<'_> = AtomIdent::Fourcc([0, 0, 0, 1]);

fn add_frame(metadata: &mut Metadata, frame: Frame<'static>) {
    match frame {
        Frame::Picture(it) => metadata.pictures.push(it.picture.into_owned()),
        Frame::Chapter(it) => metadata.chapters.push(Chapter {
            start: f64::from(it.times.start) / 1e3,
            end: (!it.times.is_empty()).then(|| f64::from(it.times.end) / 1e3),
            tags: it.children.into_iter().map(Tag::Frame).collect(),
        }),
        Frame::TableOfContents(_) => {}
        frame => metadata.tags.push(Tag::Frame(frame)),
    }
}

/// lofty's own search would find MP3 frames in any bytes, so it runs only after an ID3 tag.
fn kind_of(file: &mut (impl Read + Seek)) -> Result<Option<FileType>> {
    let mut head = Vec::new();
    file.rewind()?;
    file.take(MAGIC).read_to_end(&mut head)?;
    file.rewind()?;
    Ok(match head.starts_with(b"ID3") {
        true => Probe::new(file).guess_file_type()?.file_type(),
        false => FileType::from_buffer(&head),
    })
}

fn parse(file: &mut (impl Read + Seek), mode: ParsingMode) -> Result<Option<Metadata>> {
    let mut options = ParseOptions::new().read_properties(false).parsing_mode(mode);
    // It would split TRACKNUMBER=3/12 into two comments.
    let mut verbatim = options;
    verbatim.implicit_conversions(false);
    let mut metadata = Metadata::default();
    let Some(kind) = kind_of(file)? else { return Ok(None) };
    let mut comments = VorbisComments::new();
    let mut id3 = None;
    match kind {
        FileType::Mpeg => id3 = mpeg::MpegFile::read_from(file, options)?.remove_id3v2(),
        FileType::Aac => id3 = aac::AacFile::read_from(file, options)?.remove_id3v2(),
        FileType::Aiff => id3 = iff::aiff::AiffFile::read_from(file, options)?.remove_id3v2(),
        FileType::Wav => id3 = iff::wav::WavFile::read_from(file, options)?.remove_id3v2(),
        FileType::Opus => {
            comments = ogg::OpusFile::read_from(file, verbatim)?.remove_vorbis_comments()
        }
        FileType::Vorbis => {
            comments = ogg::VorbisFile::read_from(file, verbatim)?.remove_vorbis_comments()
        }
        FileType::Flac => {
            let mut flac = flac::FlacFile::read_from(file, verbatim)?;
            metadata.pictures.extend(flac.remove_pictures().into_iter().map(|it| it.0));
            comments = flac.remove_vorbis_comments().unwrap_or_default();
        }
        FileType::Mp4 => {
            let ilst = Mp4File::read_from(file, options)?.remove_ilst();
            // QuickTime keeps its tags elsewhere, or numbers them.
            let Some(mut ilst) = ilst.filter(|it| !it.contains(&FIRST_NUMBER)) else {
                return Ok(None);
            };
            metadata.pictures.extend(ilst.pictures().into_iter().flatten().cloned());
            metadata.mark_cover();
            ilst.remove_pictures();
            metadata.tags.extend(ilst.into_iter().map(Tag::Atom));
        }
        _ => return Ok(None),
    }
    id3.into_iter().flatten().for_each(|frame| add_frame(&mut metadata, frame));
    metadata.add_comments(comments.take_items());
    metadata.pictures.extend(comments.remove_pictures().into_iter().map(|it| it.0));

    file.rewind()?;
    let all = Probe::with_file_type(file, kind).options(options.read_cover_art(false)).read()?;
    let older = [TagType::Id3v2, TagType::Ape, TagType::AiffText, TagType::Id3v1];
    for tag in
        older.into_iter().filter(|&it| it != kind.primary_tag_type()).filter_map(|it| all.tag(it))
    {
        metadata.add_missing(
            comments_of(tag).into_iter().map(|(name, value)| Tag::Comment(name, value)),
        );
    }
    Ok(Some(metadata))
}

/// `None` if ffmpeg would do better.
pub fn read_with_lofty(file: &mut (impl Read + Seek)) -> Result<Option<Metadata>> {
    parse(file, ParsingMode::Strict).or_else(|error| {
        // To lofty, even an ID3v1 tag without a year is damaged.
        let is_tag = |cause: String| cause.ends_with(" tag") && !cause.contains("Id3v1");
        if error.chain().map(ToString::to_string).any(is_tag) {
            terminal::note(format_args!(
                "note: some tags may be dropped, as they are damaged: {error:#}"
            ));
        }
        parse(file, ParsingMode::Relaxed)
    })
}
