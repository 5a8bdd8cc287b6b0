//! The chunks of a WAV that depend on the sound. Each function gives `None` if its chunk cannot be made true.

use std::ops::Range;

use super::Edit;
use crate::audio::dropped::Dropped;
use crate::audio::riff::{Chunk, Markers, field, set_field};

/// MIDI's notes.
const NOTES: Range<f64> = 0.0..128.0;

/// `smpl` has a sampler's root note and loops.
fn edit_sampler(edit: &Edit<'_>, body: &mut Vec<u8>, dropped: &mut Dropped) -> Option<()> {
    const NOTE: usize = 12;
    const NOTE_FRACTION: usize = 16;
    const LOOP_COUNT: usize = 28;
    const HEADER: usize = 36;
    const LOOP: usize = 24;
    const FIRST_SAMPLE: usize = 8;
    const LAST_SAMPLE: usize = 12;
    const ONE: f64 = (1u64 << 32) as f64;

    let note = f64::from(field(body, NOTE)?) + f64::from(field(body, NOTE_FRACTION)?) / ONE;
    let note = Some(note + edit.semitones?).filter(|note| NOTES.contains(note))?;
    set_field(body, NOTE, note as u32)?;
    set_field(body, NOTE_FRACTION, (note.fract() * ONE) as u32)?;

    let edit_loop = |old: &[u8]| {
        let samples = u64::from(field(old, FIRST_SAMPLE)?)..u64::from(field(old, LAST_SAMPLE)?) + 1;
        let samples = edit.output_loop(samples).filter(|it| !it.is_empty())?;
        let mut new = old.to_vec();
        set_field(&mut new, FIRST_SAMPLE, samples.start.try_into().ok()?)?;
        set_field(&mut new, LAST_SAMPLE, (samples.end - 1).try_into().ok()?)?;
        Some(new)
    };
    let count = field(body, LOOP_COUNT)? as usize;
    let place = HEADER..count.checked_mul(LOOP)?.checked_add(HEADER)?;
    let loops = Vec::from_iter(body.get(place.clone())?.chunks_exact(LOOP).filter_map(edit_loop));
    if loops.len() < count {
        dropped.other("sampler loops that are not whole in the output");
    }
    body.splice(place, loops.concat());
    set_field(body, LOOP_COUNT, loops.len() as u32)
}

/// `inst` has the root note again, and the cents by which a sampler must tune the sound to reach it.
fn edit_instrument(edit: &Edit<'_>, body: &mut [u8]) -> Option<()> {
    let [note, cents, ..] = body else { return None };
    let pitch = f64::from(*note) - f64::from(cents.cast_signed()) / 100.0 + edit.semitones?;
    let nearest = Some(pitch.round()).filter(|note| NOTES.contains(note))?;
    *note = nearest as u8;
    *cents = ((100.0 * (nearest - pitch)).round() as i8).cast_unsigned();
    Some(())
}

/// `acid` has a loop's root note, beats and tempo.
fn edit_acid(edit: &Edit<'_>, body: &mut [u8], dropped: &mut Dropped) -> Option<()> {
    const FLAGS: usize = 0;
    const HAS_ROOT: u32 = 0x2;
    const ROOT: usize = 4;
    const BEATS: usize = 12;
    const TEMPO: usize = 20;
    /// A passage that is this near to whole beats has that many.
    const BEAT_TOLERANCE: f64 = 0.05;

    let beats_a_minute = f64::from(f32::from_bits(field(body, TEMPO)?));
    set_field(body, TEMPO, ((beats_a_minute * edit.tempo?) as f32).to_bits())?;

    let all_beats = f64::from(field(body, BEATS)?);
    if edit.is_cut() {
        let beat_at = |sample: u64| {
            (sample as f64 / f64::from(edit.input_rate) * beats_a_minute / 60.0).min(all_beats)
        };
        let beats = beat_at(edit.passage.end) - beat_at(edit.passage.start);
        let beats = Some(beats).filter(|it| (it - it.round()).abs() <= BEAT_TOLERANCE)?;
        set_field(body, BEATS, beats.round() as u32)?;
    }

    let flags = field(body, FLAGS)?;
    let root = edit.whole_semitones().map(|it| f64::from(body[ROOT]) + f64::from(it));
    match root.filter(|note| NOTES.contains(note)) {
        Some(note) => body[ROOT] = note as u8,
        None if flags & HAS_ROOT != 0 => {
            set_field(body, FLAGS, flags & !HAS_ROOT)?;
            dropped.other("the root note in acid");
        }
        None => {}
    }
    Some(())
}

/// `bext` has a recorder's notes, the first sample's time of day, and from its version 2 on the loudness.
fn edit_broadcast(edit: &Edit<'_>, body: &mut [u8], dropped: &mut Dropped) -> Option<()> {
    const TIME: usize = 338;
    const VERSION: usize = 346;
    const LOUDNESS: Range<usize> = 412..422;
    const NO_VALUE: [u8; 2] = 0x7fff_u16.to_le_bytes();

    let time = body.get_mut(TIME..)?.first_chunk_mut()?;
    *time = u64::from_le_bytes(*time).checked_add(edit.passage.start)?.to_le_bytes();
    let unmeasured = NO_VALUE.repeat(LOUDNESS.len() / 2);
    if *body.get(VERSION)? >= 2 && body.get(LOUDNESS)? != unmeasured {
        body[LOUDNESS].copy_from_slice(&unmeasured);
        dropped.other("the loudness in bext");
    }
    Some(())
}

/// Where the first element of that name lies, with its markup.
fn find_element(xml: &str, name: &str) -> Option<Range<usize>> {
    let start = xml.find(&format!("<{name}>"))?;
    let closing = format!("</{name}>");
    Some(start..start + xml[start..].find(&closing)? + closing.len())
}

/// Adds `samples` to a count whose high and low 32 bits are two elements.
fn advance_time(xml: &mut String, names: [&str; 2], samples: u64) -> Option<()> {
    let value = |name: &str| {
        let element = &xml[find_element(xml, name)?];
        element.split(['<', '>']).nth(2)?.trim().parse::<u32>().ok().map(u64::from)
    };
    let time = (value(names[0])? << 32 | value(names[1])?).checked_add(samples)?;
    for (name, half) in names.into_iter().zip([(time >> 32) as u32, time as u32]) {
        xml.replace_range(find_element(xml, name)?, &format!("<{name}>{half}</{name}>"));
    }
    Some(())
}

/// `iXML` has a recorder's scene, take and tracks, and much of `bext` again.
fn edit_ixml(edit: &Edit<'_>, body: &mut Vec<u8>, dropped: &mut Dropped) -> Option<()> {
    const TIMES: [[&str; 2]; 2] = [
        ["TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI", "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO"],
        ["BWF_TIME_REFERENCE_HIGH", "BWF_TIME_REFERENCE_LOW"],
    ];

    let mut xml = String::from_utf8(body.clone()).ok().filter(|xml| !xml.is_empty())?;
    for names in TIMES.into_iter().filter(|_| edit.passage.start > 0) {
        advance_time(&mut xml, names, edit.passage.start);
    }
    // The output's own format says this.
    if let Some(element) = find_element(&xml, "AUDIO_BIT_DEPTH") {
        xml.replace_range(element, "");
    }
    let is_untrue = [
        ("LOUDNESS", true),
        ("TRACK_LIST", edit.mixes_channels),
        ("SYNC_POINT_LIST", edit.moves_times()),
        // Cubase and Nuendo keep the tempo and the key here.
        ("STEINBERG", edit.moves_times() || edit.semitones != Some(0.0)),
    ];
    for (name, _) in is_untrue.into_iter().filter(|it| it.1) {
        if let Some(element) = find_element(&xml, name) {
            xml.replace_range(element, "");
            dropped.other(&format!("{name} in iXML"));
        }
    }
    *body = xml.into_bytes();
    Some(())
}

fn edit_markers(edit: &Edit<'_>, Markers(markers): &mut Markers) {
    markers.retain(|it| edit.overlaps(it.start..it.start + it.length.unwrap_or(0)));
    for marker in markers {
        let end = marker.length.map(|length| edit.output_sample(marker.start + length));
        marker.start = edit.output_sample(marker.start);
        marker.length = end.map(|end| end - marker.start);
    }
}

fn edit_chunk(
    edit: &Edit<'_>,
    Chunk { name, body }: &mut Chunk,
    dropped: &mut Dropped,
) -> Option<()> {
    match &*name {
        b"smpl" => edit_sampler(edit, body, dropped),
        b"inst" => edit_instrument(edit, body),
        b"acid" => edit_acid(edit, body, dropped),
        b"bext" => edit_broadcast(edit, body, dropped),
        b"iXML" => edit_ixml(edit, body, dropped),
        // Others may hold times, levels or a drawing of the waveform.
        _ => None,
    }
}

pub fn apply(edit: &Edit<'_>, chunks: &mut Vec<Chunk>, dropped: &mut Dropped) {
    let mut markers = Markers::take(chunks);
    edit_markers(edit, &mut markers);
    let untrue =
        Vec::from_iter(chunks.extract_if(.., |it| edit_chunk(edit, it, dropped).is_none()));
    untrue.iter().for_each(|chunk| dropped.chunk(chunk));
    chunks.extend(markers.into_chunks());
}
