//! One tag. It stays as it was read. Only for another format does it get its name as a Vorbis comment.

use lofty::id3::v2::{Frame, Id3v2Tag};
use lofty::mp4::{Atom, AtomData, AtomIdent, Ilst};
use lofty::tag::{ItemKey, Tag as Items, TagItem, TagType};

#[derive(Clone, Debug)]
pub enum Tag {
    /// A name and a value.
    Comment(String, String),
    Frame(Frame<'static>),
    Atom(Atom<'static>),
}

/// Where comments have no usual name, lofty's own serves, such as `ORIGINALARTIST`.
pub fn name_of(key: ItemKey) -> String {
    match key {
        ItemKey::IntegerBpm => "BPM".into(),
        ItemKey::UnsyncLyrics => "LYRICS".into(),
        ItemKey::Publisher => "LABEL".into(),
        ItemKey::Year => "DATE".into(),
        _ => key
            .map_key(TagType::VorbisComments)
            .map_or(format!("{key:?}").to_uppercase(), Into::into),
    }
}

pub fn comments_of(items: &Items) -> Vec<(String, String)> {
    let comment = |it: &TagItem| Some((name_of(it.key()), it.value().clone().into_string()?));
    // lofty's text for a rating is its own invention.
    items.items().filter(|it| it.key() != ItemKey::Popularimeter).filter_map(comment).collect()
}

impl Tag {
    /// The name that its own file has for it.
    pub fn name(&self) -> String {
        match self {
            Self::Comment(name, _) => name.clone(),
            Self::Frame(Frame::UserText(it)) => it.description.to_string(),
            Self::Frame(Frame::Comment(it)) if !it.description.is_empty() => {
                it.description.to_string()
            }
            Self::Frame(frame) => frame.id_str().into(),
            Self::Atom(atom) => match atom.ident() {
                AtomIdent::Fourcc(bytes) => bytes.iter().copied().map(char::from).collect(),
                AtomIdent::Freeform { name, .. } => name.to_string(),
            },
        }
    }

    /// Its values, with a zero byte between them, if they are text or numbers.
    pub fn text(&self) -> Option<String> {
        let text_of = |data: &AtomData| match data {
            AtomData::UTF8(text) | AtomData::UTF16(text) => Some(text.clone()),
            AtomData::SignedInteger(number) => Some(number.to_string()),
            _ => None,
        };
        Some(match self {
            Self::Comment(_, text) => text.clone(),
            Self::Frame(Frame::Text(it)) => it.value.to_string(),
            Self::Frame(Frame::UserText(it)) => it.content.to_string(),
            Self::Frame(Frame::Comment(it)) => it.content.to_string(),
            Self::Frame(Frame::UnsynchronizedText(it)) => it.content.to_string(),
            Self::Frame(_) => return None,
            Self::Atom(atom) => atom.data().map(text_of).collect::<Option<Vec<_>>>()?.join("\0"),
        })
    }

    /// For a tag that has [`text`](Self::text).
    pub fn set_text(&mut self, text: String) {
        match self {
            Self::Comment(_, old) => *old = text,
            Self::Frame(Frame::Text(it)) => it.value = text.into(),
            Self::Frame(Frame::UserText(it)) => it.content = text.into(),
            Self::Frame(Frame::Comment(it)) => it.content = text.into(),
            Self::Frame(Frame::UnsynchronizedText(it)) => it.content = text.into(),
            Self::Frame(_) => {}
            Self::Atom(it) => {
                *it = Atom::new(it.ident().clone().into_owned(), AtomData::UTF8(text))
            }
        }
    }

    /// The tag as names and values. There are none if only its own format can hold it.
    pub fn comments(&self) -> Vec<(String, String)> {
        let mut id3 = Id3v2Tag::new();
        let mut ilst = Ilst::new();
        match self.clone() {
            Self::Comment(..) => {}
            Self::Frame(frame) => drop(id3.insert(frame)),
            Self::Atom(atom) => ilst.insert(atom),
        }
        let known = [comments_of(&id3.into()), comments_of(&ilst.into())].concat();
        let Some(text) = self.text().filter(|_| known.is_empty()) else { return known };
        let name = match &*self.name() {
            "©nrt" => "NARRATOR".into(),
            "tmpo" => "BPM".into(),
            name => name.to_owned(),
        };
        text.split('\0').map(|value| (name.clone(), value.into())).collect()
    }
}
