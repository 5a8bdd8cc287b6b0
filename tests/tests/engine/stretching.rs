//! The stretcher's promises: lengths, latency, real time and bad input.

use phaseret_engine::{Error, ProcessError, SettingsError, Stretch, Stretcher};
use phaseret_tests::signals::{
    RATE, TONES, channel, deepest_dip, interleave, noise, peak, recording, scaled, sharpest_bend,
    snr, stretched, tone,
};

use crate::{all_latencies, random_stretch};

/// Plays mono `input` in equal parts, one for each of `stretches`, cut into blocks of `block`.
fn play(
    stretches: &[Stretch],
    rate: u32,
    input: &[f32],
    mut block: impl FnMut() -> usize,
) -> Vec<f32> {
    let mut stretcher = Stretcher::new(&stretches[0], rate, 1).unwrap();
    let mut output = Vec::new();
    for (mut part, stretch) in input.chunks(input.len().div_ceil(stretches.len())).zip(stretches) {
        stretcher.adjust(stretch).unwrap();
        while !part.is_empty() {
            let piece;
            (piece, part) = part.split_at(block().min(part.len()));
            stretcher.process(piece, |samples| output.extend(samples)).unwrap();
        }
    }
    stretcher.flush(|samples| output.extend(samples));
    output
}

#[test]
fn tempo_1_and_pitch_0_give_the_input_back() {
    let drums = recording("loop_amen", 1.0);
    let hiss = noise(30_000, 1);
    let kept = Stretch::new().with_keep_formants(true);
    for rate in [1, 8000, 22_050, RATE, 48_000, 192_000] {
        for (input, stretch) in [&drums, &hiss]
            .into_iter()
            .flat_map(|it| all_latencies(kept).map(|stretch| (it, stretch)))
        {
            let ratio = snr(input, &stretched(&stretch, rate, 1, input));
            assert!(ratio > 120.0, "{rate}: {ratio} dB");
        }
    }
}

#[test]
fn the_output_has_the_length_that_the_tempo_says() {
    let mut rng = fastrand::Rng::with_seed(1);
    for length in [0, 1, 2, 3, 31, 32, 33, 1000, 4096, 5249, 20_001] {
        for _ in 0..4 {
            let stretch = random_stretch(&mut rng);
            let output = stretched(&stretch, RATE, 2, &noise(2 * length, 2));
            assert_eq!(output.len(), 2 * (length as f64 / stretch.tempo()).round() as usize);
        }
    }
}

#[test]
fn blocks_make_no_difference_through_any_changes_at_any_rate() {
    let mut rng = fastrand::Rng::with_seed(2);
    let input = recording("loop_amen", 0.6);
    for rate in [3000, 8000, 11_025, 16_000, RATE, 48_000, 96_000, u32::MAX].repeat(2) {
        let stretches = Vec::from_iter((0..rng.usize(1..40)).map(|_| random_stretch(&mut rng)));
        let whole = play(&stretches, rate, &input, || usize::MAX);
        assert!(whole == play(&stretches, rate, &input, || rng.usize(0..70)), "{stretches:?}");

        let parts = input.chunks(input.len().div_ceil(stretches.len())).zip(&stretches);
        let length: f64 = parts.map(|(part, stretch)| part.len() as f64 / stretch.tempo()).sum();
        assert!((whole.len() as f64 - length).abs() < 0.501);
        assert!((0.05..4.0).contains(&peak(&whole)), "{rate}: {}", peak(&whole));
    }
}

#[test]
fn a_reset_or_a_flush_leaves_it_as_new() {
    let mut rng = fastrand::Rng::with_seed(3);
    let input = recording("loop_amen", 0.5);
    let mut used = Stretcher::new(&Stretch::new(), RATE, 1).unwrap();
    for round in 0..8 {
        used.process(&noise(9000 + round, 4), |_| ()).unwrap();
        let stretch = random_stretch(&mut rng);
        used.adjust(&stretch).unwrap();
        if round % 2 == 0 {
            used.reset()
        } else {
            used.flush(|_| ())
        }
        let mut output: Vec<f32> = Vec::new();
        used.process(&input, |samples| output.extend(samples)).unwrap();
        used.flush(|samples| output.extend(samples));
        assert!(output == stretched(&stretch, RATE, 1, &input), "{stretch:?}");
    }
}

#[test]
fn at_tempo_1_the_output_trails_by_the_declared_latency_at_every_pitch() {
    let mut rng = fastrand::Rng::with_seed(4);
    for rate in [8000, 11_025, 16_000, RATE, 48_000, 96_000] {
        for (stretch, most_seconds) in
            all_latencies(Stretch::new()).into_iter().zip([0.07, 0.12, 0.24])
        {
            let mut stretcher = Stretcher::new(&stretch, rate, 1).unwrap();
            let latency = stretcher.latency();
            assert_eq!(latency, stretch.latency(rate));
            assert!(latency as f64 <= most_seconds * f64::from(rate), "{latency} at {rate}");
            let mut taken = 0;
            let mut given = 0;
            while taken < 3 * latency {
                stretcher.adjust(&stretch.with_pitch(random_stretch(&mut rng).pitch())).unwrap();
                let block = noise(rng.usize(1..300), 5);
                stretcher.process(&block, |samples| given += samples.len()).unwrap();
                taken += block.len();
                assert_eq!(given, taken.saturating_sub(latency));
            }
        }
    }
}

/// An hour of samples at 44.1 kHz takes too long for a test, so this is an hour at 5.5 kHz. That
/// makes a millisecond five samples.
#[test]
fn after_an_hour_a_click_is_within_a_millisecond_of_its_place() {
    let rate = 5500;
    let tempo = 9.313;
    let stretch = Stretch::new().with_tempo(tempo).with_pitch(-7.3);
    let mut stretcher = Stretcher::new(&stretch, rate, 1).unwrap();
    let mut given = 0;
    for _ in 0..3600 {
        stretcher.process(&[0.0; 5500], |samples| given += samples.len()).unwrap();
    }
    let mut click = [0.0; 5500];
    let mut rest = Vec::new();
    click[2000] = 1.0;
    stretcher.process(&click, |samples| rest.extend(samples)).unwrap();
    stretcher.flush(|samples| rest.extend(samples));
    let found = given + rest.iter().position(|sample: &f32| sample.abs() == peak(&rest)).unwrap();
    let late = found as f64 - (3600.0 * 5500.0 + 2000.0) / tempo;
    assert!(late.abs() < 5.5, "{late} samples");
}

#[test]
fn nothing_but_the_constructor_allocates() {
    let mut rng = fastrand::Rng::with_seed(5);
    let input = recording("loop_amen", 1.5);
    let mut stretcher = Stretcher::new(&Stretch::new(), RATE, 3).unwrap();
    let heap = allocation_counter::measure(|| {
        for block in input.chunks_exact(3 * 500) {
            stretcher.adjust(&random_stretch(&mut rng)).unwrap();
            stretcher.process(block, |_| ()).unwrap();
        }
        stretcher.flush(|_| ());
    });
    assert_eq!(heap.count_total, 0);
}

/// A click would bend the tone far more than its own highest pitch does.
#[track_caller]
fn assert_smooth(output: &[f32], lowest: f64, highest: f64, case: &dyn std::fmt::Debug) {
    let inner = &output[8000..output.len() - 8000];
    let own_bend = 0.5 * (std::f64::consts::TAU * highest).powi(2) as f32;
    let dip = deepest_dip(inner, lowest);
    let bend = sharpest_bend(inner) / own_bend;
    assert!(
        dip < 1.5 && bend < 1.5 && peak(inner) < 0.6,
        "{case:?}: {dip} dB, bend {bend}, {}",
        peak(inner)
    );
}

#[test]
fn sweeping_through_no_change_makes_no_click_and_no_dip() {
    let sweep = |step: i32| f64::from((step - 40).abs() - 20) / 20.0;
    let tempos = Vec::from_iter((0..=80).map(|n| Stretch::new().with_tempo(1.3f64.powf(sweep(n)))));
    let pitches = Vec::from_iter((0..=80).map(|n| Stretch::new().with_pitch(3.0 * sweep(n))));
    for (stretches, frequency) in [&tempos, &pitches].into_iter().cycle().zip(TONES) {
        let output = play(stretches, 48_000, &tone(96_000, frequency), || 480);
        assert_smooth(&output, frequency / 1.2, frequency * 1.2, &frequency);
    }
}

#[test]
fn jumps_make_no_click_and_no_dip() {
    let plain = Stretch::new();
    let others = [
        plain.with_tempo(0.25),
        plain.with_tempo(4.0),
        plain.with_pitch(12.0),
        plain.with_pitch(-12.0),
        plain.with_pitch(0.01),
        plain.with_low_latency(true),
        plain.with_tempo(0.8).with_high_quality(true),
        plain.with_pitch(-5.0).with_tempo(1.5).with_low_latency(true),
    ];
    for (other, frequency) in others.into_iter().zip(TONES.into_iter().cycle()) {
        let output =
            play(&[plain, other, plain, other, plain], 48_000, &tone(100_003, frequency), || 480);
        let shifted = frequency * (other.pitch() / 12.0).exp2();
        assert_smooth(&output, frequency.min(shifted), frequency.max(shifted), &other);
    }
}

#[test]
fn back_at_pitch_0_the_input_itself_returns() {
    let input = recording("guit_em9", 4.0);
    let plain = Stretch::new();
    let output = play(&[plain.with_pitch(2.7), plain, plain, plain], RATE, &input, || 256);
    let last = 3 * RATE as usize..;
    let ratio = snr(&input[last.clone()], &output[last]);
    assert!(ratio > 100.0, "{ratio} dB");
}

#[test]
fn a_stretcher_for_the_most_channels_at_the_highest_rate_can_be_built() {
    let heap = allocation_counter::measure(|| {
        drop(Stretcher::new(&Stretch::new(), u32::MAX, 64).unwrap())
    });
    assert!(heap.bytes_max < 1 << 30, "{heap:?}");
}

#[test]
fn faulty_samples_count_as_silence_and_extreme_ones_stay_finite() {
    let stretch = Stretch::new().with_tempo(0.7).with_pitch(5.0).with_keep_formants(true);
    let mut clean = recording("guit_em9", 0.5);
    let mut faulty = clean.clone();
    for (index, fault) in [f32::NAN, f32::INFINITY, -1e30].into_iter().enumerate() {
        clean[5000 * index] = 0.0;
        faulty[5000 * index] = fault;
    }
    let mut stretcher = Stretcher::new(&stretch, RATE, 1).unwrap();
    assert!(stretcher.process_clip(&faulty).unwrap() == stretched(&stretch, RATE, 1, &clean));
    assert_eq!(stretcher.faults(), 3);

    assert_eq!(peak(&stretched(&stretch, RATE, 1, &[0.0; 9000])), 0.0);
    for level in [phaseret_engine::MAX_SAMPLE, 1e-12] {
        let square =
            Vec::from_iter((0..64 * 6000).map(|n| if n / 6400 % 2 == 0 { level } else { -level }));
        let height = peak(&stretched(&stretch, RATE, 64, &square)) / level;
        assert!((0.3..4.0).contains(&height), "{level}: {height}");
    }
}

#[test]
fn each_of_64_channels_keeps_its_own_sound() {
    let guitar = recording("guit_em9", 0.3);
    let gains = Vec::from_iter((0..64).map(|index| (index as f32 - 20.0) / 44.0));
    let channels = Vec::from_iter(gains.iter().map(|&gain| scaled(&guitar, gain)));
    let input = interleave(&Vec::from_iter(channels.iter().map(Vec::as_slice)));
    let output = stretched(&Stretch::new().with_tempo(0.8).with_pitch(2.0), RATE, 64, &input);
    let loudest = channel(&output, 63, 64);
    assert_eq!(peak(&channel(&output, 20, 64)), 0.0);
    for index in (0..63).filter(|&index| index != 20) {
        let expected = scaled(&loudest, gains[index] / gains[63]);
        assert!(snr(&expected, &channel(&output, index, 64)) > 100.0, "channel {index}");
    }
}

#[test]
fn bad_arguments_are_refused_by_name_and_change_nothing() {
    let plain = Stretch::new();
    let refusal =
        |stretch: Stretch, rate, channels| Stretcher::new(&stretch, rate, channels).unwrap_err();
    for tempo in [0.0, -1.0, 0.099, 10.001, f64::NAN, f64::INFINITY] {
        let message = refusal(plain.with_tempo(tempo), RATE, 1).to_string();
        assert!(message.contains("tempo") && message.contains("0.1 to 10"), "{message}");
    }
    for pitch in [-24.1, 25.0, f64::NAN] {
        let message = refusal(plain.with_pitch(pitch), RATE, 1).to_string();
        assert!(message.contains("pitch") && message.contains("-24 to 24"), "{message}");
    }
    let message = refusal(plain.with_formant_shift(25.0), RATE, 1).to_string();
    assert!(message.contains("formant shift") && message.contains("-24 to 24"), "{message}");
    for channels in [0, 65] {
        assert_eq!(
            refusal(plain, RATE, channels),
            Error::from(SettingsError::Channels { channels })
        );
    }
    assert_eq!(refusal(plain, 0, 1), Error::from(SettingsError::ZeroSampleRate));

    let mut stretcher = Stretcher::new(&plain, RATE, 2).unwrap();
    assert_eq!(
        stretcher.adjust(&plain.with_tempo(19.0)),
        Err(ProcessError::InvalidTempo { tempo: 19.0 })
    );
    assert!(matches!(stretcher.process(&[0.5; 3], |_| ()), Err(ProcessError::Incomplete { .. })));
    assert_eq!((stretcher.stretch(), stretcher.output_length()), (&plain, 0));
}
