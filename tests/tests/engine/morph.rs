//! The morph between two inputs.

use phaseret_engine::{Effects, Processor, Settings};
use phaseret_tests::effects::{Partial, powers, processor};
use phaseret_tests::signals::{
    RATE, channel, decode, error_db, interleave, noise, recording, recording_path, scaled, snr,
    speech, tone,
};

use crate::{level, sum};

const LENGTH: usize = 24_000;

fn note(hertz: f64) -> Vec<f32> {
    tone(LENGTH, hertz / f64::from(RATE))
}

fn morphed(position: f64, a: &[f32], b: &[f32]) -> Vec<f32> {
    let mut mixer = Processor::mixing(&Settings::new(), 2).unwrap();
    mixer.set_effects(&Effects::new().with_morph(position)).unwrap();
    mixer.process_clip(&interleave(&[a, b])).unwrap()
}

fn steady(sound: &[f32]) -> &[f32] {
    &sound[4000..][..16_384]
}

#[test]
fn between_two_tones_there_is_one() {
    for (position, hertz) in [(0.25, 495.0), (0.5, 550.0), (0.9, 638.0)] {
        let output = morphed(position, &note(440.0), &note(660.0));
        let partial = Partial::strongest_in(steady(&output));
        assert!(
            partial.cents_from(hertz / f64::from(RATE)) < 3.0 && partial.rest_db < -40.0,
            "{position}"
        );
        assert!((level(steady(&output)) - level(&note(440.0))).abs() < 0.2);
    }
}

#[test]
fn each_harmonic_goes_to_its_partner() {
    let rich = |hertz: f64| sum(&note(hertz), &scaled(&note(2.0 * hertz), 0.5));
    let powers = powers(steady(&morphed(0.5, &rich(300.0), &rich(500.0))));
    let share_at = |hertz: usize| {
        powers[hertz * 16_384 / RATE as usize - 3..][..8].iter().sum::<f64>()
            / powers.iter().sum::<f64>()
    };
    assert!((share_at(400) - 0.8).abs() < 0.02 && (share_at(800) - 0.2).abs() < 0.02);
}

#[test]
fn its_ends_are_the_inputs() {
    let inputs = [recording("guit_em9", 1.0), speech(RATE)[..RATE as usize].to_vec()];
    for (position, input) in [0.0, 1.0].into_iter().zip(&inputs) {
        let error = error_db(&Settings::new(), input, &morphed(position, &inputs[0], &inputs[1]));
        assert!(error < -35.0, "{position}: {error} dB");
    }
}

#[test]
fn a_pause_in_one_input_leaves_the_other_in_place() {
    for pause in [vec![0.0; LENGTH], scaled(&noise(LENGTH, 1), 1e-5)] {
        let partial = Partial::strongest_in(steady(&morphed(0.5, &note(440.0), &pause)));
        assert!(partial.cents_from(440.0 / f64::from(RATE)) < 10.0 && partial.rest_db < -20.0);
    }
}

#[test]
fn gains_apply_before_it_and_without_a_mix_both_channels_have_it() {
    let input = interleave(&[&note(440.0), &note(660.0)]);
    let effects = Effects::new().with_morph(0.5);
    let mut mixer = Processor::mixing(&Settings::new(), 2).unwrap();
    mixer.set_effects(&effects).unwrap();
    (0..2).for_each(|channel| mixer.set_gain(channel, 0.1).unwrap());
    assert!(
        (level(steady(&mixer.process_clip(&input).unwrap())) - level(&input) + 20.0).abs() < 0.2
    );

    let output = processor(&Settings::new(), 2, effects).process_clip(&input).unwrap();
    assert!(snr(&channel(&output, 0, 2), &channel(&output, 1, 2)) > 100.0);
    assert!(
        Partial::strongest_in(steady(&channel(&output, 0, 2))).cents_from(550.0 / f64::from(RATE))
            < 3.0
    );
}

fn morphed_in_stereo(position: f64, [a, b]: [[&[f32]; 2]; 2]) -> [Vec<f32>; 2] {
    let mut processor = Processor::morphing(&Settings::new(), 2).unwrap();
    processor.set_effects(&Effects::new().with_morph(position)).unwrap();
    let output = processor.process_clip(&interleave(&[a[0], a[1], b[0], b[1]])).unwrap();
    [0, 1].map(|side| channel(&output, side, 2))
}

#[test]
fn in_stereo_a_partial_has_one_frequency_and_takes_its_place_along() {
    // The low notes are on the left, and the high ones are out of phase.
    let stereo = |low: f64, high: f64| {
        let high = scaled(&note(high), 0.5);
        [sum(&note(low), &high), sum(&scaled(&note(low), 0.25), &scaled(&high, -1.0))]
    };
    let [a, b] = [stereo(300.0, 2000.0), stereo(500.0, 3000.0)];
    let output = morphed_in_stereo(0.5, [[&a[0], &a[1]], [&b[0], &b[1]]]);
    for (found, wanted) in [
        (sum(&output[0], &output[1]), scaled(&note(400.0), 1.25)),
        (sum(&scaled(&output[0], 0.25), &scaled(&output[1], -1.0)), scaled(&note(2500.0), 0.625)),
    ] {
        let error = error_db(&Settings::new(), steady(&wanted), steady(&found));
        assert!(error < -20.0, "{error} dB");
    }
}

#[test]
fn in_stereo_its_ends_keep_each_inputs_image() {
    let [a, b] = ["guit_em9", "loop_amen"]
        .map(|name| decode(&recording_path(name), "rate 48000 trim 0.2 1"));
    let sides = [&a, &b].map(|sound| [0, 1].map(|side| channel(sound, side, 2)));
    for (position, [left, right]) in [0.0, 1.0].into_iter().zip(&sides) {
        let output = morphed_in_stereo(position, sides.each_ref().map(|it| [&it[0][..], &it[1]]));
        let difference = |left: &[f32], right: &[f32]| sum(left, &scaled(right, -1.0));
        for (wanted, found) in
            [(left, &output[0]), (&difference(left, right), &difference(&output[0], &output[1]))]
        {
            let error = error_db(&Settings::new(), wanted, found);
            assert!(error < -20.0, "{position}: {error} dB");
        }
    }
}

#[test]
fn with_a_side_chain_the_bypass_is_the_first_sound() {
    for channels in [1, 2] {
        let sounds = Vec::from_iter((0..2 * channels).map(|seed| noise(4000, seed as u64)));
        let sounds = Vec::from_iter(sounds.iter().map(Vec::as_slice));
        let mut processor = Processor::morphing(&Settings::new(), channels).unwrap();
        processor.set_effects(&Effects::new().with_morph(0.7)).unwrap();
        processor.set_bypass(true);
        assert!(
            processor.process_clip(&interleave(&sounds)).unwrap()
                == interleave(&sounds[..channels])
        );
    }
}
