//! The tags in a WAV's `INFO` list.

use lofty::tag::{ItemKey, TagType};

use super::Chunk;
use crate::audio::metadata::{Tag, name_of};

/// lofty lacks this one.
const ENGINEER: (&str, ItemKey) = ("IENG", ItemKey::Engineer);

/// WAV names no encoding, so text that is not UTF-8 is taken as Windows-1252.
pub fn text_of(bytes: &[u8]) -> String {
    let text = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    str::from_utf8(text)
        .map_or_else(|_| encoding_rs::WINDOWS_1252.decode(text).0.into(), Into::into)
}

pub fn to_tag(entry: &Chunk) -> Option<Tag> {
    let name = String::from_utf8_lossy(&entry.name);
    let key =
        ItemKey::from_key(TagType::RiffInfo, &name).or((name == ENGINEER.0).then_some(ENGINEER.1));
    let text = Some(text_of(&entry.body)).filter(|text| !text.is_empty())?;
    Some(Tag::Comment(key.map_or_else(|| name.into(), name_of), text))
}

/// `None` if the list has no place for a comment of that name.
pub fn to_entry(name: &str, value: &str) -> Option<Chunk> {
    let name = match ItemKey::from_key(TagType::VorbisComments, name) {
        Some(key) if key == ENGINEER.1 => ENGINEER.0,
        Some(key) if name != "ISRC" => key.map_key(TagType::RiffInfo)?,
        // The less common entries keep their own names.
        _ => Some(name)
            .filter(|it| it.starts_with('I') && it.bytes().all(|it| it.is_ascii_uppercase()))?,
    };
    // Some readers know nothing of a chunk's padding, so the text's own zeros make its size even.
    let body = [value.as_bytes(), &[0, 0][value.len() % 2..]].concat();
    Some(Chunk { name: name.as_bytes().try_into().ok()?, body })
}
