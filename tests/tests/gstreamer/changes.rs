//! The sound while properties change.

use gst::prelude::*;
use gst::{BufferFlags, MessageType};
use phaseret_engine::{Settings, reconstruct};
use phaseret_tests::signals::{TONES, deepest_dip, error_db, noise, sharpest_bend, snr, tone};

use crate::bench::{Bench, CHAINS, assert_contiguous, joined, time};

const STAY: usize = 14_000;

/// The steady part of a tone that has gone through one change after another.
fn play(chain: &str, changes: &[(&str, &str)], frequency: f64) -> Vec<f32> {
    let mut bench = Bench::new(chain, 1);
    let input = tone(STAY * (changes.len() + 1), frequency);
    for (index, part) in input.chunks(STAY).enumerate() {
        bench.feed(part, STAY * index);
        changes.get(index).inspect(|(name, value)| bench.set(name, value));
    }
    let output = bench.finish();
    assert_contiguous(&output, 0, input.len());
    joined(&output)[4000..input.len() - 4000].to_vec()
}

#[test]
fn a_tone_keeps_its_level_through_changes_of_method_window_and_length() {
    let changes = [
        ("iterations", "25"),
        ("method", "rtpghi"),
        ("method", "gsrtisi-la"),
        ("method", "lookback"),
        ("window", "hann"),
        ("window-length", "8192"),
        ("window", "gauss"),
        ("window-length", "1024"),
        ("look-ahead", "6"),
        ("hop", "100"),
        ("window-length", "2048"),
    ];
    for chain in CHAINS {
        for frequency in TONES {
            let dip = deepest_dip(&play(chain, &changes, frequency), frequency);
            assert!(dip < 1.5, "{chain}, {frequency}: {dip} dB");
        }
    }
}

#[test]
fn no_change_clicks() {
    let changes = [
        ("method", "rtpghi"),
        ("method", "lookback"),
        ("iterations", "6"),
        ("look-ahead", "5"),
        ("look-ahead", "0"),
        ("window-length", "1024"),
        ("hop", "100"),
        ("bypass", "true"),
        ("window-length", "4096"),
        ("bypass", "false"),
    ];
    // The Gaussian's cut-off ends give RTPGHI small steps of its own, which would hide a click.
    for chain in CHAINS.map(|chain| chain.replacen(" !", " window=blackman !", 1)) {
        let chain = if chain.contains('!') { chain } else { chain + " window=blackman" };
        let bend = sharpest_bend(&play(&chain, &changes, 0.008));
        assert!(bend < 3.0 * sharpest_bend(&tone(999, 0.008)), "{chain}: {bend}");
    }
}

#[test]
fn a_controllers_ramp_leaves_a_tone_as_clean() {
    for chain in CHAINS {
        for frequency in TONES {
            let mut bench = Bench::new(chain, 1);
            let input = tone(48_000, frequency);
            bench.control("iterations", &[(0, 24.0), (48_000, 96.0)]);
            bench.control("tolerance", &[(0, 1e-6), (48_000, 1e-5)]);
            bench.feed(&input, 0);
            assert!(bench.element().property::<u32>("iterations") > 90);
            let output = joined(&bench.finish());
            assert!(deepest_dip(&output[4000..44_000], frequency) < 1.0);
            let middle = Settings::new().with_iterations(60);
            let fixed = reconstruct(&middle, 1, &input).unwrap();
            let [ramped, fixed] = [output, fixed].map(|it| error_db(&middle, &input, &it));
            assert!(ramped < fixed + 1.0, "{chain}, {frequency}: {ramped} against {fixed}");
        }
    }
}

#[test]
fn changes_on_every_buffer_keep_original_exact() {
    let mut bench = Bench::new("phaseretinvert method=original", 2);
    let input = noise(2 * 40_000, 1);
    for (index, part) in input.chunks(2 * 500).enumerate() {
        bench.element().set_properties(&[
            ("look-ahead", &(index as i32 * 7 % 20)),
            ("hop", &(64 + index as u32)),
            ("bypass", &(index % 7 > 4)),
        ]);
        bench.push(part, time(500 * index), BufferFlags::empty());
    }
    assert!(snr(&input, &joined(&bench.finish())) > 110.0);
}

#[test]
fn any_geometry_on_every_buffer_loses_no_sample() {
    for chain in CHAINS {
        for seed in 0..30 {
            let mut bench = Bench::new(chain, 1);
            let mut rng = fastrand::Rng::with_seed(seed);
            bench.set("iterations", "2");
            let mut position = 0;
            for _ in 0..rng.usize(1..12) {
                let window_length = 16 << rng.usize(..9);
                let length = 1 << rng.usize(..13);
                bench.set("window-length", &window_length.to_string());
                bench.set("hop", &rng.usize(window_length / 8..window_length * 7 / 8).to_string());
                bench.set("look-ahead", &rng.usize(..4).to_string());
                bench.push(&noise(length, seed), time(position), BufferFlags::empty());
                position += length;
            }
            assert_contiguous(&bench.finish(), 0, position);
            assert_eq!(bench.messages(MessageType::Warning), [""; 0]);
        }
    }
}

#[test]
fn the_bypass_passes_the_input_at_the_same_latency() {
    let input = noise(9000, 2);
    for name in ["phaseretinvert", "phaseretmix"] {
        let mut bench = Bench::new(&format!("{name} bypass=true"), 1);
        bench.feed(&input, 0);
        assert_eq!(bench.harness.query_latency(), Some(time(2304)));
        assert!(joined(&bench.take()) == input[..9000 - 2304]);
        assert!(joined(&bench.finish()) == input[9000 - 2304..]);
    }
}
