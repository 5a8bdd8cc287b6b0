//! `phaseret stretch`: another tempo or pitch.

mod groups;
mod job;
mod maps;
mod names;
mod outputs;
mod passage;
mod stems;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use phaseret_cli::audio::TargetFlags;
use phaseret_cli::terminal;
use phaseret_flags::{PitchFlags, parse_tempo};
use rayon::prelude::*;

use self::job::Job;
use self::maps::Maps;
use self::names::{Files, Names};
use super::level::LevelFlags;
use super::{explained, parse_duration, parse_time};
use crate::workers::WorkersFlag;

const USAGE: &str = "\
phaseret stretch [OPTIONS] <INPUT> <OUTPUT>
       phaseret stretch [OPTIONS] <INPUT>... <FOLDER>";

const EXAMPLES: &str = "\
Examples:
  phaseret stretch song.flac slow.wav --tempo 0.8
      Slower, at the same pitch
  phaseret stretch song.flac low.wav --pitch -3
      Three semitones down, at the same tempo
  phaseret stretch speech.wav high.wav --pitch 5 --keep-formants
      The same speaker with a higher voice
  phaseret stretch loop.wav faster.wav --tempo 128/120 --loop
      A seamless loop, from 120 to 128 beats a minute
  phaseret stretch song.flac solo.flac --start 1:20 --end 1:35.5 --tempo 0.6 --limit
      One passage to practise, as loud as it was
  phaseret stretch drums.wav bass.wav voice.flac slow/ --tempo 0.9 --linked
      The stems of a song, which still sum to it
  phaseret stretch book.m4b faster.m4b --tempo 1.5 --bitrate 64k
      With its tags, cover and chapters
  phaseret stretch advert.wav fitted.wav --duration 29.5
  phaseret stretch take.wav tight.wav --time-map beats.csv
      Each row of beats.csv is a time in the input and its time in the output, as in 1.52, 1.5";

/// Change a recording's tempo or pitch
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, override_usage = USAGE)]
pub struct Options {
    /// An audio file; - for stdin
    input: PathBuf,

    /// The .flac, .mp3, .m4a, .m4b, .opus or .ogg to write, or under another name a WAV; - for stdout.
    /// Or any more inputs, and then a folder, in which each output keeps its input's name
    #[arg(value_name = "OUTPUT", required = true)]
    rest: Vec<PathBuf>,

    /// The speed, from 0.1 to 10, or a fraction such as 128/120: 2 halves the length
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, allow_negative_numbers = true,
          value_parser = parse_tempo)]
    tempo: f64,

    /// The output's length, in place of a tempo: seconds, or a time such as 1:35.5
    #[arg(long, value_name = "TIME", value_parser = parse_duration, allow_negative_numbers = true,
          conflicts_with = "tempo")]
    duration: Option<f64>,

    /// In place of a tempo, a table whose rows are a time in the input and its time in the output, in
    /// seconds. It starts at 0, 0, and keeps its last tempo
    #[arg(long, value_name = "FILE", conflicts_with_all = ["tempo", "duration"])]
    time_map: Option<PathBuf>,

    /// In place of a pitch, a table whose rows are a time in the input and semitones, with a glide
    /// between them
    #[arg(long, value_name = "FILE", conflicts_with_all = ["pitch", "pitch-ratio"])]
    pitch_map: Option<PathBuf>,

    /// Take the input from this time on: seconds, or a time such as 1:20
    #[arg(long, value_name = "TIME", value_parser = parse_time, allow_negative_numbers = true)]
    start: Option<f64>,

    /// Take the input up to this time
    #[arg(long, value_name = "TIME", value_parser = parse_duration, allow_negative_numbers = true)]
    end: Option<f64>,

    /// The input is a loop: make the output join itself as cleanly
    #[arg(long = "loop", conflicts_with_all = ["time_map", "pitch_map"])]
    is_loop: bool,

    /// The inputs are stems of one song: make the outputs sum to what their mix would give
    #[arg(long)]
    linked: bool,

    #[command(flatten)]
    pitch: PitchFlags,

    #[command(flatten)]
    level: LevelFlags,

    #[command(flatten)]
    target: TargetFlags,

    #[command(flatten)]
    threads: WorkersFlag,
}

pub fn adjust_help(command: clap::Command) -> clap::Command {
    let help = "Use a longer window in the bass, which keeps low notes cleaner [default]";
    command.mut_arg("high-quality", |flag| flag.help(help))
}

/// Prints the error of each file that failed. The others' outputs are whole.
fn report(outcomes: Vec<Result<()>>) -> Result<()> {
    let count = outcomes.len();
    let mut errors = Vec::from_iter(outcomes.into_iter().filter_map(Result::err));
    if count == 1 {
        return errors.pop().map_or(Ok(()), Err);
    }
    errors.iter().for_each(|error| terminal::note(format_args!("error: {}", explained(error))));
    ensure!(errors.is_empty(), "{} of the {count} outputs could not be made", errors.len());
    Ok(())
}

pub fn run(options: &Options) -> Result<()> {
    if let (Some(start), Some(end)) = (options.start, options.end) {
        ensure!(
            start < end,
            "--end {end} does not come after --start {start}: both are times in the input"
        );
    }
    let paths = Vec::from_iter([&options.input].into_iter().chain(&options.rest).map(|it| &**it));
    let map_paths = [&options.time_map, &options.pitch_map].map(Option::as_deref);
    let map_paths: Vec<&Path> = map_paths.into_iter().flatten().collect();
    let names = Names::new(&paths, &map_paths, options.target)?;
    options.threads.start_threads()?;
    let job = Job { options, maps: &Maps::read(options)?, names: &names };
    if options.linked || names.files.len() == 1 {
        return report(job.run(&names.files)?);
    }
    let run_one = |files: &Files<'_>| {
        terminal::about(Some(files.input), || report(job.run(std::slice::from_ref(files))?))
            .with_context(|| format!("cannot stretch {}", files.input.display()))
    };
    report(names.files.par_iter().with_max_len(1).map(run_one).collect())
}
