//! The morph between two inputs.

use phaseret_engine::{Effects, Processor, Settings};
use phaseret_tests::effects::{Partial, powers, processor};
use phaseret_tests::signals::{
    RATE, channel, error_db, interleave, noise, recording, scaled, snr, speech, tone,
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
