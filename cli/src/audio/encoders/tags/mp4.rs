//! iTunes's tags and QuickTime's chapters, for M4A and M4B.

use lofty::mp4::{Atom, AtomData, AtomIdent, DataType, Ilst};
use lofty::picture::{MimeType, Picture, PictureType};
use lofty::tag::TagType;

use super::items::convert;
use crate::audio::dropped::Dropped;
use crate::audio::metadata::{Chapter, Metadata, Tag};

/// The bytes of those integers that have fewer than the four that lofty would write.
const WIDTHS: [(&[u8; 4], usize); 6] =
    [(b"tmpo", 2), (b"\xa9mvi", 2), (b"\xa9mvc", 2), (b"stik", 1), (b"rtng", 1), (b"akID", 1)];

/// With integers as iTunes stores them, and each of several values by itself.
fn normalized(atom: Atom<'static>) -> Atom<'static> {
    let ident = atom.ident().clone().into_owned();
    let width = WIDTHS.iter().find(|it| ident == AtomIdent::Fourcc(*it.0)).map(|it| it.1);
    let text = Tag::Atom(atom.clone()).text().unwrap_or_default();
    let values = match width.zip(text.parse::<f64>().ok()) {
        Some((width, number)) => {
            let data = (number.round() as u32).to_be_bytes()[4 - width..].to_vec();
            vec![AtomData::Unknown { code: DataType::BeSignedInteger, data }]
        }
        None if text.contains('\0') => {
            text.split('\0').map(|it| AtomData::UTF8(it.into())).collect()
        }
        None => Vec::new(),
    };
    Atom::from_collection(ident, values).unwrap_or(atom)
}

fn custom_atom((name, text): (String, String)) -> Atom<'static> {
    let ident = match name.eq_ignore_ascii_case("narrator") {
        true => AtomIdent::Fourcc(*b"\xa9nrt"),
        false => AtomIdent::Freeform { mean: "com.apple.iTunes".into(), name: name.into() },
    };
    Atom::new(ident, AtomData::UTF8(text))
}

/// The tags and the pictures.
pub fn to_ilst(metadata: &Metadata, dropped: &mut Dropped) -> Ilst {
    let foreign = metadata.tags.iter().filter(|tag| !matches!(tag, Tag::Atom(_)));
    let (converted, custom) = convert::<Ilst>(foreign, TagType::Mp4Ilst, dropped);
    let own = metadata.tags.iter().filter_map(|tag| match tag {
        Tag::Atom(atom) => Some(atom.clone()),
        _ => None,
    });
    let mut ilst = Ilst::new();
    for atom in converted.into_iter().chain(custom.into_iter().map(custom_atom)).chain(own) {
        ilst.insert(normalized(atom));
    }
    let is_known = |it: &Picture| matches!(it.mime_type(), Some(MimeType::Jpeg | MimeType::Png));
    // Players show the first picture as the cover.
    let mut pictures = Vec::from_iter(&metadata.pictures);
    pictures.sort_by_key(|it| it.pic_type() != PictureType::CoverFront);
    for picture in pictures {
        match Picture::from_reader(&mut picture.data()).ok().filter(is_known) {
            Some(picture) => ilst.insert_picture(picture),
            None => dropped.other("pictures other than JPEG and PNG"),
        }
    }
    ilst
}

fn title_line(title: &str) -> String {
    let escape = |character: char| {
        let is_special = "=;#[\\\n\r".contains(character);
        is_special.then_some('\\').into_iter().chain([character])
    };
    let escaped = String::from_iter(title.chars().flat_map(escape));
    // ffmpeg would take even an escaped backslash at the end as escaping the line's end.
    format!("title={escaped}{}\n", if title.ends_with('\\') { " " } else { "" })
}

/// The chapters in ffmpeg's text format, as lofty writes none into MP4.
pub fn to_chapter_list(chapters: &[Chapter], dropped: &mut Dropped) -> String {
    let mut text = String::from(";FFMETADATA1\n");
    for Chapter { start, end, tags } in chapters {
        let end = end.unwrap_or(*start).max(*start);
        let [start, end] = [*start, end].map(|seconds| (seconds * 1e3).round() as u64);
        text += &format!("[CHAPTER]\nTIMEBASE=1/1000\nSTART={start}\nEND={end}\n");
        for tag in tags {
            match tag.comments().first().filter(|it| it.0 == "TITLE") {
                Some((_, title)) => text += &title_line(title),
                None => dropped.other("all but the titles of the chapters"),
            }
        }
    }
    text
}
