//! The keys and the status line, on a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::sync::{Arc, Mutex};

use phaseret_tests::programs::{Running, text, wait_for};
use phaseret_tests::signals::{sharpest_bend, tone};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::await_latency;
use crate::server::{Kind, Server};

struct Terminal {
    keyboard: File,
    screen: Arc<Mutex<Vec<u8>>>,
}

impl Terminal {
    /// The terminal, and the end that a program gets.
    fn open() -> (Self, File) {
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
        let terminal = Self { keyboard: master.into(), screen: Arc::default() };
        let (mut display, screen) =
            (terminal.keyboard.try_clone().unwrap(), Arc::clone(&terminal.screen));
        std::thread::spawn(move || {
            let mut bytes = [0; 256];
            while let Ok(count @ 1..) = display.read(&mut bytes) {
                screen.lock().unwrap().extend(&bytes[..count]);
            }
        });
        (terminal, far_end.into())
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
    let (mut terminal, far_end) = Terminal::open();
    let copy = || far_end.try_clone().unwrap();
    let mut client = Running::start(
        server
            .client_command("--channels 1 --window blackman")
            .stdin(copy())
            .stdout(copy())
            .stderr(copy()),
    );
    for words in ["keys:", "DSP", "worst callback", "of 5.33 ms", "xruns", "overs 0"] {
        terminal.expect(words);
    }

    let input = tone(4 * 48_000, 0.008);
    let (_, back) = server.route(&input, || {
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
    assert!(client.finish().success());
    let mode = rustix::termios::tcgetattr(&far_end).unwrap();
    assert!(
        mode.local_modes.contains(rustix::termios::LocalModes::ECHO),
        "the terminal was not restored"
    );
}
