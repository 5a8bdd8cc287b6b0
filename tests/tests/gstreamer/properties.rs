//! Properties, also while playing.

use gst::prelude::*;
use gst::{BufferFlags, ClockTime, MessageType};
use gst_controller::prelude::*;
use phaseret_engine::{Method, Processor, Setting, Settings};
use phaseret_tests::signals::{interleave, noise, peak, sharpest_bend, snr, tone};

use crate::bench::{Bench, CHAINS, assert_contiguous, buffer, joined, time};

#[test]
fn every_setting_is_a_documented_property_with_the_engines_default() {
    let element = Bench::without_caps("phaseretinvert").element();
    for &setting in Setting::ALL {
        let spec = element.find_property(setting.name()).unwrap();
        assert_eq!(spec.blurb(), Some(setting.description()));
        assert!(spec.flags().contains(gst::PARAM_FLAG_MUTABLE_PLAYING));
        let shown = element.property_value(setting.name()).serialize().unwrap();
        assert_eq!(setting.parse(&shown).unwrap(), Settings::new().get(setting));
    }
    for (number, method) in (0..).zip(Method::ALL) {
        element.set_property_from_str("method", method.name());
        let value = element.property_value("method");
        let (_, choice) = gst::glib::EnumValue::from_value(&value).unwrap();
        assert_eq!((choice.value(), choice.nick()), (number, method.name()));
    }
}

#[test]
fn changes_while_playing_lose_no_sample_and_do_not_click() {
    let changes = [
        ("method", "rtpghi"),
        ("method", "lookback"),
        ("iterations", "6"),
        ("look-ahead", "5"),
        ("look-ahead", "0"),
        ("window-length", "1024"),
        ("hop", "100"),
    ];
    let input = tone(10_000 * (changes.len() + 1), 0.008);
    for chain in CHAINS {
        // The Gaussian's cut-off ends give RTPGHI small steps of its own, which would hide a click.
        let mut bench = Bench::new(&chain.replace("analyze", "analyze window=blackman"), 1);
        if bench.element().has_property("window") {
            bench.element().set_property_from_str("window", "blackman");
        }
        for (index, part) in input.chunks(10_000).enumerate() {
            bench.feed(part, 10_000 * index);
            if let Some(&(name, value)) =
                changes.get(index).filter(|(name, _)| bench.element().has_property(name))
            {
                bench.element().set_property_from_str(name, value);
            }
        }
        let output = bench.finish();
        assert_contiguous(&output, 0, input.len());
        let steady = &joined(&output)[4000..input.len() - 4000];
        assert!(
            sharpest_bend(steady) < 3.0 * sharpest_bend(&input),
            "{chain}: {}",
            sharpest_bend(steady)
        );
    }
}

#[test]
fn changes_on_every_buffer_keep_original_exact() {
    let (mut bench, input) =
        (Bench::new("phaseretinvert method=original", 2), noise(2 * 40_000, 1));
    for (index, part) in input.chunks(2 * 500).enumerate() {
        bench.element().set_properties(&[
            ("look-ahead", &(index as i32 * 7 % 20)),
            ("hop", &(64 + index as u32)),
        ]);
        bench.push(part, time(500 * index), BufferFlags::empty());
    }
    assert!(snr(&input, &joined(&bench.finish())) > 110.0);
}

#[test]
fn a_change_of_latency_is_announced() {
    let mut bench = Bench::new("phaseretinvert", 1);
    bench.feed(&noise(3000, 2), 0);
    bench.messages(MessageType::Latency);
    bench.element().set_property("iterations", 8u32);
    assert_eq!(bench.messages(MessageType::Latency).len(), 0);
    bench.element().set_property("look-ahead", 3);
    assert_eq!(bench.messages(MessageType::Latency).len(), 1);
    assert_eq!(bench.harness.query_latency(), Some(time(2048 + 3 * 256)));
}

#[test]
fn settings_are_judged_together_whatever_their_order() {
    for order in [["window-length", "hop"], ["hop", "window-length"]] {
        let run = |hop: u32, window_length: u32| {
            let mut bench = Bench::new("phaseretinvert", 1);
            bench.feed(&noise(3000, 3), 0);
            order.iter().for_each(|&name| {
                bench.element().set_property(name, if name == "hop" { hop } else { window_length })
            });
            (
                bench.harness.push(buffer(&[0.0; 100], time(3000), BufferFlags::empty())),
                bench.messages(MessageType::Error),
            )
        };
        assert_eq!(run(32, 128), (Ok(gst::FlowSuccess::Ok), vec![]));
        let (flow, errors) = run(600, 512);
        assert_eq!(flow, Err(gst::FlowError::Error));
        assert!(
            errors[0].contains("hop=600") && errors[0].contains("window-length=512"),
            "{errors:?}"
        );
    }
}

#[test]
fn bad_settings_are_an_error_in_every_element() {
    let cases = [
        ("phaseretinvert method=spsi look-ahead=1", "method=spsi cannot use look-ahead=1"),
        ("phaseretmix fft-size=100", "fft-size=100"),
        ("phaseretmix gains=<1.0,1.0>", "channel 1"),
        ("phaseretanalyze hop=4096", "hop=4096"),
        ("phaseretanalyze ! phaseretsynth method=original", "method=original"),
    ];
    for (chain, expected) in cases {
        let mut bench = Bench::new(chain, 1);
        assert!(bench.harness.push(buffer(&[0.0; 4000], time(0), BufferFlags::empty())).is_err());
        let errors = bench.messages(MessageType::Error);
        assert!(errors[0].contains(expected), "{chain}: {errors:?}");
    }
}

#[test]
fn iterations_follow_a_controller_and_the_latency_cannot() {
    let mut bench = Bench::new("phaseretinvert", 1);
    let (element, source) = (bench.element(), gst_controller::InterpolationControlSource::new());
    source.set(ClockTime::ZERO, 4.0);
    source.set(time(4000), 9.0);
    element
        .add_control_binding(&gst_controller::DirectControlBinding::new_absolute(
            &element,
            "iterations",
            &source,
        ))
        .unwrap();
    bench.feed(&noise(3000, 4), 0);
    assert_eq!(element.property::<u32>("iterations"), 4);
    bench.feed(&noise(3000, 5), 3000);
    assert_eq!(element.property::<u32>("iterations"), 9);
    assert_contiguous(&bench.finish(), 0, 6000);
    for name in ["method", "window-length", "hop", "look-ahead"] {
        assert!(
            !element.find_property(name).unwrap().flags().contains(gst::PARAM_FLAG_CONTROLLABLE)
        );
    }
}

#[test]
fn the_mixer_takes_gains_also_while_playing() {
    let input = interleave(&[&noise(9000, 6), &tone(9000, 0.01), &noise(9000, 7)]);
    let mut mixer = Processor::mixing(&Settings::new(), 3).unwrap();
    mixer.set_gain(0, 0.5).unwrap();
    mixer.set_gain(1, 2.0).unwrap();
    let mut bench = Bench::new("phaseretmix gains=<0.5,2>", 3);
    bench.push(&input, time(0), BufferFlags::empty());
    bench.element().set_property("gains", gst::Array::new([0.0; 3]));
    bench.push(&input, time(9000), BufferFlags::empty());
    let output = joined(&bench.finish());
    assert_eq!(output[..6000], mixer.process_clip(&input).unwrap()[..6000]);
    assert_eq!((output.len(), peak(&output[11_000..])), (18_000, 0.0));
}
