//! `phaseret stretch`: another tempo or pitch.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use phaseret_engine::{MapError, PitchMap, Stretch, Stretcher, TimeMap};
use phaseret_flags::{FAULT_WARNING, PitchFlags, parse_tempo};

use super::level::{LevelFlags, LevelledWriter};
use super::parse_duration;
use crate::audio::{AudioReader, AudioWriter, Delivery, Scratch, Spec, Target, TargetFlags};
use crate::{table, terminal};

const EXAMPLES: &str = "\
Examples:
  phaseret stretch song.flac slow.wav --tempo 0.8
      Slower, at the same pitch
  phaseret stretch song.flac low.wav --pitch -3
      Three semitones down, at the same tempo
  phaseret stretch speech.wav high.wav --pitch 5 --keep-formants
      The same speaker with a higher voice
  phaseret stretch loop.wav faster.wav --tempo 128/120
      From 120 to 128 beats a minute
  phaseret stretch book.m4b faster.m4b --tempo 1.5 --bitrate 64k
      With its tags, cover and chapters
  phaseret stretch advert.wav fitted.wav --duration 29.5
  phaseret stretch take.wav tight.wav --time-map beats.csv
      Each row of beats.csv is a time in the input and its time in the output, as in 1.52, 1.5";

/// Change a recording's tempo or pitch
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    /// An audio file; - for stdin
    input: PathBuf,

    /// The .flac, .mp3, .m4a, .m4b, .opus or .ogg to write, or under another name a WAV; - for stdout
    output: PathBuf,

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
    #[arg(long, value_name = "FILE", conflicts_with = "pitch")]
    pitch_map: Option<PathBuf>,

    #[command(flatten)]
    pitch: PitchFlags,

    #[command(flatten)]
    level: LevelFlags,

    #[command(flatten)]
    target: TargetFlags,
}

pub fn adjust_help(command: clap::Command) -> clap::Command {
    let help = "Use a longer window in the bass, which keeps low notes cleaner [default]";
    command.mut_arg("high-quality", |flag| flag.help(help))
}

fn read_map<M>(
    flag: &str,
    path: Option<&Path>,
    build: impl Fn(&[(f64, f64)]) -> Result<M, MapError>,
) -> Result<Option<M>> {
    let read = |path: &Path| {
        table::read_map(path, build)
            .with_context(|| format!("cannot use {flag} {}", path.display()))
    };
    path.map(read).transpose()
}

fn read_all(audio: &mut AudioReader, mut take: impl FnMut(&[f32]) -> Result<()>) -> Result<()> {
    while let Some(block) = audio.next_block()? {
        take(&block)?;
    }
    Ok(())
}

pub fn run(options: &Options) -> Result<()> {
    let target = Target::new(&options.output, options.target)?;
    let [time_path, pitch_path] = [&options.time_map, &options.pitch_map].map(Option::as_deref);
    let time_map = read_map("--time-map", time_path, TimeMap::new)?;
    let pitch_map = read_map("--pitch-map", pitch_path, PitchMap::new)?;
    let mut audio = AudioReader::open(&options.input)?;
    let spec @ Spec { rate, channels, .. } = audio.spec();

    let defaults = Stretch::new().with_high_quality(true).with_tempo(options.tempo);
    let mut stretch = options.pitch.apply(defaults);
    let mut length = audio.length();
    let mut decoded = None;
    if let Some(seconds) = options.duration {
        // A header's length may be missing, or wrong.
        let scratch = decoded.insert(Scratch::new(channels)?);
        read_all(&mut audio, |block| scratch.hold(block))?;
        length = Some(scratch.length());
        stretch = (stretch.with_duration(seconds, scratch.length(), rate))
            .context("cannot use --duration")?;
    }
    let stretched = |samples: u64| match &time_map {
        Some(map) => map.output_length(samples, rate),
        None => stretch.output_length(samples),
    };
    let (output_length, mut metadata) = (length.map(stretched), audio.metadata());
    let output_time =
        |seconds: f64| stretched((seconds * f64::from(rate)) as u64) as f64 / f64::from(rate);
    metadata.retime(output_time, time_map.is_none().then_some(stretch.tempo()));
    let mut stretcher = Stretcher::new(&stretch, rate, channels)?;
    if let Some(map) = time_map {
        stretcher = stretcher.with_time_map(map);
    }
    if let Some(map) = pitch_map {
        stretcher = stretcher.with_pitch_map(map);
    }

    let inputs =
        Vec::from_iter([Some(&*options.input), time_path, pitch_path].into_iter().flatten());
    let writer =
        AudioWriter::create(target, &inputs, spec, output_length, Delivery::Whole, metadata)?;
    let mut writer = LevelledWriter::new(options.level, writer, channels)?;
    let (progress, mut output) = (terminal::progress("stretching", length), Vec::new());
    let process = |block: &[f32]| {
        stretcher.process(block, |samples| output.extend_from_slice(samples))?;
        progress.inc((block.len() / channels) as u64);
        writer.write(output.drain(..).as_slice())
    };
    match decoded {
        Some(scratch) => scratch.replay(1.0, process)?,
        None => read_all(&mut audio, process)?,
    }
    stretcher.flush(|samples| output.extend_from_slice(samples));
    writer.write(&output)?;
    drop(progress);
    if stretcher.faults() > 0 {
        terminal::warn(FAULT_WARNING);
    }
    writer.finish()
}
