//! The client among others: latency, names and connections.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use phaseret_tests::programs::{Running, run, succeed, text, wait_for};
use phaseret_tests::signals::{noise, peak};

use crate::await_latency;
use crate::server::{Kind, Server};

#[test]
fn independent_channels_each_have_their_own_latency() {
    // PipeWire has no ports of its own here.
    for (kind, card) in [(Kind::Jackd, 256), (Kind::PipeWire, 0)] {
        let server = Server::start(kind, 256);
        let _client = server.client("--channel-mode independent");
        if kind == Kind::Jackd {
            server.connect("system:capture_1", "phaseret:in_1");
            server.connect("phaseret:out_2", "system:playback_1");
        }
        server.connect("phaseret:out_1", "phaseret:in_2");
        for _ in 0..3 {
            await_latency(&server, "phaseret:out_1", "capture", card + 2304);
            await_latency(&server, "phaseret:in_2", "capture", card + 2304);
            await_latency(&server, "phaseret:out_2", "capture", card + 4608);
            await_latency(&server, "phaseret:in_1", "playback", card + 4608);
            // Any change of the graph has the latencies passed round again.
            succeed(server.command("jack_disconnect").args(["phaseret:out_1", "phaseret:in_2"]));
            await_latency(&server, "phaseret:out_2", "capture", 2304);
            server.connect("phaseret:out_1", "phaseret:in_2");
        }
    }
}

#[test]
fn an_unwired_input_does_not_count() {
    let server = Server::start(Kind::Jackd, 256);
    for flags in ["", "--mix"] {
        let _client = server.client(&format!("{flags} --connect system:capture_1"));
        await_latency(&server, "phaseret:out_1", "capture", 256 + 2304);
    }
}

#[test]
fn on_pipewire_it_survives_200_changes_of_the_quantum() {
    let server = Server::start(Kind::PipeWire, 1024);
    let mut client = server.client("--iterations 2 --channel-mode independent");
    let _source = server.peer();
    server.connect("peer:out_1", "phaseret:in_1");
    server.connect("phaseret:out_2", "peer:in_2");
    for period in [64, 1024].repeat(100) {
        server.force_quantum(period);
        std::thread::sleep(std::time::Duration::from_millis(30));
    }
    wait_for("sound", || (peak(&server.round_trip(&noise(9000, 1), || ()).1) > 0.1).then_some(()));
    client.signal("TERM");
    assert!(client.finish().success());
}

#[test]
fn it_prints_the_name_that_its_ports_have() {
    for kind in [Kind::Jackd, Kind::PipeWire] {
        let server = Server::start(kind, 256);
        let _first = server.client("--channels 1");
        let _second = server.client("--channels 3");
        let log = server.client_log("stdout");
        let (name, _) = log.split_once(": method").unwrap();
        assert!(
            server.list(&[]).lines().any(|port| port == format!("{name}:in_3")),
            "{kind:?}: {log}"
        );
    }
}

#[test]
fn a_peer_with_a_latin_1_name_does_no_harm_and_can_be_connected() {
    let server = Server::start(Kind::Jackd, 256);
    let mut command = server.client_command("--channels 1 --wait --connect");
    let mut client = server.logged(command.arg(OsStr::from_bytes(b"caf\xe9:input_1")));
    server.await_log("stdout", "latency");
    let _peer = Running::start(server.command("jack_thru").arg(OsStr::from_bytes(b"caf\xe9")));
    // It prints nothing to wait for, and must have opened before `jack_lsp` runs.
    std::thread::sleep(std::time::Duration::from_secs(1));
    wait_for("the connection", || {
        (server.peers("phaseret:out_1") == ["caf\u{fffd}:input_1"]).then_some(())
    });
    assert!(peak(&server.round_trip(&noise(4000, 2), || ()).1) > 0.1);
    client.signal("TERM");
    assert!(client.finish().success());
    assert_eq!(server.client_log("stderr"), "");
}

#[test]
fn named_ports_are_connected_in_order_and_wrong_ones_refused() {
    let server = Server::start(Kind::Jackd, 256);
    let client = server.client("--connect system:capture_2,system:playback_2 system:capture_1");
    let peers = ["in_1", "in_2", "out_1", "out_2"]
        .map(|port| server.peers(&format!("phaseret:{port}")).concat());
    assert_eq!(peers, ["system:capture_2", "system:capture_1", "system:playback_2", ""]);
    drop(client);
    for (flags, expected) in [
        ("--connect system:capture_9", "no port \"system:capture_9\""),
        ("--channels 1 --connect system:capture_1 system:capture_2", "raise --channels"),
    ] {
        let output = run(&mut server.client_command(flags));
        assert!(
            output.status.code() == Some(1) && text(&output.stderr).contains(expected),
            "{flags}"
        );
    }
}
