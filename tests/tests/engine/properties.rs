//! Seeded random settings and sequences of calls.

use fastrand::Rng;
use phaseret_engine::{ChannelMode, Magnitudes, Method, Processor, Settings, Window};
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
}

#[test]
fn any_sequence_of_calls_equals_the_clips_between_its_flushes() {
    let (mut rng, mut accepted) = (Rng::with_seed(1), 0);
    for _ in 0..600 {
        let (settings, channels) = (random_settings(&mut rng), rng.usize(1..4));
        let built = Processor::new(&settings, channels);
        assert_eq!(built.as_ref().err(), settings.validate().err().as_ref());
        let Ok(mut processor) = built else { continue };
        accepted += 1;
        let (mut input, mut output) = (Vec::new(), Vec::new());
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
