//! The terminal, if there is one: keys in, a status line out.

use std::fmt::Display;
use std::io::{self, IsTerminal, Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};

use crate::controls::Request;

const STATUS_INTERVAL: Duration = Duration::from_secs(1);
const CLEAR_LINE: &str = "\r\x1b[K";

/// Prints a line to stderr. Unlike `eprintln!`, it survives a closed pipe, as a service must.
pub fn say(line: impl Display) {
    writeln!(io::stderr(), "{line}").ok();
}

/// A background job that touches its terminal is stopped, and the sound with it.
fn in_foreground() -> bool {
    termios::tcgetpgrp(io::stdin()).ok().is_none_or(|group| group == rustix::process::getpgrp())
}

/// Makes keys arrive at once and unechoed. Returns the mode to restore.
fn enter_key_mode() -> Option<Termios> {
    let original = termios::tcgetattr(io::stdin()).ok().filter(|_| in_foreground())?;
    let mut mode = original.clone();
    mode.local_modes.remove(LocalModes::ICANON | LocalModes::ECHO);
    mode.special_codes[SpecialCodeIndex::VMIN] = 1;
    mode.special_codes[SpecialCodeIndex::VTIME] = 0;
    termios::tcsetattr(io::stdin(), OptionalActions::Now, &mode).ok()?;
    Some(original)
}

fn read_keys() -> Receiver<Request> {
    let (sender, requests) = mpsc::channel();
    std::thread::spawn(move || {
        let keys = io::stdin().lock().bytes().map_while(Result::ok);
        keys.filter_map(Request::from_key).try_for_each(|request| sender.send(request))
    });
    requests
}

pub struct Console {
    /// The terminal's own mode, and its keys.
    terminal: Option<(Termios, Receiver<Request>)>,
    /// When the status line is next due, if one is shown.
    status_due: Option<Instant>,
}

impl Console {
    pub fn open() -> Self {
        let terminal = enter_key_mode().map(|mode| (mode, read_keys()));
        let shows_status = terminal.is_some() && io::stderr().is_terminal();
        Self { terminal, status_due: shows_status.then(Instant::now) }
    }

    pub fn takes_keys(&self) -> bool {
        self.terminal.is_some()
    }

    /// Waits up to `patience` for a key.
    pub fn next_request(&self, patience: Duration) -> Option<Request> {
        match self.terminal.as_ref().map(|(_, requests)| requests.recv_timeout(patience)) {
            Some(Ok(request)) => return Some(request),
            Some(Err(mpsc::RecvTimeoutError::Timeout)) => {}
            Some(Err(mpsc::RecvTimeoutError::Disconnected)) | None => std::thread::sleep(patience),
        }
        None
    }

    pub fn announce(&mut self, line: &str) {
        self.clear_status();
        writeln!(io::stdout(), "{line}").ok();
    }

    pub fn warn(&mut self, warning: &dyn Display) {
        self.clear_status();
        say(format_args!("warning: {warning}"));
    }

    pub fn show_status(&mut self, status: impl FnOnce() -> String) {
        if self.status_due.is_some_and(|due| due <= Instant::now()) && in_foreground() {
            write!(io::stderr(), "{CLEAR_LINE}{}", status()).ok();
            self.status_due = Some(Instant::now() + STATUS_INTERVAL);
        }
    }

    fn clear_status(&mut self) {
        if let Some(due) = &mut self.status_due {
            write!(io::stderr(), "{CLEAR_LINE}").ok();
            *due = Instant::now();
        }
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.clear_status();
        if let Some((mode, _)) = self.terminal.as_ref().filter(|_| in_foreground()) {
            termios::tcsetattr(io::stdin(), OptionalActions::Now, mode).ok();
        }
    }
}
