//! The installed LV2 bundle, in the hosts that work on files. The JACK tests have the live ones.

use std::path::Path;
use std::process::Command;

use phaseret_engine::{Effects, Method, Processor, Settings, Stretch};
use phaseret_tests::programs::{root, run, succeed, text};
use phaseret_tests::signals::{
    RATE, channel, decode, frequency_of, interleave, recording_path, snr, tone,
};

use crate::prefix;

fn host(program: &str, folder: &Path) -> Command {
    let mut command = Command::new(program);
    command.current_dir(folder).env("LV2_PATH", prefix().join("lib/lv2"));
    command
}

/// Runs a host that reads `in.wav` and writes `out.wav`, both of floats.
fn through(program: &str, arguments: &str, channels: usize, input: &[f32]) -> Vec<f32> {
    let scratch = tempfile::tempdir().unwrap();
    let spec = hound::WavSpec {
        channels: channels as u16,
        sample_rate: RATE,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(scratch.path().join("in.wav"), spec).unwrap();
    input.iter().for_each(|&sample| writer.write_sample(sample).unwrap());
    writer.finalize().unwrap();
    succeed(host(program, scratch.path()).args(arguments.split_whitespace()));
    let reader = hound::WavReader::open(scratch.path().join("out.wav")).unwrap();
    reader.into_samples().map(Result::unwrap).collect()
}

/// A plug-in's output in `lv2apply`, which runs a sample at a time, and in ffmpeg, which runs in place.
fn in_both_hosts(
    plugin: &str,
    controls: &[(&str, f32)],
    channels: usize,
    input: &[f32],
) -> Vec<f32> {
    let flags =
        String::from_iter(controls.iter().map(|(name, value)| format!("-c {name} {value} ")));
    let arguments = format!("-i in.wav -o out.wav {flags} urn:phaseret:{plugin}");
    let applied = through("lv2apply", &arguments, channels, input);
    let pairs = Vec::from_iter(controls.iter().map(|(name, value)| format!("{name}={value}")));
    let filter = format!(r"lv2=p=urn\\:phaseret\\:{plugin}:c={}", pairs.join("|"));
    let arguments = format!("-i in.wav -af {filter} -c:a pcm_f32le out.wav");
    assert!(through("ffmpeg", &arguments, channels, input) == applied, "{plugin}");
    applied
}

fn guitar() -> Vec<f32> {
    decode(&recording_path("guit_em9"), "gain -9 trim 0 1")
}

#[test]
fn the_bundle_is_valid_and_has_the_five_plug_ins() {
    let bundle = prefix().join("lib/lv2/phaseret.lv2");
    let validated = run(host("lv2_validate", &bundle).args(["manifest.ttl", "phaseret.ttl"]));
    let report = text(&validated.stdout) + &text(&validated.stderr);
    assert!(validated.status.success() && report.contains("Found 0 errors"), "{report}");
    let names = ["invert-mono", "invert-stereo", "mix", "pitch-mono", "pitch-stereo"];
    let listed = text(&succeed(&mut host("lv2ls", &bundle)).stdout);
    assert_eq!(listed, names.map(|name| format!("urn:phaseret:{name}\n")).concat());
}

/// The symbols of a plug-in's ports that have this property, by `lv2info`.
fn ports_with(plugin: &str, property: &str) -> Vec<String> {
    let info = succeed(host("lv2info", &prefix()).arg(format!("urn:phaseret:{plugin}")));
    let symbol = |port: &str| {
        port.split("Symbol:").nth(1).unwrap().split_whitespace().next().unwrap().to_owned()
    };
    text(&info.stdout).split("\tPort ").filter(|port| port.contains(property)).map(symbol).collect()
}

#[test]
fn hosts_learn_which_ports_to_hide_which_are_expensive_and_who_made_the_plug_ins() {
    assert_eq!(ports_with("mix", "#notOnGUI"), ["latency", "iterations", "gain_0", "gain_1"]);
    let effects = ["freeze", "play_through", "blur", "sustain"];
    assert_eq!(ports_with("invert-stereo", "#connectionOptional"), effects);
    assert_eq!(
        ports_with("mix", "#connectionOptional"),
        [&["gain_db_0", "gain_db_1"], &effects[..], &["morph"]].concat()
    );
    assert_eq!(ports_with("invert-mono", "#notOnGUI"), ["latency", "iterations"]);
    assert_eq!(ports_with("invert-mono", "#expensive"), ["method"]);
    assert_eq!(ports_with("pitch-stereo", "#expensive"), ["high_quality", "low_latency"]);
    let info = text(&succeed(host("lv2info", &prefix()).arg("urn:phaseret:mix")).stdout);
    assert!(info.contains("The phaseret contributors"), "{info}");
}

#[test]
fn invert_and_mix_give_the_engines_samples() {
    let stereo = guitar();
    let settings = Settings::new().with_iterations(6).with_sample_rate(RATE);
    let rtisi = settings.clone().with_method(Method::RtisiLa);
    let mixer = |gain: f32| {
        let mut mixer = Processor::mixing(&settings, 2).unwrap();
        mixer.set_gain(1, gain).unwrap();
        mixer
    };
    let with = |mut processor: Processor, effects: Effects| {
        processor.set_effects(&effects).unwrap();
        processor
    };
    let stereo_with = |effects| with(Processor::new(&settings, 2).unwrap(), effects);
    for (plugin, control, mut processor, input) in [
        (
            "invert-mono",
            ("method", 3.0),
            Processor::new(&rtisi, 1).unwrap(),
            channel(&stereo, 0, 2),
        ),
        ("invert-stereo", ("enabled", 1.0), Processor::new(&settings, 2).unwrap(), stereo.clone()),
        (
            "invert-stereo",
            ("freeze", 1.0),
            stereo_with(Effects::new().with_freeze(true)),
            stereo.clone(),
        ),
        (
            "invert-stereo",
            ("sustain", 2.0),
            stereo_with(Effects::new().with_sustain(2.0)),
            stereo.clone(),
        ),
        ("mix", ("morph", 0.5), with(mixer(1.0), Effects::new().with_morph(0.5)), stereo.clone()),
        ("mix", ("gain_1", 0.25), mixer(0.25), stereo.clone()),
        ("mix", ("gain_db_1", -20.0), mixer(0.1), stereo.clone()),
    ] {
        let channels = processor.input_channels();
        let output = in_both_hosts(plugin, &[("iterations", 6.0), control], channels, &input);
        let mut expected = vec![0.0; input.len() / channels * processor.output_channels()];
        processor.process(&input, &mut expected).unwrap();
        assert!(output == expected, "{plugin}: {} dB", snr(&expected, &output));
    }
}

#[test]
fn pitch_moves_each_channel_and_its_bypass_is_a_delay() {
    let input = interleave(&[&tone(30_000, 0.01), &tone(30_000, 0.023)]);
    let output = in_both_hosts("pitch-stereo", &[("pitch", -5.0), ("low_latency", 1.0)], 2, &input);
    for (side, frequency) in [0.01, 0.023].into_iter().enumerate() {
        let shift = 12.0 * (frequency_of(&channel(&output, side, 2)[9000..]) / frequency).log2();
        assert!((shift + 5.0).abs() < 0.01, "{shift}");
    }
    let input = channel(&guitar(), 0, 2);
    let latency = Stretch::new().latency(RATE);
    let controls = [("pitch", 3.0), ("formant_shift", 2.0), ("enabled", 0.0)];
    let output = in_both_hosts("pitch-mono", &controls, 1, &input);
    assert!(snr(&input[..input.len() - latency], &output[latency..]) > 110.0);
}

#[test]
fn the_manuals_commands_run() {
    let scratch = tempfile::tempdir().unwrap();
    let page = root().join("docs/lv2.md");
    let mut sox = host("sox", scratch.path());
    succeed(sox.arg(recording_path("guit_em9")).args(["in.wav", "trim", "0", "0.5"]));
    let page = std::fs::read_to_string(page).unwrap();
    let is_offline = |line: &&str| line.starts_with("lv2apply ") || line.starts_with("ffmpeg ");
    let commands = Vec::from_iter(page.lines().filter(is_offline));
    assert_eq!(commands.len(), 2);
    for command in commands {
        succeed(host("sh", scratch.path()).arg("-c").arg(command));
    }
}
