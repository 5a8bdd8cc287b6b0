//! Properties, also while playing.

use gst::prelude::*;
use gst::{BufferFlags, MessageType};
use phaseret_engine::{Method, Processor, Setting, Settings};
use phaseret_tests::signals::{interleave, noise, peak, tone};

use crate::bench::{Bench, CHAINS, assert_contiguous, buffer, clip, joined, time};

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
fn settings_are_validated_together_whatever_their_order() {
    for order in
        [[("window-length", "128"), ("hop", "32")], [("hop", "32"), ("window-length", "128")]]
    {
        let mut bench = Bench::new("phaseretinvert", 1);
        bench.feed(&noise(3000, 3), 0);
        order.iter().for_each(|(name, value)| bench.set(name, value));
        bench.feed(&noise(3000, 3), 3000);
        assert_eq!(bench.messages(MessageType::Warning), [""; 0]);
        assert_eq!(bench.harness.query_latency(), Some(time(128 + 32)));
    }
}

#[test]
fn a_bad_value_while_playing_is_a_warning_and_changes_nothing() {
    let input = noise(9000, 8);
    for chain in CHAINS {
        for (name, bad, good) in
            [("hop", 4096u32, 256), ("fft-size", 100, 0), ("window-length", 200, 2048)]
        {
            let mut bench = Bench::new(chain, 1);
            bench.feed(&input[..3000], 0);
            bench.set(name, &bad.to_string());
            bench.feed(&input[3000..6000], 3000);
            // The refused value does not hold up others, and is not told of again.
            bench.set("phase-trust", "0.5");
            bench.feed(&input[6000..], 6000);
            let warnings = bench.messages(MessageType::Warning);
            assert!(
                warnings.len() == 1 && warnings[0].contains(&format!("{name}={bad}")),
                "{warnings:?}"
            );
            let owner = bench.bin.children().into_iter().find(|it| it.has_property(name)).unwrap();
            assert_eq!(owner.property::<u32>(name), good);
            assert_eq!(bench.element().property::<f64>("phase-trust"), 0.5);
            assert_eq!(bench.harness.query_latency(), Some(time(2304)));
            assert!(joined(&bench.finish()) == clip(&input), "{chain}, {name}");
        }
    }
}

#[test]
fn a_refused_value_takes_effect_once_another_makes_it_fit() {
    for chain in CHAINS {
        let mut bench = Bench::new(chain, 1);
        for (index, (name, value)) in
            [("seed", "0"), ("window-length", "192"), ("hop", "48")].into_iter().enumerate()
        {
            bench.set(name, value);
            bench.feed(&noise(3000, 9), 3000 * index);
        }
        assert_eq!(bench.harness.query_latency(), Some(time(192 + 48)), "{chain}");
        assert_contiguous(&bench.finish(), 0, 9000);
    }
}

#[test]
fn a_geometry_that_the_next_element_refuses_is_a_warning() {
    let mut bench =
        Bench::new("phaseretanalyze ! audio/x-phaseret-magnitudes,hop=256 ! phaseretsynth", 1);
    bench.feed(&noise(3000, 10), 0);
    bench.set("hop", "128");
    bench.feed(&noise(3000, 11), 3000);
    assert!(bench.messages(MessageType::Warning)[0].contains("hop=(int)128"));
    assert_contiguous(&bench.finish(), 0, 6000);
}

#[test]
fn surplus_gains_are_a_warning() {
    let input = noise(2 * 9000, 12);
    let mut mixer = Processor::mixing(&Settings::new(), 2).unwrap();
    mixer.set_gain(0, 0.5).unwrap();
    let expected = mixer.process_clip(&input).unwrap();
    for (first, second) in [("<0.5,1,9>", "<0.5,1,9>"), ("<0.5>", "<0,0,0>")] {
        let mut bench = Bench::new(&format!("phaseretmix gains={first}"), 2);
        bench.push(&input[..6000], time(0), BufferFlags::empty());
        bench.set("gains", second);
        bench.push(&input[6000..], time(3000), BufferFlags::empty());
        let warnings = bench.messages(MessageType::Warning);
        assert!(
            warnings.len() == 1 && warnings[0].contains("3 values for 2 channels"),
            "{warnings:?}"
        );
        assert_eq!(bench.element().property::<f64>("gain-0"), 0.5);
        assert!(joined(&bench.finish()) == expected);
    }
}

#[test]
fn a_controller_moves_a_gain_at_its_time() {
    let mut bench = Bench::new("phaseretmix", 1);
    bench.control("gain-0", &[(0, 1.0), (10_000, 1.0), (30_000, 0.0)]);
    bench.feed(&tone(40_000, 0.01), 0);
    let output = joined(&bench.finish());
    for (position, height) in [(8000, 0.5), (15_000, 0.375), (25_000, 0.125), (33_000, 0.0)] {
        let found = peak(&output[position - 50..position + 50]);
        assert!((found - height).abs() < 0.015, "{found} at {position}");
    }
}

#[test]
fn the_synthesizer_offers_every_method_but_original_under_the_same_numbers() {
    let [all, offered] = ["phaseretinvert", "phaseretsynth"].map(|name| {
        let kind = Bench::without_caps(name).element().property_type("method").unwrap();
        assert!(kind.plugin_api_flags().is_some());
        let class = gst::glib::EnumClass::with_type(kind).unwrap();
        Vec::from_iter(class.values().iter().map(|value| (value.value(), value.nick().to_owned())))
    });
    assert_eq!(offered, Vec::from_iter(all.into_iter().filter(|(_, name)| name != "original")));
}

#[test]
fn bad_settings_at_the_start_are_an_error_in_every_element() {
    let cases = [
        ("phaseretinvert method=spsi look-ahead=1", "method=spsi cannot use look-ahead=1"),
        ("phaseretmix fft-size=100", "fft-size=100"),
        ("phaseretanalyze hop=4096", "hop=4096"),
        ("phaseretanalyze ! phaseretsynth method=spsi look-ahead=1", "method=spsi"),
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
    let element = bench.element();
    bench.control("iterations", &[(0, 4.0), (3999, 4.0), (4000, 9.0)]);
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
