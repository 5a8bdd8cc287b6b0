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
        (
            "--convention torchaudio --scale amplitude --normalized",
            "stft(s, 400, 200, mode='reflect') / 150 ** 0.5".into(),
        ),
        ("--convention torch --normalized", "stft(s, mode='reflect') / 2048 ** 0.5".into()),
        (
            "--convention tensorflow --window-length 255 --hop 128",
            "frames(s, np.hanning(255), 128, 256)".into(),
        ),
        (
            "--convention shorttimefft --window-length 400 --hop 150",
            // From the frame centred on sample -150 to that on 44250, with phases about their centres.
            "frames(pad(s, 350, 350), hann(400), 150, 400).swapaxes(-1, -2) * (-1) ** np.arange(201)[:, None]".into(),
        ),
        (
            "--convention matlab",
            "np.roll(frames(s, hann(128), 32, 128, np.fft.fft), 63, -1).T".into(),
        ),
        ("--window sqrt-hann --no-center", "frames(s, hann(2048) ** 0.5, 512, 2048).swapaxes(-1, -2)".into()),
        ("--window rectangle --no-center", "frames(s, np.ones(2048), 512, 2048).swapaxes(-1, -2)".into()),
        (
            "--window-file kaiser.npy --fft-size 500 --no-center",
            "frames(s, np.load('kaiser.npy'), 125, 500).swapaxes(-1, -2)".into(),
        ),
        ("--preemphasis 0.97", "stft(s - 0.97 * pad(s, 1, 0)[..., :-1])".into()),
    ]
}

/// What the cases use.
const HELPERS: &str = "
hann = lambda length: np.hanning(length + 1)[:-1]
pad = lambda s, before, after: np.pad(s, [(0, 0)] * (s.ndim - 1) + [(before, after)])
def frames(s, window, hop, size, fft=np.fft.rfft):
    return fft(np.lib.stride_tricks.sliding_window_view(s, len(window), -1)[..., ::hop, :] * window, size)
np.save('kaiser.npy', 3 * np.kaiser(500, 8))
";

const SAME: &str = "
def same(name, expected, tolerance=2e-6):
    found = np.load(name)
    assert found.shape == expected.shape and found.dtype == 'float32', (name, found.shape, expected.shape)
    assert abs(found - expected).max() < tolerance * abs(expected).max(), name
";

#[test]
fn analyze_writes_what_the_libraries_do() {
    let folder = Folder::new();
    let mut checks = format!("{HELPERS}{SAME}s = x\n");
    folder.python(HELPERS);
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
        "for scale in amplitude power db log log10 log1p; do phaseret analyze mono.wav $scale.npy --scale $scale || exit; done &&
         phaseret analyze mono.wav squeezed.npy --db-range=-50,30 --value-range -4,4 &&
         phaseret analyze mono.wav torchaudio.npy --convention torchaudio &&
         phaseret analyze mono.wav t.npy --layout frames-bins && phaseret analyze - - --layout frames-bins < stereo.wav > t2.npy",
    );
    folder.python(&format!(
        "{SAME}
same('amplitude.npy', S); same('power.npy', S**2); same('t.npy', S.T); same('t2.npy', abs(stft(x)).swapaxes(1, 2))
loud = S > 0.01
assert np.allclose(np.load('db.npy')[loud], 20 * np.log10(S[loud]), atol=0.02)
same('log1p.npy', np.log1p(S), 1e-5); same('squeezed.npy', np.clip(20 * np.log10(S) / 10 + 1, -4, 4), 1e-3)
same('torchaudio.npy', abs(stft(x[0], 400, 200, mode='reflect')) ** 2)
assert np.allclose(np.load('log10.npy')[loud], np.log10(S[loud]), atol=0.001)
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
    folder.python(&format!(
        "{HELPERS}s = x[0]\n{}",
        String::from_iter(cases().iter().enumerate().map(save))
    ));
    let original = folder.wav("mono.wav");
    for (index, (flags, _)) in cases().into_iter().enumerate() {
        folder.shell(&format!("phaseret invert s{index}.npy out.wav --rate 44100 --length 44100 --known-phase p{index}.npy {flags}"));
        let part = if ["--no-center", "tensorflow", "matlab"].iter().any(|it| flags.contains(it)) {
            1024..43_000
        } else {
            0..44_100
        };
        let ratio = snr(&original[part.clone()], &folder.wav("out.wav")[part]);
        assert!(ratio > 80.0, "{flags}: {ratio} dB");
    }
}
