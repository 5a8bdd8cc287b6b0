//! One table of real arrays and what `invert` must say of them. It tests the guesses in
//! `spectrogram/src/diagnosis/`.

use phaseret_engine::{Setting, Value};
use phaseret_spectrogram::{Layout, Notice, Recipe, analyze, invert};
use phaseret_tests::programs::{run, text};
use phaseret_tests::signals::{decode, recording_path};

use self::Verdict::{Accepted, Refused, Warned};
use crate::Folder;
use crate::front_ends::FRONT_ENDS;

/// Each with words that the messages must have.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Verdict {
    Accepted,
    Warned,
    Refused,
}

/// An array made of the sound `s`, whose magnitudes are `S`; the flags; and the verdict with its words.
type Row = (&'static str, &'static str, Verdict, &'static [&'static str]);

/// These hold for speech and for drums.
#[rustfmt::skip]
const BINS: &[Row] = &[
    // The content clears shapes that only look wrong.
    ("abs(stft(s, 17640, 300, 4410))[:, :151]", "--window-length 4410 --hop 300", Accepted, &["FFT size 17640,"]),
    ("abs(stft(s, 1102))[:, :201]", "", Accepted, &["FFT size 1102,"]),
    ("abs(stft(s, 1024))[None, :, :, None]", "", Accepted, &["FFT size 1024,"]),
    ("abs(stft(np.random.default_rng(0).normal(0, 0.1, 9999), 400))", "", Accepted, &["100 frames"]),
    ("abs(stft(s, 1024))[:-1, :128]", "", Warned, &["FFT of 1022", "--fft-size 1024"]),
    ("abs(stft(s, 510))", "", Warned, &["FFT of 510"]),
    ("S[:-1]", "--fft-size 2048", Accepted, &["the rest are silent"]),
    ("S[:128]", "--fft-size 2048", Accepted, &["the rest are silent"]),
    // Swapped axes.
    ("S.T", "", Refused, &["swapped", "--layout frames-bins"]),
    ("abs(stft(s, 400)).T", "", Refused, &["swapped", "--layout frames-bins"]),
    ("abs(stft(s, 1024))[:-1, :150].T", "", Refused, &["swapped"]),
    ("abs(stft(s, 1024))[:-1, :150].T", "--fft-size 1024", Refused, &["swapped"]),
    ("abs(stft(s, 1024))[:, :201].T", "", Warned, &["swapped"]),
    ("abs(stft(s, 1024))[:, :257].T", "", Warned, &["swapped"]),
    // Bands that are taken for bins.
    ("bank(22050, 2048, 256) @ S", "", Refused, &["256 bands", "--fft-size 512"]),
    ("bank(22050, 2048, 80) @ S", "--fft-size 2048", Refused, &["80 bands"]),
    ("(bank(22050, 2048, 128) @ abs(stft(s, hop=100)))[:, :512].T", "", Refused, &["128 bands", "--layout"]),
    // Both sides of a spectrum.
    ("(lambda S: np.vstack([S[-2:0:-1], S]))(abs(stft(s, 256)))", "", Refused, &["two-sided", "--convention matlab"]),
    ("abs(stft(s, 256))", "--convention matlab", Refused, &["two sides", "--fft-size"]),
    // No magnitudes.
    ("20 * np.log10(S + 1e-5)", "", Refused, &["negative", "decibels, as these seem", "--scale db"]),
    ("np.log(S + 1e-5)", "", Refused, &["negative", "natural logarithms add --scale log,"]),
    ("S - 0.001", "", Refused, &["negative", "np.maximum"]),
    ("np.where(S == S.min(), -1e-7, S ** 2)", "--scale power", Accepted, &[]),
    ("stft(s).real", "", Refused, &["real part"]),
    ("np.angle(stft(s))", "", Refused, &["phases", "abs(S)"]),
    ("s", "", Refused, &["waveform", "phaseret process"]),
    ("np.stack([s, s])", "", Refused, &["waveform"]),
    ("np.stack([s, s], 1)[:20001]", "", Refused, &["waveform"]),
    ("np.clip(51 * np.log10(S + 1e-5) + 150, 0, 255).astype('u1')", "", Refused, &["look like decibels", "--db-range"]),
    // Sound that nobody wants.
    ("32768 * S", "", Warned, &["over full scale", "--gain=-90.3"]),
    ("S / 1024", "", Warned, &["peaks at -", "divided by a constant"]),
    ("S / 1024", "--normalize", Accepted, &[]),
    ("32768 * S", "--normalize", Accepted, &[]),
    ("20 * np.log10(S + 1e-5) / 4", "--scale log", Warned, &["over full scale", "--scale or --convention"]),
    ("S * (np.arange(S.shape[1]) % 8 == 0)", "--hop 64 --magnitudes exact", Warned, &["next to no fit"]),
];

/// These hold for speech.
#[rustfmt::skip]
const BANDS: &[Row] = &[
    // Advice is a whole convention, and says what the file does not hold.
    ("librosa(s)", "", Refused, &["128 bands", "--mel for librosa", "torchaudio", "does not hold"]),
    ("10 * np.log10(librosa(s) + 1e-6)", "", Refused, &["try --mel --scale db"]),
    ("whisper(s)", "", Refused, &["80 bands", "try --convention whisper,"]),
    ("whisper(s, 128)[None]", "", Refused, &["128 bands", "try --convention whisper,"]),
    ("tacotron2(s)", "", Refused, &["try --convention tacotron2 or --convention hifigan"]),
    ("tacotron2(s)", "--fft-size 1024 --hop 256", Refused, &["try --convention tacotron2"]),
    ("tacotron2(s)", "--hop 256", Refused, &["try --convention tacotron2"]),
    ("tacotron2(s).T", "", Refused, &["try --layout frames-bins with --convention tacotron2"]),
    ("vocos(s)", "", Refused, &["100 bands", "try --convention vocos,"]),
    ("np.log(np.maximum(bank(24000, 1024, 100) @ abs(stft(s, 1024)), 1e-5))", "", Refused, &["--convention bigvgan for BigVGAN"]),
    ("audioldm(s).T", "", Refused, &["64 bands", "try --convention audioldm,"]),
    ("audioldm(s)[:301]", "", Refused, &["64 bands", "try --convention audioldm,"]),
    ("squeezed(s)", "", Refused, &["--layout frames-bins", "--value-range=-4,4", "the model's own"]),
    ("kaldi(s, 80)[:298]", "", Refused, &["try --convention kaldi,"]),
    ("kaldi(s, 80)[:301]", "", Refused, &["try --convention kaldi,"]),
    ("kaldi(s + 1e-2 * np.sin(np.arange(len(s)) ** 2), 23)", "", Refused, &["try --convention kaldi,"]),
    ("kaldi(s / 32768, 80)", "", Refused, &["try --convention kaldi --gain 90.3"]),
    ("np.pad(ast(s), [(0, 1024 - len(ast(s))), (0, 0)], constant_values=0.467)", "", Refused, &["try --convention ast,"]),
    ("speecht5(s)", "", Refused, &["try --convention speecht5,"]),
    ("nemo(s)", "", Refused, &["try --convention nemo,"]),
    ("standardized(nemo(s)).T", "", Refused, &["try --convention nemo with --mean and --std"]),
    ("mfcc(s)", "", Refused, &["try --mfcc"]),
    ("mfcc(s)[:13].T", "", Refused, &["try --layout frames-bins with --mfcc"]),
    ("whisper(s) / 4 + 0.5", "", Refused, &["no known front end", "--db-range"]),
    // Flags that do not suit the bands.
    ("tacotron2(s)", "--mel", Refused, &["negative", "--convention tacotron2"]),
    ("tacotron2(s).T", "--convention tacotron2", Refused, &["swapped", "--layout frames-bins"]),
    ("tacotron2(s).T", "--scale log --bands 80", Refused, &["--layout frames-bins"]),
    ("tacotron2(s)", "--convention tacotron2 --bands 100", Refused, &["100 bands", "--bands"]),
    ("librosa(s).T", "--mel", Refused, &["swapped"]),
    ("S", "--mel", Refused, &["1025 rows", "--bands 0"]),
    ("mfcc(s).T", "--mfcc", Refused, &["swapped"]),
    ("8.686 * tacotron2(s)", "--convention tacotron2", Warned, &["unlike tacotron2's"]),
    ("tacotron2(s)", "--convention whisper", Warned, &["unlike whisper's", "--convention tacotron2"]),
    ("kaldi(s + 1e-2 * np.sin(np.arange(len(s)) ** 2), 80)", "--layout frames-bins --mel", Warned, &["unlike powers", "try --convention kaldi,", "wrong flags can fit"]),
    ("mfcc(s)", "--mel --scale db", Warned, &["over full scale", "give --mfcc"]),
    ("standardized(nemo(s))", "--convention nemo", Warned, &["look standardised", "--mean and --std"]),
    ("3 * standardized(nemo(s))", "--convention nemo", Warned, &["look standardised"]),
    ("standardized(tacotron2(s)) + 0.3", "--convention tacotron2", Warned, &["look standardised"]),
    ("np.log(torchaudio(s) + 1e-9)", "--mel --convention torchaudio --scale log", Warned, &["over full scale", "add --mel-exponent 2"]),
    ("kaldi_mfcc(s, True)", "--convention kaldi --mfcc", Warned, &["peaks at", "use_energy=False"]),
    ("kaldi(s / 32768, 80)", "--convention kaldi", Warned, &["peaks at", "--gain 90.3"]),
    ("bank(44100, 17640, 512, 0, 10000, True) @ abs(stft(s[:30000], 17640, 441, 4410))", "--convention riffusion", Warned, &["peaks at -9", "--gain 90.3"]),
    ("mfcc(s)[:17, :90].T", "--mfcc", Refused, &["other axis", "--layout"]),
    ("mfcc(s)[:17, :90].T", "--mfcc=17", Refused, &["swapped"]),
    // What only looks wrong.
    ("kaldi_mfcc(s, False)", "--convention kaldi --mfcc", Accepted, &[]),
    ("audioldm(s).T", "--convention audioldm", Accepted, &["64 slaney mel bands"]),
    ("standardized(nemo(s))", "--convention nemo --mean=-12 --std 2", Accepted, &[]),
    ("nemo(s).T", "--convention nemo", Accepted, &["80 slaney mel bands"]),
    ("np.where(squeezed(s) > -4, squeezed(s), -10).T", "--mel --db-range=-80,0 --value-range=-4,4", Accepted, &[]),
];

/// Runs each row on a sound at 22050 Hz, and fails with all the wrong verdicts.
fn check(rows: &[Row], make_sound: &str) {
    let folder = Folder::new();
    folder.shell(make_sound);
    let saves = (0..).zip(rows).map(|(index, row)| format!("np.save('{index}.npy', {})\n", row.0));
    folder.python(&format!(
        "{FRONT_ENDS}s = load('s.wav')[1]; S = abs(stft(s))\n{}",
        String::from_iter(saves)
    ));
    let mut wrong = String::new();
    for (index, &(array, flags, verdict, words)) in rows.iter().enumerate() {
        let rate = if flags.contains("--convention") && !flags.contains("matlab") {
            ""
        } else {
            "--rate 22050"
        };
        let output = run(&mut folder.command(&format!(
            "phaseret invert {index}.npy out.wav --iterations 8 {rate} {flags}"
        )));
        let stderr = text(&output.stderr);
        let is_warning =
            |line: &str| line.starts_with("warning") && !line.contains("samples are over");
        let found = match output.status.code() {
            Some(0) if stderr.lines().any(is_warning) => Warned,
            Some(0) => Accepted,
            code => (code == Some(1)).then_some(Refused).expect(&stderr),
        };
        if found != verdict || !words.iter().all(|word| stderr.contains(word)) {
            wrong += &format!("{array} {flags}: {stderr}\n");
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

const SPEECH: &str =
    "espeak-ng -w e.wav 'Which of these two axes is the time, and which of them is the pitch?' &&
    sox e.wav -e float s.wav gain -3";

#[test]
fn bins_of_speech() {
    check(BINS, SPEECH);
}

#[test]
fn bins_of_drums() {
    let drums = recording_path("loop_amen_full");
    check(
        BINS,
        &format!("sox {} -e float s.wav remix 1 gain -3 rate 22050 trim 0 4", drums.display()),
    );
}

#[test]
fn bands_of_speech() {
    check(BANDS, SPEECH);
}

/// Most of Sonic Pi's samples are single hits, which die away much as a spectrum falls.
#[test]
fn the_content_tells_the_axes_of_most_recordings_and_seldom_misleads() {
    let paths = recording_path("loop_amen")
        .with_file_name("")
        .read_dir()
        .unwrap()
        .map(|it| it.unwrap().path());
    let sounds = paths.filter(|path| path.extension().is_some_and(|it| it == "flac"));
    let sounds = Vec::from_iter(
        sounds.map(|path| decode(&path, "remix 1 trim 0 2")).filter(|it| it.len() > 12_000),
    );
    let share_accepted = |fft_size: usize, frames: usize, layout: Layout| {
        let is_accepted = |sound: &&Vec<f32>| {
            let hop = (sound.len() / frames).min(fft_size / 2);
            let integer = |size: usize| Value::Integer(size as i64);
            let made = Recipe::new()
                .with_setting(Setting::FftSize, integer(fft_size))
                .with_setting(Setting::Hop, integer(hop));
            let array =
                analyze(&sound[..(frames - 1) * hop], 1, &made.with_layout(layout)).unwrap();
            let quick =
                Recipe::new().with_setting(Setting::Method, Value::Choice("spsi")).without_report();
            let is_warning = |notice: &Notice| notice.message.to_string().contains("swapped");
            invert(&array.values, &array.shape, &quick)
                .is_ok_and(|sound| !sound.report.notices.iter().any(is_warning))
        };
        100 * sounds.iter().filter(is_accepted).count() / sounds.len()
    };
    let cleared = share_accepted(1102, 201, Layout::BinsFrames);
    let trusted = share_accepted(400, 257, Layout::BinsFrames);
    let missed = share_accepted(512, 201, Layout::FramesBins);
    println!("of {}: {cleared}% cleared, {trusted}% trusted, {missed}% missed", sounds.len());
    // A false alarm costs more than a miss, which a poor fit may still show.
    assert!(cleared >= 80 && trusted >= 95 && missed < 50);
}
