//! What is left to ffmpeg: the formats, how it is called, and its failures.

use phaseret_tests::programs::root;
use phaseret_tests::signals::snr;

use crate::{FFMPEG, Folder, WITHOUT_FFMPEG};

/// Checks that a file reads as ffmpeg itself decodes it, also from a pipe, and is refused without it.
fn needs_ffmpeg(folder: &Folder, name: &str) {
    let notes = folder.shell(&format!(
        "{FFMPEG} -i {name} -vn -c:a pcm_f32le true.wav && phaseret process {name} out.wav --method original &&
         cat {name} | phaseret process - piped.wav --method original && cmp out.wav piped.wav"
    ));
    let [wanted, found] = ["true.wav", "out.wav"].map(|name| folder.wav(name));
    assert!(notes.lines().all(|note| name == "film.mp4" && note.ends_with("the video")), "{notes}");
    assert_eq!(found.len(), wanted.len(), "{name}");
    assert!(snr(&wanted, &found) > 100.0, "{name}");
    folder.refuses(
        &format!("{WITHOUT_FFMPEG} process {name} new.wav"),
        &[name, "ffmpeg would read it"],
    );
}

#[test]
fn other_formats_are_read_by_ffmpeg_or_refused() {
    let folder = Folder::new();
    let film = "-f lavfi -i color=red:64x64:d=1 -c:v libx265 -x265-params log-level=none";
    folder.shell(&format!(
        "wavpack -q stereo.wav && sox mono.wav -r 8000 in.amr-nb && {FFMPEG} -i stereo.wav {film} film.mp4 &&
         {FFMPEG} -i stereo.wav in.wma in.ac3 in.tta in.ts in.mpg in.avi -ac 6 six.m4a -ac 1 -ar 8000 -c:a libgsm_ms gsm.wav \
             -c:a pcm_s24be s24.mov -c:a pcm_s32be s32.mov -c:a pcm_f32be f32.mov -c:a pcm_f64be f64.mov"
    ));
    let names = "stereo.wv in.amr-nb film.mp4 in.wma in.ac3 in.tta in.ts in.mpg in.avi six.m4a gsm.wav \
                 s24.mov s32.mov f32.mov f64.mov";
    names.split(' ').for_each(|name| needs_ffmpeg(&folder, name));
}

#[test]
fn a_header_inside_another_format_is_not_taken_for_the_files_own() {
    let folder = Folder::new();
    // Monkey's Audio keeps the WAV's header after its own.
    folder.shell("{ printf 'MAC \\x96\\x0f'; head -c 70 /dev/zero; cat stereo.wav; } > in.ape");
    folder.refuses("phaseret process in.ape out.wav", &["in.ape", "ffmpeg failed"]);
    folder.refuses(&format!("{WITHOUT_FFMPEG} process in.ape out.wav"), &["ffmpeg would read it"]);
}

#[test]
fn he_aac_is_known_by_its_frames() {
    let folder = Folder::new();
    for name in ["he-aac.aac", "he-aac-v2.aac"] {
        std::fs::copy(root().join("tests/data").join(name), folder.path("in.aac")).unwrap();
        folder.shell(&format!("{FFMPEG} -i in.aac -c copy in.m4a -c copy in.mka"));
        for name in ["in.aac", "in.m4a", "in.mka"] {
            needs_ffmpeg(&folder, name);
            folder.shell("[ $(soxi -V1 -r out.wav) = 48000 ] && [ $(soxi -V1 -c out.wav) = 2 ]");
        }
    }
}

#[test]
fn a_flac_with_an_odd_isrc_is_read() {
    let folder = Folder::new();
    folder.shell(
        "printf 'FILE \"a\" WAVE\\nTRACK 01 AUDIO\\nISRC ABCDE1234567\\nINDEX 01 00:00:00\\n' > a.cue &&
         flac -s --cuesheet=a.cue stereo.wav && LC_ALL=C sed -i 's/ABCDE1234567/not an ISRC!/' stereo.flac &&
         phaseret process stereo.flac out.wav --method original",
    );
    assert!(snr(&folder.wav("stereo.wav"), &folder.wav("out.wav")) > 110.0);
}

#[test]
fn damage_that_ffmpeg_passes_over_is_a_warning() {
    let folder = Folder::new();
    folder.shell(&format!("{FFMPEG} -i stereo.wav in.ac3 -b:a 256k in.m4a"));
    folder.python(
        "for name in ['in.ac3', 'in.m4a']:
    data = bytearray(open(name, 'rb').read())
    data[len(data) // 2:len(data) // 2 + 900] = b'\\x5a' * 900
    open(name, 'wb').write(data)",
    );
    for name in ["in.ac3", "in.m4a"] {
        let notes = folder.shell(&format!("phaseret process {name} out.wav --method original"));
        assert!(notes.contains(&format!("{name} may be damaged")), "{notes}");
        assert!(folder.wav("out.wav").len().abs_diff(88_200) < 8000, "{name}");
    }
}

/// Puts a script in ffmpeg's place, in which `$real` is ffmpeg. Returns the command that uses it.
fn with_stand_in(folder: &Folder, script: &str) -> &'static str {
    folder.shell(&format!(
        "mkdir -p bin && {{ echo '#!/bin/bash'; echo real=$(command -v ffmpeg); cat; }} > bin/ffmpeg <<'END'\n{script}\nEND
         chmod +x bin/ffmpeg"
    ));
    "PATH=$PWD/bin:$PATH phaseret"
}

#[test]
fn no_name_or_tag_reaches_its_command_line() {
    let folder = Folder::new();
    let phaseret = with_stand_in(&folder, r#"echo "$@" >> calls; exec $real "$@""#);
    folder.shell(&format!("{FFMPEG} -i stereo.wav -metadata title=-secret in.wma"));
    for name in ["-secret", "concat:secret|secret", "pipe:secret", "secret %d"] {
        folder.shell(&format!(
            "cp -- in.wma '{name}' && {phaseret} process --method original -- '{name}' '{name}.mp3' && [ -s './{name}.mp3' ]"
        ));
    }
    let calls = std::fs::read_to_string(folder.path("calls")).unwrap();
    assert!(calls.contains("libmp3lame") && !calls.contains("secret"), "{calls}");
}

#[test]
fn a_playlist_opens_no_other_file_and_no_connection() {
    let folder = Folder::new();
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    folder.shell(&format!("{FFMPEG} -i stereo.wav part.ts"));
    let local = folder.path("part.ts");
    let remote = server.local_addr().unwrap();
    for part in [local.display().to_string(), format!("http://{remote}/part.ts")] {
        for list in [
            format!("#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{part}\n#EXT-X-ENDLIST\n"),
            format!("ffconcat version 1.0\nfile '{part}'\n"),
        ] {
            std::fs::write(folder.path("list.m3u8"), list).unwrap();
            folder.refuses("timeout 60 phaseret process list.m3u8 out.wav", &["ffmpeg failed"]);
        }
    }
    assert!(server.accept().is_err());
}

#[test]
fn when_ffmpeg_fails_or_is_killed_so_does_the_job() {
    let folder = Folder::new();
    folder.shell(&format!("{FFMPEG} -i stereo.wav in.wma"));
    let read = "process in.wma out.wav";
    let write = "process stereo.wav out.mp3";
    for (script, job, reason) in [
        ("echo no luck >&2; exit 3", read, "no luck"),
        ("echo no luck >&2; exit 3", write, "no luck"),
        (r#"$real "$@" 2> /dev/null | head -c 200000; kill -KILL $$"#, read, "SIGKILL"),
        // Only the trial is shorter than this.
        (
            r#"head -c 100000 > bin/in; $real "$@" < bin/in; [ $(wc -c < bin/in) -lt 100000 ] || kill -KILL $$"#,
            write,
            "SIGKILL",
        ),
        (r#"$real "$@"; echo No space left on device >&2"#, write, "No space left"),
    ] {
        let phaseret = with_stand_in(&folder, script);
        folder.refuses(&format!("{phaseret} {job} --method original"), &["ffmpeg failed", reason]);
    }
    folder.refuses(&format!("ulimit -f 8; phaseret {write} --gain 0"), &["cannot write out.mp3"]);
}

#[test]
fn a_missing_encoder_is_named() {
    let folder = Folder::new();
    let phaseret = with_stand_in(&folder, r#"exec $real "${@/libmp3lame/none}""#);
    folder.refuses(
        &format!("{phaseret} process stereo.wav out.mp3"),
        &["built without libmp3lame", "write a .wav"],
    );
}

#[test]
fn video_and_further_sound_are_named_when_they_are_dropped() {
    let folder = Folder::new();
    folder.shell(&format!("{FFMPEG} -f lavfi -i color=red:64x64 -frames:v 1 cover.jpg"));
    for (name, codecs) in [
        ("a.mp4", "-c:v mpeg4 -c:a aac"),
        ("b.mp4", "-c:v libx264 -c:a aac"),
        ("a.mkv", "-c:v mpeg4 -c:a flac"),
        ("a.webm", "-c:v libvpx -c:a libopus"),
        ("a.ogg", "-c:v libtheora -c:a libvorbis"),
        ("a.avi", "-c:v mpeg4 -c:a ac3"),
    ] {
        let notes = folder.shell(&format!(
            "{FFMPEG} -i stereo.wav -f lavfi -i color=red:64x64:d=1 -map 1 -map 0 -map 0 {codecs} {name} &&
             phaseret process {name} out.flac --method original"
        ));
        assert!(notes.contains(": the video and 1 more audio track\n"), "{name}: {notes}");
    }
    for name in ["c.m4a", "c.wma"] {
        let cover =
            if name == "c.m4a" { "-i cover.jpg -c:v copy -disposition:v attached_pic" } else { "" };
        let job = format!(
            "{FFMPEG} -i stereo.wav {cover} {name} && phaseret process {name} out.flac --method original"
        );
        assert_eq!(folder.shell(&job), "", "{name}");
    }
}

#[test]
fn a_layout_that_it_would_misorder_is_refused() {
    let folder = Folder::new();
    folder.shell(&format!("{FFMPEG} -i stereo.wav -af aformat=channel_layouts=quad in.wav"));
    let phaseret = with_stand_in(
        &folder,
        r#"exec $real "${@:1:$#-1}" $([[ $* != *aac* || $* == *whitelist* ]] || echo -af 'channelmap=0|1|3|2:quad') "${!#}""#,
    );
    folder.refuses(
        &format!("{phaseret} process in.wav out.m4a"),
        &["in the wrong order", "write a .wav"],
    );
}

/// On macOS, to open `/dev/fd/N` is to share that descriptor's position.
const LIKE_MACOS: &str = r#"
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
int open64(const char *path, int flags, ...) {
    int number = 0;
    if (sscanf(path, "/dev/fd/%d", &number) == 1 || strcmp(path, "/dev/stdin") == 0) return dup(number);
    return openat(AT_FDCWD, path, flags, 0666);
}
"#;

#[test]
fn it_moves_no_position_of_ours_where_descriptors_are_shared() {
    let folder = Folder::new();
    std::fs::write(folder.path("shared.c"), LIKE_MACOS).unwrap();
    folder.shell(&format!(
        "cc -shared -fPIC shared.c -o shared.so && sox stereo.wav long.wav repeat 9 &&
         printf ';FFMETADATA1\\ntitle=Book\\n[CHAPTER]\\nTIMEBASE=1/1\\nSTART=0\\nEND=9\\ntitle=One\\n' > list &&
         {FFMPEG} -i long.wav -i list -map_metadata 1 in.m4b -map_metadata 1 in.wma"
    ));
    for name in ["in.m4b", "in.wma"] {
        folder.shell(&format!(
            "phaseret process {name} a.m4b --method original && export LD_PRELOAD=$PWD/shared.so &&
             phaseret process {name} b.m4b --method original && phaseret process - c.m4b --method original < {name} &&
             cmp a.m4b b.m4b && cmp a.m4b c.m4b"
        ));
    }
}
