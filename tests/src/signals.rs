//! Real recordings, made-up signals, and measures of both.

use std::path::{Path, PathBuf};
use std::process::Command;

use phaseret_engine::quality::{decibels, spectral_convergence};
use phaseret_engine::{AnalyzedFrame, Analyzer, Method, Settings, Stretch, Stretcher};

use crate::programs::succeed;

/// The rate of the recordings.
pub const RATE: u32 = 44100;

/// The path of a recording in Debian's `sonic-pi-samples` (public domain).
pub fn recording_path(name: &str) -> PathBuf {
    let path = Path::new("/usr/share/sonic-pi/samples").join(name).with_extension("flac");
    assert!(path.exists(), "{} is missing: scripts/test installs sonic-pi-samples", path.display());
    path
}

/// Decodes a file with SoX, through its `effects`, to interleaved samples.
pub fn decode(path: &Path, effects: &str) -> Vec<f32> {
    let mut sox = Command::new("sox");
    sox.arg(path).args(["-t", "f32", "-"]).args(effects.split_whitespace());
    bytemuck::pod_collect_to_vec(&succeed(&mut sox).stdout)
}

/// The start of a recording's first channel.
pub fn recording(name: &str, seconds: f32) -> Vec<f32> {
    decode(&recording_path(name), &format!("remix 1 trim 0 {seconds}"))
}

/// A sentence from eSpeak NG, at `rate`.
pub fn speech(rate: u32) -> Vec<f32> {
    let script = format!(
        "espeak-ng --stdout 'The magnitudes remember more of the phase than one would think.' \
         | sox -R -t wav - -t f32 - gain -3 rate {rate}"
    );
    bytemuck::pod_collect_to_vec(&succeed(Command::new("sh").arg("-c").arg(script)).stdout)
}

/// Uniform white noise from -0.5 to 0.5.
pub fn noise(length: usize, seed: u64) -> Vec<f32> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| rng.f32() - 0.5).collect()
}

/// A sine of amplitude 0.5, at `frequency` cycles per sample.
pub fn tone(length: usize, frequency: f64) -> Vec<f32> {
    (0..length)
        .map(|n| (0.5 * (std::f64::consts::TAU * frequency * n as f64).sin()) as f32)
        .collect()
}

/// Joins channels of equal length.
pub fn interleave(channels: &[&[f32]]) -> Vec<f32> {
    (0..channels[0].len()).flat_map(|n| channels.iter().map(move |channel| channel[n])).collect()
}

/// One channel out of `channels`.
pub fn channel(samples: &[f32], index: usize, channels: usize) -> Vec<f32> {
    samples.iter().skip(index).step_by(channels).copied().collect()
}

/// Every sample times `gain`.
pub fn scaled(samples: &[f32], gain: f32) -> Vec<f32> {
    samples.iter().map(|sample| sample * gain).collect()
}

/// `samples` with the energy of `other`.
pub fn as_loud_as(samples: &[f32], other: &[f32]) -> Vec<f32> {
    scaled(samples, (dot(other, other) / dot(samples, samples)).sqrt() as f32)
}

/// The largest absolute value, or NaN if there is one.
pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().map(|sample| sample.abs()).max_by(f32::total_cmp).unwrap_or(0.0)
}

/// The sum of products.
pub fn dot(a: &[f32], b: &[f32]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum()
}

/// The waveform's signal-to-noise ratio in dB.
pub fn snr(original: &[f32], rebuilt: &[f32]) -> f64 {
    assert_eq!(original.len(), rebuilt.len());
    let error: Vec<f32> = original.iter().zip(rebuilt).map(|(a, b)| a - b).collect();
    10.0 * (dot(original, original) / dot(&error, &error)).log10()
}

/// Spectral convergence in dB.
pub fn error_db(settings: &Settings, original: &[f32], rebuilt: &[f32]) -> f64 {
    decibels(
        spectral_convergence(settings, original, rebuilt)
            .expect("valid settings and equal lengths"),
    )
}

/// The largest second difference. A click in a low tone stands far out in it.
pub fn sharpest_bend(samples: &[f32]) -> f32 {
    peak(&Vec::from_iter(samples.windows(3).map(|three| three[0] - 2.0 * three[1] + three[2])))
}

fn analyse(
    settings: &Settings,
    samples: &[f32],
    extract: fn(AnalyzedFrame<'_>) -> Vec<f32>,
) -> Vec<Vec<f32>> {
    let mut analyzer = Analyzer::new(settings, 1).expect("valid settings");
    let mut frames = Vec::new();
    analyzer.process(samples, |frame| frames.push(extract(frame))).expect("mono");
    analyzer.flush(|frame| frames.push(extract(frame)));
    frames
}

/// The magnitudes of every frame that touches a mono signal, from the earliest on.
pub fn magnitudes(settings: &Settings, samples: &[f32]) -> Vec<Vec<f32>> {
    analyse(settings, samples, |frame| frame.magnitudes().to_vec())
}

/// The same frames as a synthesizer takes them: their bands, if the settings have any.
pub fn rows(settings: &Settings, samples: &[f32]) -> Vec<Vec<f32>> {
    analyse(settings, samples, |frame| frame.rows().to_vec())
}

/// Their phases.
pub fn phases(settings: &Settings, samples: &[f32]) -> Vec<Vec<f32>> {
    analyse(settings, samples, |frame| frame.phases().collect())
}

/// The energy of each bin, summed over time.
pub fn long_term_spectrum(settings: &Settings, samples: &[f32]) -> Vec<f64> {
    let frames = magnitudes(settings, samples);
    (0..settings.bins())
        .map(|bin| frames.iter().map(|frame| f64::from(frame[bin]).powi(2)).sum())
        .collect()
}

/// The default settings with a method, a look-ahead and iterations.
pub fn trial(method: Method, look_ahead: usize, iterations: usize) -> Settings {
    Settings::new().with_method(method).with_look_ahead(look_ahead).with_iterations(iterations)
}

/// How far, in dB, the level of a [`tone`] falls at worst: the lowest peak of any period.
pub fn deepest_dip(samples: &[f32], frequency: f64) -> f32 {
    let period = frequency.recip().ceil() as usize;
    let peaks = samples.windows(period).step_by(period / 4).map(peak);
    -20.0 * (peaks.fold(f32::MAX, f32::min) / 0.5).log10()
}

/// Frequencies for a [`tone`], from 240 to 560 Hz at 48 kHz.
pub const TONES: [f64; 4] = [240.0 / 48e3, 331.0 / 48e3, 440.0 / 48e3, 557.0 / 48e3];

/// The largest difference between neighbours.
pub fn sharpest_step(samples: &[f32]) -> f32 {
    peak(&Vec::from_iter(samples.windows(2).map(|two| two[1] - two[0])))
}

/// The cycles per sample of a steady tone, from its first and last rise through zero.
pub fn frequency_of(samples: &[f32]) -> f64 {
    let pairs = samples.windows(2).zip(0..).filter(|(two, _)| two[0] < 0.0 && two[1] >= 0.0);
    let rises =
        Vec::from_iter(pairs.map(|(two, n)| f64::from(n) + f64::from(two[0] / (two[0] - two[1]))));
    (rises.len() - 1) as f64 / (rises[rises.len() - 1] - rises[0])
}

/// An interleaved clip at another tempo and pitch.
pub fn stretched(stretch: &Stretch, rate: u32, channels: usize, input: &[f32]) -> Vec<f32> {
    let mut stretcher = Stretcher::new(stretch, rate, channels).expect("all in range");
    stretcher.process_clip(input).expect("whole groups of channels")
}

/// The same for mono sound from `cue` on, with what comes before as the pre-roll.
pub fn stretched_from(stretch: &Stretch, rate: u32, input: &[f32], cue: usize) -> Vec<f32> {
    let mut stretcher = Stretcher::new(stretch, rate, 1).expect("all in range");
    let mut output = Vec::new();
    stretcher.seek(cue as i64, &input[..cue]).expect("one channel");
    stretcher.process(&input[cue..], |samples| output.extend(samples)).expect("one channel");
    stretcher.flush(|samples| output.extend(samples));
    output
}
