//! Seeks, state changes, caps changes and property changes, at random and at once.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use fastrand::Rng;
use gst::prelude::*;
use gst::{ClockTime, State};
use phaseret_tests::programs::wait_for;

use crate::bench::{ALL_CHAINS, audio_caps, init};

/// Counts buffers, and notes any that is stamped before its predecessor in the same segment.
fn watch_order(pad: &gst::Pad, buffers: Arc<AtomicUsize>, disordered: Arc<AtomicBool>) {
    let latest = Mutex::new(None);
    pad.add_probe(gst::PadProbeType::DATA_DOWNSTREAM, move |_, info| {
        let mut latest = latest.lock().unwrap();
        if let Some(buffer) = info.buffer() {
            disordered.fetch_or(buffer.pts().is_none() || buffer.pts() < *latest, SeqCst);
            *latest = buffer.pts();
            buffers.fetch_add(1, SeqCst);
        } else if info.event().is_some_and(|event| event.type_() == gst::EventType::Segment) {
            *latest = None;
        }
        gst::PadProbeReturn::Ok
    });
}

fn change_a_property(elements: &[gst::Element], rng: &mut Rng) {
    let choices: [(&str, &[&str]); 9] = [
        ("bypass", &["false", "true"]),
        ("method", &["lookback", "gsrtisi-la", "rtpghi"]),
        ("look-ahead", &["0", "1"]),
        ("iterations", &["1", "4"]),
        ("window-length", &["256", "400", "1024"]),
        ("hop", &["64", "100"]),
        ("tempo", &["0.25", "1", "1.3", "4"]),
        ("pitch", &["-24", "0", "5"]),
        ("low-latency", &["false", "true"]),
    ];
    let (name, values) = rng.choice(choices).unwrap();
    for element in elements.iter().filter(|element| element.has_property(name)) {
        element.set_property_from_str(name, rng.choice(values).unwrap());
    }
}

fn shake(chain: &str, seed: u64) {
    let description = format!(
        "audiotestsrc wave=pink-noise ! capsfilter name=caps ! {chain} ! fakesink name=sink"
    );
    let pipeline = gst::parse::launch(&description).unwrap().downcast::<gst::Pipeline>().unwrap();
    let ours: Vec<gst::Element> = pipeline
        .children()
        .into_iter()
        .filter(|element| element.has_property("latency-samples"))
        .collect();
    let buffers = Arc::default();
    let disordered = Arc::default();
    watch_order(
        &pipeline.by_name("sink").unwrap().static_pad("sink").unwrap(),
        Arc::clone(&buffers),
        Arc::clone(&disordered),
    );
    // Once upstream has fixed a format, only the filter changes it.
    pipeline.by_name("caps").unwrap().set_property("caps", audio_caps(48_000, 1));
    pipeline.by_name("caps").unwrap().set_property_from_str("caps-change-mode", "delayed");

    let done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let mut rng = Rng::with_seed(!seed);
            while !done.load(SeqCst) {
                change_a_property(&ours, &mut rng);
                pipeline.query(&mut gst::query::Latency::new());
                std::thread::sleep(Duration::from_millis(rng.u64(..4)));
            }
        });
        let mut rng = Rng::with_seed(seed);
        for _ in 0..80 {
            match rng.u8(..4) {
                0 => drop(
                    pipeline
                        .set_state(rng.choice([State::Null, State::Ready, State::Paused]).unwrap()),
                ),
                // A pipeline that is not running refuses it.
                1 => {
                    drop(pipeline.seek_simple(
                        gst::SeekFlags::FLUSH,
                        ClockTime::from_mseconds(rng.u64(..9000)),
                    ))
                }
                2 => pipeline
                    .by_name("caps")
                    .unwrap()
                    .set_property("caps", audio_caps(48_000, rng.usize(1..3))),
                _ => drop(pipeline.set_state(State::Playing)),
            }
            std::thread::sleep(Duration::from_millis(rng.u64(..8)));
        }
        done.store(true, SeqCst);
    });

    pipeline.set_state(State::Playing).unwrap();
    let before = buffers.load(SeqCst);
    wait_for("the stream to go on", || {
        let error = pipeline.bus().unwrap().pop_filtered(&[gst::MessageType::Error]);
        assert!(error.is_none(), "{chain}: {error:?}");
        (buffers.load(SeqCst) > before + 10).then_some(())
    });
    pipeline.set_state(State::Null).unwrap();
    assert!(!disordered.load(SeqCst), "{chain}");
    let remains: Vec<_> = ours.into_iter().map(|element| element.downgrade()).collect();
    drop(pipeline);
    wait_for("the elements to be freed", || {
        remains.iter().all(|weak| weak.upgrade().is_none()).then_some(())
    });
}

#[test]
fn no_deadlock_no_leak_and_timestamps_in_order() {
    init();
    for (seed, chain) in (0..).zip(ALL_CHAINS.repeat(2)) {
        let shaker = std::thread::spawn(move || shake(chain, seed));
        wait_for("a deadlock to end", || shaker.is_finished().then_some(()));
        shaker.join().unwrap();
    }
}
