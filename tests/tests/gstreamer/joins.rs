//! Gapless playback, loops, and what travels between and on the buffers.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use gst::prelude::*;
use gst::{BufferFlags, ClockTime, EventType, SeekFlags, SeekType};
use phaseret_tests::programs::{succeed, wait_for};
use phaseret_tests::signals::{decode, noise, sharpest_step, tone};

use crate::bench::{
    ALL_CHAINS, Bench, Player, assert_contiguous, buffer, clip_for, init, joined, segment, time,
};

/// Starts the next track, as `concat` and `playbin` do, when `played` samples have been.
fn next_track(bench: &mut Bench, played: usize) {
    bench.harness.push_event(gst::event::StreamStart::new("next"));
    bench.harness.push_event(segment(ClockTime::ZERO, time(played), 1.0));
    bench.harness.push_event(gst::event::Tag::new(gst::TagList::new()));
}

#[test]
fn the_sound_carries_on_into_the_next_track_with_its_events_in_place() {
    let input = noise(9000, 1);
    for chain in ALL_CHAINS {
        let mut bench = Bench::new(chain, 1);
        bench.feed(&input[..5000], 0);
        next_track(&mut bench, 5000);
        bench.push(&input[5000..5100], time(0), BufferFlags::DISCONT);
        bench.feed(&input[5100..], 100);
        let output = bench.finish();
        assert!(joined(&output) == clip_for(chain, &input), "{chain}");
        for kind in [EventType::StreamStart, EventType::Segment, EventType::Tag] {
            assert_eq!(bench.values_before(kind), Some(5000), "{chain}, {kind:?}");
        }
        let split =
            output.iter().rposition(|it| it.flags().contains(BufferFlags::DISCONT)).unwrap();
        assert_contiguous(&output[..split], 0, 5000);
        assert_contiguous(&output[split..], 0, 4000);
    }
}

#[test]
fn a_segment_that_breaks_the_running_time_starts_afresh() {
    let first = noise(5000, 2);
    let second = noise(4000, 3);
    for chain in ALL_CHAINS {
        for played in [0, 9000] {
            let mut bench = Bench::new(chain, 1);
            bench.feed(&first, 0);
            next_track(&mut bench, played);
            bench.feed(&second, 0);
            assert!(
                joined(&bench.finish())
                    == [clip_for(chain, &first), clip_for(chain, &second)].concat(),
                "{chain}"
            );
            assert_eq!(bench.values_before(EventType::Segment), Some(5000), "{chain}");
        }
    }
}

#[test]
fn the_tail_leaves_by_itself_if_nothing_follows_a_segment() {
    let input = noise(5000, 4);
    for chain in ALL_CHAINS {
        let mut bench = Bench::new(chain, 1);
        bench.feed(&input, 0);
        bench.harness.push_event(gst::event::SegmentDone::new(time(5000)));
        assert!(bench.values_before(EventType::SegmentDone).is_some(), "{chain}");
        let mut output = Vec::new();
        wait_for("the tail", || {
            output.extend(joined(&bench.take()));
            (output.len() >= input.len()).then_some(())
        });
        assert!(output == clip_for(chain, &input), "{chain}");
    }
}

#[test]
fn a_flush_keeps_the_tags_that_were_held() {
    for chain in ALL_CHAINS {
        let mut bench = Bench::new(chain, 1);
        bench.feed(&noise(5000, 5), 0);
        bench.harness.push_event(gst::event::Tag::new(gst::TagList::new()));
        assert_eq!(bench.values_before(EventType::Tag), None);
        bench.harness.push_event(gst::event::FlushStart::new());
        bench.harness.push_event(gst::event::FlushStop::new(true));
        assert!(bench.values_before(EventType::Tag).is_some(), "{chain}");
    }
}

#[test]
fn a_custom_event_stays_at_its_sample() {
    // Between frames, it waits for the end of the hop.
    for (chain, place) in ALL_CHAINS.into_iter().zip([5000, 5000, 5120, 5000]) {
        let mut bench = Bench::new(chain, 1);
        let input = noise(9000, 6);
        bench.feed(&input[..5000], 0);
        bench
            .harness
            .push_event(gst::event::CustomDownstream::new(gst::Structure::new_empty("cue")));
        bench.feed(&input[5000..], 5000);
        assert!(joined(&bench.finish()) == clip_for(chain, &input), "{chain}");
        assert_eq!(bench.values_before(EventType::CustomDownstream), Some(place), "{chain}");
    }
}

#[test]
fn metas_come_out_on_the_samples_that_they_came_with() {
    const EPOCH: ClockTime = ClockTime::from_seconds(1000);
    for (chain, slack) in ALL_CHAINS.into_iter().zip([0, 0, 255, 0]) {
        let mut bench = Bench::new(chain, 1);
        let reference = gst::Caps::new_empty_simple("timestamp/x-ntp");
        for (level, chunk) in (0..).zip(noise(9600, 7).chunks(480)) {
            let start = time(480 * usize::from(level));
            let mut input = buffer(chunk, start, BufferFlags::empty());
            gst::ReferenceTimestampMeta::add(input.make_mut(), &reference, EPOCH + start, None);
            gst_audio::AudioLevelMeta::add(input.make_mut(), level, true);
            bench.harness.push(input).unwrap();
        }
        let mut levels = Vec::new();
        for output in bench.finish() {
            let Some(level) = output.meta::<gst_audio::AudioLevelMeta>() else { continue };
            let pts = output.pts().unwrap();
            let stamp = output.meta::<gst::ReferenceTimestampMeta>().unwrap();
            assert!(stamp.timestamp().absdiff(EPOCH + pts) < ClockTime::USECOND, "{chain}");
            assert!(time(480 * usize::from(level.level())) - pts <= time(slack), "{chain}");
            levels.push(level.level());
        }
        assert_eq!(levels, Vec::from_iter(0..20), "{chain}");
    }
}

/// A second of a tone that ends where it starts, as a file.
fn tone_file(scratch: &tempfile::TempDir, hertz: u32) -> std::path::PathBuf {
    let path = scratch.path().join("tone.wav");
    let mut sox = std::process::Command::new("sox");
    sox.args("-n -r 48000 -b 32 -e float".split(' ')).arg(&path);
    succeed(sox.args(format!("synth 1 sine {hertz} vol 0.5").split(' ')));
    assert_eq!(decode(&path, "").len(), 48_000);
    path
}

#[track_caller]
fn assert_seamless(output: &[gst::Buffer], length: usize, hertz: u32, chain: &str) {
    let output = joined(output);
    assert_eq!(output.len(), length, "{chain}");
    let step = sharpest_step(&output[4000..length - 4000]);
    let own = sharpest_step(&tone(999, f64::from(hertz) / 48e3));
    assert!(step < 1.2 * own, "{chain}, {hertz} Hz: a step of {step}");
}

#[test]
fn playbin_plays_gaplessly() {
    init();
    let scratch = tempfile::tempdir().unwrap();
    for (chain, hertz) in ALL_CHAINS.into_iter().zip([250, 441, 553, 331]) {
        let uri = format!("file://{}", tone_file(&scratch, hertz).display());
        let sink = gst_app::AppSink::builder().sync(false).build();
        let pipeline = (gst::ElementFactory::make("playbin").property("uri", &uri))
            .property("audio-filter", gst::parse::bin_from_description(chain, true).unwrap())
            .property("audio-sink", &sink)
            .build()
            .unwrap();
        let is_first = AtomicBool::new(true);
        pipeline.connect("about-to-finish", false, move |arguments| {
            if is_first.swap(false, SeqCst) {
                arguments[0].get::<gst::Element>().unwrap().set_property("uri", &uri);
            }
            None
        });
        assert_seamless(&Player { pipeline, sink }.play(), 96_000, hertz, chain);
    }
}

#[test]
fn a_segment_loops_without_a_click() {
    let scratch = tempfile::tempdir().unwrap();
    for (chain, hertz) in ALL_CHAINS.into_iter().zip([250, 442, 554, 332]) {
        let path = tone_file(&scratch, hertz);
        let player = Player::new(&format!(
            "filesrc location={} ! wavparse ! {chain} ! appsink name=sink sync=false",
            path.display()
        ));
        let seek = |flags| {
            let start = time(12_000);
            let stop = time(36_000);
            player
                .pipeline
                .seek(1.0, flags | SeekFlags::ACCURATE, SeekType::Set, start, SeekType::Set, stop)
                .unwrap();
        };
        player.pause();
        seek(SeekFlags::FLUSH | SeekFlags::SEGMENT);
        player.pipeline.set_state(gst::State::Playing).unwrap();
        for flags in [SeekFlags::SEGMENT, SeekFlags::empty()] {
            let bus = player.pipeline.bus().unwrap();
            bus.timed_pop_filtered(ClockTime::from_seconds(60), &[gst::MessageType::SegmentDone])
                .unwrap();
            seek(flags);
        }
        assert_seamless(&player.play(), 72_000, hertz, chain);
    }
}
