//! The client as a long-lived process: signals, limits, and a server that comes and goes.

use phaseret_tests::built::jack_client;
use phaseret_tests::programs::{succeed, text, wait_for};
use phaseret_tests::signals::{noise, peak};

use crate::server::{Kind, Server};

#[test]
fn it_quits_cleanly_under_overload() {
    for kind in [Kind::Jackd, Kind::PipeWire] {
        let server = Server::start(kind, 256);
        for pause in [10, 57, 130, 211] {
            let mut client = server.client("--channels 8 --iterations 384");
            std::thread::sleep(std::time::Duration::from_millis(pause));
            client.signal("TERM");
            assert_eq!(
                client.finish().code(),
                Some(0),
                "{kind:?}: {}",
                server.client_log("stderr")
            );
        }
    }
}

#[test]
fn a_hangup_ends_it_except_under_nohup() {
    let server = Server::start(Kind::Jackd, 256);
    let mut client = server.client_under("--default-signal=HUP", "");
    client.signal("HUP");
    assert!(client.finish().success());
    let client = server.client_under("nohup", "");
    client.signal("HUP");
    assert!(peak(&server.round_trip(&noise(4000, 1), || ()).1) > 0.1);
}

/// Root ignores limits, unless it gives up these capabilities.
fn within_limits(limits: &str) -> String {
    let is_root = rustix::process::geteuid().is_root();
    let unprivileged = if is_root { " setpriv --bounding-set=-sys_nice,-ipc_lock" } else { "" };
    format!("prlimit {limits}{unprivileged}")
}

#[test]
fn it_says_when_priority_and_locked_memory_are_denied() {
    let server = Server::start(Kind::RealtimeJackd, 1024);
    let _client = server.client_under(&within_limits("--rtprio=0 --memlock=65536"), "");
    server.await_log("stderr", "real-time priority was denied");
    server.await_log("stderr", "memory cannot be locked");
}

#[test]
fn it_locks_its_memory_or_says_that_it_cannot() {
    let server = Server::start(Kind::RealtimeJackd, 1024);
    let client = server.client("");
    let maps = std::fs::read_to_string(format!("/proc/{}/smaps", client.0.id())).unwrap();
    let (_, heap) = maps.split_once("[heap]").unwrap();
    let flags = heap.lines().find(|line| line.starts_with("VmFlags")).unwrap();
    assert_ne!(
        flags.contains(" lo"),
        server.client_log("stderr").contains("cannot be locked"),
        "{flags}"
    );
}

#[test]
fn it_waits_for_a_server_and_comes_back_with_its_connections() {
    for (kind, signal) in [
        (Kind::Jackd, "TERM"),
        (Kind::Jackd, "KILL"),
        (Kind::PipeWire, "TERM"),
        (Kind::PipeWire, "KILL"),
    ] {
        let mut server = Server::absent(kind, 256);
        let mut client = server.logged(&mut server.client_command("--wait"));
        server.await_log("stderr", "waiting for one");
        server.launch_for_client();
        server.await_log("stdout", "latency");
        let peer = server.peer();
        server.connect("phaseret:out_2", "peer:in_1");
        server.connect("phaseret:out_1", "peer:in_2");
        std::thread::sleep(std::time::Duration::from_millis(300));
        succeed(server.command("jack_disconnect").args(["phaseret:out_1", "peer:in_2"]));
        std::thread::sleep(std::time::Duration::from_millis(1500));

        server.stop(signal);
        server.await_log("stderr", "waiting for it to come back");
        drop(peer);
        server.launch_for_client();
        let _peer = server.peer();
        wait_for("the connection", || {
            (server.peers("phaseret:out_2") == ["peer:in_1"]).then_some(())
        });
        assert!(server.peers("phaseret:out_1").is_empty(), "{kind:?}, {signal}");
        assert_eq!(server.client_log("stdout").lines().count(), 2, "{kind:?}, {signal}");
        wait_for("sound", || {
            (peak(&server.round_trip(&noise(4000, 2), || ()).1) > 0.1).then_some(())
        });
        client.signal("TERM");
        assert!(client.finish().success(), "{kind:?}, {signal}");
    }
}

#[test]
fn help_and_the_man_page_cover_keys_signals_and_exit_statuses() {
    let program = jack_client();
    let scratch = tempfile::tempdir().unwrap();
    let help = text(&succeed(std::process::Command::new(&program).arg("--help")).stdout);
    succeed(std::process::Command::new(&program).arg("--write-manuals").arg(scratch.path()));
    let page = std::fs::read_to_string(scratch.path().join("phaseret-jack.1")).unwrap();
    for words in ["next or previous method", "SIGHUP", "a value out of range"] {
        assert!(help.contains(words) && page.contains(words), "{words}");
    }
    assert!(page.contains(".SH EXIT STATUS\n"));
}
