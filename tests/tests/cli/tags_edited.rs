//! Tags that an edit would make untrue, as mutagen reads them.

use crate::{FFMPEG, Folder};

/// Makes `in.flac` of four seconds, with a loop from 1 to 4 s, and any further comments.
fn with_comments(more: &str) -> Folder {
    let folder = Folder::new();
    folder.shell("sox mono.wav in.flac repeat 3");
    folder.with_mutagen(&format!(
        r#"file = mutagen.File("in.flac")
file.update(LOOPSTART="44100", LOOPLENGTH="132300", LENGTH="4000", BPM="120", KEY="Am", INITIALKEY="8A",
    LYRICS="[00:01.00]one\n[00:03.00]two")
file.update({more})
file.save()"#
    ));
    folder
}

#[test]
fn times_follow_the_tempo_and_the_key_follows_the_pitch() {
    let folder = with_comments(
        "ACOUSTID_FINGERPRINT='AQAD', ACOUSTID_ID='1', SERATO_BEATGRID='x', FBPM='120.50', LOOP_END='176400'",
    );
    let notes = folder.shell("for name in a.ogg a.flac a.mp3 a.m4a a.wav; do phaseret stretch in.flac $name --tempo 1.25 --pitch 2 || exit; done");
    let note = "note: dropped, as untrue of the new sound: the tags ACOUSTID_FINGERPRINT, ACOUSTID_ID, SERATO_BEATGRID\n";
    assert_eq!(notes, note.repeat(5));
    folder.with_mutagen(
        r#"lyrics = "[00:00.80]one\n[00:02.40]two"
for name in ["a.ogg", "a.flac"]:
    has(name, dict(loopstart="35280", looplength="105840", loop_end="141120", length="3200", bpm="150", fbpm="150.62", key="Bm",
        initialkey="10A", lyrics=lyrics, acoustid_fingerprint=None))
for name in ["a.mp3", "a.wav"]:
    has(name, {"TXXX:LOOPSTART": "35280", "TLEN": "3200", "TBPM": "150", "USLT::XXX": lyrics})
has("a.m4a", {"----:com.apple.iTunes:LOOPSTART": "35280", "tmpo": "150", "©lyr": lyrics})"#,
    );
}

#[test]
fn id3s_own_frames_follow() {
    let folder = Folder::new();
    folder.shell(&format!("{FFMPEG} -stream_loop 3 -i mono.wav in.mp3"));
    folder.with_mutagen(
        r#"tag = ID3()
for frame in [TBPM(text="120"), TKEY(text="Am"), TLEN(text="4000"), USLT(lang="deu", desc="lrc", text="[00:01.00]eins"),
        SYLT(encoding=1, lang="eng", format=2, type=1, desc="", text=[("one", 1000), ("twö", 3000)]),
        ETCO(format=2, events=[(3, 1000)]), RVA2(desc="track", channel=1, gain=-3, peak=0.5), GEOB(desc="Serato Markers2", data=b"x"),
        PRIV(owner="TRAKTOR4", data=b"x"), COMM(lang="eng", desc="iTunNORM", text="1"), TXXX(desc="Acoustid Fingerprint", text="AQAD")]:
    tag.add(frame)
tag.save("in.mp3")"#,
    );
    let notes = folder.shell("phaseret stretch in.mp3 out.mp3 --tempo 1.25 --pitch 2");
    assert!(
        notes.ends_with("the tags Acoustid Fingerprint, ETCO, GEOB, PRIV, RVA2, iTunNORM\n"),
        "{notes}"
    );
    folder.with_mutagen(
        r#"assert tags("out.mp3") == {"TBPM": ["150"], "TKEY": ["Bm"], "TLEN": ["3200"], "USLT:lrc:deu": ["[00:00.80]eins"],
    "SYLT::eng": ["('one', 800)", "('twö', 2400)"]}, tags("out.mp3")"#,
    );
}

#[test]
fn times_follow_a_map_a_passage_and_a_new_rate() {
    let folder = with_comments("");
    folder.shell("printf '1, 0.5\\n2, 1.5\\n' > map.csv && sox in.flac -r 96000 high.flac && metaflac --remove-tag=LOOPLENGTH high.flac");
    for (job, wanted, dropped) in [
        (
            "stretch in.flac out.flac --time-map map.csv",
            r"loopstart='22050', looplength='132300', length='3500', bpm=None, lyrics='[00:00.50]one\n[00:02.50]two'",
            "the tag BPM",
        ),
        (
            "stretch in.flac out.flac --start 0.5 --tempo 2",
            r"loopstart='11025', looplength='66150', length='1750', lyrics='[00:00.25]one\n[00:01.25]two'",
            "",
        ),
        (
            "stretch in.flac out.flac --start 1.5 --end 2.5",
            r"loopstart=None, looplength=None, length='1000', bpm='120', lyrics='[00:00.00]one\n'",
            "the tags LOOPLENGTH, LOOPSTART",
        ),
        (
            "process in.flac out.opus --method original",
            "loopstart='48000', looplength='144000', length='4000'",
            "",
        ),
        (
            "process in.flac out.flac --method spsi --sustain 0.2",
            "loopstart='44100', length=None",
            "the tag LENGTH",
        ),
    ] {
        let notes = folder.shell(&format!("phaseret {job}"));
        assert_eq!(notes.trim_end().rsplit(": ").next(), Some(dropped), "{job}");
        folder.with_mutagen(&format!("has('{}', dict({wanted}))", job.split(' ').nth(2).unwrap()));
    }
    folder.shell("phaseret process high.flac out.mp3 --method original");
    folder.with_mutagen("has('out.mp3', {'TXXX:LOOPSTART': '22050'}); assert mutagen.File('out.mp3').info.sample_rate == 48000");
}

#[test]
fn every_form_of_timed_lyrics_follows() {
    let folder = with_comments(
        r"LYRICS='[ti:A [b]]\r\n[length: 00:04]\r\n[offset:+500]\r\n[00:01.500][00:03:50]<00:01.50>a <00:02.50>b < c\r\n[Chorus]'",
    );
    folder.shell("phaseret stretch in.flac out.flac --tempo 2");
    folder.with_mutagen(
        r"has('out.flac', dict(lyrics='[ti:A [b]]\r\n[length:00:02.00]\r\n[offset:0]\r\n[00:00.500][00:01.50]<00:00.50>a <00:01.00>b < c\r\n[Chorus]'))",
    );
}

#[test]
fn a_key_follows_whole_semitones_in_its_own_notation() {
    let folder = with_comments(
        "KEY=['C', 'Bbm', 'F♯ minor', 'E flat major', 'Bmin', '12B', '01A', '6m', 'o', 'H-dur'], INITIALKEY='Am'",
    );
    folder.shell("printf '0, 0\\n1, 2\\n' > map.csv");
    for (pitch, keys) in [
        (
            "--pitch 1",
            "key=['Db', 'Bm', 'G minor', 'E major', 'Cmin', '7B', '08A', '1m', 'o'], initialkey='Bbm'",
        ),
        ("--pitch -14", "initialkey='Gm'"),
        ("--pitch-ratio 2", "initialkey='Am'"),
        ("--pitch-ratio 432/440", "key=None, initialkey=None"),
        ("--pitch-map map.csv", "key=None, initialkey=None"),
    ] {
        let notes = folder.shell(&format!("phaseret stretch in.flac out.flac --end 1.1 {pitch}"));
        assert_eq!(notes.contains(" KEY"), pitch != "--pitch-ratio 2", "{pitch}: {notes}");
        folder.with_mutagen(&format!("has('out.flac', dict({keys}))"));
    }
}
