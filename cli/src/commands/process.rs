//! `phaseret process`: audio to audio.

use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use phaseret_engine::{Processor, Settings};
use phaseret_flags::{FAULT_WARNING, SettingFlags};

use super::excerpt::Excerpt;
use crate::audio::{AudioReader, SampleFormat, WavWriter};
use crate::{lanes, terminal};

const EXAMPLES: &str = "\
Examples:
  phaseret process in.flac out.wav
  phaseret process two-microphones.wav mixed.wav --mix --gains 0.5,0.5
  espeak-ng --stdout 'Hello' | phaseret process - out.wav --format s16";

/// Discard a recording's phase and rebuild it, as the live hosts do
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    /// WAV, FLAC, Ogg Vorbis, MP3 or AIFF; - for stdin
    input: PathBuf,

    /// The WAV file to write; - for stdout
    output: PathBuf,

    /// Mix all channels into one, without comb filtering
    #[arg(long)]
    mix: bool,

    /// The linear gain of each channel in the mix [default: 1 each]
    #[arg(long, value_name = "GAIN,...", value_delimiter = ',', requires = "mix")]
    gains: Vec<f32>,

    /// The output's sample format
    #[arg(long, value_enum, default_value_t = SampleFormat::F32)]
    format: SampleFormat,

    #[command(flatten)]
    settings: SettingFlags,
}

struct Lane {
    channels: Range<usize>,
    processor: Processor,
}

impl Lane {
    fn process(&mut self, block: &[f32], channels: usize) -> Result<Vec<f32>> {
        let instants = block.chunks_exact(channels);
        let mut output = vec![0.0; instants.len() * self.processor.output_channels()];
        let input: Vec<f32> =
            instants.flat_map(|instant| &instant[self.channels.clone()]).copied().collect();
        self.processor.process(&input, &mut output)?;
        Ok(output)
    }

    fn flush(&mut self) -> Result<Vec<f32>> {
        let mut tail = vec![0.0; self.processor.latency() * self.processor.output_channels()];
        self.processor.flush(&mut tail)?;
        Ok(tail)
    }
}

fn build_lanes(options: &Options, settings: &Settings, channels: usize) -> Result<Vec<Lane>> {
    if !options.mix {
        let lane = |channels: Range<usize>| {
            Ok(Lane { processor: Processor::new(settings, channels.len())?, channels })
        };
        return lanes::split(settings, channels)?.into_iter().map(lane).collect();
    }
    let gains = options.gains.len();
    ensure!(
        gains == 0 || gains == channels,
        "--gains has {gains} values, and the input has {channels} channels: give one for each"
    );
    let mut processor = Processor::mixing(settings, channels)?;
    for (channel, &gain) in options.gains.iter().enumerate() {
        processor.set_gain(channel, gain)?;
    }
    Ok(vec![Lane { channels: 0..channels, processor }])
}

pub fn run(options: &Options) -> Result<()> {
    let settings = options.settings.apply(Settings::new())?;
    settings.validate()?;
    let mut audio = AudioReader::open(&options.input)?;
    let channels = audio.channels();
    let mut lanes = build_lanes(options, &settings, channels)?;
    lanes::start_threads(lanes.len())?;

    let outputs = if options.mix { 1 } else { channels };
    let writer = WavWriter::create(
        &options.output,
        &[&options.input],
        audio.rate(),
        outputs,
        options.format,
    )?;
    let mut excerpt = Excerpt::new(writer, outputs, settings.latency() as i64, None)?;
    let progress = terminal::progress("processing", audio.length());
    while let Some(block) = audio.next_block()? {
        excerpt.write(&lanes::run(&mut lanes, |lane| lane.process(&block, channels))?)?;
        progress.inc((block.len() / channels) as u64);
    }
    excerpt.write(&lanes::run(&mut lanes, Lane::flush)?)?;
    drop(progress);
    if lanes.iter().any(|lane| lane.processor.faults() > 0) {
        terminal::warn(FAULT_WARNING);
    }
    excerpt.finish()
}
