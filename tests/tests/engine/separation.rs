//! Finishing a source separation from the mixture's phase.

use phaseret_engine::{Frame, Method, Settings};
use phaseret_tests::signals::{as_loud_as, error_db, magnitudes, phases, snr};
use phaseret_tests::spectrograms::{combined, synthesize};

use crate::{material, mean, usual};

fn refined(settings: &Settings, given: &[Vec<f32>], start: &[f32]) -> Vec<f32> {
    let phases = phases(settings, start);
    let frames = given
        .iter()
        .zip(&phases)
        .map(|(given, phases)| Frame::new(given).with_initial_phase(phases));
    synthesize(settings, 1, frames, start.len())
}

/// The mean waveform SNR over mixtures at equal levels, under a mask of this exponent or with the
/// true magnitudes.
fn separated(settings: &Settings, exponent: Option<i32>) -> f64 {
    let clips = material();
    mean((0..clips.len()).map(|index| {
        let (wanted, other) = (&clips[index], &clips[(index + 1) % clips.len()]);
        let other = as_loud_as(other, wanted);
        let mixture = Vec::from_iter(wanted.iter().zip(&other).map(|(a, b)| a + b));
        let mut given = magnitudes(settings, wanted);
        if let Some(exponent) = exponent {
            let share = |own: f32, other: f32| {
                own.powi(exponent) / (own.powi(exponent) + other.powi(exponent) + 1e-20)
            };
            let mask = combined(&given, &magnitudes(settings, &other), share);
            given = combined(&mask, &magnitudes(settings, &mixture), |share, whole| share * whole);
        }
        snr(wanted, &refined(settings, &given, &mixture))
    }))
}

#[test]
fn the_default_trust_beats_the_inverse_stft() {
    for (exponent, least) in [(Some(1), 0.3), (Some(2), 0.3), (None, 3.0)] {
        // With no update, each frame keeps the mixture's phase.
        let [ours, plain, untrusting] = [
            usual(),
            usual().with_iterations(0).with_phase_trust(0.0),
            usual().with_phase_trust(0.0),
        ]
        .map(|settings| separated(&settings, exponent));
        assert!(
            ours > plain + least && (exponent.is_none() || ours > untrusting),
            "{exponent:?}: {ours}, {plain}, {untrusting}"
        );
    }
}

#[test]
fn the_papers_methods_only_start_from_the_phase() {
    let [speech, guitar, ..] = material();
    let given = magnitudes(&usual(), &speech[..8000]);
    for method in [Method::RtisiLa, Method::GsrtisiLa, Method::RtpghiGsrtisiLa] {
        let [none, full] = [0.0, 1.0].map(|trust| {
            refined(&usual().with_method(method).with_phase_trust(trust), &given, &guitar[..8000])
        });
        assert!(none == full, "{method}");
    }
}

#[test]
fn a_useless_phase_does_not_spoil_the_fit() {
    let clips = material();
    for (index, clip) in clips.iter().enumerate() {
        let given = magnitudes(&usual(), clip);
        for (name, start) in [
            ("silence", &vec![0.0; clip.len()]),
            ("other sound", &clips[(index + 2) % clips.len()]),
        ] {
            let error = error_db(&usual(), clip, &refined(&usual(), &given, start));
            // Griffin and Lim's method, with no phase at all, gets about this far.
            assert!(error < -22.0, "clip {index}, {name}: {error}");
        }
    }
}
