//! What the stretcher does to sounds that play at once: one must not damage the other.

use std::f64::consts::TAU;
use std::ops::Range;

use phaseret_engine::Stretch;
use phaseret_tests::fourier::Fourier;
use phaseret_tests::signals::{
    RATE, as_loud_as, channel, decode, frequency_of, interleave, recording, scaled, speech,
    stretched, tone,
};

use crate::{mean, sum};

const LENGTH: usize = 3 * RATE as usize;

/// G1 and its next three harmonics, and a close triad on G2.
const BASS: [f64; 4] = [49.0, 98.0, 147.0, 196.0];
const CHORD: [f64; 3] = [98.0, 123.47, 146.83];

fn held(notes: &[f64]) -> Vec<f32> {
    let note = |hertz: &f64| scaled(&tone(LENGTH, hertz / f64::from(RATE)), 0.1);
    notes.iter().map(note).reduce(|all, note| sum(&all, &note)).unwrap()
}

/// A sound without its bass, and as loud as `other`.
fn over(sound: &[f32], other: &[f32]) -> Vec<f32> {
    let raw = tempfile::Builder::new().suffix(".wav").tempfile().unwrap();
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: RATE,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut wav = hound::WavWriter::create(&raw, spec).unwrap();
    sound.iter().cycle().take(LENGTH).for_each(|sample| wav.write_sample(0.25 * sample).unwrap());
    wav.finalize().unwrap();
    as_loud_as(&decode(raw.path(), "sinc -t 100 420"), other)
}

/// In decibels: the energy between the notes and beside them, over their own.
fn off_notes(samples: &[f32], notes: &[f64], semitones: f64) -> f64 {
    off_notes_within(samples, notes, semitones, 0.6 * notes[0]..1.15 * notes[notes.len() - 1])
}

fn off_notes_within(samples: &[f32], notes: &[f64], semitones: f64, band: Range<f64>) -> f64 {
    let middle = &samples[samples.len() / 8..samples.len() * 7 / 8];
    let window = |n: usize| (TAU / 2.0 * n as f64 / middle.len() as f64).sin().powi(4);
    let size = middle.len().next_power_of_two();
    let padded = (0..size).map(|n| middle.get(n).map_or(0.0, |sample| sample * window(n) as f32));
    let spectrum = Fourier::new(size).magnitudes(padded);
    let mut on = 0.0;
    let mut off = 0.0;
    for (bin, value) in spectrum.iter().enumerate() {
        let hertz = bin as f64 * f64::from(RATE) / size as f64 / (semitones / 12.0).exp2();
        if !band.contains(&hertz) {
            continue;
        }
        if notes.iter().any(|note| (hertz - note).abs() < 2.5) {
            on += f64::from(*value).powi(2);
        } else {
            off += f64::from(*value).powi(2);
        }
    }
    10.0 * (off / on).max(1e-6).log10()
}

/// The mean of `off_notes` in the first channel, over small and large changes.
fn damage(quality: Stretch, input: &[f32], channels: usize, notes: &[f64]) -> f64 {
    mean([(0.7, 0.0), (0.94, 0.0), (1.4, 0.0), (1.0, 2.0)].into_iter().map(|(tempo, pitch)| {
        let output = stretched(&quality.with_tempo(tempo).with_pitch(pitch), RATE, channels, input);
        off_notes(&channel(&output, 0, channels), notes, pitch)
    }))
}

/// Each with the most that may lie off a held note: a thirtieth of its amplitude live, and a
/// two-hundredth in a file.
fn qualities() -> [(Stretch, f64); 3] {
    let live = Stretch::new();
    [(live.with_low_latency(true), -30.0), (live, -34.0), (live.with_high_quality(true), -46.0)]
}

#[test]
fn a_bass_note_holds_under_drums_and_speech_in_its_own_channel_or_another() {
    let bass = held(&BASS);
    let [drums, speech] = [recording("loop_amen", 1.75), speech(RATE)].map(|it| over(&it, &bass));
    let scenes = [
        ("drums", sum(&bass, &drums), 1),
        ("speech", sum(&bass, &speech), 1),
        ("speech beside it", interleave(&[&bass, &speech]), 2),
    ];
    for (name, input, channels) in scenes {
        for (quality, limit) in qualities() {
            let found = damage(quality, &input, channels, &BASS);
            assert!(found < limit, "{name}, {quality:?}: {found} dB");
        }
    }
}

#[test]
fn a_tone_stays_pure_where_two_bands_meet() {
    for hertz in [350.0, 400.0, 450.0, 1700.0, 1900.0, 2100.0] {
        for (quality, _) in qualities() {
            let output = stretched(&quality.with_tempo(0.6), RATE, 1, &held(&[hertz]));
            let found = off_notes(&output, &[hertz], 0.0);
            assert!(found < -55.0, "{hertz} Hz, {quality:?}: {found} dB");
        }
    }
}

#[test]
fn a_low_chord_holds_alone_and_under_drums() {
    let chord = held(&CHORD);
    let mix = sum(&chord, &over(&recording("loop_compus", 3.0), &chord));
    for input in [&chord, &mix] {
        // Low latency has no room for the windows that notes 23 Hz apart need.
        for (quality, limit) in qualities().into_iter().skip(1) {
            let found = damage(quality, input, 1, &CHORD);
            assert!(found < limit, "{quality:?}: {found} dB");
        }
    }
}

#[test]
fn the_harmonics_of_a_chord_stay_apart_above_2_khz() {
    let harmonics =
        |root: f64| (1..).map(move |k| root * f64::from(k)).take_while(|&it| it < 6000.0);
    let mut partials = Vec::from_iter([146.83, 185.0, 220.0].into_iter().flat_map(harmonics));
    partials.sort_by(f64::total_cmp);
    let mut rng = fastrand::Rng::with_seed(1);
    let partial = |hertz: &f64| {
        let start = rng.usize(..500);
        scaled(&tone(start + LENGTH, hertz / f64::from(RATE))[start..], (20.0 / hertz) as f32)
    };
    let chord = partials.iter().map(partial).reduce(|all, own| sum(&all, &own)).unwrap();
    // Between them may lie a fifth of their amplitude, or a third at low latency. Noise would have more
    // than all of it.
    for ((quality, _), limit) in qualities().into_iter().zip([-10.0, -14.0, -14.0]) {
        let found = mean([0.99, 0.8].map(|tempo| {
            let output = stretched(&quality.with_tempo(tempo), RATE, 1, &chord);
            off_notes_within(&output, &partials, 0.0, 2000.0..5000.0)
        }));
        assert!(found < limit, "{quality:?}: {found} dB");
    }
}

#[test]
fn a_bass_note_stands_out_from_a_kick_drum_within_a_decibel_of_how_it_did() {
    let bass = held(&BASS);
    let input = sum(&bass, &scaled(&as_loud_as(&recording("loop_amen", 1.75), &bass), 0.5));
    for (quality, _) in qualities() {
        let loss = damage(quality, &input, 1, &BASS) - off_notes(&input, &BASS, 0.0);
        assert!(loss < 1.0, "{quality:?}: {loss} dB");
    }
}

#[test]
fn a_voice_that_was_alone_lets_go_of_a_chord_that_joins_it() {
    let voice = scaled(&speech(RATE), 0.3);
    let chord = held(&CHORD);
    let together = sum(&chord, &over(&voice, &chord));
    let output = stretched(&qualities()[2].0.with_tempo(0.8), RATE, 1, &[voice, together].concat());
    let found = off_notes(&output[output.len() - LENGTH..], &CHORD, 0.0);
    assert!(found < -40.0, "{found} dB");
}

/// The speeds at which `sound` is played at tempo 3, over each 30 ms. A faint sweep beside it tells.
fn speeds(sound: &[f32]) -> Vec<f64> {
    const PART: usize = 1323;
    let slope = 0.15 / sound.len() as f64;
    let turns = |n: f64| 0.2 * n + 0.5 * slope * n * n;
    let sweep =
        Vec::from_iter((0..sound.len()).map(|n| 0.003 * (TAU * turns(n as f64)).sin() as f32));
    let stretch = Stretch::new().with_tempo(3.0).with_high_quality(true);
    let played = channel(&stretched(&stretch, RATE, 2, &interleave(&[sound, &sweep])), 1, 2);
    let places = Vec::from_iter(played.chunks_exact(PART).map(|part| frequency_of(part) / slope));
    places[3..places.len() - 3].windows(2).map(|two| (two[1] - two[0]) / PART as f64).collect()
}

#[test]
fn fast_speech_keeps_its_pace_within_a_third() {
    let speeds = speeds(&speech(RATE));
    assert!(
        speeds.len() > 20 && speeds.iter().all(|speed| (2.0..4.0).contains(speed)),
        "{speeds:?}"
    );
}
