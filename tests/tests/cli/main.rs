//! The `phaseret` command, on files that NumPy, SciPy, Pillow, SoX, FFmpeg and flac make.

mod audio;
mod chunks;
mod containers;
mod conventions;
mod effects;
mod eval;
mod ffmpeg;
mod forms;
mod front_ends;
mod layouts;
mod level;
mod lossy;
mod maps;
mod mel;
mod mistakes;
mod models;
mod output;
mod pictures;
mod readme;
mod released;
mod several;
mod stretch;
mod tags;
mod tags_edited;
mod verdicts;

use std::path::PathBuf;
use std::process::Command;

use phaseret_engine::{Settings, Window};
use phaseret_tests::built::path_with_command;
use phaseret_tests::programs::{run, succeed, text};
use phaseret_tests::signals::{channel, error_db, recording_path};

/// What every Python snippet starts with: `x` is a second of stereo guitar, and `stft` follows
/// librosa, or torch with `mode="reflect"`. `comparisons/run check-libraries` checks the real ones.
const PRELUDE: &str = r#"
import numpy as np
x = np.fromfile("x.f32", "<f4").reshape(-1, 2).T
def stft(x, n_fft=2048, hop=None, win=None, center=True, mode="constant"):
    win = win or n_fft
    left = (n_fft - win) // 2
    window = np.pad(np.hanning(win + 1)[:-1], (left, n_fft - win - left))
    x = np.pad(x, [(0, 0)] * (x.ndim - 1) + [(n_fft // 2 * center,) * 2], mode)
    frames = np.lib.stride_tricks.sliding_window_view(x, n_fft, -1)[..., ::hop or win // 4, :]
    return np.fft.rfft(frames * window).swapaxes(-1, -2)
S = abs(stft(x[0])).astype("<f4")
"#;

const MUTAGEN: &str = r#"
import mutagen
import mutagen.id3
globals().update({name: it for name, it in vars(mutagen.id3).items() if name[0].isupper()})
from mutagen.mp4 import MP4, MP4Cover
def tags(name):
    text = lambda value: value.decode() if isinstance(value, bytes) else str(value)
    values = lambda found: getattr(found, "text", found)
    listed = lambda found: found if isinstance(found, list) else [found]
    return {key: [text(it) for it in listed(values(found))] for key, found in mutagen.File(name).tags.items() if key != "covr"}
def has(name, wanted):
    found = tags(name)
    for key, value in wanted.items():
        assert found.get(key) == (value if isinstance(value, (list, type(None))) else [value]), (name, key, found)
"#;

const FFMPEG: &str = "ffmpeg -v error -y";

/// The command, on a machine that has no ffmpeg.
const WITHOUT_FFMPEG: &str = "PATH=/nowhere $(command -v phaseret)";

/// A scratch folder with the guitar as `x.f32`, `stereo.wav` and `mono.wav`.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        let guitar = recording_path("guit_em9");
        folder.shell(&format!(
            "sox -D {} stereo.wav trim 0.5 1 && sox stereo.wav x.f32 && sox -D stereo.wav mono.wav remix 1",
            guitar.display()
        ));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// A shell that finds `phaseret`.
    fn command(&self, script: &str) -> Command {
        let mut shell = Command::new("bash");
        let path = path_with_command();
        shell.current_dir(&self.0).env("PATH", path).args(["-o", "pipefail", "-c", script]);
        shell
    }

    /// Runs a script that must succeed, and returns its stderr.
    #[track_caller]
    fn shell(&self, script: &str) -> String {
        text(&succeed(&mut self.command(script)).stderr)
    }

    /// Runs a script that must fail with a message that has all `parts`, and write nothing.
    #[track_caller]
    fn refuses(&self, script: &str, parts: &[&str]) {
        let before = self.listing();
        let output = run(&mut self.command(script));
        let message = text(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{script}: {message}");
        assert!(parts.iter().all(|part| message.contains(part)), "{script}: {message}");
        assert_eq!(self.listing(), before, "{script}");
    }

    /// The values that `ffprobe -show_entries` gives.
    fn probe(&self, name: &str, entries: &str) -> Vec<String> {
        let probe =
            format!("ffprobe -v error -show_entries {entries} -of default=nw=1:nk=1 {name}");
        text(&succeed(&mut self.command(&probe)).stdout).lines().map(Into::into).collect()
    }

    fn listing(&self) -> Vec<std::ffi::OsString> {
        self.listing_of(".")
    }

    fn listing_of(&self, folder: &str) -> Vec<std::ffi::OsString> {
        let mut names: Vec<_> =
            self.path(folder).read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect();
        names.sort();
        names
    }

    /// Debian's own Python is the one with Debian's NumPy.
    #[track_caller]
    fn python(&self, code: &str) {
        succeed(
            Command::new("/usr/bin/python3")
                .current_dir(&self.0)
                .arg("-c")
                .arg(format!("{PRELUDE}\n{code}")),
        );
    }

    /// The same, where `tags(name)` is what mutagen reads from a file, with each value as text.
    #[track_caller]
    fn with_mutagen(&self, code: &str) {
        self.python(&format!("{MUTAGEN}\n{code}"));
    }

    /// The interleaved samples of a WAV file, at a full scale of 1.
    fn wav(&self, name: &str) -> Vec<f32> {
        let mut wav = hound::WavReader::open(self.path(name)).unwrap();
        let full_scale = 2f32.powi(i32::from(wav.spec().bits_per_sample) - 1);
        match wav.spec().sample_format {
            hound::SampleFormat::Float => wav.samples().map(Result::unwrap).collect(),
            hound::SampleFormat::Int => {
                wav.samples::<i32>().map(|sample| sample.unwrap() as f32 / full_scale).collect()
            }
        }
    }

    /// How far one channel of a WAV file is from the guitar's left, on librosa's grid.
    fn error(&self, name: &str, index: usize, channels: usize) -> f64 {
        let original = self.wav("mono.wav");
        let rebuilt = channel(&self.wav(name), index, channels);
        let length = original.len().min(rebuilt.len());
        error_db(
            &Settings::new().with_window(Window::Hann).with_hop(512),
            &original[..length],
            &rebuilt[..length],
        )
    }
}
