//! `phaseret-jack`: live audio through the engine, as a client of JACK or PipeWire.

mod audio;
mod console;
mod controls;
mod effect;
mod effect_state;
mod latency;
mod midi;
mod notifications;
mod options;
mod plan;
mod ports;
mod program;
mod server;
mod session;
mod shifter;
mod switcher;
mod system;
mod wiring;

use std::process::ExitCode;

use crate::console::say;
use crate::options::Options;

fn main() -> ExitCode {
    match program::run(&phaseret_flags::parse_or_generate(Options::flags())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            say(format_args!("error: {error:#}"));
            ExitCode::FAILURE
        }
    }
}
