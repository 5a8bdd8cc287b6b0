//! `phaseret process`: audio to audio.

use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use phaseret_cli::audio::{AudioReader, AudioWriter, Delivery, Edit, Spec, Target, TargetFlags};
use phaseret_cli::terminal;
use phaseret_engine::{ChannelMode, Effects, Processor, Settings, Trimmer};
use phaseret_flags::{EffectFlags, FAULT_WARNING, SettingFlags};
use phaseret_spectrogram::ChannelGroups;

use super::level::LevelFlags;
use super::parse_time;
use crate::workers::WorkersFlag;

const EXAMPLES: &str = "\
Examples:
  phaseret process piano.flac pad.wav --sustain 4 --blur 0.2
  phaseret process song.flac held.wav --freeze 1:02.5,1:06
  phaseret process two-sounds.wav between.wav --morph 0.5
      The two sounds are the input's two channels
  phaseret process two-microphones.wav mixed.wav --mix --gains 0.5,0.5
  phaseret process speech.wav heard.wav --window hann --window-length 1024 --bands 80 --fmax 8000
      What is left after a front end of 80 mel bands
  espeak-ng --stdout 'Hello' | phaseret process - out.wav --format s16";

/// The samples of each channel of the tail that are made at a time.
const TAIL_BLOCK: u64 = 1 << 15;

/// Freeze, blur, sustain, morph or mix a recording, or only rebuild its phase, as the live hosts do
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, group = clap::ArgGroup::new("mixes").args(["mix", "morph"]).multiple(true))]
#[command(mut_arg("play-through", |flag| flag.requires("freeze")))]
pub struct Options {
    /// An audio file; - for stdin
    input: PathBuf,

    /// The .flac, .mp3, .m4a, .m4b, .opus or .ogg to write, or under another name a WAV; - for stdout
    output: PathBuf,

    /// Mix all channels into one, without comb filtering
    #[arg(long)]
    mix: bool,

    /// The linear gain of each channel in the mix [default: 1 each]
    #[arg(long, value_name = "GAIN,...", value_delimiter = ',', requires = "mixes")]
    gains: Vec<f32>,

    /// Hold the sound at one time until another, or until the input ends: seconds, or times such as 1:20
    #[arg(long, value_name = "FROM[,TO]", value_parser = parse_freeze, allow_hyphen_values = true,
          help_heading = EffectFlags::HEADING)]
    freeze: Option<(f64, Option<f64>)>,

    #[command(flatten)]
    effects: EffectFlags,

    #[command(flatten)]
    target: TargetFlags,

    #[command(flatten)]
    threads: WorkersFlag,

    #[command(flatten)]
    level: LevelFlags,

    #[command(flatten)]
    settings: SettingFlags,
}

fn parse_freeze(text: &str) -> Result<(f64, Option<f64>)> {
    let (from, to) = text.split_once(',').map_or((text, None), |(from, to)| (from, Some(to)));
    let from = parse_time(from).map_err(anyhow::Error::msg)?;
    let to = to.map(parse_time).transpose().map_err(anyhow::Error::msg)?;
    Effects::new().with_freeze_span(from, to).validate()?;
    Ok((from, to))
}

impl Options {
    fn effects(&self) -> Effects {
        let effects = self.effects.effects();
        self.freeze.map_or(effects, |(from, to)| effects.with_freeze_span(from, to))
    }

    /// A morph is one sound, so it implies the mix.
    fn mixes(&self) -> bool {
        self.mix || self.effects().morph().is_some()
    }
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
    if !options.mixes() {
        return ChannelGroups::new(settings, channels, |channels| {
            let mut processor = Processor::new(settings, channels.len())?;
            processor.set_effects(&options.effects())?;
            Ok(ChannelGroup { channels, processor })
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
        processor.set_effects(&options.effects())?;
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
    let settings = settings.with_sample_rate(audio.rate());
    let channels = audio.channels();
    let mut groups =
        build_groups(options, &settings, channels)?.with_workers(options.threads.workers);

    let spec = if options.mixes() { Spec { channels: 1, ..audio.spec() } } else { audio.spec() };
    let edit = Edit {
        has_tail: options.effects().holds_sound(),
        mixes_channels: options.mixes(),
        ..Edit::unchanged(spec.rate, target.rate(spec.rate))
    };
    let mut writer = AudioWriter::create(
        target,
        &[&options.input],
        spec,
        audio.length(),
        Delivery::Whole,
        audio.metadata(&edit),
    )?;
    let mut leveller = options.level.leveller(spec, writer.keeps_overs())?;
    let mut trimmer = Trimmer::new(spec.channels, settings.latency() as u64);
    let mut write =
        |samples: &[f32]| leveller.push(trimmer.trim(samples), &mut |it| writer.write(it));
    let progress = terminal::progress("processing", audio.length());
    let mut length = 0;
    while let Some(block) = audio.next_block()? {
        write(&groups.run(|group| group.process(&block, channels))?)?;
        length += block.len() / channels;
        progress.set_position(length as u64);
    }
    let tail = groups.iter_mut().map(|group| group.processor.end_input()).max().unwrap_or(0);
    progress.inc_length(tail);
    for start in (0..tail).step_by(TAIL_BLOCK as usize) {
        let count = TAIL_BLOCK.min(tail - start);
        let silence = vec![0.0; count as usize * channels];
        write(&groups.run(|group| group.process(&silence, channels))?)?;
        progress.inc(count);
    }
    write(&groups.run(ChannelGroup::flush)?)?;
    drop(progress);
    let seconds = length as f64 / f64::from(audio.rate());
    if let Some((from, _)) = options.freeze.filter(|&(from, _)| from >= seconds) {
        terminal::warn(format_args!(
            "--freeze starts at {from} s, and the input ends at {seconds:.3} s, so nothing is frozen: \
             give an earlier time, in seconds"
        ));
    }
    if groups.iter().any(|group| group.processor.faults() > 0) {
        terminal::warn(FAULT_WARNING);
    }
    leveller.finish(&mut |it| writer.write(it))?;
    writer.finish().map(drop)
}
