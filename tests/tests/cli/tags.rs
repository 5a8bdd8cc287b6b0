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
    folder.shell(&format!(
        "{FFMPEG} -i cover.jpg cover.gif && {FFMPEG} -i in.flac -vn -map_chapters -1 -c:a flac in.mka && lame --quiet mono.wav in.mp3 &&
         metaflac --set-tag=CHAPTER001URL=https://example.org --import-picture-from='4|image/gif||64x64x8|cover.gif' in.flac"
    ));
    folder.with_mutagen(
        "tag = ID3(); tag.add(POPM(email='a@example.org', rating=200)); tag.add(TXXX(desc='Größe', text='1')); tag.save('in.mp3')",
    );
    for (job, dropped) in [
        (
            "phaseret process in.flac out.m4a",
            "in M4A: all but the titles of the chapters; pictures other than JPEG and PNG\n",
        ),
        ("phaseret process in.mp3 out.ogg", "in Ogg Vorbis: the tags Größe, POPM\n"),
        (
            &format!("{WITHOUT_FFMPEG} process out.m4a out.flac"),
            "chapters are dropped: ffmpeg would read them",
        ),
        (&format!("{WITHOUT_FFMPEG} process in.mka out.flac"), "ffmpeg would read them"),
    ] {
        let notes = folder.shell(&format!("{job} --method original"));
        assert!(notes.contains("dropped") && notes.contains(dropped), "{job}: {notes}");
    }
}

/// What taggers, players and podcasts put into an MP3.
const FRAMES: &str = r#"
frames = [
    TIT2(text="Ünï"), TPE1(text=["Ann", "Bo"]), TSOP(text="Ann, The"), TSOA(text="Album, An"), TSOC(text="Bach"), TOPE(text="Cy"),
    TRCK(text="3/12"), TDRC(text="2001-02-03"), TCON(text=["Jazz", "Folk"]), TSRC(text="ABCDE1234567"), TPUB(text="Label"),
    COMM(lang="deu", desc="", text="Gut"), COMM(lang="eng", desc="Mood", text="Calm"), USLT(lang="eng", desc="", text="one\ntwo"),
    TXXX(desc="MusicBrainz Album Id", text="89ad4ac3"), TXXX(desc="My own", text=["a", "b"]),
    UFID(owner="http://musicbrainz.org", data=b"f00d"), POPM(email="a@example.org", rating=201, count=7),
    WOAR(url="https://example.org/ann"), TIPL(people=[["producer", "Di"], ["producer", "Ed"], ["tea", "Flo"]]),
    APIC(mime="image/jpeg", type=4, desc="back", data=open("cover.jpg", "rb").read()),
    APIC(mime="image/jpeg", type=3, desc="", data=open("cover.jpg", "rb").read()),
]
"#;

/// Makes `in.mp3` with [`FRAMES`].
fn with_tagged_mp3() -> Folder {
    let folder = with_album();
    folder.shell("lame --quiet mono.wav in.mp3");
    folder.with_mutagen(&format!(
        "{FRAMES}tag = ID3()\nfor frame in frames: frame.encoding = 3; tag.add(frame)\ntag.save('in.mp3')"
    ));
    folder
}

#[test]
fn an_mp3_keeps_every_frame_as_it_was_also_through_a_wav() {
    let folder = with_tagged_mp3();
    let notes = folder.shell(&format!(
        "phaseret stretch in.mp3 a.mp3 --tempo 2 && {WITHOUT_FFMPEG} stretch in.mp3 a.wav && phaseret stretch a.wav b.mp3 &&
         mpg123 -q -t a.mp3"
    ));
    assert_eq!(notes, "");
    folder.with_mutagen(
        "frames = lambda name: {key: repr(it) for key, it in mutagen.File(name).tags.items()}
for name in ['a.mp3', 'a.wav', 'b.mp3']:
    assert frames(name) == frames('in.mp3'), (name, set(frames(name).values()) ^ set(frames('in.mp3').values()))",
    );
}

#[test]
fn each_format_has_its_usual_names() {
    let folder = with_tagged_mp3();
    folder.shell("for job in 'in.mp3 a.flac' 'a.flac a.m4a' 'a.m4a a.opus' 'a.opus a.mp3'; do phaseret stretch $job || exit; done");
    folder.with_mutagen(
        r#"for name in ["a.flac", "a.opus"]:
    has(name, dict(title="Ünï", artist=["Ann", "Bo"], artistsort="Ann, The", tracknumber="3", tracktotal="12", date="2001-02-03",
        lyrics="one\ntwo", musicbrainz_albumid="89ad4ac3", musicbrainz_trackid="f00d", producer=["Di", "Ed"], label="Label",
        genre=["Jazz", "Folk"], comment=["Gut", "Calm"], originalartist="Cy", **{"my own": ["a", "b"]}))
has("a.m4a", {"©nam": "Ünï", "©ART": ["Ann", "Bo"], "soar": "Ann, The", "soco": "Bach", "trkn": "(3, 12)", "©lyr": "one\ntwo",
    "----:com.apple.iTunes:MusicBrainz Album Id": "89ad4ac3", "----:com.apple.iTunes:My own": ["a", "b"]})
has("a.mp3", {"TPE1": ["Ann", "Bo"], "TSOP": "Ann, The", "TSOC": "Bach", "TOPE": "Cy", "TRCK": "3/12", "TPUB": "Label",
    "USLT::XXX": "one\ntwo", "TXXX:MusicBrainz Album Id": "89ad4ac3", "TXXX:My own": ["a", "b"], "TSRC": "ABCDE1234567"})
back = ID3("a.mp3")
assert back["TIPL"].people == [["producer", "Di"], ["producer", "Ed"]] and back["WOAR:https://example.org/ann"]
assert [it.type for it in mutagen.File("a.flac").pictures] in ([3, 4], [4, 3])
assert len(tags("a.opus")["metadata_block_picture"]) == len(MP4("a.m4a")["covr"]) == len(back.getall("APIC")) == 2"#,
    );
}

#[test]
fn plain_tags_go_into_the_id3_version_that_more_players_read() {
    let folder = with_album();
    folder.shell(
        "metaflac --set-tag=DATE=1999 --set-tag=DISCNUMBER=A1 in.flac && phaseret process in.flac out.mp3 --method original &&
         lame --quiet --id3v1-only --tt Old mono.wav old.mp3 &&
         lame --quiet --id3v1-only --ty 1987 --tt Old mono.wav dated.mp3 && phaseret stretch dated.mp3 year.mp3",
    );
    assert_eq!(folder.shell("phaseret process old.mp3 new.mp3 --method original"), "");
    folder.with_mutagen(
        "assert ID3('out.mp3').version == (2, 3, 0)
has('out.mp3', {'TDRC': '1999', 'TRCK': '3', 'TXXX:DISCNUMBER': 'A1'})
has('new.mp3', {'TIT2': 'Old'})
has('year.mp3', {'TDRC': '1987'})",
    );
}

#[test]
fn an_m4a_keeps_every_atom() {
    let folder = with_album();
    folder.shell(&format!("{FFMPEG} -i stereo.wav in.m4a"));
    folder.with_mutagen(
        r#"file = MP4("in.m4a")
file.update({"tmpo": [120], "©nrt": ["Nat"], "stik": [2], "rtng": [1], "cnID": [123456], "pgap": True, "cpil": True, "©mvi": [2],
    "©ART": ["Ann", "Bo"], "trkn": [(3, 12)], "desc": ["A tale"], "----:org.example:Thing": [b"x", b"y"],
    "covr": [MP4Cover(open("cover.jpg", "rb").read())]})
file.save()"#,
    );
    let notes =
        folder.shell("phaseret stretch in.m4a out.m4b --tempo 1.25 && faad -q -o back.wav out.m4b");
    folder.shell(
        "phaseret stretch in.m4a out.flac --tempo 1.25 && phaseret stretch out.flac back.m4a",
    );
    assert_eq!(notes, "");
    folder.with_mutagen(
        r#"wanted = {**MP4("in.m4a").tags, "tmpo": [150]}
del wanted["©too"]
assert dict(MP4("out.m4b").tags) == wanted, MP4("out.m4b").tags
# iTunes reads these only at their own widths.
data = open("out.m4b", "rb").read()
assert b"\0\0\0\x1atmpo" in data and b"\0\0\0\x19stik" in data and b"\0\0\0\x19rtng" in data
has("out.flac", dict(bpm="150", narrator="Nat"))
has("back.m4a", {"tmpo": "150", "©nrt": "Nat"})"#,
    );
}

#[test]
fn hundreds_of_chapters_and_a_large_cover_leave_the_file_sound() {
    let folder = with_album();
    folder.with_mutagen(
        r#"file = mutagen.File("in.flac")
for number in range(300):
    file[f"CHAPTER{number:03}"], file[f"CHAPTER{number:03}NAME"] = f"00:00:{number / 100:06.3f}", f"Part {number}"
file.pictures[0].data += np.random.default_rng(1).bytes(300_000)
file.save()"#,
    );
    let notes = folder.shell(
        "for ending in mp3 m4b opus ogg; do phaseret process in.flac out.$ending --method original || exit; done &&
         opusinfo -q out.opus && ogginfo -q out.ogg && faad -q -o back.wav out.m4b",
    );
    assert_eq!(notes, "");
    assert_eq!(folder.probe("out.m4b", "chapter_tags=title").len(), 300);
    folder.with_mutagen(
        r#"tag = ID3("out.mp3")
def titles(name):
    if "CHAP:" + name in tag:
        return tag["CHAP:" + name].sub_frames["TIT2"].text
    return [title for entry in tag["CTOC:" + name].child_element_ids for title in titles(entry)]
[top] = [table for table in tag.getall("CTOC") if table.flags & CTOCFlags.TOP_LEVEL]
assert titles(top.element_id) == [f"Part {number}" for number in range(300)]
assert max(it.end_time for it in tag.getall("CHAP")) == 4000
for name in ["out.opus", "out.ogg"]:
    has(name, dict(chapter299="00:00:02.990", chapter299name="Part 299"))
    assert len(tags(name)["metadata_block_picture"][0]) > 400_000"#,
    );
}

#[test]
fn a_podcasts_chapters_keep_their_links() {
    let folder = Folder::new();
    folder.shell("lame --quiet mono.wav in.mp3");
    folder.with_mutagen(
        "tag = ID3()
tag.add(CHAP(element_id='a', start_time=200, end_time=800, sub_frames=[TIT2(text='One'), WXXX(desc='', url='https://example.org')]))
tag.save('in.mp3', v2_version=3)",
    );
    assert_eq!(folder.shell("phaseret stretch in.mp3 out.mp3 --tempo 2"), "");
    folder.with_mutagen(
        "[it] = ID3('out.mp3').getall('CHAP')
assert (it.start_time, it.end_time, it.sub_frames['WXXX:'].url) == (100, 400, 'https://example.org'), it",
    );
}

#[test]
fn the_tags_of_other_containers_come_through_ffmpeg() {
    let folder = with_album();
    for name in ["in.mka", "in.wma", "in.oga", "in.wv", "in.mov"] {
        folder.shell(&format!(
            "{FFMPEG} -i in.flac -vn {name} && phaseret process {name} out.flac --method original"
        ));
        folder.with_mutagen(&format!("has('out.flac', dict(title=r'{TITLE}', artist='Ann'))"));
    }
    folder.shell("phaseret stretch in.mka out.flac --tempo 2");
    folder.with_mutagen(
        "has('out.flac', dict(tracknumber='3', chapter001='00:00:00.700', chapter001name='Two'))",
    );
}

#[test]
fn a_wav_keeps_its_tags_wherever_they_stand() {
    let folder = with_album();
    folder.shell(&format!(
        "{WITHOUT_FFMPEG} process in.flac a.wav --method original && cat a.wav | {WITHOUT_FFMPEG} process - b.wav --method original &&
         {{ cat stereo.wav; printf 'LIST\\x10\\0\\0\\0INFOINAM\\4\\0\\0\\0End\\0'; }} > after.wav &&
         phaseret process after.wav c.wav --method original"
    ));
    assert_has_all(&folder, "b.wav", [0.0, 1.4, 3.0]);
    folder.shell("sndfile-metadata-get --str-artist b.wav | grep Ann");
    assert_eq!(folder.wav("b.wav").len(), folder.wav("long.wav").len());
    assert_eq!(folder.probe("c.wav", "format_tags"), ["End"]);
}

#[test]
fn a_broken_cover_or_tag_costs_only_itself() {
    let folder = Folder::new();
    let notes = folder.shell(
        "printf 'no picture' > cover.jpg && flac -s stereo.wav -T TITLE=Kept -T ALBUM=@@ --picture='3|image/jpeg||1x1x24|cover.jpg' &&
         LC_ALL=C sed -i 's/ALBUM=@@/ALBUM=\\xe9t/' stereo.flac && phaseret process stereo.flac out.m4a --method original",
    );
    assert!(notes.contains("damaged") && notes.contains("pictures other than"), "{notes}");
    folder.with_mutagen("has('out.m4a', {'©nam': 'Kept'})");
}

#[test]
fn a_frame_for_each_artist_gives_all_of_them() {
    let folder = Folder::new();
    folder.shell(
        r"{ printf 'ID3\3\0\0\0\0\0\x1bTPE1\0\0\0\4\0\0\0AnnTPE1\0\0\0\3\0\0\0Bo'; lame --quiet mono.wav -; printf 'TAGOld%122s'; } > in.mp3 &&
          phaseret stretch in.mp3 out.mp3",
    );
    folder.with_mutagen("has('out.mp3', {'TPE1': ['Ann', 'Bo']})");
}
