//! `phaseretstretch`: its tempo and pitch, and the playback rate beside `scaletempo`.

use gst::prelude::*;
use gst::{BufferFlags, ClockTime, EventType, MessageType, SeekFlags, SeekType};
use phaseret_engine::Stretch;
use phaseret_tests::programs::succeed;
use phaseret_tests::signals::{
    deepest_dip, frequency_of, noise, sharpest_step, snr, stretched, stretched_from, tone,
};

use crate::bench::{Bench, Player, assert_contiguous, init, joined, segment, time};

type Segment = gst::FormattedSegment<ClockTime>;

const SECOND: ClockTime = ClockTime::SECOND;
const A4: f64 = 440.0 / 48e3;

fn by_engine(stretch: Stretch, input: &[f32]) -> Vec<f32> {
    stretched(&stretch, 48_000, 1, input)
}

fn segment_on(pad: &gst::Pad) -> Segment {
    pad.sticky_event::<gst::event::Segment>(0).unwrap().segment().clone().downcast().unwrap()
}

fn sent_segment(bench: &Bench) -> Segment {
    segment_on(&bench.element().static_pad("src").unwrap())
}

fn end_of(buffers: &[gst::Buffer]) -> ClockTime {
    buffers.last().and_then(|last| last.pts().opt_add(last.duration())).unwrap()
}

#[track_caller]
fn assert_near(found: impl Into<Option<ClockTime>>, wanted: ClockTime, milliseconds: u64) {
    let found = found.into().expect("a time");
    assert!(
        found.absdiff(wanted) <= ClockTime::from_mseconds(milliseconds),
        "{found} for {wanted}"
    );
}

#[track_caller]
fn assert_in_tune(samples: &[f32], frequency: f64) {
    let middle = &samples[samples.len() / 4..3 * samples.len() / 4];
    let cents = 1200.0 * (frequency_of(middle) / frequency).log2();
    assert!(cents.abs() < 1.0, "{cents} cents");
}

#[test]
fn the_bypass_gives_the_input_in_its_own_time_and_keeps_a_playback_rate() {
    let input = noise(60_000, 2);
    let mut bench = Bench::new("phaseretstretch tempo=0.5 pitch=3 bypass=true", 1);
    bench.feed(&input, 0);
    let output = bench.finish();
    assert_contiguous(&output, 0, 60_000);
    assert!(joined(&output) == input);

    let mut bench = Bench::new("phaseretstretch tempo=0.5 pitch=3", 1);
    bench.feed(&input[..30_000], 0);
    bench.set("bypass", "true");
    bench.feed(&input[30_000..], 30_000);
    let output = bench.finish();
    assert_contiguous(&output, 0, 90_000);
    assert!(joined(&output)[61_000..] == input[31_000..]);

    let mut bench = Bench::new("phaseretstretch tempo=0.5 pitch=3 bypass=true", 1);
    bench.harness.push_event(segment(ClockTime::ZERO, ClockTime::ZERO, 2.0));
    bench.feed(&tone(60_000, A4), 0);
    let output = joined(&bench.finish());
    assert_eq!(output.len(), 30_000);
    assert_in_tune(&output, A4);
}

#[test]
fn each_property_reaches_the_engine_and_timestamps_follow_the_tempo() {
    let input = noise(20_000, 1);
    let all = Stretch::new().with_tempo(0.5).with_pitch(-3.0).with_keep_formants(true);
    for (properties, stretch) in [
        ("tempo=1.25", Stretch::new().with_tempo(1.25)),
        (
            "formant-shift=-2.5 high-quality=true",
            Stretch::new().with_formant_shift(-2.5).with_high_quality(true),
        ),
        ("tempo=0.5 pitch=-3 keep-formants=true low-latency=true", all.with_low_latency(true)),
    ] {
        let mut bench = Bench::new(&format!("phaseretstretch {properties}"), 1);
        bench.feed(&input, 96_000);
        let output = bench.finish();
        let scaled = |samples: f64| (samples / stretch.tempo()) as usize;
        assert_contiguous(&output, scaled(96_000.0), scaled(20_000.0));
        assert!(joined(&output) == by_engine(stretch, &input), "{properties}");
    }
}

#[test]
fn the_latency_is_declared_and_met_and_only_the_two_switches_move_it() {
    let mut bench = Bench::new("phaseretstretch pitch=-12", 1);
    let mut fed = 0;
    let mut received = 0;
    for (is_low, is_high, latency) in
        [(false, false, 5576), (true, true, 3264), (false, true, 10_948), (false, false, 5576)]
    {
        bench.element().set_property("high-quality", is_high);
        bench.element().set_property("low-latency", is_low);
        bench.feed(&noise(9000, 2), fed);
        fed += 9000;
        received += joined(&bench.take()).len();
        assert_eq!(fed - received, latency);
        assert_eq!(bench.element().property::<u32>("latency-samples") as usize, latency);
        assert_eq!(bench.harness.query_latency(), Some(time(latency)));
        assert!(!bench.messages(MessageType::Latency).is_empty());
    }
    bench.set("tempo", "2");
    bench.set("pitch", "5");
    bench.feed(&noise(9000, 2), fed);
    assert!(bench.messages(MessageType::Latency).is_empty());
}

#[test]
fn controllers_move_tempo_and_pitch_at_their_time_without_a_click() {
    let mut bench = Bench::new("phaseretstretch", 1);
    bench.harness.push_event(segment(ClockTime::ZERO, ClockTime::ZERO, 1.0));
    bench.control("tempo", &[(0, 2.0), (44_100, 2.0), (66_150, 0.5), (200_000, 0.5)]);
    bench.control("pitch", &[(0, -2.0), (44_100, -2.0), (66_150, 7.0), (200_000, 7.0)]);
    bench.feed(&tone(88_200, A4), 0);
    let output = bench.finish();
    let ramp: f64 = (0..50).map(|step| 441.0 / (2.0 - 0.03 * f64::from(step))).sum();
    assert_contiguous(&output, 0, 22_050 + ramp.round() as usize + 44_100);

    let sound = joined(&output);
    assert_in_tune(&sound[..22_050], A4 * (-2.0 / 12f64).exp2());
    assert_in_tune(&sound[sound.len() - 44_100..], A4 * (7.0 / 12f64).exp2());
    let inner = &sound[2000..sound.len() - 2000];
    assert!(sharpest_step(inner) < 1.2 * sharpest_step(&tone(999, 1.5 * A4)));
    assert!(deepest_dip(inner, A4 / 1.2) < 1.5);
    assert!(bench.messages(MessageType::DurationChanged).is_empty());
}

#[test]
fn a_slower_tempo_is_not_cut_off_by_the_segments_end_and_the_next_follows_on() {
    init();
    let mut first = Segment::new();
    first.set_stop(SECOND);
    let mut bench = Bench::new("phaseretstretch tempo=2", 1);
    bench.harness.push_event(gst::event::Segment::new(&first));
    let input = tone(72_000, A4);
    bench.feed(&input[..24_000], 0);
    assert_eq!(sent_segment(&bench).stop(), Some(SECOND / 2));
    bench.set("tempo", "0.5");
    assert_eq!(bench.messages(MessageType::DurationChanged).len(), 1);
    bench.feed(&input[24_000..48_000], 24_000);
    assert_eq!(sent_segment(&bench).stop(), None);

    bench.harness.push_event(segment(ClockTime::ZERO, SECOND, 1.0));
    bench.feed(&input[48_000..], 0);
    let sound = joined(&bench.finish());
    assert_eq!((bench.values_before(EventType::Segment), sound.len()), (Some(60_000), 108_000));
    assert_eq!(sent_segment(&bench).base(), Some(time(60_000)));
    assert!(sharpest_step(&sound[2000..106_000]) < 1.2 * sharpest_step(&input));
}

#[test]
fn sound_from_before_the_segments_start_is_the_engines_pre_roll() {
    let input = noise(30_000, 2);
    let mut bench = Bench::new("phaseretstretch tempo=0.75", 1);
    bench.harness.push_event(segment(time(12_000), ClockTime::ZERO, 1.0));
    bench.feed(&input[..7000], 0);
    bench.feed(&input[7000..], 7000);

    let expected = stretched_from(&Stretch::new().with_tempo(0.75), 48_000, &input, 12_000);
    let output = bench.finish();
    assert_contiguous(&output, 16_000, 24_000);
    assert!(joined(&output) == expected);
}

#[test]
fn events_stay_at_their_sample_at_any_tempo() {
    let mut bench = Bench::new("phaseretstretch tempo=0.8", 1);
    bench.feed(&noise(8000, 3), 0);
    bench.harness.push_event(gst::event::Tag::new(gst::TagList::new()));
    bench.feed(&noise(12_000, 4), 8000);
    assert_eq!(bench.values_before(EventType::Tag), Some(10_000));
}

/// The segment, the gap, and the sound before and after it, for a second each from 10 s on.
fn at_rate(
    element: &str,
    rate: f64,
) -> (Segment, (ClockTime, Option<ClockTime>), [Vec<gst::Buffer>; 2]) {
    let mut bench = Bench::new(element, 1);
    bench.harness.push_event(segment(9 * SECOND, 2 * SECOND, rate));
    bench.feed(&tone(48_000, A4), 480_000);
    bench.harness.push_event(gst::event::Gap::builder(11 * SECOND).duration(SECOND).build());
    let before = bench.take();
    bench.feed(&tone(48_000, A4), 576_000);
    let after = bench.finish();
    let gap = std::iter::from_fn(|| bench.harness.try_pull_event()).find_map(|event| {
        match event.view() {
            gst::EventView::Gap(gap) => Some(gap.get()),
            _ => None,
        }
    });
    (sent_segment(&bench), gap.unwrap(), [before, after])
}

#[test]
fn segments_gaps_and_timestamps_agree_with_scaletempo() {
    for rate in [0.125, 0.5, 0.8, 1.0, 1.013, 2.0, 5.0] {
        let (ours, gap, [before, after]) = at_rate("phaseretstretch", rate);
        let (theirs, their_gap, [their_before, _]) = at_rate("scaletempo", rate);
        let fields =
            |it: &Segment| (it.rate(), it.applied_rate(), it.start(), it.time(), it.base());
        assert_eq!(fields(&ours), fields(&theirs));
        assert_near(ours.stop(), theirs.stop().unwrap(), 1);
        assert_near(gap.0, their_gap.0, 1);
        assert_near(gap.1, their_gap.1.unwrap(), 1);
        // scaletempo places its buffers to within its own latency, and never sends its tail.
        assert_near(before[0].pts(), their_before[0].pts().unwrap(), (60.0 / rate) as u64);
        assert_near(end_of(&before), gap.0, 1);
        assert_near(after[0].pts(), gap.0 + gap.1.unwrap(), 1);
        assert_near(ours.to_stream_time(end_of(&after)), 4 * SECOND, 1);
        assert_in_tune(&joined(&before), A4);
    }
}

#[test]
fn what_is_beyond_the_range_stays_in_the_segments_rate() {
    for (element, rate, speed, left) in [
        ("phaseretstretch", 20.0, 20.0, 2.0),
        ("phaseretstretch", 0.05, 0.05, 0.5),
        ("phaseretstretch tempo=10", 2.0, 20.0, 2.0),
        ("phaseretstretch tempo=0.25", 8.0, 2.0, 1.0),
    ] {
        let (segment, _, [before, after]) = at_rate(element, rate);
        assert_eq!((segment.rate(), segment.rate() * segment.applied_rate()), (left, rate));
        let [start, end] = [before[0].pts().unwrap(), end_of(&after)]
            .map(|it| segment.to_running_time(it).unwrap());
        assert_near(end - start, ClockTime::from_seconds_f64(3.0 / speed), 1);
    }
}

#[test]
fn reverse_playback_is_one_unbroken_sound_in_scaletempos_segment() {
    let input = noise(48_000, 5);
    let backwards = Vec::from_iter(input.iter().rev().copied());
    for rate in [-1.0, -2.0] {
        let [(ours, output), (theirs, _)] = ["phaseretstretch", "scaletempo"].map(|element| {
            let mut bench = Bench::new(element, 1);
            let mut segment = Segment::new();
            segment.set_rate(rate);
            segment.set_stop(SECOND);
            bench.harness.push_event(gst::event::Segment::new(&segment));
            for (index, chunk) in input.chunks(4800).enumerate().rev() {
                bench.push(chunk, time(4800 * index), BufferFlags::DISCONT);
            }
            let output = bench.finish();
            (sent_segment(&bench), output)
        });
        let fields =
            |it: &Segment| (it.rate(), it.applied_rate(), it.start(), it.stop(), it.time());
        assert_eq!(fields(&ours), fields(&theirs));
        assert_contiguous(&output, 0, (48_000.0 / -rate) as usize);
        assert!(joined(&output) == by_engine(Stretch::new().with_tempo(-rate), &backwards));
        assert_eq!(ours.to_stream_time(output[0].pts()), Some(SECOND));
    }
}

/// `playbin`, paused on eight seconds of A4.
fn player(filter: &str, scratch: &tempfile::TempDir) -> (Player, gst::Element) {
    init();
    let path = scratch.path().join("tone.flac");
    let mut sox = std::process::Command::new("sox");
    succeed(
        sox.args("-n -r 48000 -b 24".split(' '))
            .arg(&path)
            .args("synth 8 sine 440 vol 0.5".split(' ')),
    );
    let sink =
        gst_app::AppSink::builder().sync(false).caps(&crate::bench::audio_caps(48_000, 1)).build();
    let filter = gst::parse::launch(filter).unwrap();
    let pipeline = gst::ElementFactory::make("playbin")
        .property("uri", format!("file://{}", path.display()))
        .property("audio-filter", &filter)
        .property("audio-sink", &sink)
        .build()
        .unwrap();
    let player = Player { pipeline, sink };
    player.pause();
    (player, filter)
}

/// Returns the position and the duration afterwards.
fn seek(player: &Player, rate: f64, start: ClockTime, stop: Option<ClockTime>) -> [ClockTime; 2] {
    let pipeline = &player.pipeline;
    let flags = SeekFlags::FLUSH | SeekFlags::ACCURATE;
    pipeline.seek(rate, flags, SeekType::Set, Some(start), SeekType::Set, stop).unwrap();
    player.pause();
    [pipeline.query_position(), pipeline.query_duration()].map(Option::unwrap)
}

#[test]
fn in_playbin_a_playback_rate_keeps_the_pitch_and_scaletempos_positions() {
    let scratch = tempfile::tempdir().unwrap();
    for rate in [0.5, 1.0, 1.5, -2.0] {
        let [(ours, _), (theirs, _)] =
            ["phaseretstretch", "scaletempo"].map(|it| player(it, &scratch));
        let [found, wanted] =
            [&ours, &theirs].map(|it| seek(it, rate, 2 * SECOND, Some(5 * SECOND)));
        assert_near(found[0], wanted[0], 1);
        assert_eq!(found[1], wanted[1]);
        let sound = joined(&ours.play());
        // The decoder can give a sample more than the segment holds.
        assert!(sound.len().abs_diff((144_000.0 / rate.abs()) as usize) <= 1, "{rate}");
        assert_in_tune(&sound, A4);
    }
}

#[test]
fn in_playbin_positions_and_seeks_are_in_the_time_of_the_tempo() {
    let scratch = tempfile::tempdir().unwrap();
    let (player, _) = player("phaseretstretch tempo=2", &scratch);
    assert_eq!(player.pipeline.query_duration(), Some(4 * SECOND));
    assert_eq!(seek(&player, 1.0, SECOND, Some(3 * SECOND)), [SECOND, 4 * SECOND]);
    let output = player.play();
    assert_eq!((output[0].pts(), end_of(&output)), (Some(SECOND), 3 * SECOND));
    assert!(joined(&output).len().abs_diff(96_000) <= 1);
    assert_eq!(seek(&player, 0.5, 3 * SECOND, None), [3 * SECOND, 4 * SECOND]);
    assert!(snr(&tone(96_000, A4), &joined(&player.play())) > 60.0, "the two should cancel");
}

#[test]
fn after_a_change_of_tempo_a_seek_lands_where_it_was_sent_and_ends_at_the_duration() {
    let scratch = tempfile::tempdir().unwrap();
    let (player, filter) = player("phaseretstretch", &scratch);
    seek(&player, 1.0, 4 * SECOND, None);
    filter.set_property("tempo", 2.0);
    let duration: ClockTime = player.pipeline.query_duration().unwrap();
    assert!(duration >= 6 * SECOND && duration < 7 * SECOND, "{duration}");
    let [position, duration] = seek(&player, 1.0, duration - SECOND / 2, None);
    assert_near(position, duration - SECOND / 2, 1);
    assert_near(end_of(&player.play()), duration, 1);
    assert_eq!(seek(&player, 1.0, ClockTime::ZERO, None), [ClockTime::ZERO, 4 * SECOND]);
}

#[test]
fn a_seek_that_changes_the_duration_says_so() {
    let scratch = tempfile::tempdir().unwrap();
    let (player, filter) = player("phaseretstretch", &scratch);
    let bus = player.pipeline.bus().unwrap();
    let announcements = || {
        let messages = bus.iter_filtered(&[MessageType::DurationChanged]);
        messages.filter(|message| message.src() == Some(filter.upcast_ref())).count()
    };
    seek(&player, 1.0, 4 * SECOND, None);
    filter.set_property("tempo", 2.0);
    assert_eq!(announcements(), 1);
    assert_eq!((seek(&player, 1.0, ClockTime::ZERO, None)[1], announcements()), (4 * SECOND, 1));
    assert_eq!((seek(&player, 1.0, SECOND, None)[1], announcements()), (4 * SECOND, 0));
}

#[test]
fn a_seek_from_the_end_is_in_the_time_of_the_tempo() {
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("tone.wav");
    succeed(
        std::process::Command::new("sox")
            .args(["-n", "-r", "48000", "-b", "16"])
            .arg(&path)
            .args(["synth", "8"]),
    );
    let before_end = |seconds: i64| ClockTime::from_nseconds((-seconds * 1_000_000_000) as u64);
    for (tempo, duration) in [(2.0, 4 * SECOND), (0.8, 10 * SECOND)] {
        let player = Player::new(&format!(
            "filesrc location={} ! wavparse ! phaseretstretch tempo={tempo} ! appsink name=sink sync=false",
            path.display()
        ));
        player.pause();
        let flags = SeekFlags::FLUSH | SeekFlags::ACCURATE;
        player
            .pipeline
            .seek(1.0, flags, SeekType::End, before_end(2), SeekType::End, before_end(1))
            .unwrap();
        let output = player.play();
        assert_near(output[0].pts(), duration - 2 * SECOND, 1);
        assert_near(end_of(&output), duration - SECOND, 1);
    }
}
