//! Latency, lengths and timestamps.

use std::sync::{Arc, Mutex};

use gst::prelude::*;
use gst::{BufferFlags, ClockTime, MessageType};
use phaseret_engine::{Settings, Stretch, reconstruct};
use phaseret_tests::signals::{noise, recording, snr, stretched_from};

use crate::bench::{
    ALL_CHAINS, Bench, CHAINS, SHIFTER, assert_contiguous, audio_caps, clip, joined, segment, time,
};

#[test]
fn invert_is_an_audio_filter_that_never_passes_through() {
    let mut bench = Bench::new("phaseretinvert method=original", 1);
    bench.feed(&noise(3000, 1), 0);
    assert!(bench.element().is::<gst_audio::AudioFilter>());
    assert_eq!(joined(&bench.take()).len(), 3000 - 2048);
}

#[test]
fn the_latency_query_adds_exactly_the_latency() {
    for chain in CHAINS {
        let mut bench = Bench::without_caps(chain);
        bench.harness.set_upstream_latency(ClockTime::from_mseconds(10));
        assert_eq!(
            bench.harness.query_latency(),
            Some(ClockTime::from_mseconds(10)),
            "{chain}, before caps"
        );
        bench.harness.set_src_caps(audio_caps(48_000, 1));
        assert_eq!(
            bench.harness.query_latency(),
            Some(ClockTime::from_mseconds(10 + 48)),
            "{chain}"
        );
        assert!(!bench.messages(MessageType::Latency).is_empty(), "{chain}");
    }
}

#[test]
fn a_bounded_maximum_grows_too_and_live_is_kept() {
    let bench = Bench::new("phaseretinvert look-ahead=4 hop=128", 1);
    assert_eq!(bench.element().property::<u32>("latency-samples"), 2560);
    let upstream = bench.element().static_pad("sink").unwrap().peer().unwrap();
    upstream.add_probe(gst::PadProbeType::QUERY_UPSTREAM, |_, info| {
        match info.query_mut().map(|query| query.view_mut()) {
            Some(gst::QueryViewMut::Latency(query)) => {
                query.set(true, ClockTime::ZERO, ClockTime::SECOND);
                gst::PadProbeReturn::Handled
            }
            _ => gst::PadProbeReturn::Ok,
        }
    });
    let mut query = gst::query::Latency::new();
    assert!(bench.element().static_pad("src").unwrap().query(&mut query));
    assert_eq!(query.result(), (true, time(2560), Some(ClockTime::SECOND + time(2560))));
}

#[test]
fn the_latency_is_in_running_time_at_any_playback_rate() {
    for chain in CHAINS {
        let mut bench = Bench::new(chain, 1);
        for (rate, samples) in [(0.5, 4608), (2.0, 1152), (-0.5, 4608)] {
            bench.messages(MessageType::Latency);
            bench.harness.push_event(segment(ClockTime::ZERO, ClockTime::ZERO, rate));
            assert!(!bench.messages(MessageType::Latency).is_empty());
            let latency = bench.harness.query_latency().unwrap();
            assert!(
                latency.absdiff(time(samples)) < ClockTime::USECOND,
                "{chain} at {rate}: {latency}"
            );
        }
    }
}

#[test]
fn a_lower_latency_is_only_reported_once_the_held_samples_are_out() {
    for chain in CHAINS {
        let mut bench = Bench::new(chain, 1);
        bench.set("window-length", "8192");
        bench.feed(&noise(20_000, 9), 0);
        // What a live mixer would be told while it still waits for each buffer.
        let pad = bench.element().static_pad("src").unwrap();
        let seen = Arc::new(Mutex::new(Vec::new()));
        let record = Arc::clone(&seen);
        pad.add_probe(gst::PadProbeType::BUFFER, move |pad, _| {
            let mut query = gst::query::Latency::new();
            assert!(pad.query(&mut query));
            record.lock().unwrap().push(query.result().1);
            gst::PadProbeReturn::Ok
        });
        bench.messages(MessageType::Latency);
        bench.set("window-length", "2048");
        assert_eq!(bench.messages(MessageType::Latency).len(), 0, "{chain}");
        bench.feed(&noise(441, 10), 20_000);
        assert!(
            seen.lock().unwrap().iter().all(|it| it.absdiff(time(8448)) < ClockTime::USECOND),
            "{chain}"
        );
        assert!(joined(&bench.take()).len() >= 20_441 - 2304, "{chain}");
        assert!(!bench.messages(MessageType::Latency).is_empty(), "{chain}");
        assert_eq!(bench.harness.query_latency(), Some(time(2304)), "{chain}");
    }
}

#[test]
fn output_is_clipped_to_the_segment() {
    let input = noise(9000, 7);
    let mut segment = gst::FormattedSegment::<ClockTime>::new();
    segment.set_start(time(1200));
    segment.set_stop(time(7200));
    for chain in ALL_CHAINS {
        let mut bench = Bench::new(chain, 1);
        bench.harness.push_event(gst::event::Segment::new(&segment));
        input
            .chunks(480)
            .zip((0..).step_by(480))
            .for_each(|(chunk, at)| bench.push(chunk, time(at), BufferFlags::empty()));
        let output = bench.finish();
        assert_contiguous(&output, 1200, 6000);
        let expected = match chain {
            SHIFTER => {
                stretched_from(&Stretch::new().with_pitch(1.0), 48_000, &input[..7200], 1200)
            }
            _ => clip(&input[1200..7200]),
        };
        assert!(joined(&output) == expected, "{chain}");
    }
}

#[test]
fn late_buffers_are_jitter_unless_they_stay_late_for_a_second() {
    let input = noise(144_000, 8);
    for chain in CHAINS {
        let run = |lateness: &mut dyn FnMut(u64) -> u64| {
            let mut bench = Bench::new(chain, 1);
            for (index, chunk) in (0..).zip(input.chunks(480)) {
                bench.push(
                    chunk,
                    ClockTime::from_mseconds(10 * index + lateness(index)),
                    BufferFlags::empty(),
                );
            }
            bench.finish()
        };
        let mut rng = fastrand::Rng::with_seed(1);
        for output in [
            run(&mut |index| if index == 50 { 45 } else { 0 }),
            run(&mut |index| if (50..130).contains(&index) { 200 } else { 0 }),
            run(&mut |index| rng.u64(..60) * index.min(1)),
        ] {
            assert_contiguous(&output, 0, input.len());
            assert!(joined(&output) == clip(&input), "{chain}");
        }
        let output = run(&mut |index| if index >= 50 { 45 } else { 0 });
        let restart =
            output.iter().rposition(|it| it.flags().contains(BufferFlags::DISCONT)).unwrap();
        let before = joined(&output[..restart]).len();
        assert!((68_000..76_000).contains(&before), "{chain}: {before}");
        assert_contiguous(&output[restart..], before + 45 * 48, input.len() - before);
    }
}

#[test]
fn output_is_the_engines_with_the_inputs_timestamps() {
    let input = recording("loop_amen", 1.0);
    let expected = reconstruct(&Settings::new(), 1, &input).unwrap();
    for chain in CHAINS {
        let mut bench = Bench::new(chain, 1);
        bench.feed(&input, 96_000);
        let output = bench.finish();
        assert_contiguous(&output, 96_000, input.len());
        assert!(joined(&output) == expected, "{chain}");
        assert!(
            output[1..]
                .iter()
                .all(|buffer| buffer.flags() & (BufferFlags::DISCONT | BufferFlags::GAP)
                    == BufferFlags::empty())
        );
    }
}

#[test]
fn output_is_never_later_than_the_declared_latency() {
    for chain in CHAINS {
        let mut bench = Bench::new(chain, 1);
        let mut received = 0;
        for (index, block) in noise(6400, 2).chunks(64).enumerate() {
            bench.feed(block, 64 * index);
            received += joined(&bench.take()).len();
            assert!(received + 2304 >= 64 * (index + 1), "{chain}");
        }
    }
}

#[test]
fn short_input_comes_out_whole() {
    for chain in ALL_CHAINS {
        for length in [0, 1, 255, 1023, 2304, 2305] {
            let mut bench = Bench::new(chain, 1);
            bench.feed(&noise(length, 3), 0);
            assert_contiguous(&bench.finish(), 0, length);
        }
    }
}

#[test]
fn any_rate_and_up_to_64_channels() {
    for (rate, channels) in [(8000, 1), (44_100, 2), (96_000, 6), (192_000, 64)] {
        let mut bench = Bench::without_caps("phaseretinvert method=original");
        let input = noise(3000 * channels, 4);
        bench.harness.set_src_caps(audio_caps(rate, channels));
        bench.push(&input, ClockTime::ZERO, BufferFlags::empty());
        let output = bench.finish();
        assert!(snr(&input, &joined(&output)) > 110.0);
        let last = output.last().unwrap();
        assert_eq!(
            last.pts().opt_add(last.duration()),
            ClockTime::SECOND.mul_div_round(3000, rate)
        );
    }
}

#[test]
fn missing_timestamps_are_counted_from_the_segment() {
    for chain in ALL_CHAINS {
        let mut bench = Bench::new(chain, 1);
        noise(5000, 5).chunks(500).for_each(|chunk| bench.push(chunk, None, BufferFlags::empty()));
        assert_contiguous(&bench.finish(), 0, 5000);
    }
}

#[test]
fn jitter_is_ignored_and_a_drifting_clock_is_followed_without_a_break() {
    let input = noise(48_000, 6);
    let expected = reconstruct(&Settings::new(), 1, &input).unwrap();
    let run = |offset: fn(u64) -> ClockTime| {
        let mut bench = Bench::new("phaseretinvert", 1);
        for (index, chunk) in (0..).zip(input.chunks(480)) {
            bench.push(
                chunk,
                ClockTime::from_mseconds(10 * index) + offset(index),
                BufferFlags::empty(),
            );
        }
        let output = bench.finish();
        assert!(joined(&output) == expected);
        output
    };
    assert_contiguous(&run(|index| ClockTime::from_mseconds(index % 2)), 0, 48_000);
    let drifted = run(ClockTime::from_mseconds);
    let end = drifted.last().and_then(|last| last.pts().opt_add(last.duration())).unwrap();
    assert!(end.absdiff(ClockTime::from_mseconds(1099)) <= ClockTime::from_mseconds(2), "{end}");
}
