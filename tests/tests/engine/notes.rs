//! Partials that lie closer than two bands: a bass note, a low voice and a chord.

use std::f64::consts::TAU;
use std::process::Command;

use phaseret_engine::{Settings, Window};
use phaseret_tests::programs::succeed;
use phaseret_tests::signals::{error_db, noise};

use crate::bands::{tacotron, through_bands};
use crate::excitation::correlation;
use crate::{geometry, mean};

fn audioldm() -> Settings {
    tacotron().with_sample_rate(16000).with_bands(64).with_hop(160)
}

/// Two seconds of sawtooth notes.
fn chord(pitches: &[f64], rate: u32) -> Vec<f32> {
    let note = |pitch: f64, time: f64| -> f64 {
        let orders = (1..(4000.0 / pitch) as u32).map(f64::from);
        orders.map(|order| (TAU * order * pitch * time).sin() / order).sum()
    };
    let times = (0..2 * rate).map(|index| f64::from(index) / f64::from(rate));
    times.map(|time| 0.1 * pitches.iter().map(|&it| note(it, time)).sum::<f64>() as f32).collect()
}

#[test]
fn a_bass_note_keeps_its_pitch() {
    for (settings, pitch) in
        [(audioldm(), 73.4), (audioldm(), 82.4), (tacotron(), 61.7), (tacotron(), 65.4)]
    {
        let rate = settings.sample_rate();
        let sound = through_bands(&settings, &chord(&[pitch], rate));
        let at = |lag: usize| correlation(&sound[8000..], lag, 16000);
        let lags = rate as usize / 110..rate as usize / 56;
        let period = lags.max_by(|&a, &b| at(a).total_cmp(&at(b))).unwrap();
        let cents = 1200.0 * (f64::from(rate) / period as f64 / pitch).log2();
        // A quarter of a semitone is still heard as the same note.
        assert!(
            cents.abs() < 25.0 && at(period) > 0.8,
            "{pitch} Hz: {cents} cents, {}",
            at(period)
        );
    }
}

#[test]
fn a_triads_notes_stay_apart() {
    let long_window = geometry(Window::Hann, 0, 800, 3200);
    for pitches in [[130.8, 164.8, 196.0], [220.0, 261.6, 329.6]] {
        let triad = chord(&pitches, 16000);
        let error = error_db(&long_window, &triad, &through_bands(&audioldm(), &triad));
        // Under -6 dB, three quarters of the power is where it belongs. Noise has about 0 dB.
        assert!(error < -6.0, "{pitches:?}: {error} dB");
    }
}

#[test]
fn a_low_voice_stays_periodic_and_noise_does_not_become_so() {
    const SPAN: usize = 700;
    let script = "espeak-ng --stdout -v en-us+m3 -p 10 'Low and lonely were all our long ways. No one alone may know more.' | sox -R -t wav - -t f32 - gain -3";
    let bytes = succeed(Command::new("sh").args(["-c", script])).stdout;
    let voice: Vec<f32> = bytemuck::pod_collect_to_vec(&bytes);
    let [rebuilt, hiss] = [&voice, &noise(voice.len(), 1)].map(|it| through_bands(&tacotron(), it));
    // The periods of 55 to 80 Hz, where the voice has one.
    let periods = Vec::from_iter((0..voice.len() - 2 * SPAN).step_by(SPAN).filter_map(|start| {
        let at = |lag: usize| correlation(&voice[start..], lag, SPAN);
        let period = (275..400).max_by(|&a, &b| at(a).total_cmp(&at(b)))?;
        (at(period) > 0.8).then_some((start, period))
    }));
    let periodicity = |sound: &[f32]| {
        mean(periods.iter().map(|&(start, period)| {
            (period - 5..=period + 5)
                .map(|lag| correlation(&sound[start..], lag, SPAN))
                .fold(-1.0, f64::max)
        }))
    };
    let [voiced, unvoiced] = [periodicity(&rebuilt), periodicity(&hiss)];
    // Pitch trackers take about 0.75 for clearly voiced.
    assert!(
        periods.len() > 20 && voiced > 0.75 && unvoiced < 0.2,
        "{}: {voiced}, {unvoiced}",
        periods.len()
    );
}
