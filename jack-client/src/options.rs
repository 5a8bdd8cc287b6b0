//! The command line.

use anyhow::Result;
use phaseret_engine::{MAX_CHANNELS, Processor, Settings, SettingsError};
use phaseret_flags::SettingFlags;

const EXAMPLES: &str = "\
Examples:
  phaseret-jack --connect
      Stereo, from the sound card's inputs to its outputs
  phaseret-jack --channels 1 --window-length 1024 --hop 128 --look-ahead 0
      Mono with less than half the latency; connect the ports yourself
  phaseret-jack --mix --channels 2
      Two microphones into one output, without comb filtering
  pw-jack phaseret-jack --connect
      On PipeWire

Keys, on a terminal:
  space  switch between the reconstruction and the original, at the same latency
  m, M   next or previous method
  +, -   more or fewer iterations
  q      quit";

/// Discards the phase of live audio and rebuilds it from the STFT magnitudes, as a JACK client
#[derive(Debug, clap::Parser)]
#[command(name = "phaseret-jack", version, after_help = EXAMPLES)]
pub struct Options {
    /// The client's name
    #[arg(long, default_value = "phaseret", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    pub name: String,

    /// The number of ports in_1.. and out_1..
    #[arg(long, value_name = "N", default_value_t = 2,
          value_parser = clap::value_parser!(u8).range(1..=MAX_CHANNELS as i64))]
    channels: u8,

    /// Mix all inputs into one output, without comb filtering
    #[arg(long)]
    mix: bool,

    /// Connect to the physical capture and playback ports
    #[arg(long)]
    pub connect: bool,

    #[command(flatten)]
    settings: SettingFlags,
}

impl Options {
    pub fn settings(&self) -> Result<Settings> {
        Ok(self.settings.apply(Settings::new())?)
    }

    pub fn processor(&self, settings: &Settings) -> Result<Processor, SettingsError> {
        let build = if self.mix { Processor::mixing } else { Processor::new };
        build(settings, self.channels.into())
    }
}
