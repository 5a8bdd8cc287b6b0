//! `phaseret eval`: quality and speed of any settings on any recordings.

mod measure;
mod plot;
mod report;
mod trials;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use phaseret_cli::audio::AudioReader;
use phaseret_cli::output::Output;
use phaseret_cli::terminal;
use phaseret_engine::Setting;
use phaseret_flags::SettingFlags;
use rayon::prelude::*;

use self::measure::{Clip, Results};
use self::plot::Figure;
use self::trials::Preset;
use crate::workers::start_threads;

const EXAMPLES: &str = "\
Each setting takes a list, and every combination is measured.

Examples:
  phaseret eval recordings/ --method lookback,rtpghi-gsrtisi-la,rtpghi
  phaseret eval recordings/ --look-ahead 0,1,2 --iterations 6,24,96 --plot curves.png
  phaseret eval bell.flac --method rtpghi --plot phase.png
  phaseret eval speech/ --bands 0,80,128 --fmax 8000
  phaseret eval sqam/ --preset table3";

/// Measure the quality and speed of methods on recordings
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    /// Audio files, or folders to search for them
    #[arg(required = true, value_name = "FILE_OR_FOLDER")]
    paths: Vec<PathBuf>,

    /// The settings of a table or figure in the papers
    #[arg(long, value_enum)]
    preset: Option<Preset>,

    /// Use this much of each file's first channel, as the papers do; 0 for all of it
    #[arg(long, value_name = "N", default_value_t = 10)]
    seconds: u32,

    /// Print JSON, with every file's figures
    #[arg(long)]
    json: bool,

    /// Draw the results
    #[arg(long, value_name = "OUT.png")]
    plot: Option<PathBuf>,

    /// What to draw [default: what suits the preset, or else the files and settings]
    #[arg(long, value_enum, requires = "plot")]
    figure: Option<Figure>,

    /// Files to measure at once; 1 gives the steadiest times [default: one for each core; 1 for
    /// the presets that compare times]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    jobs: Option<u16>,

    #[command(flatten)]
    settings: SettingFlags,
}

pub fn allow_lists(command: clap::Command) -> clap::Command {
    Setting::ALL.iter().fold(command, |command, setting| {
        command.mut_arg(setting.name(), |flag| {
            flag.value_delimiter(',').action(clap::ArgAction::Append)
        })
    })
}

/// Adds the audio files under `path`. Links to folders are not followed, since they can loop.
fn find_audio(path: &Path, files: &mut Vec<PathBuf>) {
    let Ok(entries) = path.read_dir() else { return files.push(path.into()) };
    let mut entries: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    entries.sort();
    for entry in entries {
        if entry.is_dir() && !entry.is_symlink() {
            find_audio(&entry, files);
        } else if AudioReader::has_audio_extension(&entry) {
            files.push(entry);
        }
    }
}

pub fn run(options: &Options) -> Result<()> {
    let trials = trials::list(options.preset, &options.settings)?;
    let mut files = Vec::new();
    options.paths.iter().for_each(|path| find_audio(path, &mut files));
    ensure!(
        !files.is_empty(),
        "no audio files were found there: name files, or folders that hold some"
    );
    let inputs: Vec<&Path> = files.iter().map(PathBuf::as_path).collect();
    let picture = options.plot.as_ref().map(|path| plot::create(path, &inputs)).transpose()?;

    let timed = matches!(options.preset, Some(Preset::Table5 | Preset::Cost));
    start_threads(options.jobs.map_or(if timed { 1 } else { files.len() }, usize::from))?;
    let progress = terminal::progress("measuring", Some((files.len() * trials.len()) as u64));
    let measure = |path: &PathBuf| {
        let clip = Clip::read(path, options.seconds);
        let measured = clip.and_then(|clip| clip.measure_all(&trials, || progress.inc(1)));
        measured.inspect_err(|error| terminal::warn(format_args!("skipped: {error:#}")))
    };
    let outcomes: Vec<_> = files.par_iter().with_max_len(1).map(measure).collect();
    drop(progress);
    let results = Results::new(trials, files.into_iter().zip(outcomes));
    ensure!(!results.files.is_empty(), "no file could be measured");

    let text = if options.json {
        report::json(&results)
    } else {
        report::tables(&results, options.preset)
    };
    let printed = writeln!(std::io::stdout(), "{text}");
    if let Some(output) = picture {
        let figure = options.figure.unwrap_or_else(|| Figure::suiting(options.preset, &results));
        plot::draw(figure, &results, options.seconds, &output)
            .with_context(|| output.complaint())?;
        Output::commit(output)?;
    }
    match printed {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(error).context("cannot print the results")
        }
        _ => Ok(()),
    }
}
