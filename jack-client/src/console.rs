//! The terminal, if there is one: keys in, a status line out.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use anyhow::Result;
use rustix::event::{PollFd, PollFlags, poll};
use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};
use signal_hook::consts::SIGTSTP;

use crate::controls::{Keys, Request};
use crate::system::SignalFlag;

const STATUS_INTERVAL: Duration = Duration::from_secs(1);
const CLEAR_LINE: &str = "\r\x1b[K";
const LINE_MODES: LocalModes = LocalModes::ICANON.union(LocalModes::ECHO);

/// Prints a line to stderr. Unlike `eprintln!`, it survives a closed pipe, as a service must.
pub fn say(line: impl Display) {
    writeln!(io::stderr(), "{line}").ok();
}

/// A background job that touches its terminal is stopped, and the sound with it.
fn in_foreground() -> bool {
    termios::tcgetpgrp(io::stdin()).ok().is_none_or(|group| group == rustix::process::getpgrp())
}

/// Makes keys arrive at once and unechoed.
fn enter_key_mode(mut mode: Termios) {
    mode.local_modes.remove(LINE_MODES);
    mode.special_codes[SpecialCodeIndex::VMIN] = 1;
    mode.special_codes[SpecialCodeIndex::VTIME] = 0;
    termios::tcsetattr(io::stdin(), OptionalActions::Now, &mode).ok();
}

/// `Err` if the terminal is gone.
fn read_key(patience: Duration) -> io::Result<Option<u8>> {
    let stdin = io::stdin();
    let mut key = [0];
    let ready = poll(&mut [PollFd::new(&stdin, PollFlags::IN)], patience.try_into().ok().as_ref());
    // It fails only for a signal, and the job may have been moved meanwhile.
    if ready != Ok(1) || !in_foreground() {
        return Ok(None);
    }
    match rustix::io::read(&stdin, &mut key) {
        Ok(1) => Ok(Some(key[0])),
        Err(rustix::io::Errno::INTR | rustix::io::Errno::AGAIN) => Ok(None),
        _ => Err(io::ErrorKind::UnexpectedEof.into()),
    }
}

/// The terminal is ours only while the job is in the foreground, which can change at any time.
pub struct Console {
    keys: Keys,
    /// Ctrl-Z. Present if stdin is a terminal.
    suspend: Option<SignalFlag>,
    /// The terminal's own mode, while we hold it.
    held: Option<Termios>,
    has_shown_keys: bool,
    /// When the status line is next due, if one is shown.
    status_due: Option<Instant>,
    warnings: Vec<&'static str>,
}

impl Console {
    pub fn open(keys: Keys) -> Result<Self> {
        let suspend = io::stdin().is_terminal().then(|| SignalFlag::by([SIGTSTP])).transpose()?;
        Ok(Self {
            keys,
            suspend,
            held: None,
            has_shown_keys: false,
            status_due: None,
            warnings: Vec::new(),
        })
    }

    /// Takes the terminal if it can be had. A shell may have reset it while we were stopped.
    fn hold(&mut self) -> bool {
        let mode = termios::tcgetattr(io::stdin())
            .ok()
            .filter(|_| self.suspend.is_some() && in_foreground());
        let Some(mode) = mode else {
            self.held = None;
            self.status_due = None;
            return false;
        };
        if self.held.is_none() || mode.local_modes.intersects(LINE_MODES) {
            self.held = Some(mode.clone());
            enter_key_mode(mode);
            self.status_due = io::stderr().is_terminal().then(Instant::now);
        }
        if !std::mem::replace(&mut self.has_shown_keys, true) {
            self.show_keys();
        }
        true
    }

    fn release(&mut self) {
        self.clear_status();
        self.status_due = None;
        if let Some(mode) = self.held.take().filter(|_| in_foreground()) {
            termios::tcsetattr(io::stdin(), OptionalActions::Now, &mode).ok();
        }
    }

    /// Waits up to `patience` for a key.
    pub fn next_request(&mut self, patience: Duration) -> Option<Request> {
        if self.suspend.as_ref().is_some_and(SignalFlag::take) {
            self.release();
            signal_hook::low_level::emulate_default_handler(SIGTSTP).ok();
        }
        if self.hold()
            && let Ok(key) = read_key(patience)
        {
            return key.and_then(|key| self.keys.request(key));
        }
        std::thread::sleep(patience);
        None
    }

    pub fn show_keys(&mut self) {
        self.announce(self.keys.help());
    }

    pub fn announce(&mut self, line: &str) {
        self.clear_status();
        writeln!(io::stdout(), "{line}").ok();
    }

    pub fn warn(&mut self, warning: &dyn Display) {
        self.clear_status();
        say(format_args!("warning: {warning}"));
    }

    pub fn warn_once(&mut self, warning: &'static str) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
            self.warn(&warning);
        }
    }

    pub fn show_status(&mut self, status: impl FnOnce() -> String) {
        if self.status_due.is_some_and(|due| due <= Instant::now()) && in_foreground() {
            write!(io::stderr(), "{CLEAR_LINE}{}", status()).ok();
            self.status_due = Some(Instant::now() + STATUS_INTERVAL);
        }
    }

    fn clear_status(&mut self) {
        if let Some(due) = self.status_due.as_mut().filter(|_| in_foreground()) {
            write!(io::stderr(), "{CLEAR_LINE}").ok();
            *due = Instant::now();
        }
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.release();
    }
}
