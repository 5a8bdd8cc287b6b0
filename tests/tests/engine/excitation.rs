//! What wide bands cannot show: a voice's pulses, noise and clicks, and no buzz at the hop's rate.

use std::f32::consts::TAU;

use phaseret_engine::{Magnitudes, MelScale, Window};
use phaseret_tests::signals::{dot, magnitudes, noise, rows, speech};
use phaseret_tests::spectrograms::blurred;

use crate::bands::{librosa, rebuild, tacotron, through_bands};
use crate::{geometry, mean};

const RATE: usize = 22050;

/// The power at 3 to 7 kHz, every `step` samples, under a window of 1.5 ms.
fn treble(sound: &[f32], step: usize) -> Vec<f32> {
    let frames = magnitudes(&geometry(Window::Hann, 0, step, 32), sound);
    frames.iter().map(|frame| frame[5..10].iter().map(|value| value * value).sum()).collect()
}

/// The dB by which the treble swings within a hop, on average. Real sounds have under 1.
pub fn buzz(sound: &[f32], hop: usize) -> f32 {
    const PLACES: usize = 8;
    let step = 4;
    let mut sums = [0.0; PLACES];
    let power = treble(sound, step);
    for (index, near) in power.windows(hop / step).enumerate() {
        sums[index * step % hop * PLACES / hop] +=
            near[near.len() / 2] / (near.iter().sum::<f32>() + 1e-9);
    }
    10.0 * (sums.into_iter().fold(0.0, f32::max) / sums.into_iter().fold(f32::MAX, f32::min))
        .log10()
}

/// The correlation of `sound` with itself, so many samples later.
pub fn correlation(sound: &[f32], lag: usize, length: usize) -> f64 {
    let first = &sound[..length];
    let later = &sound[lag..][..length];
    dot(first, later) / (dot(first, first) * dot(later, later) + 1e-20).sqrt()
}

/// The mean correlation of the treble's waveform with itself, about `period` samples later.
fn periodicity(sound: &[f32], period: usize) -> f64 {
    // It passes about 2 to 4 kHz.
    let taps = Vec::from_iter((-11..=11).map(|tap| {
        (1.0 + (TAU * tap as f32 / 24.0).cos()) * (TAU * tap as f32 * 3000.0 / RATE as f32).cos()
    }));
    let high = Vec::from_iter(sound.windows(taps.len()).map(|near| dot(near, &taps) as f32));
    mean(high[2048..].chunks_exact(5 * period).map(|part| {
        let at = |lag: usize| correlation(part, lag, 2 * period);
        (period * 9 / 10..period * 11 / 10).map(at).fold(0.0, f64::max)
    }))
}

#[test]
fn neither_noise_nor_speech_buzzes_at_any_hop_or_bank() {
    let setups = [
        tacotron(),
        librosa(),
        tacotron().with_bands(40),
        tacotron().with_bands(256),
        tacotron().with_bands(100).with_fmax(0.0).with_mel_scale(MelScale::Htk),
        tacotron().with_hop(128),
        tacotron().with_hop(384),
        tacotron().with_fft_size(2048).with_window_length(1152).with_hop(288),
        tacotron().with_look_ahead(1),
    ];
    for (name, sound) in [("noise", noise(3 * RATE, 5)), ("speech", speech(22050).repeat(3))] {
        for settings in &setups {
            let exact = rows(settings, &sound);
            let hop = settings.hop();
            let restoring = settings.clone().with_magnitudes(Magnitudes::Rough);
            let found = [(settings, exact.clone()), (&restoring, blurred(&exact, 1.0, 1.0))]
                .map(|(settings, frames)| buzz(&rebuild(settings, &frames, sound.len()), hop));
            assert!(found.iter().all(|&buzz| buzz < 1.2), "{name}, {settings:?}: {found:?} dB");
        }
    }
}

#[test]
fn the_treble_pulses_with_a_voice_and_not_with_noise() {
    for period in [70, 120, 210] {
        let mut turns = 0.0;
        let harmonics = period / 3;
        let voice = Vec::from_iter((0..RATE).map(|index| {
            let vibrato = 0.02 * (TAU * 4.0 * index as f32 / RATE as f32).sin();
            turns = (turns + (1.0 + vibrato) / period as f32).fract();
            (1..harmonics).map(|order| (TAU * turns * order as f32).sin() / order as f32).sum()
        }));
        let [voiced, unvoiced] = [voice, noise(RATE, 3)]
            .map(|sound| periodicity(&through_bands(&tacotron(), &sound), period));
        // Above a half, more of the power repeats than not.
        assert!(voiced > 0.5 && unvoiced < 0.5, "period {period}: {voiced} and {unvoiced}");
    }
}

#[test]
fn clicks_stay_sharp() {
    const INTERVAL: usize = 3001;
    /// In samples, 3 ms: about the shortest gap that can be heard.
    const REACH: usize = 66;
    let hiss = noise(7 * INTERVAL, 4).into_iter().enumerate();
    let clicks =
        Vec::from_iter(hiss.map(|(index, hiss)| f32::from(index % INTERVAL == 1000) + 1e-3 * hiss));
    let sound = through_bands(&tacotron(), &clicks);
    let near =
        (1000..sound.len()).step_by(INTERVAL).map(|click| &sound[click - REACH..click + REACH]);
    let share = near.map(|part| dot(part, part)).sum::<f64>() / dot(&sound, &sound);
    assert!(share > 0.9, "{share}");
}
