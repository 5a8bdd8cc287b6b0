//! Seeded random settings and sequences of calls.

use fastrand::Rng;
use phaseret_engine::{
    Analyzer, ChannelMode, Frame, Magnitudes, Method, Processor, Settings, Synthesizer, Window,
};
use phaseret_tests::signals::{noise, peak, snr};

/// About half of these are invalid.
fn random_settings(rng: &mut Rng) -> Settings {
    let length = rng.usize(12..600);
    let hop = if rng.bool() { rng.usize(..length / 3) } else { rng.usize(..length + 9) };
    Settings::new()
        .with_method(*rng.choice(Method::ALL).unwrap())
        .with_window(*rng.choice(Window::ALL).unwrap())
        .with_window_length(length)
        .with_fft_size(
            [0, length.next_power_of_two(), rng.usize(length - 5..2 * length)][rng.usize(..3)],
        )
        .with_hop(hop)
        .with_look_ahead(rng.bool().then(|| [0, 1, 2, 5, 64, 65][rng.usize(..6)]))
        .with_iterations([0, 1, 3, 8, 5000][rng.usize(..5)])
        .with_tolerance([0.0, 1e-6, 0.1, 1.0][rng.usize(..4)])
        .with_gauss_sigma([0.0, 0.0, 1e-300, rng.f64() * 100.0, 65536.0][rng.usize(..5)])
        .with_magnitudes([Magnitudes::Auto, Magnitudes::Exact, Magnitudes::Rough][rng.usize(..3)])
        .with_channel_mode(if rng.bool() { ChannelMode::Linked } else { ChannelMode::Independent })
        .with_sample_rate(16000)
        .with_bands([0, 0, 0, 0, 1, 40, 700][rng.usize(..7)])
        .with_fmax([0.0, 3000.0, 20000.0][rng.usize(..3)])
        .with_mel_exponent(rng.u32(1..=2))
}

#[test]
fn any_sequence_of_calls_equals_the_clips_between_its_flushes() {
    let mut rng = Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..600 {
        let settings = random_settings(&mut rng);
        let channels = rng.usize(1..4);
        let built = Processor::new(&settings, channels);
        assert_eq!(built.as_ref().err(), settings.validate().err().as_ref());
        let Ok(mut processor) = built else { continue };
        accepted += 1;
        let mut input = Vec::new();
        let mut output = Vec::new();
        for _ in 0..8 {
            match rng.u8(..5) {
                0 => processor.reset(),
                1 => {
                    let mut tail = vec![f32::NAN; channels * processor.latency()];
                    processor.flush(&mut tail).unwrap();
                    output.extend(&tail);
                    let (delay, aligned) = output.split_at(tail.len());
                    assert_eq!(peak(delay), 0.0, "{settings:?}");
                    assert!(peak(aligned).is_finite(), "{settings:?}");
                    assert_eq!(
                        aligned,
                        phaseret_engine::reconstruct(&settings, channels, &input).unwrap(),
                        "{settings:?}"
                    );
                    if settings.method() == Method::Original && !input.is_empty() {
                        assert!(snr(&input, aligned) > 70.0, "{settings:?}");
                    }
                }
                _ => {
                    let block = noise(channels * rng.usize(..8 * settings.hop()), rng.u64(..));
                    let mut result = vec![f32::NAN; block.len()];
                    processor.process(&block, &mut result).unwrap();
                    input.extend(block);
                    output.extend(result);
                    continue;
                }
            }
            input.clear();
            output.clear();
        }
    }
    assert!((200..500).contains(&accepted), "{accepted}");
}

fn valid_settings(rng: &mut Rng) -> Settings {
    std::iter::repeat_with(|| random_settings(rng)).find(|it| it.validate().is_ok()).unwrap()
}

#[test]
fn any_sequence_of_changes_gives_finite_output_of_the_inputs_length() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..150 {
        let build = [Processor::new, Processor::mixing][rng.usize(..2)];
        let channels = rng.usize(1..4);
        let mut processor = build(&valid_settings(&mut rng), channels).unwrap();
        let outputs = processor.output_channels();
        // Output counts from the first input sample, so it starts a latency before that.
        let mut given = -(processor.latency() as i64);
        let mut taken = 0;
        for _ in 0..10 {
            let mut next = build(&valid_settings(&mut rng), channels).unwrap();
            if rng.u8(..4) == 0 {
                next.resume(&mut processor).unwrap();
                given += processor.latency() as i64 - next.latency() as i64;
            } else {
                let count = |due: &[f32]| given += (due.len() / outputs) as i64;
                let repeated = next.resume_aligned(&mut processor, count).unwrap();
                given -= repeated as i64;
            }
            processor = next;
            processor.set_bypass(rng.u8(..4) == 0);
            let length = rng.usize(..1000) >> rng.u32(..11);
            let mut output = vec![f32::NAN; length * outputs];
            processor.process(&noise(length * channels, 1), &mut output).unwrap();
            assert!(peak(&output).is_finite(), "{:?}", processor.settings());
            given += length as i64;
            taken += length as i64;
            assert_eq!(given, taken - processor.latency() as i64);
        }
        processor.flush(&mut vec![0.0; processor.latency() * outputs]).unwrap();
    }
}

#[test]
fn any_synthesizer_takes_over_from_any_other_at_the_right_sample() {
    let mut rng = Rng::with_seed(3);
    let retriever = |rng: &mut Rng| match valid_settings(rng) {
        settings if settings.method() == Method::Original => settings.with_method(Method::Lookback),
        settings => settings,
    };
    for _ in 0..150 {
        let mut synthesizer = Synthesizer::new(&retriever(&mut rng), 2).unwrap();
        // Both from the first frame's centre.
        let mut given = -(synthesizer.latency() as i64);
        let mut next_centre = 0;
        for _ in 0..8 {
            let same = synthesizer.settings().clone().with_method(Method::Lookback);
            let settings =
                if rng.bool() { retriever(&mut rng) } else { same.with_look_ahead(rng.usize(..9)) };
            let mut next = Synthesizer::new(&settings, 2).unwrap();
            let lead_in = [0, 0, 1, 20][rng.usize(..4)];
            let mut due = Vec::new();
            let repeated = next
                .resume(&mut synthesizer, lead_in, |samples| due.extend_from_slice(samples))
                .unwrap();
            given += due.len() as i64 / 2 - repeated as i64;
            next_centre -= i64::from(lead_in) * settings.hop() as i64;
            synthesizer = next;
            assert_eq!(given, next_centre - synthesizer.latency() as i64, "{settings:?}");

            let mut analyzer = Analyzer::new(&settings, 2).unwrap();
            let mut hop = vec![0.0; 2 * settings.hop()];
            let play = |frame: phaseret_engine::AnalyzedFrame<'_>| {
                synthesizer.process(Frame::new(frame.rows()), &mut hop).unwrap();
                due.extend_from_slice(&hop);
                given += settings.hop() as i64;
                next_centre += settings.hop() as i64;
            };
            analyzer.process(&noise(2 * rng.usize(..12 * settings.hop()), 1), play).unwrap();
            assert!(peak(&due).is_finite(), "{settings:?}");
        }
    }
}
