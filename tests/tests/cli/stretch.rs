//! `phaseret stretch`.

use phaseret_engine::{Stretch, Stretcher};
use phaseret_tests::programs::{root, run, text};
use phaseret_tests::signals::{RATE, snr, stretched};

use crate::Folder;

#[test]
fn each_flag_reaches_the_engine() {
    let folder = Folder::new();
    let plain = Stretch::new().with_high_quality(true);
    let cases = [
        ("--tempo 1.25", plain.with_tempo(1.25)),
        ("--tempo 128/120 --no-high-quality", Stretch::new().with_tempo(128.0 / 120.0)),
        ("--no-high-quality --high-quality --duration 0:00.1", plain.with_tempo(10.0)),
        ("--pitch-ratio 432/440", plain.with_pitch(12.0 * (432.0f64 / 440.0).log2())),
        ("--formant-shift -2", plain.with_formant_shift(-2.0)),
        ("--pitch 4 --formant-shift 0", plain.with_pitch(4.0).with_keep_formants(true)),
        ("--pitch -3 --keep-formants", plain.with_pitch(-3.0).with_keep_formants(true)),
        (
            "--tempo 0.5 --pitch +4.5 --low-latency",
            plain.with_tempo(0.5).with_pitch(4.5).with_low_latency(true),
        ),
    ];
    for (flags, stretch) in cases {
        folder.shell(&format!("phaseret stretch stereo.wav out.wav {flags}"));
        assert!(
            folder.wav("out.wav") == stretched(&stretch, RATE, 2, &folder.wav("stereo.wav")),
            "{flags}"
        );
    }
    folder.shell("phaseret stretch stereo.wav out.wav");
    assert!(snr(&folder.wav("stereo.wav"), &folder.wav("out.wav")) > 120.0);
}

#[test]
fn pipes_and_flac_get_the_new_length() {
    let folder = Folder::new();
    folder.shell(
        "cat mono.wav | phaseret stretch - - --tempo 0.7 --format s16 | sox -t wav - piped.wav \
         && phaseret stretch mono.wav out.flac --tempo 3 && flac -ds out.flac",
    );
    assert_eq!((folder.wav("piped.wav").len(), folder.wav("out.wav").len()), (63_000, 14_700));
}

#[test]
fn a_duration_is_met_to_the_sample_even_if_no_header_tells_the_inputs() {
    let folder = Folder::new();
    folder.shell(
        "ffmpeg -v error -i stereo.wav -f wav - | phaseret stretch - out.wav --duration 1.23",
    );
    assert_eq!(folder.wav("out.wav").len(), 2 * 54_243);
}

#[test]
fn a_passage_comes_out_as_if_it_had_been_cut_out_first() {
    let folder = Folder::new();
    for (flags, trim, more) in [
        ("--start 0.4 --end 0:00.9", "0.4 =0.9", "--tempo 0.8"),
        ("--start 0.5 --end 7", "0.5", "--duration 0.3"),
        ("--end 0.25", "0 0.25", "--pitch 2 --loop"),
    ] {
        folder.shell(&format!(
            "phaseret stretch - out.wav {flags} {more} < <(cat stereo.wav) \
             && sox stereo.wav cut.wav trim {trim} && phaseret stretch cut.wav wanted.wav {more}"
        ));
        assert!(folder.wav("out.wav") == folder.wav("wanted.wav"), "{flags}");
    }
    folder.refuses("phaseret stretch mono.wav none.wav --start 2", &["--start", "1.000 s"]);
    folder.refuses("phaseret stretch mono.wav none.wav --start 0.5 --end 0.2", &["come after"]);
}

#[test]
fn a_loop_is_the_engines() {
    let folder = Folder::new();
    folder.shell("phaseret stretch stereo.wav out.wav --tempo 128/120 --loop");
    let stretch = Stretch::new().with_high_quality(true).with_tempo(128.0 / 120.0);
    let mut stretcher = Stretcher::new(&stretch, RATE, 2).unwrap();
    assert!(folder.wav("out.wav") == stretcher.process_loop(&folder.wav("stereo.wav")).unwrap());
}

#[test]
fn values_out_of_range_are_refused_with_the_range() {
    let folder = Folder::new();
    let cases = [
        ("--tempo 0", "0.1 to 10"),
        ("--tempo -1", "0.1 to 10"),
        ("--tempo 80%", "such as 1.25"),
        ("--tempo 1/0", "0.1 to 10"),
        ("--tempo 2 --duration 3", "--duration"),
        ("--duration 1:75", "1:35.5"),
        ("--duration -3", "1:35.5"),
        ("--formant-shift 30", "-24 to 24"),
        ("--gain 1e9", "-200 to 200"),
        ("--pitch nan", "-24 to 24"),
        ("--pitch -300", "semitones"),
        ("--pitch-ratio 432", "0.25 to 4"),
        ("--pitch-ratio 2 --pitch 1", "--pitch-ratio"),
        ("--start -1", "1:35.5"),
        ("--loop --time-map map.csv", "--loop"),
    ];
    for (flags, advice) in cases {
        let output =
            run(&mut folder.command(&format!("phaseret stretch mono.wav out.wav {flags}")));
        assert_eq!(output.status.code(), Some(2));
        assert!(text(&output.stderr).contains(advice), "{}", text(&output.stderr));
        assert!(!folder.path("out.wav").exists());
    }
    folder.refuses("phaseret stretch mono.wav out.wav --duration 11", &["0.100 to 10.000"]);
    folder.refuses("phaseret stretch mono.wav mono.wav --tempo 2", &["mono.wav"]);
}

#[test]
fn faulty_samples_get_a_warning() {
    let folder = Folder::new();
    folder.python("from scipy.io import wavfile; y = x[0].copy(); y[999] = np.nan; wavfile.write('bad.wav', 44100, y)");
    assert!(folder.shell("phaseret stretch bad.wav out.wav --pitch 1").contains("NaN"));
    assert!(folder.wav("out.wav").iter().all(|sample| sample.is_finite()));
}

#[test]
fn the_manuals_commands_run() {
    let folder = Folder::new();
    folder.shell(
        "sox stereo.wav song.flac repeat 5 && for name in in.flac loop.wav drums.wav bass.wav voice.flac; do
             sox mono.wav $name
         done",
    );
    let page = std::fs::read_to_string(root().join("docs/stretch.md")).unwrap();
    let commands = Vec::from_iter(page.lines().filter(|line| line.starts_with("phaseret ")));
    assert!(commands.len() >= 5);
    for command in commands {
        assert_eq!(folder.shell(command), "", "{command}");
    }
    assert_eq!(folder.wav("slow/bass.wav").len(), 49_000);
}
