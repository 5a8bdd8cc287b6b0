//! `phaseret process`: audio to audio.

use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use phaseret_engine::{ChannelMode, Processor, Settings, Trimmer};
use phaseret_flags::{FAULT_WARNING, SettingFlags};
use phaseret_spectrogram::ChannelGroups;

use super::level::LevelFlags;
use crate::audio::{AudioReader, AudioWriter, Delivery, Spec, Target, TargetFlags};
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  phaseret process in.flac out.wav
  phaseret process two-microphones.wav mixed.wav --mix --gains 0.5,0.5
  phaseret process speech.wav heard.wav --window hann --window-length 1024 --bands 80 --fmax 8000
      What is left after a front end of 80 mel bands
  espeak-ng --stdout 'Hello' | phaseret process - out.wav --format s16";

/// Discard a recording's phase and rebuild it, as the live hosts do
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    /// An audio file; - for stdin
    input: PathBuf,

    /// The .flac, .mp3, .m4a, .m4b, .opus or .ogg to write, or under another name a WAV; - for stdout
    output: PathBuf,

    /// Mix all channels into one, without comb filtering
    #[arg(long)]
    mix: bool,

    /// The linear gain of each channel in the mix [default: 1 each]
    #[arg(long, value_name = "GAIN,...", value_delimiter = ',', requires = "mix")]
    gains: Vec<f32>,

    #[command(flatten)]
    target: TargetFlags,

    #[command(flatten)]
    level: LevelFlags,

    #[command(flatten)]
    settings: SettingFlags,
}

struct ChannelGroup {
    channels: Range<usize>,
    processor: Processor,
}

impl ChannelGroup {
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

fn build_groups(
    options: &Options,
    settings: &Settings,
    channels: usize,
) -> Result<ChannelGroups<ChannelGroup>> {
    if !options.mix {
        return ChannelGroups::new(settings, channels, |channels| {
            Ok(ChannelGroup { processor: Processor::new(settings, channels.len())?, channels })
        });
    }
    let gains = options.gains.len();
    ensure!(
        gains == 0 || gains == channels,
        "--gains has {gains} values, and the input has {channels} channels: give one for each"
    );
    // A mix takes all channels as one group.
    let linked = settings.clone().with_channel_mode(ChannelMode::Linked);
    ChannelGroups::new(&linked, channels, |channels| {
        let mut processor = Processor::mixing(settings, channels.len())?;
        for (channel, &gain) in options.gains.iter().enumerate() {
            processor.set_gain(channel, gain)?;
        }
        Ok(ChannelGroup { channels, processor })
    })
}

pub fn run(options: &Options) -> Result<()> {
    let settings = options.settings.apply(Settings::new())?;
    settings.validate()?;
    let target = Target::new(&options.output, options.target)?;
    let mut audio = AudioReader::open(&options.input)?;
    let (settings, channels) = (settings.with_sample_rate(audio.rate()), audio.channels());
    let mut groups = build_groups(options, &settings, channels)?;

    let spec = if options.mix { Spec { channels: 1, ..audio.spec() } } else { audio.spec() };
    let mut writer = AudioWriter::create(
        target,
        &[&options.input],
        spec,
        audio.length(),
        Delivery::Whole,
        audio.metadata(),
    )?;
    let mut leveller = options.level.leveller(spec, writer.keeps_overs())?;
    let mut trimmer = Trimmer::new(spec.channels, settings.latency() as u64);
    let mut write =
        |samples: &[f32]| leveller.push(trimmer.trim(samples), &mut |it| writer.write(it));
    let progress = terminal::progress("processing", audio.length());
    while let Some(block) = audio.next_block()? {
        write(&groups.run(|group| group.process(&block, channels))?)?;
        progress.inc((block.len() / channels) as u64);
    }
    write(&groups.run(ChannelGroup::flush)?)?;
    drop(progress);
    if groups.iter().any(|group| group.processor.faults() > 0) {
        terminal::warn(FAULT_WARNING);
    }
    leveller.finish(&mut |it| writer.write(it))?;
    writer.finish().map(drop)
}
