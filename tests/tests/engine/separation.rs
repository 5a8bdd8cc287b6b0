//! Finishing a source separation from the mixture's phase.

use phaseret_engine::{Frame, Method, Settings, Synthesizer, Window};
use phaseret_tests::signals::{
    as_loud_as, decode, dot, error_db, magnitudes, noise, phases, recording_path, scaled, snr,
    speech,
};
use phaseret_tests::spectrograms::{combined, mapped, synthesize};

use crate::{geometry, material, mean, sum, usual};

fn refined(settings: &Settings, given: &[Vec<f32>], start: &[f32]) -> Vec<f32> {
    let phases = phases(settings, start);
    let frames = given
        .iter()
        .zip(&phases)
        .map(|(given, phases)| Frame::new(given).with_initial_phase(phases));
    synthesize(settings, 1, frames, start.len())
}

fn inverse_stft(settings: &Settings, given: &[Vec<f32>], start: &[f32]) -> Vec<f32> {
    let phases = phases(settings, start);
    let frames =
        given.iter().zip(&phases).map(|(given, phases)| Frame::new(given).with_known_phase(phases));
    synthesize(
        &settings.clone().with_method(Method::Original).with_look_ahead(0),
        1,
        frames,
        start.len(),
    )
}

/// The usual measure of enhancers: an SNR that leaves out the level.
fn si_sdr(wanted: &[f32], found: &[f32]) -> f64 {
    snr(&scaled(wanted, (dot(wanted, found) / dot(wanted, wanted)) as f32), found)
}

/// The share of the frames whose phase from `start` is ignored.
fn ignored(settings: &Settings, given: &[Vec<f32>], start: &[f32]) -> f64 {
    let mut synthesizer = Synthesizer::new(settings, 1).unwrap();
    let mut hop = vec![0.0; settings.hop()];
    mean(given.iter().zip(phases(settings, start)).map(|(given, phases)| {
        synthesizer.process(Frame::new(given).with_initial_phase(&phases), &mut hop).unwrap();
        f64::from(synthesizer.ignored_initial_phase())
    }))
}

/// The STFTs of speech enhancers, most with a hop of half the window.
fn enhancers() -> [Settings; 3] {
    let sine =
        Vec::from_iter((0..320).map(|index| (std::f32::consts::PI * index as f32 / 320.0).sin()));
    [
        usual().with_custom_window(&sine).with_hop(160),
        geometry(Window::Hann, 0, 256, 512).with_look_ahead(3),
        usual(),
    ]
}

/// The mean waveform SNR over mixtures at equal levels, under a mask of this exponent or with the
/// true magnitudes.
fn separated(settings: &Settings, exponent: Option<i32>) -> f64 {
    let clips = material();
    mean((0..clips.len()).map(|index| {
        let wanted = &clips[index];
        let other = &clips[(index + 1) % clips.len()];
        let other = as_loud_as(other, wanted);
        let mixture = sum(wanted, &other);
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
        let [ours, plain, untrusting] =
            [usual(), usual().with_iterations(0), usual().with_phase_trust(0.0)]
                .map(|settings| separated(&settings, exponent));
        assert!(
            ours > plain + least && (exponent.is_none() || ours > untrusting),
            "{exponent:?}: {ours}, {plain}, {untrusting}"
        );
    }
}

#[test]
fn an_unmasked_mixture_comes_back() {
    let clips = material();
    for settings in enhancers() {
        for (index, clip) in clips.iter().enumerate() {
            let mixture = sum(clip, &as_loud_as(&clips[(index + 1) % clips.len()], clip));
            let ratio =
                snr(&mixture, &refined(&settings, &magnitudes(&settings, &mixture), &mixture));
            assert!(ratio > 60.0, "clip {index}, hop {}: {ratio} dB", settings.hop());
        }
    }
}

#[test]
fn poor_masks_keep_the_phase_and_come_within_half_a_decibel_of_the_inverse_stft() {
    /// From a magnitude of the mixture, and the noise's mean one.
    type Mask = fn(f32, f32) -> f32;
    let masks: [(&str, Mask); 2] = [
        ("subtraction", |whole, noise| (whole - 1.5 * noise).max(0.05 * whole)),
        ("gate", |whole, noise| if whole > 2.0 * noise { whole } else { 0.0 }),
    ];
    for settings in enhancers() {
        for (index, clip) in material().iter().enumerate() {
            let hiss = scaled(&as_loud_as(&noise(clip.len(), 2), clip), 0.7);
            let floor =
                mean(magnitudes(&settings, &hiss).concat().into_iter().map(f64::from)) as f32;
            let mixture = sum(clip, &hiss);
            for (name, mask) in masks {
                let given = mapped(&magnitudes(&settings, &mixture), |whole| mask(whole, floor));
                let [ours, plain] = [refined, inverse_stft]
                    .map(|invert| si_sdr(clip, &invert(&settings, &given, &mixture)));
                let case = format!("{name} on clip {index}, hop {}", settings.hop());
                assert!(ours > plain - 0.5, "{case}: {ours} against {plain} dB");
                assert_eq!(ignored(&settings, &given, &mixture), 0.0, "{case}");
            }
        }
    }
}

/// Enhancers do this to a kick drum. No sound has such an edge, and a phase that is free to fit it runs away.
#[test]
fn a_mask_that_cuts_through_a_voices_fundamental_loses_under_half_a_decibel() {
    let [settings, ..] = enhancers();
    let voice = speech(16000);
    let drums = decode(&recording_path("loop_breakbeat"), "remix 1 rate 16000").repeat(2);
    let mixture = sum(&voice, &as_loud_as(&drums[..voice.len()], &voice));
    for cut in 1..=4 {
        let mut given = magnitudes(&settings, &mixture);
        given.iter_mut().flat_map(|frame| &mut frame[..cut]).for_each(|it| *it *= 0.03);
        let [ours, plain] = [refined, inverse_stft]
            .map(|invert| si_sdr(&voice, &invert(&settings, &given, &mixture)));
        assert!(ours > plain - 0.5, "{cut} bins: {ours} against {plain} dB");
    }
}

#[test]
fn without_iterations_any_phase_gives_the_inverse_stft() {
    let [speech, guitar, ..] = material();
    for settings in enhancers() {
        let given = magnitudes(&settings, &speech);
        let ours = refined(&settings.clone().with_iterations(0), &given, &guitar);
        let ratio = snr(&inverse_stft(&settings, &given, &guitar), &ours);
        assert!(ratio > 90.0, "hop {}: {ratio} dB", settings.hop());
    }
}

#[test]
fn the_phase_of_another_sound_is_reported_as_ignored() {
    let [speech, _, drums, _] = material();
    assert!(ignored(&usual(), &magnitudes(&usual(), &speech), &drums) > 0.8);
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
