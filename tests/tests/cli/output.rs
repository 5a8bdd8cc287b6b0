//! Output is whole or absent, and memory is bounded.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use phaseret_tests::programs::{Running, wait_for};

use crate::Folder;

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
    folder.refuses("phaseret process mono.wav nowhere/out.wav", &["cannot write nowhere/out.wav"]);
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let folder = Folder::new();
    folder.refuses("phaseret process stereo.wav - | true", &["Broken pipe"]);
    assert_eq!(folder.shell("phaseret eval mono.wav | true"), "");
}

#[test]
fn an_interrupt_leaves_no_file() {
    let folder = Folder::new();
    let before = folder.listing();
    for (signal, number) in [("INT", 2), ("TERM", 15)] {
        // The input stays open, so the program is in the middle of its work.
        let mut process =
            Running::start(folder.command("exec phaseret process - out.wav").stdin(Stdio::piped()));
        let wav = std::fs::read(folder.path("stereo.wav")).unwrap();
        process.0.stdin.as_mut().unwrap().write_all(&wav[..wav.len() - 1000]).unwrap();
        wait_for("the scratch file", || (folder.listing() != before).then_some(()));
        process.signal(signal);
        assert_eq!(process.finish().signal(), Some(number));
        assert_eq!(folder.listing(), before);
    }
}

#[test]
fn too_much_memory_is_refused_clearly() {
    let folder = Folder::new();
    folder.shell("sox mono.wav many.wav channels 32 trim 0 0.1");
    let process = "phaseret process many.wav out.wav --fft-size 65536";
    folder.refuses(&format!("{process} --look-ahead 64"), &["over the limit of 1024 MiB"]);
    folder.refuses(&format!("ulimit -v 200000; {process}"), &["the system refused"]);
    folder.refuses(
        &format!("ulimit -v 200000; {process} --channel-mode independent"),
        &["the system refused"],
    );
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
        let (process, analyze) =
            (peak_of("process long.wav out.wav"), peak_of("analyze long.wav f.npy"));
        folder.python("np.save('c.npy', np.ascontiguousarray(np.load('f.npy')))");
        [
            process,
            analyze,
            peak_of("invert f.npy out.wav --rate 44100"),
            peak_of("invert c.npy out.wav --rate 44100"),
        ]
    };
    let (short, long) = (kilobytes(15), kilobytes(150));
    assert!(
        short.iter().zip(long).all(|(short, long)| long < short + 4000.0),
        "{short:?} against {long:?}"
    );
}
