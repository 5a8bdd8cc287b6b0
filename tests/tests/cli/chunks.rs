//! What samplers, DAWs and field recorders put into a WAV, as libsndfile reads it.

use phaseret_tests::programs::{succeed, text};

use crate::{Folder, WITHOUT_FFMPEG};

/// Makes `in.wav` of two seconds at 48 kHz. Its `bext` stands first, and most chunks after the samples.
const WAVE: &str = r#"
from struct import pack
chunk = lambda name, body: name + pack("<I", len(body)) + body + b"\0" * (len(body) % 2)
point = lambda number, at: pack("<II4sIII", number, at, b"data", 0, 0, at)
bext = pack("<256s32s32s10s8sQH64s5h180x", b"scene 1", b"rec", b"", b"2026-01-01", b"12:00:00", 2**32 - 100, 2, b"", -2300, 1, 2, 3, 4)
ixml = b"""<BWFXML><SCENE>1</SCENE><SPEED><TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI>0</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI>
<TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO>4294967196</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO></SPEED>
<SYNC_POINT_LIST><SYNC_POINT/></SYNC_POINT_LIST><TRACK_LIST><TRACK><NAME>Boom</NAME></TRACK></TRACK_LIST></BWFXML>"""
chunks = [
    chunk(b"bext", bext), chunk(b"iXML", ixml), chunk(b"fmt ", pack("<HHIIHH", 1, 1, 48000, 96000, 2, 16)),
    chunk(b"data", (np.resize(x[0], 96000) * 2**14).astype("<i2").tobytes()),
    chunk(b"smpl", pack("<15I", 0, 0, 20833, 69, 0, 0, 0, 1, 0, 1, 0, 30000, 59999, 0, 0)),
    chunk(b"inst", pack("<7b", 69, 0, 0, 0, 127, 1, 127)),
    chunk(b"acid", pack("<IHHfIHHf", 2, 69, 0x8000, 0, 4, 4, 4, 120)),
    chunk(b"cue ", pack("<I", 2) + point(1, 10000) + point(7, 60000)),
    chunk(b"LIST", b"adtl" + chunk(b"labl", pack("<I", 1) + b"Intro\0") + chunk(b"labl", pack("<I", 7) + b"Solo\0")
        + chunk(b"ltxt", pack("<II4s8x", 7, 20000, b"rgn "))),
    chunk(b"strc", bytes(28)),
]
open("in.wav", "wb").write(chunk(b"RIFF", b"WAVE" + b"".join(chunks)))
"#;

fn with_wave() -> Folder {
    let folder = Folder::new();
    folder.python(WAVE);
    folder
}

/// Checks that libsndfile says each of `parts` about `out.wav`, whatever the spaces.
#[track_caller]
fn assert_says(folder: &Folder, parts: &[&str]) {
    let script = "sndfile-info out.wav && sndfile-info --broadcast out.wav";
    let all = text(&succeed(&mut folder.command(script)).stdout);
    let words = Vec::from_iter(all.split_whitespace()).join(" ");
    for part in parts {
        assert!(words.contains(part), "{part}: {all}");
    }
}

#[test]
fn loops_beats_and_markers_follow_the_tempo_and_the_root_note_follows_the_pitch() {
    let folder = with_wave();
    let flags = "--tempo 1.25 --pitch 2";
    let notes = folder.shell(&format!("{WITHOUT_FFMPEG} stretch in.wav out.wav {flags}"));
    assert!(
        notes.ends_with(": SYNC_POINT_LIST in iXML; the loudness in bext; the chunk strc\n"),
        "{notes}"
    );
    assert_says(
        &folder,
        &[
            "Midi Note : 71",
            "Start : 24000 End : 47999",
            "Root note : 0x47",
            "Beats : 4",
            "Tempo : 150.0",
            "Cue ID : 1 Pos : 8000",
            "Offset : 8000",
            "Cue ID : 7 Pos : 48000",
            "labl : 7 : Solo",
            "Description : scene 1",
            "Originator : rec",
            "Origination date : 2026-01-01",
            "Time ref : 0x0ffffff9c",
        ],
    );
    folder.python(
        r#"from struct import pack
data = open("out.wav", "rb").read()
assert b"inst\x08\0\0\0" + bytes([71, 0]) in data and b"ltxt" + pack("<III", 20, 7, 16000) in data
assert b"<SCENE>1</SCENE>" in data and b"Boom" in data and b"SYNC_POINT" not in data"#,
    );
    folder.shell(&format!(
        "cat in.wav | phaseret stretch - piped.wav {flags} && cmp out.wav piped.wav"
    ));
}

#[test]
fn a_passage_keeps_what_lies_in_it_and_its_time_of_day() {
    let folder = with_wave();
    folder.shell("phaseret stretch in.wav out.wav --start 0.5 --end 1.5");
    assert_says(
        &folder,
        &[
            "Start : 6000 End : 35999",
            "Beats : 2",
            "Count : 1 Cue ID : 7 Pos : 36000",
            "Time ref : 0x100005d5c",
        ],
    );
    folder.python(
        r#"from struct import pack
from xml.etree import ElementTree
data = open("out.wav", "rb").read()
assert b"Intro" not in data and b"ltxt" + pack("<III", 20, 7, 12000) in data
xml = ElementTree.fromstring(data[data.index(b"<BWFXML>"):data.index(b"</BWFXML>") + 9])
assert [it.text for it in xml.find("SPEED")] == ["1", "23900"]"#,
    );
}

#[test]
fn what_cannot_be_made_true_is_named() {
    let folder = with_wave();
    folder.shell("printf '1, 0.5\\n' > map.csv");
    for (job, dropped, kept) in [
        ("stretch --end 1.1", &["sampler loops", "chunks acid, strc"][..], "Loop Count : 0"),
        ("stretch --time-map map.csv", &["chunks acid, strc"], "Start : 15000 End : 29999"),
        ("stretch --pitch 0.5", &["the root note in acid"], "Midi Note : 69"),
        ("process --mix --method original", &["TRACK_LIST in iXML"], "Start : 30000 End : 59999"),
    ] {
        let notes = folder.shell(&format!("phaseret {job} in.wav out.wav"));
        assert!(dropped.iter().all(|part| notes.contains(part)), "{job}: {notes}");
        assert_says(&folder, &[kept]);
    }
}

#[test]
fn other_formats_get_the_markers_as_chapters_and_the_notes_as_tags() {
    let folder = with_wave();
    for name in ["out.flac", "out.opus"] {
        let notes = folder.shell(&format!("phaseret stretch in.wav {name} --tempo 1.25"));
        assert!(notes.ends_with(": the chunks acid, bext, iXML, inst, smpl\n"), "{notes}");
        folder.with_mutagen(&format!(
            "has('{name}', dict(description='scene 1', originator='rec', date='2026-01-01', chapter001='00:00:01.000', chapter001name='Solo'))"
        ));
    }
}
