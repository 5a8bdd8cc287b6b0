//! Shapes that could be read in more than one way.

use crate::Folder;

/// With `speech` and `drums`, and `mel` to turn a spectrogram of 1025 bins into so many bands.
const SOUNDS: &str = "
from scipy.io import wavfile
speech, drums = (wavfile.read(name + '.wav')[1] / 32768 for name in ['speech', 'drums'])
def mel(S, bands):
    edges = 700 * np.expm1(np.linspace(0, np.log1p(11025 / 700), bands + 2)) / 11025 * 1024
    bank = np.array([np.interp(np.arange(1025), edges[band:band + 3], [0, 1, 0]) for band in range(bands)])
    return np.sqrt(bank @ S**2 / np.diff(edges)[1:, None])
";

/// Saves each array, made of `s`, for both sounds, and returns the files' names by array.
fn save(folder: &Folder, arrays: &[&str]) -> Vec<[String; 2]> {
    folder.shell(&format!(
        "sox {} drums.wav remix 1 rate 22050 trim 0 4 && espeak-ng -w speech.wav 'Which of these two axes is the time, and which the pitch?'",
        phaseret_tests::signals::recording_path("loop_amen_full").display()
    ));
    let names = Vec::from_iter(
        (0..arrays.len()).map(|index| ["speech", "drums"].map(|it| format!("{it}{index}.npy"))),
    );
    let lines = (arrays.iter().zip(&names)).map(|(array, names)| {
        format!("for s, name in zip([speech, drums], {names:?}): np.save(name, {array})\n")
    });
    folder.python(&format!("{SOUNDS}{}", String::from_iter(lines)));
    names
}

fn invert(name: &str, flags: &str) -> String {
    format!("phaseret invert {name} out.wav --rate 22050 --method spsi {flags}")
}

#[test]
fn the_content_clears_shapes_that_only_look_wrong() {
    let cases = [
        ("abs(stft(s, 1024))[:-1, :128]", "FFT size 1022,"),
        ("abs(stft(s, 17640, 300, 4410))[:, :151]", "FFT size 17640,"),
        ("abs(stft(s, 1102))[:, :151]", "FFT size 1102,"),
        ("abs(stft(s, 1024))[None, :, :, None]", "FFT size 1024,"),
        ("abs(stft(s, 510))", "FFT size 510,"),
    ];
    let folder = Folder::new();
    for (names, (array, expected)) in save(&folder, &cases.map(|it| it.0)).iter().zip(cases) {
        for name in names {
            let notes = folder.shell(&invert(name, ""));
            assert!(
                notes.contains(expected) && !notes.contains("swapped"),
                "{name}, {array}: {notes}"
            );
        }
    }
}

#[test]
fn the_content_refuses_shapes_that_only_look_right() {
    let cases: [(&str, &str, &[&str]); 8] = [
        ("mel(abs(stft(s)), 256)", "", &["256 bands", "--fft-size 512"]),
        ("mel(abs(stft(s)), 256)", "--fft-size 2048", &["256 bands"]),
        ("mel(abs(stft(s)), 80)", "--fft-size 2048", &["80 bands"]),
        ("mel(abs(stft(s, hop=100)), 128)[:, :512].T", "", &["128 bands", "--layout"]),
        ("abs(stft(s, 1024))[:-1, :150].T", "", &["swapped", "--layout frames-bins"]),
        ("abs(stft(s, 1024))[:-1, :150].T", "--fft-size 1024", &["swapped"]),
        (
            "(lambda S: np.vstack([S[-2:0:-1], S]))(abs(stft(s, 256)))",
            "",
            &["two-sided", "--convention matlab"],
        ),
        ("abs(stft(s, 256))", "--convention matlab", &["two sides", "--fft-size"]),
    ];
    let folder = Folder::new();
    for (names, (_, flags, parts)) in save(&folder, &cases.map(|it| it.0)).iter().zip(cases) {
        names.iter().for_each(|name| folder.refuses(&invert(name, flags), parts));
    }
}

#[test]
fn a_dropped_nyquist_bin_gets_a_warning_and_the_flag_fills_in_missing_bins() {
    let folder = Folder::new();
    folder.python("np.save('short.npy', S[:-1]); np.save('low.npy', abs(stft(x[0], 4096))[:1024])");
    let notes = folder.shell("phaseret invert short.npy out.wav --rate 44100");
    assert!(
        notes.contains("warning: 1024 bins are taken as an FFT of 2046")
            && notes.contains("--fft-size 2048"),
        "{notes}"
    );
    for arguments in ["short.npy --fft-size 2048", "low.npy --fft-size 4096"] {
        let notes = folder
            .shell(&format!("phaseret invert {arguments} out.wav --rate 44100 --length 44100"));
        assert!(!notes.contains("warning") && notes.contains("the rest are silent"), "{notes}");
        assert!(
            folder.error("out.wav", 0, 1) < -20.0,
            "{arguments}: {}",
            folder.error("out.wav", 0, 1)
        );
    }
}
