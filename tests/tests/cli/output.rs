//! Output is whole or absent, and memory is bounded.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use phaseret_tests::programs::{Running, wait_for};

use crate::{FFMPEG, Folder};

#[test]
fn an_input_is_never_overwritten() {
    let folder = Folder::new();
    folder.shell("ln -s mono.wav link.wav; ln mono.wav hard.wav; phaseret analyze mono.wav s.npy");
    let before = folder.wav("mono.wav");
    for command in [
        "process mono.wav mono.wav",
        "process mono.wav ./link.wav",
        "process mono.wav hard.wav",
        "process - mono.wav < mono.wav",
        "analyze mono.wav mono.wav",
        "invert s.npy s.npy --rate 44100",
        "invert s.npy mono.wav --rate 44100 --initial-phase mono.wav",
    ] {
        folder.refuses(&format!("phaseret {command}"), &["also an input"]);
    }
    assert!(folder.wav("mono.wav") == before);
}

#[test]
fn a_full_disk_leaves_the_old_file_and_no_other() {
    let folder = Folder::new();
    folder.shell("phaseret analyze mono.wav s.npy; echo old > out.wav");
    for command in [
        "process mono.wav out.wav",
        "invert s.npy out.wav --rate 8000",
        "analyze mono.wav new.npy",
        "eval mono.wav --plot new.png",
    ] {
        folder.refuses(&format!("ulimit -f 8; phaseret {command}"), &["cannot write"]);
    }
    assert_eq!(std::fs::read_to_string(folder.path("out.wav")).unwrap(), "old\n");
    folder.refuses("phaseret process mono.wav - > /dev/full", &["No space left"]);
    folder.refuses(
        "phaseret process mono.wav nowhere/out.wav",
        &["cannot write nowhere/out.wav", "no folder nowhere"],
    );
}

#[test]
fn a_write_protected_file_is_not_replaced() {
    let folder = Folder::new();
    folder.shell("echo old > kept; chmod a-w kept; ln -s kept link");
    for command in ["process mono.wav kept", "stretch mono.wav link", "analyze mono.wav kept"] {
        folder.refuses(&format!("phaseret {command}"), &["write-protected"]);
    }
    assert_eq!(std::fs::read_to_string(folder.path("kept")).unwrap(), "old\n");
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let folder = Folder::new();
    folder.refuses("phaseret process stereo.wav - | true", &["Broken pipe"]);
    assert_eq!(folder.shell("phaseret eval mono.wav | true"), "");
}

/// Starts a job whose input stays open, and waits until it is in the middle of its work.
fn unfinished_job(folder: &Folder, wrapper: &str, output: &str) -> Running {
    let before = folder.listing();
    let mut command =
        folder.command(&format!("exec {wrapper} phaseret process - {output} --gain 0"));
    let mut process =
        Running::start(command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()));
    let wav = std::fs::read(folder.path("stereo.wav")).unwrap();
    process.0.stdin.as_mut().unwrap().write_all(&wav[..wav.len() - 1000]).unwrap();
    wait_for("the scratch file", || (folder.listing() != before).then_some(()));
    process
}

#[test]
fn an_interrupt_leaves_no_file() {
    let folder = Folder::new();
    let before = folder.listing();
    for (signal, number, output) in
        [("INT", 2, "out.wav"), ("TERM", 15, "out.mp3"), ("HUP", 1, "out.flac")]
    {
        let mut process = unfinished_job(&folder, "env --default-signal", output);
        process.signal(signal);
        assert_eq!(process.finish().signal(), Some(number));
        assert_eq!(folder.listing(), before);
    }
}

#[test]
fn under_nohup_a_hangup_does_not_end_it() {
    let folder = Folder::new();
    let mut process = unfinished_job(&folder, "nohup", "out.mp3");
    process.signal("HUP");
    drop(process.0.stdin.take());
    assert!(process.finish().success());
    assert_eq!(folder.probe("out.mp3", "stream=codec_name"), ["mp3"]);
}

#[test]
fn too_much_memory_is_refused_clearly() {
    let folder = Folder::new();
    folder.shell("sox mono.wav many.wav channels 32 trim 0 0.1");
    let process = "phaseret process many.wav out.wav --fft-size 65536";
    folder.refuses(&format!("{process} --look-ahead 64"), &["over the limit of 1536 MiB"]);
    folder.refuses(&format!("ulimit -v 200000; {process}"), &["the system refused"]);
    folder.refuses(
        &format!("ulimit -v 200000; {process} --channel-mode independent"),
        &["the system refused"],
    );
    folder.shell("sox many.wav -r 192000 fast.wav channels 64");
    let message = folder.shell("ulimit -v 200000; ! phaseret stretch fast.wav out.wav");
    assert!(message.contains("fewer channels") && !message.contains("fft-size"), "{message}");
}

#[test]
fn ten_times_the_input_takes_the_same_memory() {
    let folder = Folder::new();
    let kilobytes = |seconds: u32| {
        folder.shell(&format!("sox mono.wav long.wav repeat {seconds}"));
        let peak_of = |command: &str| -> f64 {
            folder.shell(&format!("/usr/bin/time -o rss -f %M phaseret {command} --method spsi"));
            std::fs::read_to_string(folder.path("rss")).unwrap().trim().parse().unwrap()
        };
        let process = peak_of("process long.wav out.wav");
        let analyze = peak_of("analyze long.wav f.npy");
        folder.python("np.save('c.npy', np.ascontiguousarray(np.load('f.npy')))");
        [
            process,
            analyze,
            peak_of("invert f.npy out.wav --rate 44100"),
            peak_of("invert c.npy out.flac --rate 44100 --normalize"),
            peak_of("invert - out.wav --rate 44100 < <(cat f.npy)"),
            peak_of("analyze long.wav p.png --bits 16"),
            peak_of("invert p.png out.wav --rate 44100"),
        ]
    };
    let short = kilobytes(4);
    let long = kilobytes(49);
    assert!(
        short.iter().zip(long).all(|(short, long)| long < short + 2500.0),
        "{short:?} against {long:?}"
    );
}

#[test]
fn a_piped_array_gives_sound_before_it_ends() {
    let folder = Folder::new();
    folder.python("np.save('s.npy', np.ascontiguousarray(S.T))");
    let flags = "--rate 44100 --layout frames-bins";
    folder.shell(&format!("phaseret invert s.npy whole.wav {flags}"));
    let mut command = folder.command(&format!("exec phaseret invert - - {flags} > out.wav"));
    let mut process = Running::start(command.stdin(Stdio::piped()).stderr(Stdio::null()));
    let array = std::fs::read(folder.path("s.npy")).unwrap();
    let (first, rest) = array.split_at(128 + 30 * 1025 * 4);
    process.0.stdin.as_mut().unwrap().write_all(first).unwrap();
    wait_for("the sound of 20 frames", || {
        folder.path("out.wav").metadata().ok().filter(|file| file.len() > 20 * 512 * 4)
    });
    process.0.stdin.take().unwrap().write_all(rest).unwrap();
    assert!(process.finish().success());
    folder.shell("cmp out.wav whole.wav");

    folder.python("S[7, 60] = np.nan; np.save('nan.npy', np.ascontiguousarray(S.T))");
    folder
        .refuses(&format!("cat nan.npy | phaseret invert - new.wav {flags}"), &["bin 7, frame 60"]);
    folder.refuses(
        &format!("head -c 200000 s.npy | phaseret invert - new.wav {flags}"),
        &["cut off"],
    );
}

#[test]
fn huge_claims_are_refused_at_once_in_little_memory() {
    let folder = Folder::new();
    folder.python(
        r#"
import io, struct, zipfile, zlib
def png(name, width, height, interlaced=0):
    chunk = lambda kind, body: struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
    header = struct.pack(">IIBBBBB", width, height, 16, 0, 0, 0, interlaced)
    open(name, "wb").write(b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", zlib.compress(bytes(9999))))
png("tall.png", 1000, 2**31 - 1); png("wide.png", 2**31 - 1, 513); png("laced.png", 500000, 513, 1); png("short.png", 10**6, 32769)
header = io.BytesIO()
np.lib.format.write_array_header_1_0(header, dict(descr="<f4", fortran_order=False, shape=(10**6, 10**6)))
with zipfile.ZipFile("bomb.npz", "w", zipfile.ZIP_DEFLATED) as archive: archive.writestr("s.npy", header.getvalue() + bytes(10**7))
"#,
    );
    for (name, expected) in [
        ("tall.png", "32769"),
        ("wide.png", "pixels wide"),
        ("laced.png", "interlac"),
        ("short.png", "cut off"),
        ("bomb.npz", "32769"),
    ] {
        folder.refuses(
            &format!("ulimit -v 200000 -f 5000; phaseret invert {name} out.wav --rate 8000"),
            &[expected],
        );
    }
    for name in ["in.au", "in.caf", "in.w64"] {
        folder.shell(&format!("sox mono.wav {name} trim 0 0.01 channels 65"));
        folder.refuses(
            &format!("ulimit -v 200000; phaseret process {name} out.wav"),
            &[name, "channel"],
        );
    }
}

#[test]
fn names_may_be_any_unicode() {
    let folder = Folder::new();
    folder.shell(&format!(
        "mkdir Größe && {FFMPEG} -i stereo.wav -metadata title=Kept 'Größe/日本 🎵.wma' &&
         phaseret process 'Größe/日本 🎵.wma' 'Größe/ночь.mp3' --method original && phaseret stretch Größe/ночь.mp3 'ὦ/'"
    ));
    assert_eq!(folder.listing_of("Größe"), ["ночь.mp3", "日本 🎵.wma"]);
    assert_eq!(folder.probe("ὦ/ночь.mp3", "format_tags=title"), ["Kept"]);
}
