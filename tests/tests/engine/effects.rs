//! Blur and sustain, and what all effects have in common.

use phaseret_engine::{
    ChannelMode, Effects, MAX_SAMPLE, Method, ProcessError, Processor, Settings, Window,
    reconstruct,
};
use phaseret_tests::effects::{Partial, in_blocks, processor, with_effects};
use phaseret_tests::signals::{
    RATE, channel, decode, dot, interleave, magnitudes, noise, peak, recording, recording_path,
    scaled, sharpest_bend, speech, tone,
};
use phaseret_tests::spectrograms::distance_db;

use crate::{level, mean, small, sum, variants};

const SECOND: usize = RATE as usize;

fn each_effect() -> [Effects; 5] {
    let none = Effects::new();
    let frozen = none.with_freeze(true);
    [
        frozen,
        frozen.with_play_through(true),
        none.with_blur(0.3),
        none.with_sustain(3.0),
        none.with_morph(0.4),
    ]
}

fn random_effects(rng: &mut fastrand::Rng) -> Effects {
    let mut seconds = || if rng.bool() { 0.0 } else { 0.05 * rng.f64() };
    let effects = Effects::new().with_blur(seconds()).with_sustain(seconds());
    let morph = rng.choice([None, Some(0.0), Some(0.3), Some(1.0)]).unwrap();
    effects.with_freeze(rng.bool()).with_play_through(rng.bool()).with_morph(morph)
}

/// The mean error of guitar, choir, piano and speech against what `rule` makes of each magnitude and
/// its last result.
fn error_against(effects: Effects, rule: impl Fn(f32, f32) -> f32) -> f64 {
    let settings = Settings::new().with_window(Window::Hann);
    let names = ["guit_em9", "guit_harmonics", "ambi_choir", "ambi_piano", "guit_e_fifths"];
    let sounds = names.map(|name| recording(name, 1.5)).into_iter().chain([speech(RATE)]);
    let errors = sounds.map(|input| {
        let mut wanted = magnitudes(&settings, &input);
        for index in 1..wanted.len() {
            let [last, frame] = wanted.get_disjoint_mut([index - 1, index]).unwrap();
            frame.iter_mut().zip(last).for_each(|(value, last)| *value = rule(*value, *last));
        }
        let output = processor(&settings, 1, effects).process_clip(&input).unwrap();
        10f64.powf(distance_db(&wanted, &magnitudes(&settings, &output)) / 20.0)
    });
    20.0 * mean(errors).log10()
}

#[test]
fn blur_and_sustain_give_the_magnitudes_that_they_promise() {
    let hop = 256.0 / RATE as f32;
    let kept = (-hop / 0.5).exp();
    let blur =
        error_against(Effects::new().with_blur(0.5), |input, last| input + kept * (last - input));
    let kept = 0.001f32.powf(hop / 4.0);
    let sustain =
        error_against(Effects::new().with_sustain(4.0), |input, last| input.max(kept * last));
    assert!(blur < -17.0 && sustain < -15.0, "{blur} and {sustain} dB");
}

#[test]
fn a_held_note_stays_in_tune_after_an_abrupt_end() {
    let held = [
        Effects::new().with_sustain(4.0),
        Effects::new().with_blur(0.5),
        Effects::new().with_freeze_span(0.495, Some(2.0)),
    ];
    for hertz in [82.4, 110.0, 146.8, 261.6, 1000.0] {
        let frequency = hertz / f64::from(RATE);
        let note =
            sum(&tone(SECOND / 2, frequency), &scaled(&tone(SECOND / 2, 2.0 * frequency), 0.4));
        for effects in held {
            let output = with_effects(effects, &[&[0.0; 100][..], &note].concat());
            let cents =
                Partial::strongest_in(&output[SECOND * 6 / 10..][..32_768]).cents_from(frequency);
            assert!(cents < 3.0, "{hertz} Hz, {effects:?}: {cents} cents");
        }
    }
}

#[test]
fn a_tail_falls_by_60_db_in_its_time_and_is_not_cut_off() {
    let input = tone(SECOND, 0.02);
    for (effects, seconds) in
        [(Effects::new().with_sustain(1.5), 1.5), (Effects::new().with_blur(0.1), 0.691)]
    {
        let output = with_effects(effects, &input);
        let tail = &output[SECOND..];
        assert!((tail.len() as f64 / f64::from(RATE) - seconds).abs() < 0.001);
        let fall = level(&tail[2000..][..1000]) - level(&tail[2000 + tail.len() / 2..][..1000]);
        assert!((fall - 30.0).abs() < 1.0, "{effects:?}: {fall} dB");
        assert!(peak(&tail[tail.len() - 1000..]) < 1e-3);
    }
}

#[test]
fn held_sound_keeps_its_place_in_the_stereo_image() {
    let side_db = |stereo: &[f32]| {
        let [left, right] = [0, 1].map(|side| channel(stereo, side, 2));
        level(&sum(&left, &scaled(&right, -1.0))) - level(&sum(&left, &right))
    };
    let guitar = recording("guit_em9", 1.0);
    let opposite = interleave(&[&guitar, &scaled(&guitar, -0.5)]);
    let held = [
        Effects::new().with_sustain(2.0),
        Effects::new().with_blur(0.3),
        Effects::new().with_freeze_span(0.9, Some(2.0)),
    ];
    for input in [decode(&recording_path("guit_em9"), "trim 0 1"), opposite] {
        for effects in held {
            let output = processor(&Settings::new(), 2, effects).process_clip(&input).unwrap();
            let change = side_db(&output[2 * SECOND..]) - side_db(&input[SECOND..]);
            assert!(change.abs() < 3.0, "{effects:?}: {change} dB");
        }
    }
}

#[test]
fn effects_that_are_off_change_nothing() {
    let input = interleave(&[&noise(3000, 1), &tone(3000, 0.02)]);
    for settings in variants() {
        let mut processor = Processor::new(&settings, 2).unwrap();
        processor.set_effects(&Effects::new().with_freeze(true).with_morph(0.5)).unwrap();
        processor.process_clip(&input).unwrap();
        processor.set_effects(&Effects::new().with_play_through(true)).unwrap();
        assert!(
            processor.process_clip(&input).unwrap() == reconstruct(&settings, 2, &input).unwrap()
        );
    }
}

#[test]
fn they_add_no_latency() {
    let input = [vec![0.0; 9000], tone(9000, 0.05)].concat();
    let half_way = |sound: &[f32]| sound.iter().position(|sample| sample.abs() > 0.25).unwrap();
    for effects in [
        Effects::new().with_sustain(2.0),
        Effects::new().with_freeze_span(0.01, None).with_play_through(true),
    ] {
        assert!(half_way(&with_effects(effects, &input)).abs_diff(9000) < 256, "{effects:?}");
    }
}

#[test]
fn switching_and_sweeping_make_no_click() {
    let swell = |n: usize| 0.6 + 0.4 * (n as f32 * 3e-4).sin();
    let swelling =
        Vec::from_iter(tone(2 * SECOND, 0.006).iter().enumerate().map(|(n, it)| it * swell(n)));
    let input = interleave(&[&swelling, &tone(2 * SECOND, 0.009)]);
    let limit = 3.0 * sharpest_bend(&tone(1000, 0.009));
    for effects in each_effect() {
        let mut processor = processor(&Settings::new(), 2, Effects::new());
        let output = in_blocks(&mut processor, &input, 100, |processor, position| {
            let is_on = position / 9000 % 2 == 1;
            let amount = (position % 9000) as f64 / 9000.0;
            let swept = effects
                .with_blur(amount * effects.blur())
                .with_sustain(amount * effects.sustain())
                .with_morph(effects.morph().map(|_| amount));
            processor.set_effects(&if is_on { swept } else { Effects::new() }).unwrap();
        });
        for side in 0..2 {
            let bend = sharpest_bend(&channel(&output, side, 2)[6000..]);
            assert!(bend < limit, "{effects:?}: {bend} against {limit}");
        }
    }
}

#[test]
fn the_output_does_not_depend_on_the_blocks_and_nothing_allocates() {
    let input = interleave(&[&noise(4200, 1), &tone(4200, 0.02)]);
    for (seed, settings) in (0..).zip(variants()) {
        let mode = if seed % 3 == 0 { ChannelMode::Independent } else { ChannelMode::Linked };
        let settings = settings.with_channel_mode(mode).with_sample_rate(16_000);
        let build = if seed % 2 == 0 { Processor::new } else { Processor::mixing };
        let outputs = [1, 300].map(|block| {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut processor = build(&settings, 2).unwrap();
            let mut other = build(&settings.clone().with_hop(64), 2).unwrap();
            let mut output = vec![0.0; 4200 * processor.output_channels()];
            let blocks =
                input.chunks(2 * block).zip(output.chunks_mut(processor.output_channels() * block));
            let heap = allocation_counter::measure(|| {
                for (position, (input, output)) in (0..).step_by(block).zip(blocks) {
                    if position % 300 == 0 {
                        processor.set_effects(&random_effects(&mut rng)).unwrap();
                        processor.set_bypass(rng.u8(..6) == 0);
                    }
                    if position % 1500 == 1200 {
                        other.resume(&mut processor).unwrap();
                        std::mem::swap(&mut other, &mut processor);
                    }
                    processor.process(input, output).unwrap();
                }
            });
            assert_eq!((heap.count_total, heap.count_current), (0, 0), "{settings:?}");
            output
        });
        assert!(outputs[0] == outputs[1] && peak(&outputs[0]).is_finite(), "{settings:?}");
    }
}

#[test]
fn no_switching_builds_up_the_level() {
    let input = interleave(&[&tone(SECOND, 0.011), &tone(SECOND, 0.0113)]);
    let mut rng = fastrand::Rng::with_seed(5);
    for block in [1, 40, 300, 700] {
        let mut processor = processor(&small(Method::Lookback), 2, Effects::new());
        let output = in_blocks(&mut processor, &input, block, |processor, _| {
            processor.set_effects(&random_effects(&mut rng).with_sustain(0.0)).unwrap();
        });
        // The input over a freeze of itself is 3 dB louder.
        let loudest = output.chunks(2000).map(level).fold(f64::MIN, f64::max);
        assert!(loudest < level(&input) + 3.5, "blocks of {block}: {loudest} dB");
    }
}

#[test]
fn a_sustained_sweep_is_at_most_9_db_louder() {
    let sweep =
        Vec::from_iter((0..SECOND).map(|n| (1.4 * (n * n) as f64 / SECOND as f64).sin() as f32));
    let mut processor = processor(&Settings::new(), 1, Effects::new().with_sustain(600.0));
    let output = in_blocks(&mut processor, &sweep, SECOND, |_, _| ());
    assert!(level(&output[SECOND / 2..]) < level(&sweep) + 9.3);
}

#[test]
fn faulty_samples_do_not_stay_in_what_is_held() {
    let mut input = interleave(&[&tone(SECOND, 0.01), &tone(SECOND, 0.02)]);
    input[3000..3003].copy_from_slice(&[f32::NAN, f32::INFINITY, 1e30]);
    for effects in each_effect() {
        let output = processor(&Settings::new(), 2, effects).process_clip(&input).unwrap();
        let late = &output[SECOND..2 * SECOND];
        assert!(peak(&output) < 2.0 && dot(late, late) > 1000.0, "{effects:?}");
    }
}

#[test]
fn bad_values_are_refused_with_the_range_and_change_nothing() {
    let none = Effects::new();
    let mut processor = processor(&small(Method::Lookback), 1, none.with_blur(1.0));
    for (effects, words) in [
        (none.with_blur(-0.1), "0 to 60 seconds"),
        (none.with_blur(f64::NAN), "0 to 60 seconds"),
        (none.with_sustain(601.0), "0 to 600 seconds"),
        (none.with_morph(-1.0), "0 for the first input to 1 for the second"),
        (none.with_morph(0.5), "two channels, and the input has 1"),
        (none.with_freeze_span(-1.0, None), "use 0 to"),
        (none.with_freeze_span(1.0, Some(f64::INFINITY)), "use 0 to"),
        (none.with_freeze_span(2.0, Some(1.0)), "end after it starts"),
    ] {
        let refusal = processor.set_effects(&effects).unwrap_err().to_string();
        assert!(refusal.contains(words), "{refusal}");
        assert_eq!(*processor.effects(), none.with_blur(1.0));
    }
    let mut without_rate = Processor::new(&small(Method::Lookback), 1).unwrap();
    assert_eq!(
        without_rate.set_effects(&none.with_sustain(1.0)),
        Err(ProcessError::SampleRateRequired)
    );
}

#[test]
fn the_loudest_samples_leave_nothing_behind() {
    let loudest = scaled(&interleave(&[&tone(6000, 0.25), &noise(6000, 1)]), 2.0 * MAX_SAMPLE);
    let mut rng = fastrand::Rng::with_seed(8);
    let mut processor = processor(&small(Method::Lookback), 2, Effects::new());
    let output = in_blocks(&mut processor, &loudest, 100, |processor, _| {
        processor.set_effects(&random_effects(&mut rng)).unwrap();
    });
    assert!(peak(&output).is_finite());
    processor.set_effects(&Effects::new().with_freeze(true)).unwrap();
    let output =
        processor.process_clip(&interleave(&[&tone(3000, 0.05), &tone(3000, 0.05)])).unwrap();
    assert!((peak(&output[3000..]) - 0.5).abs() < 0.01);
}
