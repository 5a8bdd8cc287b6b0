//! The magnitude stream between `phaseretanalyze` and `phaseretsynth`.

use gst::prelude::*;
use gst::{BufferFlags, MessageType};
use phaseret_engine::{Magnitudes, Settings, invert};
use phaseret_tests::signals::{
    TONES, deepest_dip, magnitudes, noise, peak, recording, scaled, tone,
};
use phaseret_tests::spectrograms::noisy;

use crate::bench::{Bench, assert_contiguous, buffer, joined, time};

pub const CAPS: &str = "audio/x-phaseret-magnitudes,rate=48000,channels=1,window=gauss,window-length=2048,fft-size=2048,hop=256";

fn synth() -> Bench {
    let mut bench = Bench::without_caps("phaseretsynth");
    bench.harness.set_src_caps_str(CAPS);
    bench
}

#[test]
fn analysis_gives_the_documented_caps_and_timestamped_frames() {
    let mut bench = Bench::new("phaseretanalyze", 1);
    let input = noise(6000, 1);
    bench.feed(&input, 0);
    let output = bench.finish();
    assert_eq!(bench.element().static_pad("src").unwrap().current_caps(), CAPS.parse().ok());
    assert!(joined(&output) == magnitudes(&Settings::new(), &input).concat());
    // The first buffer also holds the three frames before frame 0, and marks them as clipped.
    let clipped = output[0].meta::<gst_audio::AudioClippingMeta>().unwrap().start();
    assert_eq!((clipped.value(), output[0].pts()), (3 * 256, Some(time(0))));
    let mut frame = output[0].size() / (4 * 1025) - 3;
    for buffer in &output[1..] {
        assert_eq!(buffer.pts(), Some(time(256 * frame)));
        frame += buffer.size() / (4 * 1025);
    }
}

#[test]
fn the_pair_equals_invert_for_every_geometry() {
    let input = recording("loop_amen", 0.3);
    let geometries = [
        "window=hann fft-size=2048 hop=275 window-length=1102",
        "window=hann hop=200 window-length=400",
        "hop=390 window-length=401",
        "hop=3 window-length=64 gauss-sigma=7.3",
    ];
    for geometry in geometries {
        for method in ["method=lookback", "method=rtpghi look-ahead=0"] {
            let [pair, single] = [
                format!("phaseretanalyze {geometry} ! phaseretsynth {method}"),
                format!("phaseretinvert {geometry} {method}"),
            ]
            .map(|chain| {
                let mut bench = Bench::new(&chain, 1);
                bench.feed(&input, 0);
                joined(&bench.finish())
            });
            assert!(pair == single, "{geometry} {method}");
        }
    }
}

#[test]
fn synthesis_treats_rough_magnitudes_as_the_engine_does_under_each_setting() {
    let frames = noisy(&magnitudes(&Settings::new(), &recording("loop_amen", 0.5)), 3.0).concat();
    let beliefs =
        [("auto", Magnitudes::Auto), ("rough", Magnitudes::Rough), ("exact", Magnitudes::Exact)];
    let [auto, rough, exact] = beliefs.map(|(name, belief)| {
        let mut bench = synth();
        bench.element().set_property_from_str("magnitudes", name);
        bench.push(&frames, time(0), BufferFlags::empty());
        let sound = joined(&bench.finish());
        assert!(
            sound == invert(&Settings::new().with_magnitudes(belief), 1, &frames).unwrap(),
            "{name}"
        );
        sound
    });
    assert!(auto != exact && rough != exact);
}

#[test]
fn many_channels_pass_through_the_pair() {
    let mut bench = Bench::new("phaseretanalyze ! phaseretsynth channel-mode=independent", 6);
    bench.push(&noise(6 * 3000, 2), time(0), BufferFlags::empty());
    assert_eq!(joined(&bench.finish()).len(), 6 * 3000);

    let mut bench = Bench::without_caps("phaseretsynth ! audioconvert");
    bench.harness.set_src_caps_str(&CAPS.replace("channels=1", "channels=5"));
    bench.push(&[1.0; 5 * 1025], None, BufferFlags::empty());
    assert_eq!(joined(&bench.finish()).len(), 5 * 256);
}

#[test]
fn a_new_geometry_renegotiates_and_loses_no_sample() {
    let mut bench = Bench::new("phaseretanalyze name=analyze ! phaseretsynth", 1);
    bench.feed(&noise(5000, 3), 0);
    // A live mixer would only answer once it had run dry.
    let pad = bench.element().static_pad("src").unwrap();
    pad.add_probe(gst::PadProbeType::QUERY_DOWNSTREAM, |_, info| {
        assert!(!info.query().unwrap().is_serialized());
        gst::PadProbeReturn::Ok
    });
    bench
        .bin
        .by_name("analyze")
        .unwrap()
        .set_properties(&[("window-length", &512u32), ("hop", &64u32)]);
    bench.feed(&noise(5000, 4), 5000);
    assert_eq!(bench.harness.query_latency(), Some(time(256) + time(256 + 64)));
    assert_eq!(joined(&bench.finish()).len(), 10_000);
}

#[test]
fn plain_frames_give_a_hop_each_however_they_are_grouped() {
    let frames = magnitudes(&Settings::new(), &noise(6000, 5)).concat();
    for group in [1, 7] {
        let mut bench = synth();
        frames.chunks(group * 1025).for_each(|chunk| bench.push(chunk, None, BufferFlags::empty()));
        let output = bench.finish();
        assert_contiguous(&output, 0, frames.len() / 1025 * 256);
        assert!(joined(&output) == invert(&Settings::new(), 1, &frames).unwrap());
    }
}

#[test]
fn the_sound_of_plain_frames_is_clipped_to_the_segment() {
    let mut bench = synth();
    let frames = magnitudes(&Settings::new(), &noise(9000, 6)).concat();
    let mut segment = gst::FormattedSegment::<gst::ClockTime>::new();
    segment.set_start(time(1200));
    segment.set_stop(time(7200));
    bench.harness.push_event(gst::event::Segment::new(&segment));
    bench.push(&frames, time(0), BufferFlags::empty());
    let output = bench.finish();
    assert_contiguous(&output, 1200, 6000);
    assert!(joined(&output) == invert(&Settings::new(), 1, &frames).unwrap()[1200..7200]);
}

#[test]
fn plain_frames_of_a_new_geometry_carry_the_sound_on() {
    for frequency in TONES {
        let mut bench = synth();
        let input = tone(40_960, frequency);
        let short = Settings::new().with_window_length(1024).with_fft_size(1024);
        bench.push(
            &magnitudes(&Settings::new(), &input)[3..83].concat(),
            None,
            BufferFlags::empty(),
        );
        bench
            .harness
            .push_event(gst::event::Caps::new(&CAPS.replace("2048", "1024").parse().unwrap()));
        bench.push(&magnitudes(&short, &input)[81..141].concat(), None, BufferFlags::empty());
        let output = bench.finish();
        assert_contiguous(&output, 0, 140 * 256);
        let dip = deepest_dip(&joined(&output)[4000..34_000], frequency);
        assert!(dip < 1.5, "{frequency}: {dip} dB");
    }
}

#[test]
fn bytes_may_be_cut_anywhere_and_a_last_part_of_a_frame_is_a_warning() {
    let mut bench = synth();
    let frames = magnitudes(&Settings::new(), &noise(6000, 7)).concat();
    bench
        .harness
        .push_event(gst::event::Segment::new(&gst::FormattedSegment::<gst::format::Bytes>::new()));
    for bytes in [bytemuck::cast_slice(&frames), &[0u8; 10][..]].concat().chunks(4093) {
        bench.harness.push(gst::Buffer::from_slice(bytes.to_vec())).unwrap();
    }
    let output = bench.finish();
    assert_contiguous(&output, 0, frames.len() / 1025 * 256);
    assert!(joined(&output) == invert(&Settings::new(), 1, &frames).unwrap());
    assert!(bench.messages(MessageType::Warning)[0].contains("10 bytes"));
}

#[test]
fn a_buffer_of_the_wrong_size_is_an_element_error() {
    let mut bench = synth();
    assert_eq!(
        bench.harness.push(buffer(&[1.0; 1024], None, BufferFlags::empty())),
        Err(gst::FlowError::Error)
    );
    let errors = bench.messages(MessageType::Error);
    assert!(errors[0].contains("4096 bytes") && errors[0].contains("4100 bytes"), "{errors:?}");
}

#[test]
fn negative_magnitudes_give_finite_output_and_one_warning() {
    let mut bench = synth();
    (0..20).for_each(|seed| bench.push(&noise(1025, seed), None, BufferFlags::empty()));
    assert!(peak(&joined(&bench.finish())) < 1.0);
    assert_eq!(bench.messages(MessageType::Warning).len(), 1);
}

#[test]
fn sound_far_too_loud_or_too_quiet_gets_one_warning() {
    for (gain, warnings, words) in
        [(1.0, 0, ""), (32768.0, 1, "over full scale"), (1e-3, 1, "nearly silent")]
    {
        let mut bench = synth();
        let sound = scaled(&recording("guit_em9", 0.3), gain);
        for (index, frame) in magnitudes(&Settings::new(), &sound).iter().enumerate() {
            bench.push(frame, time(256 * index), BufferFlags::empty());
        }
        bench.finish();
        let messages = bench.messages(MessageType::Warning);
        assert!(
            messages.len() == warnings && messages.iter().all(|it| it.contains(words)),
            "{messages:?}"
        );
    }
}
