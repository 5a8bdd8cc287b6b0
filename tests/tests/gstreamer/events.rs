//! Draining, flushing and gaps.

use gst::prelude::*;
use gst::{BufferFlags, ClockTime, EventType, MessageType};
use phaseret_tests::signals::{noise, peak};

use crate::bench::{
    ALL_CHAINS, Bench, CHAINS, assert_contiguous, audio_caps, clip, clip_for, joined, segment, time,
};

#[test]
fn the_tail_leaves_before_the_event_that_ends_it() {
    let input = noise(5000, 1);
    for chain in ALL_CHAINS {
        let events: [fn() -> gst::Event; 3] = [
            gst::event::Eos::new,
            || gst::event::Gap::builder(time(5000)).duration(ClockTime::SECOND).build(),
            || gst::event::Caps::new(&audio_caps(44_100, 2)),
        ];
        for event in events {
            let mut bench = Bench::new(chain, 1);
            bench.feed(&input, 0);
            let kind = event().type_();
            assert!(bench.harness.push_event(event()));
            assert_eq!(bench.values_before(kind), Some(5000), "{chain}, {kind:?}");
            let output = bench.take();
            assert_contiguous(&output, 0, 5000);
            assert!(joined(&output) == clip_for(chain, &input), "{chain}, {kind:?}");
        }
    }
}

#[test]
fn identical_caps_and_reconfiguration_do_not_interrupt() {
    let input = noise(8000, 2);
    for chain in ALL_CHAINS {
        let mut bench = Bench::new(chain, 1);
        bench.feed(&input[..4000], 0);
        bench.harness.push_event(gst::event::Caps::new(&audio_caps(48_000, 1)));
        bench.harness.push_upstream_event(gst::event::Reconfigure::new());
        bench.feed(&input[4000..], 4000);
        assert!(joined(&bench.finish()) == clip_for(chain, &input), "{chain}");
    }
}

#[test]
fn a_discont_or_a_jump_drains_and_starts_again() {
    let first = noise(5000, 3);
    let second = noise(4000, 4);
    for chain in ALL_CHAINS {
        for (start, flags) in [
            (5000, BufferFlags::DISCONT),
            (48_000, BufferFlags::DISCONT),
            (48_000, BufferFlags::empty()),
        ] {
            let mut bench = Bench::new(chain, 1);
            bench.feed(&first, 0);
            bench.push(&second[..100], time(start), flags);
            bench.feed(&second[100..], start + 100);
            let output = bench.finish();
            let flagged: Vec<usize> = (1..output.len())
                .filter(|&i| output[i].flags().contains(BufferFlags::DISCONT))
                .collect();
            let [split] = flagged[..] else { panic!("{chain}: DISCONT on {flagged:?}") };
            assert_contiguous(&output[..split], 0, 5000);
            assert_contiguous(&output[split..], start, 4000);
            assert!(
                joined(&output) == [clip_for(chain, &first), clip_for(chain, &second)].concat(),
                "{chain}"
            );
        }
    }
}

#[test]
fn in_reverse_each_chunk_is_rebuilt_by_itself() {
    let later = noise(3000, 5);
    let earlier = noise(3000, 6);
    for chain in CHAINS {
        let mut bench = Bench::new(chain, 1);
        bench.harness.push_event(segment(ClockTime::ZERO, ClockTime::ZERO, -1.0));
        bench.push(&later, time(3000), BufferFlags::DISCONT);
        bench.push(&earlier, time(0), BufferFlags::DISCONT);
        let output = bench.finish();
        assert_eq!(output[0].pts(), Some(time(3000)));
        assert!(joined(&output) == [clip(&later), clip(&earlier)].concat(), "{chain}");
    }
}

#[test]
fn a_flush_or_a_stop_drops_the_tail_and_leaves_the_element_as_new() {
    let input = noise(5000, 7);
    let flush = |bench: &mut Bench| {
        bench.harness.push_event(gst::event::FlushStart::new());
        bench.harness.push_event(gst::event::FlushStop::new(true));
    };
    let stop = |bench: &mut Bench| {
        bench.bin.set_state(gst::State::Null).unwrap();
        bench.bin.set_state(gst::State::Playing).unwrap();
        bench.harness.push_event(gst::event::StreamStart::new("again"));
        bench.harness.set_src_caps(audio_caps(48_000, 1));
    };
    for chain in ALL_CHAINS {
        for interrupt in [flush, stop] {
            let mut bench = Bench::new(chain, 1);
            bench.feed(&noise(4000, 8), 0);
            bench.take();
            interrupt(&mut bench);
            bench.harness.push_event(segment(ClockTime::SECOND, ClockTime::ZERO, 1.0));
            assert!(bench.take().is_empty(), "{chain}");
            bench.feed(&input, 48_000);
            let output = bench.finish();
            assert_contiguous(&output, 48_000, 5000);
            assert!(joined(&output) == clip_for(chain, &input), "{chain}");
        }
    }
}

#[test]
fn a_gap_buffer_is_silence_through_which_the_tail_sounds() {
    let sound = noise(3000, 9);
    for chain in ALL_CHAINS {
        let mut bench = Bench::new(chain, 1);
        bench.feed(&sound, 0);
        bench.push(&[9.0; 6000], time(3000), BufferFlags::GAP);
        let output = bench.finish();
        assert!(output.iter().all(|buffer| !buffer.flags().contains(BufferFlags::GAP)));
        assert!(
            joined(&output) == clip_for(chain, &[&sound[..], &[0.0; 6000]].concat()),
            "{chain}"
        );
    }
}

#[test]
fn a_tail_that_cannot_be_pushed_does_not_swallow_eos() {
    for chain in ALL_CHAINS {
        let mut bench = Bench::new(chain, 1);
        bench.feed(&noise(3000, 10), 0);
        bench.element().static_pad("src").unwrap().add_probe(
            gst::PadProbeType::BUFFER,
            |_, info| {
                info.flow_res = Err(gst::FlowError::NotLinked);
                gst::PadProbeReturn::Handled
            },
        );
        assert!(joined(&bench.finish()).len() < 3000);
        assert!(bench.values_before(EventType::Eos).is_some(), "{chain}");
    }
}

#[test]
fn faulty_samples_give_finite_output_and_one_warning() {
    let mut input = noise(9000, 11);
    input
        .iter_mut()
        .step_by(700)
        .zip([f32::NAN, f32::INFINITY, 3e38].iter().cycle())
        .for_each(|(slot, fault)| *slot = *fault);
    for chain in ALL_CHAINS {
        let mut bench = Bench::new(chain, 1);
        bench.feed(&input, 0);
        assert!(peak(&joined(&bench.finish())) < 2.0);
        let warnings = bench.messages(MessageType::Warning);
        assert!(warnings.len() == 1 && warnings[0].contains("NaN"), "{chain}: {warnings:?}");
    }
}
