//! The tags that depend on the sound.

use std::ops::Range;

use lofty::id3::v2::Frame;
use lofty::mp4::AtomIdent;

use super::{Edit, key, lyrics};
use crate::audio::dropped::Dropped;
use crate::audio::metadata::Tag;

/// The starts of names that are about the old file's encoder or container. Nobody misses them.
const ENCODING: &str = "ENCODER ENCODING SOFTWARE TSSE TFLT TSIZ ©TOO ITUNSMPB ITUNMOVI MAJORBRAND MINORVERSION \
    COMPATIBLEBRANDS DURATION WAVEFORMATEXTENSIBLE WMFSDK DEVICECONFORMANCETEMPLATE ISVBR ID3V2PRIV";

/// The starts of names whose values were measured on the old samples: levels, fingerprints, checksums, and the
/// waveforms and beat grids of DJ programs.
const MEASURED: &str = "REPLAYGAIN R128 MP3GAIN ITUNNORM DYNAMICRANGE ALBUMDYNAMICRANGE ACOUSTID MUSICIP \
    MUSICMAGIC FINGERPRINT ACCURATERIP CTDB MD5 CUESHEET SERATO TRAKTOR";

/// ID3's frames of that kind, with those for seeking, and those that only their own program can read.
const MEASURED_FRAMES: &str = "RVAD RVA2 RGAD XRVA MLLT ASPI SEEK SIGN PRIV GEOB";

/// The names of times in forms that are not moved.
const TIMED: &str = "ETCO SYTC POSS CUEPOINTS BEATGRID TIMEREFERENCE";

/// A name in capitals, without the spaces and underscores on which programs differ.
fn plain_name(tag: &Tag) -> String {
    tag.name().to_uppercase().replace([' ', '_', '-'], "")
}

fn starts_with_any(name: &str, starts: &str) -> bool {
    starts.split_whitespace().any(|start| name.starts_with(start))
}

fn is_any(name: &str, names: &str) -> bool {
    names.split_whitespace().any(|it| it == name)
}

fn is_seratos(ident: &AtomIdent<'_>) -> bool {
    matches!(ident, AtomIdent::Freeform { mean, .. } if mean.starts_with("com.serato"))
}

/// With as many decimals as it had, since many programs read only whole numbers.
fn scaled_tempo(text: &str, tempo: f64) -> Option<String> {
    let beats = text.trim().parse::<f64>().ok().filter(|it| it.is_finite())?;
    let decimals = text.trim().split_once('.').map_or(0, |it| it.1.len().min(6));
    Some(format!("{:.decimals$}", beats * tempo))
}

/// The samples of the loop that games play, unless it cannot be kept. Without an end it runs to the sound's.
fn game_loop(edit: &Edit<'_>, tags: &[Tag]) -> Option<Range<u64>> {
    let text = |name: &str| tags.iter().find(|tag| plain_name(tag) == name).and_then(Tag::text);
    let number = |text: String| text.trim().parse::<u64>().ok();
    let start = text("LOOPSTART").map_or(Some(0), number)?;
    let end = match (text("LOOPLENGTH"), text("LOOPEND")) {
        (Some(length), _) => start.checked_add(number(length)?)?,
        (None, Some(end)) => number(end)?,
        (None, None) => u64::MAX,
    };
    edit.output_loop(start..end)
}

/// `None` if it cannot be made true.
fn edited_text(
    edit: &Edit<'_>,
    name: &str,
    text: &str,
    game_loop: Option<&Range<u64>>,
) -> Option<String> {
    let moves_samples = edit.moves_times() || edit.output_rate != edit.input_rate;
    match name {
        "BPM" | "TBPM" | "TMPO" | "FBPM" | "TEMPO" if edit.tempo != Some(1.0) => {
            scaled_tempo(text, edit.tempo?)
        }
        "KEY" | "INITIALKEY" | "TKEY" | "WM/INITIALKEY" => {
            key::transposed(text, edit.whole_semitones()?)
        }
        "LENGTH" | "TLEN" if edit.has_tail => None,
        "LENGTH" | "TLEN" if edit.moves_times() => {
            let milliseconds: u64 = text.trim().parse().ok()?;
            Some(format!("{:.0}", 1e3 * edit.output_time(milliseconds as f64 / 1e3)))
        }
        "LOOPSTART" if moves_samples => Some(game_loop?.start.to_string()),
        "LOOPLENGTH" if moves_samples => game_loop.map(|it| (it.end - it.start).to_string()),
        "LOOPEND" if moves_samples => {
            game_loop.and(text.trim().parse().ok()).map(|end| edit.output_sample(end).to_string())
        }
        _ if edit.moves_times() && (name.contains("LYR") || name == "USLT") => {
            Some(lyrics::retimed(edit, text))
        }
        _ => Some(text.into()),
    }
}

/// `None` if it cannot be made true.
fn edit_tag(edit: &Edit<'_>, tag: &mut Tag, game_loop: Option<&Range<u64>>) -> Option<()> {
    let name = plain_name(tag);
    if starts_with_any(&name, MEASURED)
        || is_any(&name, MEASURED_FRAMES)
        || edit.moves_times() && is_any(&name, TIMED)
    {
        return None;
    }
    match tag {
        Tag::Frame(Frame::Binary(frame)) if name == "SYLT" && edit.moves_times() => {
            frame.data = lyrics::retimed_frame(edit, &frame.data)?.into();
        }
        Tag::Atom(atom) if is_seratos(atom.ident()) => return None,
        _ => {
            let Some(old) = tag.text() else { return Some(()) };
            let new = edited_text(edit, &name, &old, game_loop)?;
            if new != old {
                tag.set_text(new);
            }
        }
    }
    Some(())
}

pub fn apply(edit: &Edit<'_>, tags: &mut Vec<Tag>, dropped: &mut Dropped) {
    tags.retain(|tag| !starts_with_any(&plain_name(tag), ENCODING));
    let game_loop = game_loop(edit, tags);
    for untrue in tags.extract_if(.., |tag| edit_tag(edit, tag, game_loop.as_ref()).is_none()) {
        dropped.tag(&untrue);
    }
}
