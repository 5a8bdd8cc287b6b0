//! Tags, cover art and chapters.

use crate::{FFMPEG, Folder, WITHOUT_FFMPEG};

/// With each character that is special to ffmpeg.
const TITLE: &str = r"Ünï = #1; a\b";

/// Makes `in.flac` of four seconds, with three chapters and `cover.jpg`.
fn with_album() -> Folder {
    let folder = Folder::new();
    folder.shell(&format!(
        "{FFMPEG} -f lavfi -i color=red:64x64 -frames:v 1 cover.jpg && sox stereo.wav long.wav repeat 3 &&
         flac -s long.wav -o in.flac --picture=cover.jpg --no-utf8-convert -T 'TITLE={TITLE}' -T ARTIST=Ann -T TRACKNUMBER=3 \
             -T CHAPTER000=00:00:00.000 -T CHAPTER000NAME=One -T CHAPTER001=00:00:01.400 -T CHAPTER001NAME=Two \
             -T CHAPTER002=00:00:03.000 -T CHAPTER002NAME=Three"
    ));
    folder
}

#[track_caller]
fn assert_has_all(folder: &Folder, name: &str, starts: [f64; 3]) {
    let tags = folder.probe(name, "format_tags=title,artist,track:stream_tags=title,artist,track");
    assert!(
        [TITLE, "Ann", "3"].iter().all(|tag| tags.iter().any(|it| it == tag)),
        "{name}: {tags:?}"
    );
    let chapters = folder.probe(name, "chapter=start_time:chapter_tags=title");
    let [found, titles] =
        [0, 1].map(|field| Vec::from_iter(chapters.iter().skip(field).step_by(2)));
    assert_eq!(titles, ["One", "Two", "Three"], "{name}");
    let is_near =
        |(found, wanted): (&String, f64)| (found.parse::<f64>().unwrap() - wanted).abs() < 0.002;
    assert!(found.iter().copied().zip(starts).all(is_near), "{name}: {found:?}");
    folder.shell(&format!("{FFMPEG} -i {name} -map 0:v -c copy -f mjpeg - | cmp - cover.jpg"));
}

#[test]
fn they_pass_through_every_format_and_chapters_follow_the_tempo() {
    let folder = with_album();
    let mut input = "in.flac";
    for (output, tempo, scale) in [
        ("a.flac", 2.0, 0.5),
        ("a.mp3", 1.0, 0.5),
        ("a.m4b", 0.4, 1.25),
        ("a.opus", 1.0, 1.25),
        ("a.m4a", 2.5, 0.5),
        ("a.ogg", 1.0, 0.5),
        ("b.flac", 1.0, 0.5),
    ] {
        let notes =
            folder.shell(&format!("cat {input} | phaseret stretch - {output} --tempo {tempo}"));
        assert_eq!(notes, "", "{output}");
        assert_has_all(&folder, output, [0.0, 1.4 * scale, 3.0 * scale]);
        input = output;
    }
}

#[test]
fn chapters_follow_a_time_map_or_a_duration_and_flac_needs_no_ffmpeg() {
    let folder = with_album();
    folder.shell("printf '1.4, 0.7\\n2.4, 1.7\\n' > map.csv");
    for (job, starts) in [
        ("stretch --time-map map.csv", [0.0, 0.7, 2.3]),
        ("stretch --duration 1", [0.0, 0.35, 0.75]),
        ("process --method spsi", [0.0, 1.4, 3.0]),
    ] {
        folder.shell(&format!("{WITHOUT_FFMPEG} {job} in.flac out.flac"));
        assert_has_all(&folder, "out.flac", starts);
    }
}

#[test]
fn a_passage_keeps_the_chapters_that_sound_in_it() {
    let folder = with_album();
    for (passage, wanted) in [
        ("--start 2", ["0.000000", "Two", "0.500000", "Three"]),
        ("--start 1 --end 3", ["0.000000", "One", "0.200000", "Two"]),
    ] {
        folder.shell(&format!("phaseret stretch in.flac out.flac --tempo 2 {passage}"));
        assert_eq!(folder.probe("out.flac", "chapter=start_time:chapter_tags=title"), wanted);
    }
}

#[test]
fn flac_keeps_its_own_names_and_its_cue_sheet_but_not_what_is_now_untrue() {
    let folder = Folder::new();
    let notes = folder.shell(
        "printf 'FILE \"a\" WAVE\\nTRACK 01 AUDIO\\nINDEX 01 00:00:00\\nTRACK 02 AUDIO\\nINDEX 01 00:00:30\\n' > a.cue &&
         flac -s stereo.wav --cuesheet=a.cue -T ARTIST=Ann -T ARTIST=Bo -T My_Own=x -T BPM=120 -T REPLAYGAIN_TRACK_PEAK=0.5 &&
         phaseret stretch stereo.flac out.flac --tempo 0.8 && metaflac --export-tags-to=tags out.flac",
    );
    assert!(notes.contains("REPLAYGAIN_TRACK_PEAK"), "{notes}");
    assert_eq!(
        std::fs::read_to_string(folder.path("tags")).unwrap(),
        "ARTIST=Ann\nARTIST=Bo\nMy_Own=x\nBPM=96\nCHAPTER000=00:00:00.000\nCHAPTER001=00:00:00.500\n"
    );
}

#[test]
fn what_is_dropped_is_named() {
    let folder = with_album();
    folder.shell("metaflac --set-tag=MOOD=calm --import-picture-from='4||||cover.jpg' in.flac");
    folder.shell("lame --quiet --id3v1-only --tt Old mono.wav old.mp3");
    for (job, dropped) in [
        ("phaseret process in.flac out.wav", "in WAV: cover art; chapters; the tag MOOD\n"),
        ("phaseret process in.flac out.m4a", "in M4A: the tag MOOD\n"),
        ("phaseret process in.flac out.ogg", "in Ogg Vorbis: cover art after number 1\n"),
        (&format!("{WITHOUT_FFMPEG} process out.m4a out.flac"), "ffmpeg would read them"),
        (&format!("{WITHOUT_FFMPEG} process old.mp3 out.flac"), "ffmpeg would read them"),
    ] {
        let notes = folder.shell(&format!("{job} --method original"));
        assert!(notes.contains("dropped") && notes.contains(dropped), "{job}: {notes}");
    }
}

#[test]
fn a_wav_keeps_its_tags_wherever_they_stand() {
    let folder = with_album();
    folder.shell(&format!(
        "{WITHOUT_FFMPEG} process in.flac a.wav --method original && cat a.wav | {WITHOUT_FFMPEG} process - b.wav --method original &&
         {{ cat stereo.wav; printf 'LIST\\x10\\0\\0\\0INFOINAM\\4\\0\\0\\0End\\0'; }} > after.wav &&
         phaseret process after.wav c.wav --method original"
    ));
    assert_eq!(folder.probe("b.wav", "format_tags"), [TITLE, "Ann", "3"]);
    assert_eq!(folder.wav("b.wav").len(), folder.wav("long.wav").len());
    assert_eq!(folder.probe("c.wav", "format_tags"), ["End"]);
}

#[test]
fn a_broken_cover_costs_only_itself() {
    let folder = Folder::new();
    let notes = folder.shell(
        "printf '\\xff\\xd8 and no more' > cover.jpg && flac -s stereo.wav -T TITLE=Kept --picture='3|image/jpeg||1x1x24|cover.jpg' &&
         phaseret process stereo.flac out.mp3 --method original",
    );
    assert!(notes.contains("the cover art is dropped"), "{notes}");
    assert_eq!(folder.probe("out.mp3", "format_tags=title"), ["Kept"]);
}
