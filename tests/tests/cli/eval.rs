//! `phaseret eval`.

use phaseret_engine::{Method, Settings, reconstruct};
use phaseret_tests::programs::{succeed, text};
use phaseret_tests::signals::error_db;

use crate::Folder;

fn stdout(folder: &Folder, script: &str) -> String {
    text(&succeed(&mut folder.command(script)).stdout)
}

#[test]
fn a_folder_is_measured_and_an_unreadable_file_is_named() {
    let folder = Folder::new();
    folder.shell("mkdir -p set/deep; cp mono.wav set/a.wav; sox mono.wav set/deep/b.flac reverse; echo no > set/bad.wav; echo no > set/notes.txt");
    let command = "phaseret eval set --method lookback,rtpghi";
    assert!(folder.shell(command).contains("set/bad.wav"));
    let json: serde_json::Value =
        serde_json::from_str(&stdout(&folder, &format!("{command} --json"))).unwrap();
    assert_eq!(json["skipped"].as_array().unwrap().len(), 1);

    let input = folder.wav("mono.wav");
    let table = stdout(&folder, command);
    for (result, method) in
        json["results"].as_array().unwrap().iter().zip([Method::Lookback, Method::Rtpghi])
    {
        let settings = Settings::new().with_method(method);
        assert_eq!(
            (&result["settings"]["method"], &result["latency_samples"]),
            (&method.name().into(), &2304.into())
        );
        let error = |entry: &serde_json::Value| entry["spectral_convergence_db"].as_f64().unwrap();
        let first = error(&result["files"][0]);
        let second = error(&result["files"][1]);
        let average = error(&result["average"]);
        assert!(
            (first - error_db(&settings, &input, &reconstruct(&settings, 1, &input).unwrap()))
                .abs()
                < 1e-6
        );
        assert!(
            (10f64.powf(first / 20.0) + 10f64.powf(second / 20.0)
                - 2.0 * 10f64.powf(average / 20.0))
            .abs()
                < 1e-9
        );
        assert!(
            table.contains(&format!("{average:.2}")) && table.contains(&format!("{second:.2}")),
            "{table}"
        );
    }
}

#[test]
fn the_measures_agree_with_numpy() {
    let folder = Folder::new();
    folder.shell("phaseret process mono.wav out.wav --window hann && phaseret eval mono.wav --window hann --json > eval.json");
    folder.python(
        "
import json; from scipy.io import wavfile
found = json.load(open('eval.json'))['results'][0]['average']
both = np.stack([x[0], wavfile.read('out.wav')[1]]).astype(float)
A, B = abs(stft(np.pad(both, [(0, 0), (768, 1024)]), 2048, 256))
assert abs(20 * np.log10(np.linalg.norm(A - B) / np.linalg.norm(A)) - found['spectral_convergence_db']) < 0.01
A, B = abs(stft(np.pad(both, [(0, 0), (400, 511)]), 1024, 200))
distance = np.sqrt(np.mean((20 * np.log10((A + 1e-5 * A.max()) / (B + 1e-5 * A.max()))) ** 2))
assert abs(distance - found['log_spectral_distance_db']) < 0.01
",
    );
}

#[test]
fn every_preset_runs_and_draws() {
    let folder = Folder::new();
    folder.shell("sox mono.wav short.wav trim 0 0.1");
    let presets = [
        ("", "lookback(1)"),
        ("--preset table2", "blackman"),
        ("--preset table3", "rtisi-la(1)"),
        ("--preset table4", "2176"),
        ("--preset table5", "iterations=16"),
        ("--preset letter-fig1", "rtpghi-gsrtisi-la(7) iterations=200"),
        ("--preset letter-fig2", "gsrtisi-la(2)"),
        ("--preset cost", "inst-freq(0)"),
    ];
    for (flags, expected) in presets {
        let table = stdout(
            &folder,
            &format!("rm -f plot.png; phaseret eval short.wav {flags} --plot plot.png"),
        );
        assert!(table.contains(expected), "{flags}: {table}");
        let picture = std::fs::read(folder.path("plot.png")).unwrap();
        // A blank picture of this size packs into 5 kB.
        assert!(picture.starts_with(b"\x89PNG") && picture.len() > 15_000, "{flags}");
    }
    folder.refuses("phaseret eval short.wav --method spsi --look-ahead 2", &["method=spsi"]);
    folder.refuses("phaseret eval nothing.wav", &["nothing.wav", "no file could be measured"]);
}
