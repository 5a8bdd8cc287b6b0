//! Reading through ffmpeg, whose text format has `name=value` lines under `[CHAPTER]` headings.

use std::fs::File;
use std::io::{BufReader, Read, Seek};

use anyhow::{Result, ensure};

use super::{Chapter, Metadata, Tag, read_with_lofty};
use crate::audio::ffmpeg::{Ffmpeg, is_installed};

/// ffmpeg's name and the Vorbis comment's, where they differ in more than case.
const NAMES: [(&str, &str); 3] =
    [("ALBUM_ARTIST", "ALBUMARTIST"), ("TRACK", "TRACKNUMBER"), ("DISC", "DISCNUMBER")];

/// Each line's name and value. A backslash makes the next character plain, even a line's end.
fn entries(text: &str) -> Vec<(String, Option<String>)> {
    let mut entries = Vec::new();
    let mut characters = text.chars();
    let mut name = String::new();
    let mut value = None;
    while let Some(character) = characters.next() {
        match character {
            '\n' => entries.push((std::mem::take(&mut name), value.take())),
            '=' if value.is_none() => value = Some(String::new()),
            '\\' => value.as_mut().unwrap_or(&mut name).extend(characters.next()),
            _ => value.as_mut().unwrap_or(&mut name).push(character),
        }
    }
    entries
}

fn parse(text: &str, metadata: &mut Metadata) {
    let number = |text: &str| text.parse::<f64>().unwrap_or_default();
    let mut tick = 0.0;
    for (name, value) in entries(text) {
        let name = name.to_uppercase();
        let name = NAMES.iter().find(|it| it.0 == name).map_or(&*name, |it| it.1);
        match (name, value, metadata.chapters.last_mut()) {
            ("[CHAPTER]", None, _) => metadata.chapters.push(Chapter::default()),
            (_, None, _) => {}
            (_, Some(value), None) => metadata.tags.push(Tag::Comment(name.into(), value)),
            ("TIMEBASE", Some(value), _) => {
                tick = value.split_once('/').map_or(0.0, |it| number(it.0) / number(it.1))
            }
            ("START", Some(value), Some(chapter)) => chapter.start = number(&value) * tick,
            ("END", Some(value), Some(chapter)) => chapter.end = Some(number(&value) * tick),
            (_, Some(value), Some(chapter)) => chapter.tags.push(Tag::Comment(name.into(), value)),
        }
    }
}

pub fn read_with_ffmpeg(mut file: &File) -> Result<Metadata> {
    ensure!(is_installed(), "ffmpeg would read them: install that on the PATH");
    let mut ffmpeg = Ffmpeg::reading(file)?;
    // In Ogg the tags belong to the stream.
    let mut magic = [0; 4];
    file.rewind()?;
    if file.read_exact(&mut magic).is_ok() && magic == *b"OggS" {
        ffmpeg.args("-map_metadata 0:s:a:0");
    }
    // Without -copyts, an encoder's delay would be taken off the chapters' times.
    let mut text = ffmpeg.args("-copyts -f ffmetadata").output()?;
    // The pictures come in a FLAC of one frame, which also says what each shows.
    ffmpeg.args("-map 0:v? -map -0:V? -c:v copy -map 0:a:0 -frames:a 1 -ac 1 -ar 8000");
    let flac = ffmpeg.args("-map_metadata:g -1 -f flac").output()?;
    ffmpeg.run()?;

    let mut bytes = Vec::new();
    text.read_to_end(&mut bytes)?;
    let pictures = read_with_lofty(&mut BufReader::new(flac))?.unwrap_or_default().pictures;
    let mut metadata = Metadata { pictures, ..Metadata::default() };
    parse(&String::from_utf8_lossy(&bytes), &mut metadata);
    metadata.mark_cover();
    Ok(metadata)
}
