//! `phaseret analyze`: audio to a spectrogram.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use phaseret_cli::arrays::{NpyWriter, PictureWriter, Shading};
use phaseret_cli::audio::AudioReader;
use phaseret_cli::output::Output;
use phaseret_cli::terminal;
use phaseret_engine::Setting;
use phaseret_flags::FAULT_WARNING;
use phaseret_spectrogram::{Analysis, Recipe, Shape};

use super::conventions::{self, Conventions, with};

const EXAMPLES: &str = "\
Examples:
  phaseret analyze in.flac s.npy
      abs(librosa.stft(x)), at the file's own rate and with all its channels
  phaseret analyze in.wav s.npy --fft-size 1024 --window-length 800 --hop 160 --scale db
  phaseret analyze in.flac mel.npy --convention whisper
      Mel bands, after resampling to the model's rate
  phaseret analyze mono.wav s.png
      A picture to paint on, which phaseret invert reads back";

/// Write a recording's magnitude or mel spectrogram, as librosa, torch or another library would
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    /// An audio file; - for stdin
    input: PathBuf,

    /// The .png to write, or under any other name a float32 .npy; - for stdout
    output: PathBuf,

    /// Resample to this rate first [default: a model's own; otherwise the file's]
    #[arg(long, value_name = "HZ", value_parser = clap::value_parser!(u32).range(1..))]
    rate: Option<u32>,

    /// The bits in a shade of a picture
    #[arg(long, default_value_t = 8, value_parser = PossibleValuesParser::new(["8", "16"]).try_map(|it| it.parse::<u8>()))]
    bits: u8,

    #[command(flatten)]
    conventions: Conventions,
}

/// Hides the settings that only reconstruction uses. They are accepted, so that one list of flags
/// can serve both `analyze` and `invert`.
pub fn adjust_help(command: clap::Command) -> clap::Command {
    let sizes = "2048; torchaudio: 400; matlab: 128; a model's own; with a window length, as the library has it";
    let command = conventions::describe_geometry(command, sizes, "128; a model's own");
    let unused = Setting::ALL.iter().filter(|setting| !setting.is_geometry() && !setting.is_mel());
    unused.fold(command, |command, setting| command.mut_arg(setting.name(), |flag| flag.hide(true)))
}

/// Gives every frame to `write`.
fn feed(
    audio: &mut AudioReader,
    analysis: &mut Analysis,
    mut write: impl FnMut(&[f32]) -> Result<()>,
) -> Result<()> {
    let progress = terminal::progress("analysing", audio.length());
    while let Some(block) = audio.next_block()? {
        progress.inc((block.len() / audio.channels()) as u64);
        analysis.push(&block, &mut write)?;
    }
    analysis.finish(write)
}

pub fn run(options: &Options) -> Result<()> {
    let conventions = &options.conventions;
    let is_picture =
        options.output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("png"));
    let recipe =
        if is_picture { conventions.recipe()?.for_picture() } else { conventions.recipe()? };
    let mut audio = AudioReader::open(&options.input)?;
    let channels = audio.channels();
    if is_picture {
        ensure!(
            conventions.suits_a_picture(),
            "a picture holds decibels: leave out --scale, --value-range, --mfcc, --mean and --std"
        );
        ensure!(
            channels == 1 || channels == 2 && conventions.shading() == Shading::Riffusion,
            "a picture holds one channel, and there are {channels}: mix or split them first, or write an .npy"
        );
    }
    let recipe = with(recipe, options.rate, Recipe::with_rate).with_input_rate(audio.rate());
    let mut analysis = Analysis::new(&recipe, channels)?;
    let rate = recipe.rate().unwrap_or(audio.rate());
    if rate != audio.rate() {
        terminal::note(format_args!("note: resampling from {} to {rate} Hz", audio.rate()));
    }

    let inputs = Vec::from_iter(conventions.files().chain([&*options.input]));
    let output = Output::create(&options.output, &inputs)?;
    let complaint = || output.complaint();
    if is_picture {
        let mut writer =
            PictureWriter::new(analysis.rows(), channels, options.bits, recipe.layout())
                .with_context(complaint)?;
        feed(&mut audio, &mut analysis, |frame| writer.write(frame).with_context(complaint))?;
        writer.finish(output.file()?, conventions.orientation()).with_context(complaint)?;
    } else {
        let mut writer = NpyWriter::new(output.file()?, &analysis, recipe.layout(), channels)
            .with_context(complaint)?;
        feed(&mut audio, &mut analysis, |frame| writer.write(frame).with_context(complaint))?;
        writer.finish(&analysis.shape()).with_context(complaint)?;
    }
    output.commit()?;
    if analysis.has_faults() {
        terminal::warn(FAULT_WARNING);
    }
    let name = options.output.display();
    let shape = analysis.shape();
    terminal::note(format_args!("{name}: shape {} at {rate} Hz; {analysis}", Shape(&shape)));
    Ok(())
}
