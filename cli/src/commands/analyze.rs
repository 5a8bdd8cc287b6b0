//! `phaseret analyze`: audio to a spectrogram.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use phaseret_engine::{Setting, Settings};
use phaseret_flags::{FAULT_WARNING, SettingFlags};

use super::given_size;
use crate::audio::AudioReader;
use crate::npy::FrameWriter;
use crate::output::Output;
use crate::spectrogram::{self, Convention, Conventions, Framing, Stft};
use crate::terminal;

/// librosa's default.
const FFT_SIZE: usize = 2048;

const EXAMPLES: &str = "\
Examples:
  phaseret analyze in.flac s.npy
      abs(librosa.stft(x)), at the file's own rate and with all its channels
  phaseret analyze in.wav s.npy --fft-size 1024 --window-length 800 --hop 160 --scale db";

/// Write a recording's magnitude spectrogram, as librosa, torch or SciPy would
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    /// WAV, FLAC, Ogg Vorbis, MP3 or AIFF; - for stdin
    input: PathBuf,

    /// The float32 .npy file to write; - for stdout
    output: PathBuf,

    #[command(flatten)]
    conventions: Conventions,

    #[command(flatten)]
    settings: SettingFlags,
}

/// Hides the settings that only reconstruction uses. They are accepted, so that one list of flags
/// can serve both `analyze` and `invert`.
pub fn adjust_help(command: clap::Command) -> clap::Command {
    let command =
        spectrogram::describe_geometry(command, "2048; scipy: the window length, if that is given");
    let unused = Setting::ALL.iter().filter(|setting| !setting.is_geometry());
    unused.fold(command, |command, setting| command.mut_arg(setting.name(), |flag| flag.hide(true)))
}

fn fft_size(options: &Options) -> usize {
    let window = given_size(&options.settings, Setting::WindowLength);
    let default = match options.conventions.convention {
        Convention::Scipy => window.unwrap_or(FFT_SIZE),
        Convention::Librosa | Convention::Torch => window.unwrap_or(0).max(FFT_SIZE),
    };
    given_size(&options.settings, Setting::FftSize).unwrap_or(default)
}

pub fn run(options: &Options) -> Result<()> {
    let conventions = &options.conventions;
    let framing = Framing::new(conventions, &options.settings, Settings::new(), fft_size(options))?;
    let audio = AudioReader::open(&options.input)?;
    let (rate, length, hop) = (audio.rate(), audio.length(), framing.settings.hop() as u64);
    let mut stft = Stft::new(audio, &framing, |frame| frame.magnitudes().to_vec())?;

    let output = Output::create(&options.output, &[&options.input])?;
    let mut writer = FrameWriter::new(
        output.file()?,
        conventions.layout(),
        stft.channels(),
        framing.settings.bins(),
    )
    .with_context(|| output.complaint())?;
    let progress = terminal::progress("analysing", length);
    while let Some(mut frame) = stft.next_frame()? {
        frame.iter_mut().for_each(|value| *value = conventions.scale.encode(*value / framing.gain));
        writer.write(&frame).with_context(|| output.complaint())?;
        progress.inc(hop);
    }
    drop(progress);
    let shape = writer.finish().with_context(|| output.complaint())?;
    ensure!(
        !shape.0.contains(&0),
        "{} is shorter than one frame of {} samples: leave out --no-center, or lower --fft-size",
        options.input.display(),
        framing.segment
    );
    output.commit()?;
    if stft.has_faults() {
        terminal::warn(FAULT_WARNING);
    }
    terminal::note(format_args!(
        "{}: shape {shape} at {rate} Hz; {framing}",
        options.output.display()
    ));
    Ok(())
}
