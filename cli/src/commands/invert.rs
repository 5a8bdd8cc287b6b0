//! `phaseret invert`: a spectrogram to audio.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use phaseret_engine::{
    ChannelMode, Frame, Magnitudes, Method, ProcessError, Setting, Settings, Synthesizer,
};
use phaseret_flags::SettingFlags;

use super::excerpt::Excerpt;
use super::given_size;
use super::phases::{InitialPhase, KnownPhase};
use crate::audio::{SampleFormat, WavWriter};
use crate::npy::{Array, FrameReader};
use crate::spectrogram::{self, Conventions, Diagnosis, Fit, Framing, Misfit, Scale, Survey};
use crate::{lanes, terminal};

/// A file has no deadline, so the iterative methods get more than they do live.
const LOOK_AHEAD: usize = 3;
const ITERATIONS: usize = 48;

/// At hops near a quarter of the window, `lookback` spends more on its first guess and needs fewer.
const GUIDED_ITERATIONS: usize = 28;

const EXAMPLES: &str = "\
Examples:
  phaseret invert s.npy out.wav --rate 22050
      After np.save(\"s.npy\", abs(librosa.stft(x)))
  phaseret invert s.npy out.wav --rate 16000 --hop 160 --window-length 800 --scale db
  phaseret invert voice.npy voice.wav --rate 44100 --initial-phase mixture.wav
      Source separation: refine the mixture's phase";

/// Turn a magnitude spectrogram into sound
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    /// An .npy file, or an .npz with one array; - for stdin
    input: PathBuf,

    /// The WAV file to write; - for stdout
    output: PathBuf,

    /// The sample rate that the spectrogram was made at
    #[arg(long, value_name = "HZ", value_parser = clap::value_parser!(u32).range(1..))]
    rate: u32,

    /// Cut or pad the output to this many samples [default: as the library's own inverse]
    #[arg(long, value_name = "N")]
    length: Option<u64>,

    /// The output's sample format
    #[arg(long, value_enum, default_value_t = SampleFormat::F32)]
    format: SampleFormat,

    /// Phases to hold: shaped like the input, in radians as np.angle gives them, NaN for unknown
    #[arg(long, value_name = "PHASE.npy")]
    known_phase: Option<PathBuf>,

    /// A recording whose phase is the starting point and keeps pulling, such as the mixture in
    /// source separation
    #[arg(long, value_name = "AUDIO")]
    initial_phase: Option<PathBuf>,

    #[command(flatten)]
    conventions: Conventions,

    #[command(flatten)]
    settings: SettingFlags,
}

pub fn adjust_help(command: clap::Command) -> clap::Command {
    let defaults = [
        (Setting::LookAhead, format!("{LOOK_AHEAD} for the iterative methods")),
        (
            Setting::Iterations,
            format!("{ITERATIONS}; {GUIDED_ITERATIONS} for lookback at a hop near a quarter"),
        ),
        (
            Setting::ChannelMode,
            "linked; independent for unrelated channels or given phases".to_owned(),
        ),
    ];
    defaults.into_iter().fold(
        spectrogram::describe_geometry(command, "2 x (bins - 1)"),
        |command, (setting, default)| {
            command.mut_arg(setting.name(), |flag| {
                flag.help(format!("{} [default: {default}]", setting.description()))
            })
        },
    )
}

impl Options {
    /// The reconstruction's defaults, once the method is known to suit the other flags.
    fn defaults(&self) -> Result<Settings> {
        let method = self.settings.apply(Settings::new())?.method();
        let (known, initial) = (self.known_phase.is_some(), self.initial_phase.is_some());
        ensure!(
            !known || method.uses_known_phase(),
            "--known-phase: {}",
            ProcessError::KnownPhaseUnsupported { method }
        );
        ensure!(
            !initial || method.is_iterative(),
            "--initial-phase: {}",
            ProcessError::InitialPhaseUnsupported { method }
        );
        ensure!(known || method != Method::Original, ProcessError::PhaseRequired);
        Ok(Settings::new()
            .with_iterations(ITERATIONS)
            .with_look_ahead(method.is_iterative().then_some(LOOK_AHEAD)))
    }

    fn inputs(&self) -> Vec<&Path> {
        [Some(&self.input), self.known_phase.as_ref(), self.initial_phase.as_ref()]
            .into_iter()
            .flatten()
            .map(PathBuf::as_path)
            .collect()
    }
}

/// Frames of all channels, in the engine's terms.
struct Block {
    magnitudes: Vec<f32>,
    known_phase: Option<Vec<f32>>,
    initial_phase: Option<Vec<f32>>,
    frame_size: usize,
}

struct Lane {
    /// This lane's part of a frame.
    values: Range<usize>,
    channels: usize,
    synthesizer: Synthesizer,
    fit: Fit,
}

impl Lane {
    fn new(settings: &Settings, channels: Range<usize>) -> Result<Self> {
        Ok(Self {
            values: channels.start * settings.bins()..channels.end * settings.bins(),
            channels: channels.len(),
            synthesizer: Synthesizer::new(settings, channels.len())?,
            fit: Fit::new(settings, channels.len())?,
        })
    }

    fn synthesize(&mut self, block: &Block) -> Result<Vec<f32>> {
        let hop = self.channels * self.synthesizer.settings().hop();
        let mut output = vec![0.0; block.magnitudes.len() / block.frame_size * hop];
        for (start, output) in (0..).step_by(block.frame_size).zip(output.chunks_exact_mut(hop)) {
            let own = start + self.values.start..start + self.values.end;
            let mut frame = Frame::new(&block.magnitudes[own.clone()]);
            if let Some(phase) = &block.known_phase {
                frame = frame.with_known_phase(&phase[own.clone()]);
            }
            if let Some(phase) = &block.initial_phase {
                frame = frame.with_initial_phase(&phase[own.clone()]);
            }
            self.synthesizer.process(frame, output)?;
            self.fit.expect(&block.magnitudes[own], self.synthesizer.verdict());
            self.fit.compare(output)?;
        }
        Ok(output)
    }

    fn flush(&mut self) -> Result<Vec<f32>> {
        let mut tail = vec![0.0; self.channels * self.synthesizer.tail_length()];
        self.synthesizer.flush(&mut tail)?;
        self.fit.compare(&tail)?;
        Ok(tail)
    }
}

/// Opens and checks the magnitudes, and settles the settings that depend on them.
fn open(options: &Options, defaults: Settings) -> Result<(FrameReader, Framing)> {
    let (conventions, flags) = (&options.conventions, &options.settings);
    let array = Array::open(&options.input)?;
    let fft_size =
        spectrogram::fft_size_of(&array, conventions, given_size(flags, Setting::FftSize))?;
    let mut framing = Framing::new(conventions, flags, defaults, fft_size)?;
    if !flags.has(Setting::Iterations) && framing.settings.has_guided_start() {
        framing.settings = framing.settings.with_iterations(GUIDED_ITERATIONS);
    }
    if array.is_complex() {
        ensure!(
            conventions.scale == Scale::Amplitude,
            "its values are complex, and so amplitudes: leave out --scale"
        );
        terminal::note(
            "note: the values are complex; taking their magnitude and discarding their phase",
        );
    }
    let mut reader = FrameReader::new(array, conventions.layout());
    framing.settings.memory(reader.axes().channels)?;
    let survey = Survey::take(&mut reader, conventions.scale, framing.gain)?;

    // Linked channels are drawn to one phase, which suits neither a batch nor given phases.
    let has_phases = options.known_phase.is_some() || options.initial_phase.is_some();
    if reader.axes().channels > 1
        && !flags.has(Setting::ChannelMode)
        && (has_phases || survey.has_unrelated_channels)
    {
        let reason = if has_phases {
            "phases are given"
        } else {
            "the channels look unrelated, as in a batch"
        };
        terminal::note(format_args!("note: {reason}, so --channel-mode is independent"));
        framing.settings = framing.settings.with_channel_mode(ChannelMode::Independent);
    }
    Ok((reader, framing))
}

fn report_fit(misfit: Misfit, settings: &Settings, channels: usize) {
    let Some(error) = misfit.decibels() else {
        return terminal::warn("all magnitudes are zero, so the output is silent");
    };
    terminal::note(format_args!("spectral convergence {error:.1} dB (lower is better)"));
    match misfit.diagnosis() {
        Diagnosis::Sound => {}
        Diagnosis::Rough => terminal::note(
            "note: the magnitudes look predicted or edited, so no sound fits them exactly, and that figure does not measure the quality",
        ),
        Diagnosis::Mistaken => terminal::warn(advice(settings, channels)),
    }
}

fn advice(settings: &Settings, channels: usize) -> String {
    let mut advice = "the result fits the magnitudes badly: --hop, --window, --window-length, --scale or --layout may be wrong".to_owned();
    if channels > 1 && settings.channel_mode() == ChannelMode::Linked {
        advice += ", or the channels may need --channel-mode independent";
    }
    if settings.method() != Settings::new().method() {
        advice += &format!(", or --method {} may not suit them", settings.method());
    } else if settings.magnitudes() == Magnitudes::Exact {
        advice += ", or they may be too rough for --magnitudes exact";
    }
    advice
}

pub fn run(options: &Options) -> Result<()> {
    let (mut reader, framing) = open(options, options.defaults()?)
        .with_context(|| format!("cannot invert {}", options.input.display()))?;
    let (axes, settings, layout) = (reader.axes(), &framing.settings, options.conventions.layout());
    let mut known = options
        .known_phase
        .as_ref()
        .map(|path| KnownPhase::open(path, layout, axes, &framing))
        .transpose()?;
    let mut initial = options
        .initial_phase
        .as_ref()
        .map(|path| InitialPhase::open(path, options.rate, axes, &framing))
        .transpose()?;

    let length = options.length.unwrap_or(framing.signal_length(axes.frames));
    ensure!(
        length > 0 || options.length.is_some(),
        "one centred frame spans no samples: give --length"
    );
    terminal::note(format_args!(
        "assuming {framing}: {} frames of {} channel(s) give {length} samples at {} Hz",
        axes.frames, axes.channels, options.rate
    ));
    let lanes = lanes::split(settings, axes.channels)?
        .into_iter()
        .map(|channels| Lane::new(settings, channels));
    let mut lanes = lanes.collect::<Result<Vec<_>>>()?;
    lanes::start_threads(lanes.len())?;

    let writer = WavWriter::create(
        &options.output,
        &options.inputs(),
        options.rate,
        axes.channels,
        options.format,
    )?;
    let start = (settings.synthesis_latency() + framing.padding) as i64 - framing.centre() as i64;
    let mut excerpt = Excerpt::new(writer, axes.channels, start, Some(length))?;
    let progress = terminal::progress("inverting", Some(axes.frames));
    while let Some(mut magnitudes) = reader.next_block()? {
        magnitudes
            .iter_mut()
            .for_each(|value| *value = options.conventions.scale.decode(*value) * framing.gain);
        let block = Block {
            known_phase: known.as_mut().map(KnownPhase::next_block).transpose()?,
            initial_phase: initial
                .as_mut()
                .map(|initial| initial.next_block(magnitudes.len()))
                .transpose()?,
            magnitudes,
            frame_size: axes.channels * axes.bins,
        };
        excerpt.write(&lanes::run(&mut lanes, |lane| lane.synthesize(&block))?)?;
        progress.inc((block.magnitudes.len() / block.frame_size) as u64);
    }
    excerpt.write(&lanes::run(&mut lanes, Lane::flush)?)?;
    drop(progress);
    excerpt.finish()?;
    report_fit(
        lanes.iter().fold(Misfit::default(), |sum, lane| sum + lane.fit.misfit),
        settings,
        axes.channels,
    );
    Ok(())
}
