//! The tables of `--time-map` and `--pitch-map`.

use phaseret_engine::{PitchMap, Stretch, Stretcher, TimeMap};
use phaseret_tests::signals::RATE;

use crate::Folder;

fn stretcher() -> Stretcher {
    Stretcher::new(&Stretch::new().with_high_quality(true), RATE, 1).unwrap()
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn a_time_map_reads_the_same_however_it_was_saved() {
    let folder = Folder::new();
    let map = TimeMap::new(&[(0.25, 0.125), (0.5, 0.5), (2.0, 1.0)]).unwrap();
    let expected = stretcher().with_time_map(map).process_clip(&folder.wav("mono.wav")).unwrap();
    let texts = [
        "0.25,0.125\n0.5,0.5\n2,1\n",
        "0 0\n.25   0.125\n5e-1 0.5 # the chorus\n\n2 1",
        "\u{feff}input,output\r\n0.25,0.125\r\n0.5,0.5\r\n2,1\r\n,\r\n",
        "Take 2\rin (s)\tout (s)\r0.25\t0.125\r0.5\t0.5\r2\t1\r",
        "sep=;\nEingabe;Ausgabe;\n0,25;0,125;\n0,5;0,5;\n2;1;\n",
        "\"in\",\"out\"\n\"0,25\",\"0,125\"\n\"0,5\",\"0,5\"\n2,1\n",
        "in,out,part\n0.25,0.125,verse 1\n0.5,0.5,\n2,1,\"chorus, twice\"\n",
        "0,25 0,125\n0,5 0,5\n2 1\n",
        "0,25, 0,125\n0,5, 0,5\n2, 1\n",
        "0:00.25 | 0:00.125\n0:00:00.5 | 0:00.5\n0:02 | 0:01\n",
    ];
    let wide = "in\tout\r\n0,25\t0,125\r\n0,5\t0,5\r\n2\t1\r\n";
    let encoded = [
        utf16(&format!("\u{feff}{wide}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{wide}"), u16::to_be_bytes),
        utf16(wide, u16::to_le_bytes),
        b"entr\xe9e;sortie\n0,25\xa0;0,125\n0,5;0,5\n2;1\n".to_vec(),
    ];
    for bytes in texts.map(Vec::from).into_iter().chain(encoded) {
        std::fs::write(folder.path("map.csv"), &bytes).unwrap();
        folder.shell("phaseret stretch mono.wav out.wav --time-map map.csv");
        assert!(folder.wav("out.wav") == expected, "{:?}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn a_pitch_map_goes_with_a_time_map_and_may_come_through_a_pipe() {
    let folder = Folder::new();
    std::fs::write(folder.path("time.txt"), "1 0.5").unwrap();
    folder.shell(
        "printf 'time;semitones\\n0;\u{2212}1,5\\n0,5;+3\\n' \
         | phaseret stretch mono.wav out.wav --pitch-map - --time-map time.txt",
    );
    let mut expected = (stretcher().with_time_map(TimeMap::new(&[(1.0, 0.5)]).unwrap()))
        .with_pitch_map(PitchMap::new(&[(0.0, -1.5), (0.5, 3.0)]).unwrap());
    assert!(folder.wav("out.wav") == expected.process_clip(&folder.wav("mono.wav")).unwrap());
}

#[test]
fn a_map_that_is_ambiguous_backwards_or_out_of_range_is_refused_with_its_line() {
    let folder = Folder::new();
    let cases = [
        ("time", "in,out\n0,0\n1,5,2,5\n", "line 3", "semicolon"),
        ("time", "0,5;1\n1,5\n", "line 2", "one number or two"),
        ("time", "0,5;1\n1.234;2\n", "line 2", "decimal comma"),
        ("time", "\"1,500\",\"2,000\"\n", "line 1", "thousands"),
        ("time", "in (ms),out (ms)\n500,600\n", "line 1", "in seconds"),
        ("time", "output,input\n1,2\n", "line 1", "swapped"),
        ("time", "O.5, 1\n2, 3\n", "line 1", "two plain numbers"),
        ("time", "1 1\n2\n", "line 2", "two plain numbers"),
        ("time", "1 1\n2 2 2\n", "line 2", "two plain numbers"),
        ("time", "1 1\nthen 2\n", "line 2", "two plain numbers"),
        ("time", "# beats\n\n1 2\n2 1.5\n", "line 4", "must rise"),
        ("time", "1 1\r2 1.05\r", "line 2", "0.1 to 10"),
        ("time", "1 10.001\n", "line 1", "a tempo of 0.099,"),
        ("time", "0 1\n1 2\n", "line 1", "0, 0"),
        ("time", "in,out\n", "--time-map map.csv", "sets nothing"),
        ("pitch", "time,pitch\nn/a,3\n1,2\n", "line 2", "two plain numbers"),
        ("pitch", "#REF!,3\n1,2\n", "line 1", "two plain numbers"),
        ("pitch", "0 0\n1 nan\n", "line 2", "two plain numbers"),
        ("pitch", "0 0\n1 -100\n", "line 2", "-24 to 24"),
        ("pitch", "time\tcents\n0\t20\n", "line 1", "semitones"),
    ];
    for (kind, table, line, advice) in cases {
        std::fs::write(folder.path("map.csv"), table).unwrap();
        let command = format!("phaseret stretch mono.wav out.wav --{kind}-map map.csv");
        folder.refuses(&command, &[line, advice]);
    }
    folder.refuses("phaseret stretch mono.wav out.wav --time-map absent.csv", &["absent.csv"]);
    std::fs::write(folder.path("map.csv"), "1 2").unwrap();
    folder.refuses("phaseret stretch mono.wav map.csv --time-map map.csv", &["map.csv"]);
}

#[test]
fn a_map_in_another_unit_gets_a_warning_that_names_it() {
    let folder = Folder::new();
    for (kind, table, advice) in [
        ("time", "0 0\n400 500\n1000 1000\n", Some("milliseconds, divide them by 1000")),
        ("pitch", "0 0\n22050 3\n44100 0\n", Some("samples, divide them by 44100")),
        ("time", "0.5 0.6\n300 300\n", None),
        ("pitch", "0 2\n", None),
    ] {
        std::fs::write(folder.path("map.csv"), table).unwrap();
        let stderr =
            folder.shell(&format!("phaseret stretch mono.wav out.wav --{kind}-map map.csv"));
        assert!(
            advice.map_or(stderr.is_empty(), |advice| stderr.contains(advice)),
            "{table}: {stderr}"
        );
    }
}

#[test]
fn the_times_of_a_map_stay_those_of_the_whole_input_in_a_passage() {
    let folder = Folder::new();
    folder.shell(
        "sox mono.wav -r 16000 even.wav && echo '0.25 0.25\n0.5 0.75\n1 1' > time.csv && echo '0.5 0\n0.75 5' > pitch.csv \
         && phaseret stretch even.wav out.wav --start 0.375 --time-map time.csv --pitch-map pitch.csv \
         && echo '0.125 0.25\n0.625 0.5' > time.csv && echo '0.125 0\n0.375 5' > pitch.csv \
         && sox even.wav cut.wav trim 0.375 \
         && phaseret stretch cut.wav wanted.wav --time-map time.csv --pitch-map pitch.csv",
    );
    assert!(folder.wav("out.wav") == folder.wav("wanted.wav"));
}
