//! `phaseret`: spectrograms to sound, sound to spectrograms, and measurements of both.

mod commands;
mod eval;
mod workers;

use std::process::ExitCode;

use clap::CommandFactory;
use phaseret_cli::terminal;

use crate::commands::{analyze, invert, process, stretch};

const EXAMPLES: &str = "\
Examples:
  phaseret invert s.npy out.wav --rate 22050
      Sound from np.save(\"s.npy\", abs(librosa.stft(x)))
  phaseret invert mel.npy out.wav --convention tacotron2
      Sound from a model's mel bands
  phaseret analyze in.flac s.npy
      The magnitudes that librosa.stft would give
  phaseret process in.flac out.wav
      Discard a recording's phase and rebuild it, as the live hosts do
  phaseret stretch in.flac out.wav --tempo 0.8 --pitch 2
      Slower, and two semitones higher
  phaseret eval recordings/ --method lookback,rtpghi
      Measure quality and speed";

/// Turns STFT magnitudes back into sound, and changes tempo and pitch
#[derive(clap::Parser)]
#[command(name = "phaseret", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Invert(invert::Options),
    Analyze(analyze::Options),
    Process(process::Options),
    Stretch(stretch::Options),
    Eval(eval::Options),
}

fn main() -> ExitCode {
    let flags = Arguments::command()
        .mut_subcommand("invert", invert::adjust_help)
        .mut_subcommand("analyze", analyze::adjust_help)
        .mut_subcommand("stretch", stretch::adjust_help)
        .mut_subcommand("eval", eval::allow_lists);
    let done = match phaseret_flags::parse_or_generate::<Arguments>(flags).command {
        Command::Invert(options) => invert::run(&options),
        Command::Analyze(options) => analyze::run(&options),
        Command::Process(options) => process::run(&options),
        Command::Stretch(options) => stretch::run(&options),
        Command::Eval(options) => eval::run(&options),
    };
    match done {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::note(format_args!("error: {}", commands::explained(&error)));
            ExitCode::FAILURE
        }
    }
}
