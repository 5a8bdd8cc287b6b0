//! The keys and the status line, on a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Command;
use std::sync::{Arc, Mutex};

use phaseret_tests::built::jack_client;
use phaseret_tests::programs::{Running, text, wait_for};
use phaseret_tests::signals::{TONES, deepest_dip, dot, sharpest_bend, tone};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{LocalModes, tcgetattr};

use crate::pitch::measured_shift;
use crate::server::{Kind, Server};
use crate::{await_latency, onset};

struct Terminal {
    program: Running,
    keyboard: File,
    screen: Arc<Mutex<Vec<u8>>>,
}

impl Terminal {
    /// Starts a program on a new terminal.
    fn run(command: &mut Command) -> Self {
        let master =
            openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
        let flags =
            rustix::fs::OFlags::RDWR | rustix::fs::OFlags::NOCTTY | rustix::fs::OFlags::CLOEXEC;
        let far_end = rustix::fs::open(
            ptsname(&master, Vec::new()).unwrap(),
            flags,
            rustix::fs::Mode::empty(),
        )
        .unwrap();
        let copy = || far_end.try_clone().unwrap();
        let program = Running::start(command.stdin(copy()).stdout(copy()).stderr(copy()));
        let terminal = Self { program, keyboard: master.into(), screen: Arc::default() };
        let mut display = terminal.keyboard.try_clone().unwrap();
        let screen = Arc::clone(&terminal.screen);
        std::thread::spawn(move || {
            let mut bytes = [0; 256];
            while let Ok(count @ 1..) = display.read(&mut bytes) {
                screen.lock().unwrap().extend(&bytes[..count]);
            }
        });
        terminal
    }

    fn echoes(&self) -> bool {
        tcgetattr(&self.keyboard).unwrap().local_modes.contains(LocalModes::ECHO)
    }

    fn expect(&self, words: &str) {
        wait_for(words, || text(&self.screen.lock().unwrap()).contains(words).then_some(()));
    }

    fn press(&mut self, key: &str, answer: &str) {
        self.screen.lock().unwrap().clear();
        self.keyboard.write_all(key.as_bytes()).unwrap();
        self.expect(answer);
    }
}

#[test]
fn keys_switch_without_a_click_and_the_status_line_shows() {
    let server = Server::start(Kind::Jackd, 256);
    let mut terminal = Terminal::run(&mut server.client_command("--channels 1 --window blackman"));
    for words in ["keys:", "DSP", "worst callback", "of 5.33 ms", "xruns", "overs 0"] {
        terminal.expect(words);
    }

    let input = tone(4 * 48_000, 0.008);
    let (_, back) = server.round_trip(&input, || {
        let keys = [
            (" ", "method original, latency 2304 samples"),
            (" ", "method lookback, 24 iterations, latency 2304 samples"),
            ("+", "36 iterations"),
            ("m", "method rtpghi-gsrtisi-la"),
            ("mmmm", "method spsi, latency 2048 samples"),
        ];
        for (key, answer) in keys {
            std::thread::sleep(std::time::Duration::from_millis(400));
            terminal.press(key, answer);
        }
    });
    let bend = sharpest_bend(&back[10_000..input.len() - 4000]);
    assert!(bend < 5.0 * sharpest_bend(&input), "{bend}");
    await_latency(&server, "phaseret:out_1", "capture", 2048);

    terminal.press("q", "");
    assert!(terminal.program.finish().success());
    assert!(terminal.echoes(), "the terminal was not restored");
}

#[test]
fn keys_set_the_effects() {
    let server = Server::start(Kind::Jackd, 256);
    let mut terminal = Terminal::run(&mut server.client_command("--morph 0.5 --sustain 3"));
    terminal.expect("morph 0.5, sustain 3 s, latency");
    for (key, answer) in [
        ("[[[[[[", "morph 0, sustain 3 s"),
        ("bbB", "sustain 3 s, blur 0.05 s, latency"),
        ("fp", "frozen, play-through"),
        ("fpBs", "morph 0, sustain 4 s, latency"),
    ] {
        terminal.press(key, answer);
    }
    assert!(!server.list(&["phaseret"]).contains("out_2"));
    let (sent, back) = server.round_trip(&[tone(9000, 0.01), vec![0.0; 24_000]].concat(), || ());
    // A third of a second after its end, the tone has fallen by 5 dB. Its peak would not tell that, as the
    // clicks of its two ends ring on too.
    let ringing = &back[onset(&sent, 0.0) + 9000 + 2304 + 16_000..][..1000];
    let level = 10.0 * (dot(ringing, ringing) / dot(&tone(1000, 0.01), &tone(1000, 0.01))).log10();
    assert!((level + 5.0).abs() < 1.5, "{level} dB");
}

#[test]
fn a_tone_keeps_its_level_as_iterations_and_methods_change() {
    let server = Server::start(Kind::Jackd, 128);
    let mut terminal = Terminal::run(&mut server.client_command("--channels 1"));
    terminal.expect("keys:");
    let input = tone(3 * 48_000, TONES[1]);
    let (_, back) = server.round_trip(&input, || {
        for key in ["+", "-", "m", "m", "m", "m", "m", "M", "M", "M", "M", "M"] {
            std::thread::sleep(std::time::Duration::from_millis(120));
            terminal.press(key, "latency");
        }
    });
    let dip = deepest_dip(&back[8000..input.len() - 4000], TONES[1]);
    assert!(dip < 1.5, "{dip} dB");
}

#[test]
fn the_console_follows_the_job_between_foreground_and_background() {
    let server = Server::start(Kind::Jackd, 256);
    let mut shell = server.command("setsid");
    shell
        .args(["--ctty", "bash", "--norc", "--noediting", "-i"])
        .env("PS1", "ready>")
        .env("HISTFILE", "");
    let mut terminal = Terminal::run(&mut shell);
    terminal.expect("ready>");
    terminal.press(&format!("{} --channels 1 &\n", jack_client().display()), "latency");
    for iterations in [36, 48] {
        terminal.press("fg\n", "DSP");
        terminal.press("+", &format!("{iterations} iterations"));
        terminal.press("\x1a", "Stopped");
        assert!(terminal.echoes());
        terminal.press("bg\n", "ready>");
        assert!(sharpest_bend(&server.round_trip(&tone(4000, 0.01), || ()).1) > 0.0);
        terminal.press("jobs\n", "Running");
    }
    terminal.press("fg\n", "DSP");
    terminal.press("q", "ready>");
    terminal.press("echo status $?; exit\n", "status 0");
}

#[test]
fn keys_change_the_pitch_without_a_click() {
    let server = Server::start(Kind::Jackd, 128);
    let mut terminal = Terminal::run(&mut server.client_command("--channels 1 --pitch 1"));
    terminal.expect("semitone,");
    let input = tone(2 * 48_000, TONES[1]);
    let mut while_pressing = |keys: &[(&str, &str)]| {
        let (_, back) = server.round_trip(&input, || {
            for (key, answer) in keys {
                std::thread::sleep(std::time::Duration::from_millis(200));
                terminal.press(key, answer);
            }
        });
        let inner = back[12_000..input.len() - 4000].to_vec();
        assert!(sharpest_bend(&inner) < 2.0 * sharpest_bend(&input), "{keys:?}");
        inner
    };
    // The bypass is a crossfade between two pitches, so it may dip for a moment. A glide must not.
    while_pressing(&[(" ", "original pitch"), ("0", "pitch +0.00"), ("+", "pitch +1.00")]);
    let glides = while_pressing(&[
        ("-", "pitch +0.00 semitones, latency"),
        ("--", "pitch -2.00"),
        ("]", "pitch -1.90"),
        ("0", "pitch +0.00"),
        ("++[", "pitch +1.90"),
    ]);
    let dip = deepest_dip(&glides, TONES[1] / 1.2);
    assert!(dip < 1.5, "{dip} dB");
    terminal.press("f", "formants kept");
    assert!((measured_shift(&server) - 1.9).abs() < 0.01);
}
