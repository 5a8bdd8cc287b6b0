//! The engine through its public interface.

mod bands;
mod changes;
mod contract;
mod drawn;
mod editor;
mod effects;
mod example;
mod excitation;
mod fader;
mod faults;
mod freeze;
mod hints;
mod limiting;
mod looping;
mod loudness;
mod mixing;
mod morph;
mod notes;
mod parameters;
mod properties;
mod pulling;
mod quality;
mod rough;
mod seeking;
mod separation;
mod settings;
mod shifting;
mod shimauchi;
mod stems;
mod stereo;
mod stretch_maps;
mod stretched_layers;
mod stretched_sound;
mod stretching;

use phaseret_engine::{Method, Settings, Stretch, Window};
use phaseret_tests::signals::{decode, dot, recording_path, speech};

/// A geometry that keeps the many small runs quick.
fn small(method: Method) -> Settings {
    Settings::new().with_method(method).with_window_length(256).with_hop(32).with_iterations(6)
}

fn geometry(window: Window, fft_size: usize, hop: usize, window_length: usize) -> Settings {
    Settings::new()
        .with_window(window)
        .with_fft_size(fft_size)
        .with_hop(hop)
        .with_window_length(window_length)
}

/// librosa's STFT at a size that speech models use, with the effort that a file gets.
fn usual() -> Settings {
    geometry(Window::Hann, 0, 256, 1024).with_look_ahead(3).with_iterations(28)
}

/// Two seconds of a recording, at 22050 Hz.
fn excerpt(name: &str) -> Vec<f32> {
    decode(&recording_path(name), "remix 1 gain -3 rate 22050 pad 0 2 trim 0 2")
}

/// As much of speech, guitar, drums and choir. The networks never saw them.
fn material() -> [Vec<f32>; 4] {
    [
        speech(22050)[..44_100].to_vec(),
        excerpt("guit_em9"),
        excerpt("loop_amen_full"),
        excerpt("ambi_choir"),
    ]
}

/// `b` is repeated if it is the shorter.
fn sum(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b.iter().cycle()).map(|(a, b)| a + b).collect()
}

/// The mean power, in decibels.
fn level(samples: &[f32]) -> f64 {
    10.0 * (dot(samples, samples) / samples.len() as f64 + 1e-30).log10()
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values = Vec::from_iter(values);
    values.iter().sum::<f64>() / values.len() as f64
}

/// Every method at its least, its default and a long look-ahead, and some through mel bands.
fn variants() -> Vec<Settings> {
    let variants_of = |&method: &Method| {
        let (least, most) = method.look_ahead_range().into_inner();
        let mut look_aheads = vec![least, method.default_look_ahead(), most.min(9)];
        look_aheads.dedup();
        look_aheads.into_iter().map(move |look_ahead| small(method).with_look_ahead(look_ahead))
    };
    let banded =
        [(Method::Lookback, 1), (Method::Lookback, 2), (Method::GsrtisiLa, 2), (Method::Rtpghi, 1)]
            .map(|(method, exponent)| {
                small(method).with_sample_rate(16000).with_bands(40).with_mel_exponent(exponent)
            });
    Method::ALL.iter().flat_map(variants_of).chain(banded).collect()
}

/// The variants that discard the input's phase.
fn retrievers() -> impl Iterator<Item = Settings> {
    variants().into_iter().filter(|settings| settings.method() != Method::Original)
}

/// From the lowest up.
fn all_latencies(stretch: Stretch) -> [Stretch; 3] {
    [stretch.with_low_latency(true), stretch, stretch.with_high_quality(true)]
}

fn random_stretch(rng: &mut fastrand::Rng) -> Stretch {
    // The ends and the middle of each range come up as often as all the rest.
    let mut position = || {
        rng.choice([-1.0, 0.0, 1.0, 0.0]).filter(|_| rng.bool()).unwrap_or(2.0 * rng.f64() - 1.0)
    };
    (Stretch::new().with_tempo(10f64.powf(position())).with_pitch(24.0 * position()))
        .with_formant_shift(24.0 * position())
        .with_high_quality(rng.bool())
        .with_keep_formants(rng.bool())
        .with_low_latency(rng.bool())
}
