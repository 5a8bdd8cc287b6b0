//! `phaseret-jack --pitch`.

use phaseret_tests::programs::{run, text};
use phaseret_tests::signals::{frequency_of, tone};

use crate::server::{Kind, Server};
use crate::{await_latency, measured_latency};

/// The semitones by which a tone comes back higher.
pub fn measured_shift(server: &Server) -> f64 {
    let (_, back) = server.round_trip(&tone(24_000, 0.01), || ());
    12.0 * (frequency_of(&back[12_000..24_000]) / 0.01).log2()
}

#[test]
fn declared_and_measured_latency_agree() {
    let server = Server::start(Kind::Jackd, 100);
    for (flags, latency) in [
        ("--pitch 0", 5576),
        ("--pitch 0 --low-latency", 3264),
        ("--formant-shift 0 --high-quality", 10_948),
    ] {
        let mut client = server.client(flags);
        assert!(server.client_log("stdout").contains(&format!("latency {latency} samples")));
        await_latency(&server, "phaseret:out_2", "capture", latency);
        assert_eq!(measured_latency(&server), latency);
        client.signal("TERM");
        assert!(client.finish().success());
    }
}

#[test]
fn notes_the_wheel_and_a_pedal_change_the_pitch() {
    let server = Server::start(Kind::Jackd, 256);
    let mut pedal = server.pedal(0);
    let _client = server.client("--pitch -3 --bend-range 4 --midi-bypass --connect pedal:out");
    let steps: [(&[[u8; 3]], f64); 7] = [
        (&[], -3.0),
        (&[[0x92, 67, 100], [0x92, 50, 0], [0x82, 67, 0]], 7.0),
        (&[[0xE0, 0, 32]], 5.0),
        (&[[0xB0, 64, 127]], 0.0),
        (&[[0xB0, 64, 0], [0xE5, 127, 127]], 11.0),
        (&[[0xB0, 64, 127], [0xB0, 121, 0]], 7.0),
        (&[[0xB0, 64, 127], [0xE0, 0, 0], [0xFF, 0, 0]], -3.0),
    ];
    for (messages, semitones) in steps {
        pedal.send(messages.as_flattened());
        let shift = measured_shift(&server);
        assert!((shift - semitones).abs() < 0.01, "{messages:?}: {shift}");
    }
    assert!(server.client_log("stdout").contains("pitch +7.00 semitones"));
    pedal.leave();
}

#[test]
fn flags_that_do_not_go_together_are_refused() {
    let server = Server::absent(Kind::Jackd, 256);
    for (flags, expected) in [
        ("--pitch 25", "-24 to 24"),
        ("--pitch 2 --mix", "--mix"),
        ("--pitch 2 --hop 100", "--hop"),
        ("--pitch 2 --mel", "--mel"),
        ("--keep-formants", "--pitch"),
        ("--low-latency", "--pitch"),
        ("--high-quality", "--pitch"),
        ("--formant-shift 2 --mix", "--mix"),
        ("--bend-range 12", "--pitch"),
    ] {
        let output = run(&mut server.client_command(flags));
        assert!(
            output.status.code() == Some(2) && text(&output.stderr).contains(expected),
            "{flags}"
        );
    }
}
