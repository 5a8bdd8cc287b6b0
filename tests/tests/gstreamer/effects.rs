//! Freeze, blur, sustain and morph in the elements.

use gst::prelude::*;
use gst::{BufferFlags, ClockTime, MessageType};
use phaseret_engine::{Effects, Processor, Settings};
use phaseret_tests::effects::Partial;
use phaseret_tests::signals::{deepest_dip, interleave, noise, peak, sharpest_bend, tone};

use crate::bench::{Bench, RATE, assert_contiguous, joined, time};

#[test]
fn both_elements_give_the_engines_sound_with_its_tail() {
    let input = interleave(&[&noise(9000, 1), &tone(9000, 0.01)]);
    let effects = Effects::new().with_blur(0.02).with_sustain(0.25).with_morph(0.5);
    let settings = Settings::new().with_sample_rate(RATE as u32);
    for (name, processor) in [
        ("phaseretinvert", Processor::new(&settings, 2)),
        ("phaseretmix", Processor::mixing(&settings, 2)),
    ] {
        let mut processor = processor.unwrap();
        processor.set_effects(&effects).unwrap();
        let mut bench = Bench::new(&format!("{name} blur=0.02 sustain=0.25 morph=0.5"), 2);
        bench.push(&input, time(0), BufferFlags::empty());
        assert!(joined(&bench.finish()) == processor.process_clip(&input).unwrap(), "{name}");
    }
}

#[test]
fn a_tail_has_timestamps_and_lies_within_the_segment() {
    let mut bench = Bench::new("phaseretinvert sustain=0.5", 1);
    let mut segment = gst::FormattedSegment::<ClockTime>::new();
    segment.set_stop(time(9600));
    assert!(bench.harness.push_event(gst::event::Segment::new(&segment)));
    bench.feed(&tone(9600, 0.01), 0);
    assert_contiguous(&bench.finish(), 0, 9600 + 24_000);
    assert_eq!(bench.values_before(gst::EventType::Segment), Some(9600));
    let last = bench.bin.static_pad("src").unwrap().sticky_event::<gst::event::Segment>(0).unwrap();
    assert_eq!(last.segment().downcast_ref::<ClockTime>().unwrap().stop(), None);
}

#[test]
fn a_controller_freezes_the_sound_of_its_time() {
    let mut bench = Bench::new("phaseretinvert", 1);
    bench.control("freeze", &[(0, 0.0), (8999, 0.0), (9000, 1.0), (30_000, 1.0), (30_001, 0.0)]);
    bench.feed(&[tone(11_000, 0.01), tone(29_000, 0.03)].concat(), 0);
    let output = joined(&bench.finish());
    assert!(Partial::strongest_in(&output[12_000..][..16_384]).cents_from(0.01) < 3.0);
    assert!(Partial::strongest_in(&output[34_000..][..4096]).cents_from(0.03) < 3.0);
    assert_eq!(output.len(), 40_000);
}

#[test]
fn a_freeze_goes_on_through_a_gap_a_discontinuity_and_a_change_of_latency() {
    let mut bench = Bench::new("phaseretinvert", 1);
    bench.feed(&tone(9000, 0.01), 0);
    bench.set("freeze", "true");
    bench.feed(&tone(1000, 0.01), 9000);
    assert!(bench.harness.push_event(gst::event::Gap::new(time(10_000), time(10_000))));
    bench.push(&noise(5000, 1), time(20_000), BufferFlags::DISCONT);
    bench.set("look-ahead", "3");
    bench.feed(&noise(10_000, 2), 25_000);
    let output = joined(&bench.finish());
    assert_eq!(output.len(), 35_000);
    assert!(deepest_dip(&output[4000..34_000], 0.01) < 1.0);
    assert!(sharpest_bend(&output[4000..]) < 3.0 * sharpest_bend(&tone(200, 0.01)));
}

#[test]
fn a_flush_drops_what_is_held() {
    let mut bench = Bench::new("phaseretinvert sustain=0.2", 1);
    bench.feed(&tone(9000, 0.01), 0);
    bench.take();
    for event in [
        gst::event::FlushStart::new(),
        gst::event::FlushStop::new(true),
        crate::bench::segment(time(0), time(0), 1.0),
    ] {
        assert!(bench.harness.push_event(event));
    }
    bench.feed(&[0.0; 5000], 0);
    assert_eq!(peak(&joined(&bench.finish())), 0.0);
}

#[test]
fn a_morph_without_two_channels_is_an_error_at_the_start_and_later_one_warning() {
    let mut bench = Bench::new("phaseretmix morph=0.5", 1);
    assert!(
        bench
            .harness
            .push(crate::bench::buffer(&[0.0; 100], time(0), BufferFlags::empty()))
            .is_err()
    );
    assert!(bench.messages(MessageType::Error)[0].contains("a morph needs two channels"));

    let mut bench = Bench::new("phaseretmix", 1);
    for (index, morph) in ["-1", "0.5", "0.6"].into_iter().enumerate() {
        bench.set("morph", morph);
        bench.feed(&noise(3000, 1), 3000 * index);
    }
    assert_contiguous(&bench.finish(), 0, 9000);
    assert_eq!(bench.messages(MessageType::Warning).len(), 1);
}
