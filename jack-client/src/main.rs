//! `phaseret-jack`: live audio through the engine, as a client of JACK or PipeWire.

mod audio;
mod callbacks;
mod console;
mod controls;
mod options;
mod session;
mod switcher;

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use clap::CommandFactory;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use crate::console::{Console, say};
use crate::controls::{Controls, HELP, Request};
use crate::options::Options;
use crate::session::Session;

/// How often the main thread looks at signals, keys and the server.
const TICK: Duration = Duration::from_millis(50);

fn main() -> ExitCode {
    match run(&phaseret_flags::parse_or_generate(Options::command())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            say(format_args!("error: {error:#}"));
            ExitCode::FAILURE
        }
    }
}

fn run(options: &Options) -> Result<()> {
    let mut controls = Controls::new(options.settings()?);
    let mut session = Session::start(options, options.processor(&controls.audible())?)?;

    let stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        signal_hook::flag::register(signal, Arc::clone(&stop)).context("cannot handle signals")?;
    }
    let mut console = Console::open();
    console.announce(&session.describe(&controls));
    if console.takes_keys() {
        console.announce(HELP);
    }

    let mut warned_of_faults = false;
    while !stop.load(Ordering::Relaxed) {
        if session.server_is_gone() {
            session.abandon();
            bail!("the JACK server has stopped: start it again, then restart phaseret-jack");
        }
        match console.next_request(TICK) {
            Some(Request::Quit) => break,
            Some(Request::Help) => console.announce(HELP),
            Some(Request::Change(change)) => {
                let changed = controls.after(change);
                match options.processor(&changed.audible()) {
                    Ok(processor) => {
                        controls = changed;
                        session.switch_to(processor);
                        console.announce(&session.describe(&controls));
                    }
                    Err(error) => console.warn(&error),
                }
            }
            None => {}
        }
        session.tend();
        if session.has_faults() && !std::mem::replace(&mut warned_of_faults, true) {
            console.warn(&phaseret_flags::FAULT_WARNING);
        }
        console.show_status(|| session.status());
    }
    drop(console);
    session.close();
    Ok(())
}
