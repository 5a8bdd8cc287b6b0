//! The main thread: keys, signals, and the server's coming and going.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use crate::audio::SharedState;
use crate::console::Console;
use crate::controls::{Change, Controls, Keys, Request};
use crate::effect_state::EffectState;
use crate::options::Options;
use crate::server::NoServer;
use crate::session::Session;
use crate::shifter::PitchState;
use crate::switcher::Command;
use crate::system::{self, SignalFlag};
use crate::wiring::Wiring;

/// How often the main thread looks at signals, keys and the server.
const TICK: Duration = Duration::from_millis(50);

/// How often `--wait` tries for a server.
const RETRY: Duration = Duration::from_millis(250);

const PRIORITY_WARNING: &str = "real-time priority was denied, so other programs can cause dropouts: \
     raise the limit (ulimit -r), usually by joining the group audio or pipewire";

struct Program<'a> {
    options: &'a Options,
    controls: Controls,
    console: Console,
    shared: Arc<SharedState>,
    wiring: Wiring,
    session: Option<Session>,
    /// When the next try for a server is due, once one has been missed or lost.
    retry_at: Option<Instant>,
    /// The last line that described the sound.
    description: String,
}

pub fn run(options: &Options) -> Result<()> {
    let settings = options.settings()?;
    // Bad settings are told at once, even where a server is waited for.
    options.check(&settings)?;
    let hangup = Some(SIGHUP).filter(|&signal| !phaseret_flags::is_ignored(signal));
    let stop = SignalFlag::by([SIGINT, SIGTERM].into_iter().chain(hangup))?;
    let stretch = options.stretch();
    let mut program = Program {
        options,
        controls: Controls::new(settings),
        console: Console::open(if stretch.is_some() { Keys::Shifting } else { Keys::Rebuilding })?,
        shared: Arc::new(SharedState {
            pitch_state: PitchState::new(&stretch.unwrap_or_default()),
            effect_state: EffectState::new(&options.effects()),
            ..SharedState::default()
        }),
        wiring: Wiring::new(options.connections()?, options.wait),
        session: None,
        retry_at: None,
        description: String::new(),
    };
    let ended = program.serve(&stop);
    let Program { console, session, .. } = program;
    drop(console);
    match session {
        // Closing the client would wait forever for a dead server.
        Some(session) if session.server_is_gone() => std::mem::forget(session),
        Some(session) => session.close(),
        None => {}
    }
    ended
}

impl Program<'_> {
    fn serve(&mut self, stop: &SignalFlag) -> Result<()> {
        while !stop.take() {
            self.follow_server()?;
            self.poll_session()?;
            match self.console.next_request(TICK) {
                Some(Request::Quit) => break,
                Some(Request::Help) => self.console.show_keys(),
                Some(Request::ToggleBypass) => drop(self.shared.bypass.fetch_not(Relaxed)),
                Some(Request::Change(change)) => self.change(change),
                Some(Request::Retune(change)) => {
                    self.shared.pitch_state.change(change);
                    self.shared.bypass.store(false, Relaxed);
                }
                Some(Request::Effect(change)) => {
                    self.shared.effect_state.change(change);
                    self.shared.bypass.store(false, Relaxed);
                }
                None => {}
            }
        }
        Ok(())
    }

    fn follow_server(&mut self) -> Result<()> {
        if self.session.as_ref().is_some_and(Session::server_is_gone) {
            if !self.options.wait {
                bail!(
                    "the JACK server has stopped: start it again, then restart phaseret-jack, or use --wait"
                );
            }
            self.console.warn(&"the JACK server has stopped: waiting for it to come back");
            self.session.take().into_iter().for_each(Session::close);
            self.wiring.await_all();
            self.description.clear();
            self.retry_at = Some(Instant::now() + RETRY);
        }
        if self.session.is_some() || self.retry_at.is_some_and(|due| Instant::now() < due) {
            return Ok(());
        }
        match Session::start(self.options, self.controls.settings(), &self.shared) {
            Ok(session) => {
                self.controls.set_sample_rate(session.sample_rate());
                self.session = Some(session);
                self.lock_memory();
            }
            Err(error) if self.options.wait && error.is::<NoServer>() => {
                if self.retry_at.replace(Instant::now() + RETRY).is_none() {
                    self.console.warn(&"no JACK server is running: waiting for one");
                }
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// Lets the session do its pending work, and shows its state.
    fn poll_session(&mut self) -> Result<()> {
        let Some(session) = &mut self.session else { return Ok(()) };
        session.poll(&mut self.wiring)?;
        let description = match self.options.stretch() {
            Some(_) => session.describe_shifting(),
            None => session.describe_rebuilding(self.controls.settings()),
        };
        if description != self.description {
            self.console.announce(&description);
            self.description = description;
        }
        if self.shared.has_faults.load(Relaxed) {
            self.console.warn_once(phaseret_flags::FAULT_WARNING);
        }
        if self.shared.lacks_priority.load(Relaxed) && session.graph().is_realtime() {
            self.console.warn_once(PRIORITY_WARNING);
        }
        self.console.show_status(|| session.status());
        Ok(())
    }

    fn change(&mut self, change: Change) {
        let changed = self.controls.after(change);
        let settings = changed.settings();
        let command = match self.controls.settings().is_adjustable_to(settings) {
            true => Command::Adjust(settings.clone()),
            false => match self.options.processor(settings) {
                Ok(processor) => Command::Replace(Box::new(processor)),
                Err(error) => {
                    self.console.warn(&error);
                    return;
                }
            },
        };
        if matches!(command, Command::Replace(_)) {
            self.lock_memory();
        }
        self.controls = changed;
        self.description.clear();
        self.shared.bypass.store(false, Relaxed);
        if let Some(session) = &mut self.session {
            session.command(command);
        }
    }

    /// A failure is reported only under a real-time server, since any other gives no timing guarantee.
    fn lock_memory(&mut self) {
        let matters = self.session.as_ref().is_some_and(|session| session.graph().is_realtime());
        if system::lock_memory().is_err() && matters {
            self.console.warn_once(
                "memory cannot be locked, so paging can cause dropouts: raise the limit (ulimit -l), \
                 usually by joining the group audio or pipewire",
            );
        }
    }
}
