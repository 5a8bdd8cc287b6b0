//! Framing, padding and scaling as the libraries do them.

use phaseret_tests::signals::snr;

use crate::Folder;

const SCIPY: &str = "__import__('scipy.signal').signal.stft";

/// Flags, and the library call that they stand for on the signal `s`.
fn cases() -> Vec<(&'static str, String)> {
    vec![
        ("", "stft(s)".into()),
        ("--window-length 1102 --hop 275", "stft(s, 2048, 275, 1102)".into()),
        (
            "--fft-size 1024 --window-length 801 --no-center",
            "stft(s, 1024, win=801, center=False)".into(),
        ),
        ("--fft-size 401 --hop 100", "stft(s, 401, 100)".into()),
        (
            "--convention torch --fft-size 1024 --window-length 800",
            "stft(s, 1024, 256, 800, mode='reflect')".into(),
        ),
        ("--convention scipy --window-length 256", format!("{SCIPY}(s)[2]")),
        (
            "--convention scipy --window-length 401 --fft-size 512 --hop 100",
            format!("{SCIPY}(s, nperseg=401, noverlap=301, nfft=512)[2]"),
        ),
        (
            "--convention scipy --window-length 512 --hop 128 --no-center",
            format!("{SCIPY}(s, nperseg=512, noverlap=384, boundary=None)[2]"),
        ),
    ]
}

const SAME: &str = "
def same(name, expected, tolerance=2e-6):
    found = np.load(name)
    assert found.shape == expected.shape and found.dtype == 'float32', (name, found.shape, expected.shape)
    assert abs(found - expected).max() < tolerance * abs(expected).max(), name
";

#[test]
fn analyze_writes_what_the_libraries_do() {
    let (folder, mut checks) = (Folder::new(), format!("{SAME}s = x\n"));
    for (index, (flags, call)) in cases().into_iter().enumerate() {
        folder.shell(&format!("phaseret analyze stereo.wav {index}.npy {flags}"));
        checks += &format!("same('{index}.npy', abs({call}))\n");
    }
    folder.python(&checks);
}

#[test]
fn analyze_writes_every_scale_and_layout() {
    let folder = Folder::new();
    folder.shell(
        "for scale in amplitude power db log; do phaseret analyze mono.wav $scale.npy --scale $scale || exit; done &&
         phaseret analyze mono.wav t.npy --layout frames-bins && phaseret analyze - - --layout frames-bins < stereo.wav > t2.npy",
    );
    folder.python(&format!(
        "{SAME}
same('amplitude.npy', S); same('power.npy', S**2); same('t.npy', S.T); same('t2.npy', abs(stft(x)).swapaxes(1, 2))
loud = S > 0.01
assert np.allclose(np.load('db.npy')[loud], 20 * np.log10(S[loud]), atol=0.02)
assert np.allclose(np.load('log.npy')[loud], np.log(S[loud]), atol=0.002)"
    ));
}

/// With the true phase, any slip in place, level or phase convention shows in the waveform.
#[test]
fn with_a_known_phase_invert_returns_the_waveform() {
    let folder = Folder::new();
    let save = |(index, (_, call)): (usize, &(&str, String))| {
        format!(
            "C = {call}; np.save('s{index}.npy', abs(C)); np.save('p{index}.npy', np.angle(C))\n"
        )
    };
    folder
        .python(&format!("s = x[0]\n{}", String::from_iter(cases().iter().enumerate().map(save))));
    let original = folder.wav("mono.wav");
    for (index, (flags, _)) in cases().into_iter().enumerate() {
        folder.shell(&format!("phaseret invert s{index}.npy out.wav --rate 44100 --length 44100 --known-phase p{index}.npy {flags}"));
        let part = if flags.contains("--no-center") { 1024..43_000 } else { 0..44_100 };
        let ratio = snr(&original[part.clone()], &folder.wav("out.wav")[part]);
        assert!(ratio > 80.0, "{flags}: {ratio} dB");
    }
}
