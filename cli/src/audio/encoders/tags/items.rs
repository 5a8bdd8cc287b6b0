//! Finding the frame or the atom for a tag from another format.

use lofty::tag::{ItemKey, ItemValue, Tag as Items, TagExt, TagItem, TagType};

use crate::audio::dropped::Dropped;
use crate::audio::metadata::{Tag, name_of};

/// The tags as comments. Each name stands once, with a zero byte between its values.
fn joined<'a>(tags: impl Iterator<Item = &'a Tag>, dropped: &mut Dropped) -> Vec<(String, String)> {
    let mut joined: Vec<(String, String)> = Vec::new();
    for (name, value) in tags.flat_map(|tag| dropped.unless_any(tag, tag.comments())) {
        match joined.iter_mut().find(|known| known.0.eq_ignore_ascii_case(&name)) {
            Some((_, known)) => *known += &format!("\0{value}"),
            None => joined.push((name, value)),
        }
    }
    joined
}

/// What lofty calls a comment in a tag of that kind.
fn items_of(name: &str, text: &str, kind: TagType) -> Vec<TagItem> {
    let name =
        ItemKey::from_key(TagType::VorbisComments, name).map_or(name.to_uppercase(), name_of);
    let mut keys = ItemKey::supported_keys(kind).iter().copied();
    let Some(key) = keys.find(|&key| name_of(key) == name) else { return Vec::new() };
    let item = |key: ItemKey, text: &str| TagItem::new(key, ItemValue::Text(text.into()));
    match (key, text.split_once('/')) {
        (ItemKey::TrackNumber, Some((own, all))) => {
            vec![item(key, own), item(ItemKey::TrackTotal, all)]
        }
        (ItemKey::DiscNumber, Some((own, all))) => {
            vec![item(key, own), item(ItemKey::DiscTotal, all)]
        }
        // This frame lists each person apart.
        _ if key.map_key(kind) == Some("TIPL") => {
            text.split('\0').map(|it| item(key, it)).collect()
        }
        _ => vec![item(key, text)],
    }
}

/// A `T` with the tags that it has a usual place for, and the others as names and values.
pub fn convert<'a, T: From<Items> + TagExt>(
    tags: impl Iterator<Item = &'a Tag>,
    kind: TagType,
    dropped: &mut Dropped,
) -> (T, Vec<(String, String)>) {
    let to_tag = |items: &[TagItem]| {
        let mut tag = Items::new(kind);
        items.iter().for_each(|item| tag.push_unchecked(item.clone()));
        T::from(tag)
    };
    let mut usual: Vec<TagItem> = Vec::new();
    let mut custom = Vec::new();
    for (name, text) in joined(tags, dropped) {
        let items = items_of(&name, &text, kind);
        let is_taken = |item: &TagItem| usual.iter().any(|it| it.key() == item.key());
        // lofty would pass over these without a word, as it does a track number such as A1.
        if items.first().is_none_or(is_taken) || to_tag(&items).is_empty() {
            custom.push((name, text));
        } else {
            usual.extend(items);
        }
    }
    (to_tag(&usual), custom)
}
