//! Whole pipelines, as users run them.

use std::process::Command;

use gst::ClockTime;
use gst::prelude::*;
use phaseret_engine::{Settings, Window};
use phaseret_tests::built::{demo, gstreamer_plugin, path_with_command};
use phaseret_tests::programs::{root, succeed, text};
use phaseret_tests::signals::{
    channel, decode, error_db, long_term_spectrum, peak, recording_path,
};

use crate::bench::{Player, assert_contiguous, init, joined, time, values};
use crate::magnitudes::CAPS;

/// Finds the built plugin, and keeps it out of the user's own registry.
pub fn with_plugin(program: &str, scratch: &tempfile::TempDir) -> Command {
    let mut command = Command::new(program);
    std::fs::copy(gstreamer_plugin(), scratch.path().join("libgstphaseret.so")).unwrap();
    command
        .current_dir(scratch)
        .env("GST_PLUGIN_PATH", scratch.path())
        .env("GST_REGISTRY", scratch.path().join("registry"));
    command
}

pub fn launch(pipeline: &str, scratch: &tempfile::TempDir) -> Command {
    let mut command = with_plugin("gst-launch-1.0", scratch);
    command.arg("-q").args(pipeline.split_whitespace());
    command
}

#[test]
fn gst_launch_rebuilds_a_real_recording() {
    let scratch = tempfile::tempdir().unwrap();
    let source = recording_path("loop_amen");
    let pipeline = format!(
        "filesrc location={} ! decodebin ! audioconvert ! phaseretinvert ! audioconvert ! \
         audio/x-raw,format=F32LE ! filesink location=out.f32",
        source.display()
    );
    succeed(&mut launch(&pipeline, &scratch));
    let output: Vec<f32> =
        bytemuck::pod_collect_to_vec(&std::fs::read(scratch.path().join("out.f32")).unwrap());
    let input = decode(&source, "");
    assert!(output == phaseret_engine::reconstruct(&Settings::new(), 2, &input).unwrap());
    let input = channel(&input, 0, 2);
    let output = channel(&output, 0, 2);
    assert!(error_db(&Settings::new(), &input, &output) < -30.0);
    assert!(phaseret_tests::signals::snr(&input, &output) < 10.0, "the phase was not discarded");
}

#[test]
fn the_readmes_pipeline_plays_a_recording_and_its_tail() {
    let scratch = tempfile::tempdir().unwrap();
    let mut sox = Command::new("sox");
    sox.current_dir(&scratch).arg(recording_path("guit_em9"));
    succeed(sox.args(["in.flac", "trim", "0", "0.5"]));
    let page = std::fs::read_to_string(root().join("README.md")).unwrap();
    let pipeline = page.lines().find_map(|line| line.strip_prefix("gst-launch-1.0 ")).unwrap();
    // A file stands in for the loudspeakers.
    let pipeline = pipeline.replace("autoaudiosink", "wavenc ! filesink location=out.wav");
    succeed(&mut launch(&pipeline, &scratch));
    let after_the_input = decode(&scratch.path().join("out.wav"), "remix 1 trim 1");
    assert!((0.01..1.0).contains(&peak(&after_the_input)));
}

#[test]
fn saved_magnitudes_play_through_a_mixer_and_seek() {
    let scratch = tempfile::tempdir().unwrap();
    let save = "audiotestsrc num-buffers=94 samplesperbuffer=1024 ! audio/x-raw,rate=48000 ! \
                phaseretanalyze ! filesink location=frames.f32";
    succeed(&mut launch(save, &scratch));
    let path = scratch.path().join("frames.f32");
    let frames: Vec<f32> = bytemuck::pod_collect_to_vec(&std::fs::read(&path).unwrap());
    let sound = phaseret_engine::invert(&Settings::new(), 1, &frames).unwrap();

    let source = format!("filesrc location={} ! {CAPS} ! phaseretsynth", path.display());
    let mixed =
        Player::new(&format!("{source} ! audiomixer ! appsink name=sink sync=false")).play();
    assert!(joined(&mixed) == sound);

    let player = Player::new(&format!("{source} ! appsink name=sink sync=false"));
    player.pause();
    assert_eq!(player.pipeline.query_duration(), Some(time(sound.len())));
    player.pipeline.seek_simple(gst::SeekFlags::FLUSH, time(48_100)).unwrap();
    assert_contiguous(&player.play(), 47_872, sound.len() - 47_872);
}

#[test]
fn each_restart_is_logged_with_its_reason() {
    let scratch = tempfile::tempdir().unwrap();
    let pipeline = "audiotestsrc num-buffers=9 ! concat name=both ! phaseretinvert ! fakesink \
                    audiotestsrc num-buffers=9 timestamp-offset=2000000000 ! both.";
    let log = text(&succeed(launch(pipeline, &scratch).env("GST_DEBUG", "phaseret:4")).stderr);
    let reasons =
        Vec::from_iter(log.lines().filter_map(|line| line.split_once("restart: ")).map(|it| it.1));
    assert_eq!(reasons, ["running time does not carry on into the new segment", "the stream ends"]);
}

#[test]
fn gst_inspect_shows_an_origin_and_presets_are_saved_and_loaded() {
    let scratch = tempfile::tempdir().unwrap();
    let page = text(&succeed(with_plugin("gst-inspect-1.0", &scratch).arg("phaseretmix")).stdout);
    assert!(page.contains("Origin URL") && !page.contains("Unknown package origin"), "{page}");
    let script = "
import gi
gi.require_version('Gst', '1.0')
from gi.repository import Gst
Gst.init(None)
assert Gst.parse_launch('phaseretmix method=rtpghi hop=100 gains=<0.5,2>').save_preset('mine')
loaded = Gst.ElementFactory.make('phaseretmix')
assert loaded.load_preset('mine')
print(loaded.props.method.value_nick, loaded.props.hop, loaded.props.gain_0, loaded.props.gain_1)";
    let mut python = with_plugin("/usr/bin/python3", &scratch);
    let output = succeed(python.env("XDG_DATA_HOME", scratch.path()).args(["-c", script]));
    assert_eq!(
        (text(&output.stdout), text(&output.stderr)),
        ("rtpghi 100 0.5 2.0\n".into(), String::new())
    );
}

#[test]
fn the_leak_tracer_finds_nothing() {
    let scratch = tempfile::tempdir().unwrap();
    let pipeline = "audiotestsrc num-buffers=20 ! audio/x-raw,channels=2 ! phaseretinvert ! phaseretanalyze ! phaseretsynth ! phaseretmix ! phaseretstretch tempo=2 ! fakesink";
    let log = text(
        &succeed(
            launch(pipeline, &scratch)
                .env("GST_TRACERS", "leaks")
                .env("GST_DEBUG", "GST_TRACER:7,leaks:5"),
        )
        .stderr,
    );
    assert!(log.contains("checking for leaks"), "the tracer did not run:\n{log}");
    assert!(!log.contains("address=(gpointer)0x"), "{log}");
}

#[test]
fn it_works_as_playbins_audio_filter_and_seeks() {
    init();
    let sink = gst_app::AppSink::builder().sync(false).build();
    let source = recording_path("loop_amen");
    let playbin = (gst::ElementFactory::make("playbin"))
        .property("uri", format!("file://{}", source.display()))
        .property("audio-filter", gst::parse::launch("phaseretinvert method=rtpghi").unwrap())
        .property("audio-sink", &sink)
        .build()
        .unwrap();
    playbin.set_state(gst::State::Paused).unwrap();
    assert_eq!(playbin.state(ClockTime::from_seconds(60)).1, gst::State::Paused);
    playbin
        .seek_simple(gst::SeekFlags::FLUSH | gst::SeekFlags::ACCURATE, ClockTime::SECOND)
        .unwrap();
    playbin.set_state(gst::State::Playing).unwrap();
    let buffers: Vec<_> =
        std::iter::from_fn(|| sink.try_pull_sample(ClockTime::from_seconds(60))?.buffer_owned())
            .collect();
    playbin.set_state(gst::State::Null).unwrap();

    assert_eq!(buffers[0].pts(), Some(ClockTime::SECOND));
    let output = channel(&Vec::from_iter(buffers.iter().flat_map(|buffer| values(buffer))), 0, 2);
    let error = error_db(&Settings::new(), &decode(&source, "remix 1 trim 1"), &output);
    assert!((-35.0..-15.0).contains(&error), "{error}");
}

#[test]
fn the_demo_measures_a_recording_of_16_bits_and_leaves_something_to_compare() {
    let scratch = tempfile::tempdir().unwrap();
    let mut demo = Command::new(demo());
    demo.current_dir(&scratch).arg(recording_path("guit_em9")).arg("out.wav");
    let report = text(&succeed(&mut demo).stdout);
    let error: f64 = report.split_whitespace().nth(1).unwrap().parse().unwrap();
    assert!(error < -40.0, "{report}");

    let [original, zero_phase, rebuilt] = ["out-original.wav", "out-zero-phase.wav", "out.wav"]
        .map(|name| decode(&scratch.path().join(name), "remix 1"));
    assert!(error_db(&Settings::new(), &original, &rebuilt) < -40.0);
    assert!(peak(&zero_phase) > 0.01 && error_db(&Settings::new(), &original, &zero_phase) > -6.0);
    let [frozen, swell] = ["out-frozen.wav", "out-swell.wav"]
        .map(|name| decode(&scratch.path().join(name), "remix 1"));
    let late = 200_000..210_000;
    assert!(peak(&frozen[late.clone()]) > 2.0 * peak(&original[late]));
    assert!(swell.len() > original.len() + 6 * 44_100);
    assert!(std::fs::read(scratch.path().join("out.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn the_python_vocoder_plays_its_notes() {
    let scratch = tempfile::tempdir().unwrap();
    // Debian's own Python is the one with the GStreamer bindings.
    succeed(
        with_plugin("/usr/bin/python3", &scratch)
            .arg(root().join("examples/vocoder.py"))
            .arg("out.wav"),
    );
    let sound = decode(&scratch.path().join("out.wav"), "");
    assert_eq!(sound.len(), 4 * 100 * 128);
    assert!((0.2..1.0).contains(&peak(&sound)), "{}", peak(&sound));
    let probe = Settings::new().with_window(Window::Hann).with_window_length(8192).with_hop(2048);
    for (note, hertz) in sound.chunks(100 * 128).zip([220.0, 277.2, 329.6, 440.0]) {
        let spectrum = long_term_spectrum(&probe, note);
        let loudest =
            (0..spectrum.len()).max_by(|&a, &b| spectrum[a].total_cmp(&spectrum[b])).unwrap();
        assert!(
            (loudest as f64 * 22050.0 / 8192.0 - hertz).abs() < 3.0,
            "{hertz} Hz came out in bin {loudest}"
        );
    }
}

#[test]
fn the_python_mel_example_speaks() {
    let scratch = tempfile::tempdir().unwrap();
    let script = format!(
        "espeak-ng -w in.wav 'A model speaks.' && phaseret analyze in.wav m.npy --convention tacotron2 &&
         {}/examples/mel_voice.py m.npy out.wav",
        root().display()
    );
    succeed(with_plugin("sh", &scratch).env("PATH", path_with_command()).arg("-c").arg(script));
    let [input, output] = ["in.wav", "out.wav"].map(|name| decode(&scratch.path().join(name), ""));
    assert_eq!(output.len(), (input.len() / 256 + 1) * 256);
    let probe = Settings::new().with_window(Window::Hann).with_window_length(1024);
    assert!(error_db(&probe, &input, &output[..input.len()]) < -10.0);
}

#[test]
fn the_python_player_ends_sound_and_picture_together() {
    let scratch = tempfile::tempdir().unwrap();
    // With a single segment, `videorate` gives 50 frames for each second that a sink would play.
    let script = format!(
        "ffmpeg -v error -f lavfi -i color=red:16x16:d=4:r=50 -f lavfi -i sine=d=4:r=48000 -c:v libvpx -c:a libopus in.webm &&
         {}/examples/player.py in.webm 2 'audioconvert ! audio/x-raw,format=S16LE ! filesink location=sound' \
             'identity single-segment=true ! videorate ! video/x-raw,format=I420,framerate=50/1 ! filesink location=picture'",
        root().display()
    );
    succeed(with_plugin("sh", &scratch).arg("-c").arg(script));
    for (name, bytes_a_second) in [("sound", 2.0 * 48e3), ("picture", 50.0 * 384.0)] {
        let seconds = scratch.path().join(name).metadata().unwrap().len() as f64 / bytes_a_second;
        assert!((seconds - 2.0).abs() < 0.05, "{name}: {seconds} s");
    }
}
