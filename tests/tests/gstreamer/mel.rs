//! Mel bands, in the elements and between them.

use gst::prelude::*;
use gst::{BufferFlags, MessageType};
use phaseret_engine::{Settings, invert, reconstruct};
use phaseret_tests::signals::{noise, recording, rows};

use crate::bench::{Bench, CHAINS, RATE, assert_contiguous, buffer, joined, time};
use crate::magnitudes::CAPS;

fn settings() -> Settings {
    Settings::new().with_sample_rate(RATE as u32).with_bands(80).with_fmax(8000.0)
}

#[test]
fn analysis_describes_its_bands_in_the_caps() {
    let mut bench = Bench::new("phaseretanalyze bands=80 fmax=8000", 1);
    let input = noise(6000, 1);
    bench.feed(&input, 0);
    assert!(joined(&bench.finish()) == rows(&settings(), &input).concat());
    let caps = format!("{CAPS},bands=80,fmax=8000.0,mel-scale=slaney,mel-norm=area,mel-exponent=2");
    assert_eq!(bench.element().static_pad("src").unwrap().current_caps(), caps.parse().ok());
}

#[test]
fn the_element_and_the_pair_equal_the_engine() {
    let input = recording("loop_amen", 0.3);
    let expected = reconstruct(&settings(), 1, &input).unwrap();
    for chain in [
        "phaseretinvert bands=80 fmax=8000",
        "phaseretanalyze bands=80 fmax=8000 ! phaseretsynth magnitudes=exact",
    ] {
        let mut bench = Bench::new(chain, 1);
        bench.feed(&input, 0);
        assert_eq!(bench.harness.query_latency(), Some(time(2304)));
        assert!(joined(&bench.finish()) == expected, "{chain}");
    }
}

#[test]
fn a_models_frames_need_only_the_fields_that_differ_from_the_defaults() {
    let settings = settings().with_mel_exponent(1);
    let mut bench = Bench::without_caps("phaseretsynth");
    let frames = rows(&settings, &noise(6000, 2)).concat();
    bench.harness.set_src_caps_str(&format!("{CAPS},bands=80,fmax=8000,mel-exponent=1"));
    frames.chunks(3 * 80).for_each(|chunk| bench.push(chunk, None, BufferFlags::empty()));
    let output = bench.finish();
    assert_contiguous(&output, 0, frames.len() / 80 * 256);
    assert!(joined(&output) == invert(&settings, 1, &frames).unwrap());
}

#[test]
fn bands_come_change_and_go_while_playing() {
    let changes = [
        ("fmin", "100"),
        ("bands", "80"),
        ("fmax", "8000"),
        ("mel-scale", "htk"),
        ("bands", "40"),
        ("bands", "0"),
    ];
    for chain in CHAINS {
        let mut bench = Bench::new(chain, 1);
        bench.feed(&noise(5000, 3), 0);
        for (index, (name, value)) in (1..).zip(changes) {
            bench.set(name, value);
            bench.feed(&noise(5000, 3), 5000 * index);
        }
        assert_contiguous(&bench.finish(), 0, 35_000);
        assert_eq!(bench.messages(MessageType::Warning), [""; 0], "{chain}");
    }
}

#[test]
fn bands_that_do_not_fit_the_rate_are_an_error_at_the_start_and_a_warning_later() {
    for chain in CHAINS {
        let mut bench = Bench::new(chain, 1);
        bench.set("bands", "80");
        bench.feed(&noise(5000, 4), 0);
        bench.set("fmin", "30000");
        bench.feed(&noise(5000, 4), 5000);
        assert_contiguous(&bench.finish(), 0, 10_000);
        assert!(bench.messages(MessageType::Warning)[0].contains("fmin=30000"), "{chain}");
    }
    let mut bench = Bench::without_caps("phaseretsynth");
    bench.harness.set_src_caps_str(&format!("{CAPS},bands=80,fmin=30000"));
    assert!(bench.harness.push(buffer(&[1.0; 80], None, BufferFlags::empty())).is_err());
    assert!(bench.messages(MessageType::Error)[0].contains("fmin=30000"));
}
