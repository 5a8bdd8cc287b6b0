//! The C library, as C and C++ programs find it once it is installed.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

use phaseret_engine::{
    Analyzer, EditableFrame, Effects, PitchMap, PitchShifter, Processor, Settings, Stretch,
    Stretcher, TimeMap, invert, reconstruct,
};
use phaseret_tests::programs::{root, succeed, text};
use phaseret_tests::signals::{channel, decode, recording_path};

use crate::{installed, prefix};

const C: &str = "cc -std=c99";
const LINKED: &str = "--cflags --libs";

/// A shell in `folder` that finds the install with pkg-config.
fn shell(script: &str, folder: &Path) -> Command {
    let mut shell = Command::new("bash");
    shell.env("PKG_CONFIG_LIBDIR", prefix().join("lib/pkgconfig"));
    shell.env("PKG_CONFIG_SYSROOT_DIR", installed());
    shell.current_dir(folder).args(["-ec", script]);
    shell
}

/// Compiles a file of the checkout with what pkg-config says about `wanted`, and returns the program.
fn compile(compiler: &str, source: &str, wanted: &str, folder: &Path) -> PathBuf {
    let warnings = "-Wall -Wextra -Wconversion -pedantic -Werror";
    let source = root().join(source);
    let script = format!(
        "{compiler} {warnings} {} $(pkg-config {wanted} phaseret) -o program",
        source.display()
    );
    succeed(&mut shell(&script, folder));
    folder.join("program")
}

fn with_library(program: impl AsRef<std::ffi::OsStr>) -> Command {
    let mut command = Command::new(program);
    command.env("LD_LIBRARY_PATH", prefix().join("lib"));
    command
}

fn under_valgrind(program: &Path) -> Command {
    let mut command = with_library("valgrind");
    command.args(["--error-exitcode=9", "--leak-check=full", "--quiet"]).arg(program);
    command
}

#[test]
fn the_example_jumps_loops_reverses_and_scrubs_as_c_and_as_cpp() {
    let scratch = tempfile::tempdir().unwrap();
    let build = |compiler| compile(compiler, "examples/stretch.c", LINKED, scratch.path());
    // calls.c shows that the library leaves no value undefined, and tracking that doubles the time.
    let mut checked = under_valgrind(&build(C));
    let report = text(&succeed(checked.env("VALGRIND_OPTS", "--undef-value-errors=no")).stdout);
    // It jumps to 2 s after 0.267 s, and then loops from 1.75 to 2.5 s, at tempo 0.9.
    for (time, place) in [(0.53, 2.24), (1.07, 1.97), (1.6, 2.45), (2.13, 2.18), (2.67, 1.91)] {
        assert!(report.contains(&format!("{time:.2} s the song is at {place:.3} s")), "{report}");
    }
    // Then it plays backwards at tempo 1.5, and stops within 20 ms of a hand at 1.5 and at 1.25 s.
    for (time, wanted, margin) in [(3.2, 1.11, 0.001), (4.27, 1.5, 0.02), (5.33, 1.25, 0.02)] {
        let (_, rest) = report.split_once(&format!("{time:.2} s the song is at ")).unwrap();
        let place: f64 = rest[..5].parse().unwrap();
        assert!((place - wanted).abs() < margin + 0.001, "{report}");
    }
    // The note's own steps, two semitones up, are 0.5 × 0.0144 × 1.12.
    assert!(report.ends_with("samples is 0.008\n"), "{report}");
    let as_cpp = succeed(&mut with_library(build("c++ -x c++")));
    assert_eq!(text(&as_cpp.stdout), report);
}

#[test]
fn each_of_the_manuals_commands_links_as_it_says() {
    let scratch = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(root().join("examples"), scratch.path().join("examples")).unwrap();
    let page = std::fs::read_to_string(root().join("docs/embedding.md")).unwrap();
    let commands = Vec::from_iter(page.lines().filter(|line| line.starts_with("cc ")));
    let needs = [["libphaseret", "libc."].as_slice(), &["libc."], &[]];
    assert_eq!(commands.len(), needs.len());
    for (command, needs) in commands.into_iter().zip(needs) {
        let mut build =
            shell(&format!("{command}\n./stretch && readelf -d stretch"), scratch.path());
        let output = succeed(build.env("LD_LIBRARY_PATH", prefix().join("lib")));
        let report = text(&output.stdout);
        assert!(
            report.contains("samples is 0.008\n") && output.stderr.is_empty(),
            "{command}: {output:?}"
        );
        let needed =
            Vec::from_iter(["libphaseret", "libc."].into_iter().filter(|it| report.contains(it)));
        assert_eq!(needed, needs, "{command}");
    }
}

#[test]
fn the_static_library_has_our_names_alone() {
    let names = |flags: &[&str], library: &str| {
        let mut nm = Command::new("nm");
        let listing = text(
            &succeed(nm.args(["--defined-only", "-j"]).args(flags).arg(prefix().join(library)))
                .stdout,
        );
        Vec::from_iter(
            listing
                .lines()
                .filter(|line| !line.is_empty() && !line.ends_with(':'))
                .map(str::to_owned),
        )
    };
    assert_eq!(
        names(&["--extern-only"], "lib/libphaseret.a"),
        names(&["-D"], "lib/libphaseret.so")
    );
}

#[test]
fn a_threads_first_failure_does_not_allocate_under_dlopen() {
    let scratch = tempfile::tempdir().unwrap();
    let program =
        compile("cc -std=c99 -pthread", "tests/tests/install/loaded.c", "--cflags", scratch.path());
    succeed(&mut with_library(program));
}

#[test]
fn the_manual_shows_the_examples_own_callback() {
    let read = |path: &str| std::fs::read_to_string(root().join(path)).unwrap();
    let page = read("docs/embedding.md");
    let example = read("examples/stretch.c");
    let blocks =
        Vec::from_iter(page.split("```c\n").skip(1).map(|it| it.split("```").next().unwrap()));
    assert!(["jump(", "play("].iter().all(|name| blocks.iter().any(|it| it.contains(name))));
    assert!(blocks.iter().all(|block| example.contains(block)));
}

#[test]
fn the_shared_library_has_a_soname_our_names_alone_and_no_media_framework() {
    let library = prefix().join("lib/libphaseret.so");
    let dynamic = text(&succeed(Command::new("readelf").arg("-d").arg(&library)).stdout);
    assert!(dynamic.contains("[libphaseret.so.0]"), "{dynamic}");
    assert!(!dynamic.contains("gst") && !dynamic.contains("jack"), "{dynamic}");
    let symbols = succeed(Command::new("nm").args(["-D", "--defined-only", "-j"]).arg(&library));
    let header = std::fs::read_to_string(prefix().join("include/phaseret.h")).unwrap();
    let calls = std::fs::read_to_string(root().join("tests/tests/install/calls.c")).unwrap();
    for name in text(&symbols.stdout).lines() {
        assert!(name.starts_with("phaseret_") && header.contains(name), "{name}");
        assert!(calls.contains(name), "calls.c does not try {name}");
    }
}

/// What `calls.c` must write.
fn by_engine(input: &[f32]) -> Vec<f32> {
    let stretch = Stretch::new().with_tempo(0.5).with_low_latency(true);
    let mut stretcher = Stretcher::new(&stretch, 8000, 2).unwrap();
    let [first, second] = [1000, 3000].map(|cue| {
        let (before, after) = input.split_at(2 * cue);
        let mut output = vec![0.0; 1000];
        stretcher.seek(cue as i64, before).unwrap();
        stretcher.pull(&after[..2 * stretcher.input_needed(500)], &mut output).unwrap();
        output
    });
    let mut shifter = PitchShifter::new(&Stretch::new().with_pitch(-3.0), 8000, 2).unwrap();
    let mut shifted = vec![0.0; 4000];
    shifter.process(&input[..4000], &mut shifted).unwrap();
    let settings = Settings::new().with_window_length(256).with_hop(32);
    let frames = Vec::from_iter((0..1290).map(|n| if n % 129 == 10 { 20.0 } else { 0.0 }));
    let mut plain = Processor::new(&settings.clone().with_iterations(2), 2).unwrap();
    let mut mixer = Processor::mixing(&settings.clone().with_iterations(3), 2).unwrap();
    mixer.set_gain(1, 0.5).unwrap();
    let [plain, mixed] =
        [&mut plain, &mut mixer].map(|it| it.process_clip(&input[..2000]).unwrap());
    let mut editing =
        Processor::new(&settings.clone().with_iterations(3).with_sample_rate(8000), 2).unwrap();
    editing.set_editor(Some(Box::new(|mut frame: EditableFrame<'_>| {
        frame.magnitudes_mut()[129..].fill(0.0)
    })));
    editing.set_effects(&Effects::new().with_sustain(0.05)).unwrap();
    let mut edited = vec![0.0; 2000];
    editing.process(&input[..2000], &mut edited).unwrap();
    let sides = [0, 1].map(|side| channel(&second, side, 2)).concat();
    [
        first,
        sides,
        shifted,
        invert(&settings, 1, &frames).unwrap(),
        plain,
        mixed,
        edited,
        offline(input, &settings),
    ]
    .concat()
}

/// The rest of it: the planar processor, the maps and the analyzer.
fn offline(input: &[f32], settings: &Settings) -> Vec<f32> {
    let whole = reconstruct(&settings.clone().with_iterations(3), 2, &input[..2000]).unwrap();
    let mut output = [0, 1].map(|side| channel(&whole, side, 2)).concat();
    let mut stretcher = Stretcher::new(&Stretch::new(), 8000, 2)
        .unwrap()
        .with_time_map(TimeMap::new(&[(0.1, 0.1), (0.2, 0.3)]).unwrap())
        .with_pitch_map(PitchMap::new(&[(0.0, -2.0), (0.2, 2.0)]).unwrap());
    output.extend(stretcher.process_clip(&input[..4800]).unwrap());
    let mut analyzer =
        Analyzer::new(&settings.clone().with_sample_rate(8000).with_bands(20), 2).unwrap();
    analyzer.process(&input[..600], |frame| output.extend(frame.rows())).unwrap();
    analyzer.flush(|frame| output.extend(frame.rows()));
    output
}

#[test]
fn every_call_gives_the_engines_result_or_a_code_and_a_message() {
    let scratch = tempfile::tempdir().unwrap();
    let program = compile(C, "tests/tests/install/calls.c", LINKED, scratch.path());
    let input = decode(&recording_path("guit_em9"), "trim 1 rate 8000 trim 0 6000s");
    let path = scratch.path().join("input");
    std::fs::write(&path, bytemuck::cast_slice(&input)).unwrap();
    let run = |mut command: Command| succeed(command.stdin(File::open(&path).unwrap())).stdout;
    // valgrind hides some instruction sets, so it may round otherwise.
    run(under_valgrind(&program));
    assert!(
        bytemuck::pod_collect_to_vec::<u8, f32>(&run(with_library(&program))) == by_engine(&input)
    );
}
