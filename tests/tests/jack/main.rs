//! `phaseret-jack` on real servers.

mod graph;
mod lv2;
mod midi;
mod pitch;
mod server;
mod service;
mod terminal;
mod waiting;

use std::time::{Duration, Instant};

use phaseret_engine::{Settings, reconstruct};
use phaseret_tests::programs::{run, succeed, text, wait_for};
use phaseret_tests::signals::{error_db, long_term_spectrum, noise, peak, recording};

use crate::server::{Kind, Server};

/// Waits until `jack_lsp -l` shows this latency on a port.
fn await_latency(server: &Server, port: &str, direction: &str, samples: usize) {
    let expected = format!("{direction} latency = [ {samples} {samples} ]");
    wait_for(&format!("{port}: {expected}"), || {
        server.list(&["-l", port]).contains(&expected).then_some(())
    });
}

fn onset(samples: &[f32], above: f32) -> usize {
    samples.iter().position(|sample| sample.abs() > above).unwrap()
}

fn measured_latency(server: &Server) -> usize {
    let (sent, back) = server.round_trip(&[&[0.0; 4000][..], &[1.0]].concat(), || ());
    onset(&back, 0.5) - onset(&sent, 0.5)
}

#[test]
fn declared_and_measured_latency_agree() {
    let server = Server::start(Kind::Jackd, 256);
    let _client = server.client("--method original --look-ahead 3 --hop 100 --connect");
    assert!(server.client_log("stdout").contains("method original, latency 2348 samples (48.9 ms"));
    // The dummy driver has a period of latency each way when it is synchronous.
    await_latency(&server, "phaseret:out_2", "capture", 256 + 2348);
    await_latency(&server, "phaseret:in_2", "playback", 256 + 2348);
    assert!(server.list(&["-c", "phaseret:in_2"]).contains("system:capture_2"));
    assert!(server.list(&["-c", "phaseret:out_1"]).contains("system:playback_1"));
    assert_eq!(measured_latency(&server), 2348);
}

#[test]
fn on_pipewire_declared_and_measured_latency_agree() {
    let server = Server::start(Kind::PipeWire, 2048);
    let _client = server.client("--method original --channels 1");
    await_latency(&server, "phaseret:out_1", "capture", 2048);
    // PipeWire drops cycles when the machine is busy, and has no synchronous mode.
    wait_for("an undisturbed measurement", || {
        let (sent, back) = server.round_trip(&[&[0.0; 4000][..], &[1.0]].concat(), || ());
        (peak(&sent).min(peak(&back)) > 0.5 && onset(&back, 0.5) == onset(&sent, 0.5) + 2048)
            .then_some(())
    });
}

#[test]
fn a_recording_comes_back_exactly_as_offline_at_any_period() {
    let changes: [(usize, &[[&str; 2]]); 5] = [
        (64, &[]),
        (100, &[]),
        (1024, &[]),
        (256, &[["jack_bufsize", "1024"], ["jack_bufsize", "100"]]),
        (256, &[["jack_freewheel", "y"], ["jack_freewheel", "n"]]),
    ];
    // Without random phases, the output depends on nothing but the input and the frames' places.
    let settings = Settings::new().with_tolerance(0.0);
    let input = [vec![0.0; 4096], recording("guit_em9", 2.0)].concat();
    for (period, tools) in changes {
        let server = Server::start(Kind::Jackd, period);
        let _client = server.client("--channels 1 --tolerance 0");
        let (sent, back) = server.round_trip(&input, || {
            for [tool, argument] in tools {
                std::thread::sleep(Duration::from_millis(400));
                succeed(server.command(tool).arg(argument));
            }
        });
        // The first sound out is the start of a frame.
        let start = onset(&back, 0.0) - settings.latency() - 1024;
        let sent = &sent[start..][..95_000];
        let back = &back[start + settings.latency()..][..95_000];
        assert!(back == reconstruct(&settings, 1, sent).unwrap(), "period {period}, {tools:?}");
        assert!(error_db(&settings, sent, back) < -38.0);
    }
}

#[test]
fn the_sound_passes_through_mel_bands_at_the_servers_rate() {
    let server = Server::start(Kind::Jackd, 256);
    let _client = server.client("--channels 1 --bands 80 --fmax 6000");
    assert!(server.client_log("stdout").contains("80 mel bands, latency 2304 samples"));
    let spectrum =
        long_term_spectrum(&Settings::new(), &server.round_trip(&noise(24_000, 1), || ()).1);
    // Bin 256 is 6000 Hz.
    assert!(spectrum[240] > 0.3 * spectrum[100] && spectrum[280] < 1e-3 * spectrum[100]);
}

#[test]
fn mix_has_one_output() {
    let server = Server::start(Kind::Jackd, 256);
    let _client = server.client("--mix --channels 3 --method group-delay");
    assert_eq!(
        server.list(&["phaseret"]),
        "phaseret:in_1\nphaseret:in_2\nphaseret:in_3\nphaseret:out_1\n"
    );
    assert!(peak(&server.round_trip(&recording("guit_em9", 0.3), || ()).1) > 0.01);
}

#[test]
fn without_a_terminal_it_is_quiet_but_for_one_warning_of_faults() {
    let server = Server::start(Kind::Jackd, 256);
    let _client = server.client("");
    assert!(peak(&server.round_trip(&[f32::NAN, 0.5, f32::INFINITY].repeat(8000), || ()).1) < 2.0);
    wait_for("the warning", || server.client_log("stderr").contains("NaN").then_some(()));
    assert_eq!(
        [server.client_log("stdout").lines().count(), server.client_log("stderr").lines().count()],
        [1, 1]
    );
}

#[test]
fn signals_end_it_cleanly() {
    let server = Server::start(Kind::Jackd, 256);
    for signal in ["INT", "TERM"] {
        let mut client = server.client("--name other");
        assert!(server.list(&[]).contains("other:out_2"));
        client.signal(signal);
        assert!(client.finish().success());
        assert!(!server.list(&[]).contains("other:"));
    }
}

#[test]
fn it_reports_the_servers_death_within_two_seconds() {
    for kind in [Kind::Jackd, Kind::PipeWire] {
        for signal in ["TERM", "KILL"] {
            let mut server = Server::start(kind, 256);
            let mut client = server.client("");
            server.stop(signal);
            let died = Instant::now();
            assert_eq!(client.finish().code(), Some(1), "{kind:?}, {signal}");
            assert!(died.elapsed() < Duration::from_secs(2), "{kind:?}, {signal}");
            assert!(server.client_log("stderr").contains("the JACK server has stopped"));
            // A jackd that did not end in order keeps one of the machine's slots until its name is reused.
            server.launch();
        }
    }
}

#[test]
fn a_missing_server_or_library_or_bad_flags_give_one_clear_line() {
    let server = Server::absent(Kind::Jackd, 256);
    let broken = tempfile::tempdir().unwrap();
    std::fs::write(broken.path().join("libjack.so.0"), "").unwrap();
    let mut without_library = server.client_command("");
    without_library.env("LD_LIBRARY_PATH", broken.path());
    let cases = [
        (server.client_command(""), "no JACK server is running"),
        (without_library, "libjack cannot be loaded"),
        (server.client_command("--hop 4096"), "hop=4096 must be less than window-length=2048"),
        (server.client_command("--morph 0.5 --channels 3"), "a morph needs two channels"),
        (server.client_command("--midi-freeze --midi-bypass"), "both take controller 64"),
        (server.client_command("--fmin 900 --fmax 800"), "lower fmin"),
        (
            server.client_command("--method spsi --look-ahead 2"),
            "method=spsi cannot use look-ahead=2",
        ),
    ];
    for (mut command, expected) in cases {
        let output = run(&mut command);
        let message = text(&output.stderr);
        assert!(
            output.status.code() == Some(1)
                && message.lines().count() == 1
                && message.contains(expected),
            "{message}"
        );
    }
    for (flags, expected) in [
        ("--channels 0", "1..=64"),
        ("--blur 61", "0 to 60 seconds"),
        ("--pitch 2 --sustain 1", "cannot be used with"),
        ("--method best", "lookback"),
        ("--iterations many", "0 to 4096"),
    ] {
        let output = run(&mut server.client_command(flags));
        assert!(
            output.status.code() == Some(2) && text(&output.stderr).contains(expected),
            "{flags}"
        );
    }
}
