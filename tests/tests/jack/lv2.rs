//! The LV2 plug-ins in live hosts: jalv on a JACK server, and PipeWire's filter chain.

use std::io::Write;
use std::process::Stdio;

use phaseret_tests::built::write_lv2_bundle;
use phaseret_tests::programs::{root, stored, succeed, wait_for};
use phaseret_tests::signals::{frequency_of, peak, tone};

use crate::pitch::measured_shift;
use crate::server::{Kind, Server};
use crate::{await_latency, measured_latency};

#[test]
fn in_jalv_controls_are_followed_and_the_reported_latency_is_the_real_one() {
    let server = Server::start(Kind::Jackd, 100);
    write_lv2_bundle(server.folder());
    for (plugin, steps) in [
        ("pitch-mono", [("", 5576), ("low_latency = 1", 3264), ("enabled = 0", 3264)]),
        ("invert-stereo", [("enabled = 0", 2304), ("method = 3", 2560), ("method = 8", 2048)]),
        ("mix", [("method = 8", 2048), ("enabled = 0", 2048), ("method = 0", 2304)]),
    ] {
        let mut command = server.command("stdbuf");
        command.args(["-o0", "jalv", "-n", "phaseret", &format!("urn:phaseret:{plugin}")]);
        let mut jalv = server.logged(command.stdin(Stdio::piped()));
        server.await_log("stdout", "> ");
        let mut console = jalv.0.stdin.take().unwrap();
        for (line, latency) in steps {
            writeln!(console, "{line}").unwrap();
            assert_eq!(measured_latency(&server), latency, "{plugin}, {line}");
            // jalv 1.6.6 puts it on its input ports, so any port will do.
            await_latency(&server, "phaseret:", "capture", latency);
        }
        if plugin == "pitch-mono" {
            writeln!(console, "enabled = 1\npitch = -7").unwrap();
            assert!((measured_shift(&server) + 7.0).abs() < 0.01);
        }
        drop(console);
        assert!(jalv.finish().success());
    }
}

#[test]
fn jalv_restores_the_controls_that_were_saved_in_format_2() {
    let server = Server::start(Kind::Jackd, 256);
    write_lv2_bundle(server.folder());
    // jalv lists no hidden control, so the mixer's linear gain is measured.
    for (plugin, controls, gain) in [
        ("pitch-stereo", "pitch=-3.5 keep_formants=1 formant_shift=2 low_latency=1", None),
        ("invert-mono", "enabled=0 method=3", Some(1.0)),
        ("mix", "method=1 gain_db_0=0 gain_db_1=0", Some(0.25)),
    ] {
        let mut command = server.command("stdbuf");
        command.args(["-o0", "jalv", "-n", "phaseret", "-l"]);
        command.arg(stored(2, &format!("{plugin}.lv2")));
        let mut jalv = server.logged(command.stdin(Stdio::piped()));
        server.await_log("stdout", "> ");
        let listing = server.client_log("stdout");
        for (symbol, value) in controls.split(' ').map(|control| control.split_once('=').unwrap()) {
            let line = format!("{symbol} = {:.6}", value.parse::<f32>().unwrap());
            assert!(listing.lines().any(|it| it == line), "{line} is not in {listing}");
        }
        let (_, back) = server.round_trip(&tone(24_000, 0.01), || ());
        let measured = peak(&back[12_000..20_000]) / 0.5;
        assert!(gain.is_none_or(|gain| (measured - gain).abs() < 0.02), "{plugin}: {measured}");
        drop(jalv.0.stdin.take());
        assert!(jalv.finish().success());
    }
}

#[test]
fn the_manuals_filter_chain_shifts_the_pitch_in_pipewire() {
    let page = std::fs::read_to_string(root().join("docs/lv2.md")).unwrap();
    let configuration = page.split("```conf\n").nth(1).unwrap().split("```").next().unwrap();
    let mut server = Server::absent(Kind::PipeWire, 2048);
    let folder = server.folder().join("pipewire/pipewire.conf.d");
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join("phaseret.conf"), configuration).unwrap();
    write_lv2_bundle(server.folder());
    server.launch();

    // On a desktop, the session manager makes the ports.
    for (node, direction) in [("pitch_in", "Input"), ("pitch_out", "Output")] {
        let ports = format!(
            "{{ direction: {direction}, mode: dsp, format: {{ mediaType: audio, mediaSubtype: raw, \
             format: F32P, rate: 48000, channels: 1, position: [ MONO ] }} }}"
        );
        succeed(server.command("pw-cli").args(["set-param", node, "PortConfig", &ports]));
    }
    let await_shift = |semitones: f64| {
        // PipeWire drops cycles when the machine is busy, and has no synchronous mode.
        wait_for("an undisturbed measurement", || {
            let ports = ["Lower voice:input_MONO", "Lower voice:capture_MONO"];
            let (_, back) = server.route_through(ports, &tone(24_000, 0.01), || ());
            let shift = 12.0 * (frequency_of(&back[12_000..24_000]) / 0.01).log2();
            ((shift - semitones).abs() < 0.01).then_some(())
        })
    };
    await_shift(-3.0);
    let change = page.lines().find(|line| line.starts_with("pw-cli ")).unwrap();
    succeed(server.command("sh").args(["-c", change]));
    await_shift(4.0);
}
