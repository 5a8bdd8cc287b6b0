//! The freeze.

use phaseret_engine::{
    ChannelMode, Effects, Magnitudes, Method, Processor, Settings, Window, invert,
};
use phaseret_tests::effects::{Partial, in_blocks, powers, processor, with_effects};
use phaseret_tests::signals::{
    RATE, channel, deepest_dip, interleave, magnitudes, noise, peak, recording, sharpest_bend, tone,
};
use phaseret_tests::spectrograms::{distance_db, energy};

use crate::{level, mean, sum};

const SECOND: usize = RATE as usize;
const LOW: f64 = 0.0103;
const HIGH: f64 = 0.0271;

/// Half a second of each tone, the low one first.
fn two_notes() -> Vec<f32> {
    [tone(SECOND / 2, LOW), tone(SECOND / 2, HIGH)].concat()
}

/// In dB: -2.5 for noise, and far less for a row of tones.
fn flatness(samples: &[f32]) -> f64 {
    let powers = &powers(&samples[..32_768])[3000..5000];
    10.0 * (mean(powers.iter().map(|power| power.log10())) - mean(powers.iter().copied()).log10())
}

/// No sound has one frame's magnitudes for good, so the measure is the closest fit that a synthesizer finds.
#[test]
fn it_holds_the_magnitudes_of_its_moment_within_a_decibel_of_the_closest_fit() {
    let settings = Settings::new().with_window(Window::Hann).with_magnitudes(Magnitudes::Exact);
    let names = ["guit_em9", "guit_harmonics", "ambi_choir", "ambi_piano", "guit_e_fifths"];
    let losses = names.map(|name| {
        let input = recording(name, 1.0);
        // Frame 100, which comes after three that are centred before the start.
        let effects = Effects::new().with_freeze_span(25_600.0 / f64::from(RATE), Some(1.5));
        let wanted = vec![magnitudes(&settings, &input)[103].clone(); 260];
        let frozen = processor(&settings, 1, effects).process_clip(&input).unwrap();
        let closest = invert(&settings, 1, &wanted.concat()).unwrap();
        let error =
            |sound: &[f32]| distance_db(&wanted[..130], &magnitudes(&settings, sound)[115..]);
        error(&frozen) - error(&closest)
    });
    assert!(mean(losses) < 1.0, "{losses:?}");
}

#[test]
fn it_keeps_its_level_and_its_pitch_for_an_hour() {
    let settings = Settings::new()
        .with_window_length(256)
        .with_hop(64)
        .with_iterations(8)
        .with_sample_rate(4000);
    let mut processor = Processor::new(&settings, 1).unwrap();
    processor.set_effects(&Effects::new().with_freeze(true)).unwrap();
    let mut output = vec![0.0; 8192];
    processor.process(&tone(8192, 0.11), &mut output).unwrap();
    for _ in 0..3600 * 4000 / 8192 {
        processor.process(&[0.0; 8192], &mut output).unwrap();
    }
    assert!((level(&output) - level(&tone(8192, 0.11))).abs() < 0.1);
    assert!(Partial::strongest_in(&output).cents_from(0.11) < 3.0);
}

#[test]
fn noise_stays_noise_also_beside_a_tone_and_under_a_pedal() {
    let hiss = noise(2 * SECOND, 1);
    for input in [sum(&hiss, &tone(2 * SECOND, LOW)), hiss, recording("vinyl_hiss", 2.0)] {
        let mut processor = processor(&Settings::new(), 1, Effects::new());
        let output = in_blocks(&mut processor, &input, SECOND, |processor, position| {
            processor.set_effects(&Effects::new().with_freeze(position > 0)).unwrap();
        });
        let frozen = &output[SECOND + 4000..];
        assert!(flatness(frozen) > -4.0, "{}", flatness(frozen));
        // The frame that is held is centred on hop 169, and three come before hop 0.
        let held = &magnitudes(&Settings::new(), &input)[172..173];
        let ratio = energy(&magnitudes(&Settings::new(), frozen)[10..110]) / 100.0 / energy(held);
        assert!((10.0 * ratio.log10()).abs() < 1.5, "{ratio}");
    }
}

#[test]
fn it_shuts_the_input_out_unless_that_plays_through() {
    let effects = Effects::new().with_freeze_span(0.25, None);
    let [alone, both] = [false, true].map(|plays_through| {
        let output = with_effects(effects.with_play_through(plays_through), &two_notes());
        assert_eq!(output.len(), SECOND);
        output[26_000..][..16_384].to_vec()
    });
    let held = Partial::strongest_in(&alone);
    assert!(held.cents_from(LOW) < 1.0 && held.rest_db < -45.0);
    assert!((level(&both) - level(&alone) - 3.0).abs() < 0.3);
    assert!((Partial::strongest_in(&both).rest_db + 3.0).abs() < 0.3);
}

#[test]
fn it_starts_without_a_dip_and_leaves_no_smear() {
    let input = [tone(SECOND / 2, LOW), vec![0.0; SECOND / 2]].concat();
    let output = with_effects(Effects::new().with_freeze_span(0.25, Some(0.75)), &input);
    assert!(deepest_dip(&output[4000..32_000], LOW) < 0.5);
    assert!(sharpest_bend(&output[4000..]) < 2.0 * sharpest_bend(&input[..4000]));
    assert_eq!(peak(&output[SECOND * 3 / 4 + 3072..]), 0.0);
}

#[test]
fn an_open_freeze_fades_with_the_input_and_a_set_end_is_reached() {
    let open =
        with_effects(Effects::new().with_freeze_span(0.25, None).with_sustain(1.0), &two_notes());
    assert_eq!(open.len(), SECOND);
    assert!(
        peak(&open[SECOND - 8..]) < 0.001 && (0.45..0.6).contains(&peak(&open[SECOND - 1000..]))
    );

    let closed = with_effects(Effects::new().with_freeze_span(0.25, Some(2.0)), &two_notes());
    assert!(
        peak(&closed[2 * SECOND - 1000..]) > 0.45 && peak(&closed[closed.len() - 100..]) < 0.001
    );
}

#[test]
fn from_the_start_it_holds_the_first_sound() {
    let input = [vec![0.0; 5000], two_notes()].concat();
    let held = Partial::strongest_in(
        &with_effects(Effects::new().with_freeze(true), &input)[30_000..][..16_384],
    );
    assert!(held.cents_from(LOW) < 1.0 && held.rest_db < -40.0);
}

#[test]
fn what_it_holds_outlasts_a_bypass_and_any_change_of_settings() {
    let input = interleave(&[&two_notes(), &two_notes()]);
    let usual = Settings::new();
    for next in [
        usual.clone().with_method(Method::RtpghiGsrtisiLa),
        usual.clone().with_channel_mode(ChannelMode::Independent),
        usual.clone().with_window_length(4096).with_hop(512),
        usual.clone().with_window_length(1024).with_hop(128),
    ] {
        let mut running = processor(&usual, 2, Effects::new().with_freeze_span(0.1, None));
        let output = in_blocks(&mut running, &input, 1000, |running, position| match position {
            8000 | 12_000 => running.set_bypass(position == 8000),
            25_000 => {
                let mut next = Processor::new(&next, 2).unwrap();
                next.resume(running).unwrap();
                *running = next;
            }
            _ => {}
        });
        let right = channel(&output, 1, 2);
        let held = Partial::strongest_in(&right[SECOND - 8192..]);
        assert!(held.cents_from(LOW) < 3.0 && held.rest_db < -30.0, "{next:?}");
        assert!((level(&right[SECOND - 8192..]) - level(&input)).abs() < 0.5, "{next:?}");
    }
}
