//! MIDI: the bypass, the freeze, resets, and the timing of events.

use phaseret_tests::effects::Partial;
use phaseret_tests::signals::{noise, peak, snr, tone};

use crate::server::{Kind, Server};
use crate::{await_latency, onset};

#[test]
fn a_controller_switches_the_bypass_and_a_reset_ends_it() {
    let server = Server::start(Kind::Jackd, 256);
    let mut pedal = server.pedal(0);
    let _client = server.client("--channels 1 --midi-bypass 20 --connect pedal:out");
    let input = noise(9000, 3);
    // Another controller, and a note of that number, do nothing.
    let steps: [(&[u8], bool); 5] = [
        (&[0xB0, 21, 127, 0x90, 20, 127], false),
        (&[0xB5, 20, 64], true),
        (&[0xB0, 20, 63], false),
        (&[0xB0, 20, 127, 0xB3, 121, 0], false),
        (&[0xB0, 20, 127, 0xFF, 0, 0], false),
    ];
    for (messages, is_bypassed) in steps {
        pedal.send(messages);
        let (sent, back) = server.round_trip(&input, || ());
        let ratio = snr(&input, &back[onset(&sent, 0.0) + 2304..][..input.len()]);
        assert_eq!(ratio > 100.0, is_bypassed, "{messages:?}: {ratio} dB");
    }
    assert!(server.client_log("stdout").lines().nth(1).unwrap().contains("method original"));
    pedal.leave();
}

#[test]
fn an_event_acts_at_its_sample_and_as_late_as_its_port_declares() {
    const PERIOD: usize = 2048;
    const OFFSET: usize = 1500;
    let server = Server::start(Kind::Jackd, PERIOD);
    let mut pedal = server.pedal(OFFSET);
    let _client = server.client("--channels 1 --midi-bypass --connect pedal:out system:playback_1");
    await_latency(&server, "phaseret:midi_in", "playback", PERIOD);
    pedal.send(&[0xB0, 64, 127]);
    let (sent, back) = server.round_trip(&noise(192_000, 4), || {
        std::thread::sleep(std::time::Duration::from_secs(1));
        pedal.send(&[0xB0, 64, 0]);
    });
    // The recording starts with a period, and is the delayed input until the bypass ends.
    let differs = |&index: &usize| back[index] != sent[index - 2304];
    let late = ((2304..back.len()).find(differs).unwrap() + PERIOD - OFFSET) % PERIOD;
    assert!(late < 48, "{late} samples late");
    pedal.leave();
}

#[test]
fn when_shifting_the_midi_port_has_the_latency_of_the_sound() {
    let server = Server::start(Kind::Jackd, 256);
    let _client = server.client("--pitch 2 --connect");
    await_latency(&server, "phaseret:midi_in", "playback", 256 + 5576);
}

#[test]
fn the_sustain_pedal_holds_the_sound_until_it_is_let_go() {
    let server = Server::start(Kind::Jackd, 256);
    let mut pedal = server.pedal(0);
    let _client = server.client("--channels 1 --midi-freeze --connect pedal:out");
    let input = [tone(96_000, 0.01), vec![0.0; 24_000]].concat();
    let (sent, back) = server.round_trip(&input, || {
        std::thread::sleep(std::time::Duration::from_secs(1));
        pedal.send(&[0xB0, 64, 127]);
    });
    let held = &back[onset(&sent, 0.0) + 100_000..][..16_384];
    assert!(Partial::strongest_in(held).cents_from(0.01) < 3.0 && peak(held) > 0.45);
    assert!(server.client_log("stdout").contains("frozen"));

    pedal.send(&[0xB0, 64, 0]);
    let (_, back) = server.round_trip(&[0.0; 24_000], || ());
    assert_eq!(peak(&back[back.len() - 4000..]), 0.0);
    pedal.leave();
}
