//! The command line.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;

use anyhow::{Result, bail};
use clap::CommandFactory;
use phaseret_engine::{
    EffectSetting, Effects, MAX_CHANNELS, Processor, Setting, Settings, SettingsError, Stretch,
};
use phaseret_flags::{EffectFlags, PitchFlags, SettingFlags};

use crate::midi::Pedals;
use crate::server::PortName;

const GUIDE: &str = "\
Examples:
  phaseret-jack --connect
      Stereo, from the sound card's inputs to its outputs
  phaseret-jack --connect --midi-freeze --play-through
      The sustain pedal holds a chord, and you play on over it
  phaseret-jack --connect --sustain 4 --blur 0.2
      Every note swells and rings on
  phaseret-jack --channels 1 --window-length 1024 --hop 128 --look-ahead 0
      Mono with less than half the latency; connect the ports yourself
  phaseret-jack --mix --channels 2
      Two microphones into one output, without comb filtering
  phaseret-jack --connect --bands 80 --fmax 8000
      Through 80 mel bands; space compares with the original
  phaseret-jack --connect --pitch -3 --keep-formants --low-latency
      A voice three semitones lower
  phaseret-jack --connect --formant-shift 2
      A smaller speaker at the same pitch
  phaseret-jack --wait --connect mic:left mic:right deck:left deck:right
      Between named ports, and back there after the server restarts
  pw-jack phaseret-jack --connect
      On PipeWire

Keys, on a terminal:
  space, o  switch to the original and back, at the same latency
  f         freeze, or let go
  p         play through a freeze, or not
  b, B      more or less blur
  s, S      more or less sustain
  ], [      move a --morph towards the second or the first input
  m, M      next or previous method
  +, -      more or fewer iterations
  h         show the keys
  q         quit

Keys when shifting the pitch:
  +, -      a semitone up or down
  ], [      ten cents up or down
  0         no shift
  f         keep or shift the formants, or let them follow the pitch
  Space, o, h and q are as above.
  On the port midi_in, a note sets the pitch from middle C, and the wheel bends it.

Signals:
  SIGINT, SIGTERM  quit
  SIGHUP           quit, unless it is ignored, as under nohup
  SIGTSTP          stop, and the sound with it, until bg or fg

Exit status:
  0  it was told to quit
  1  bad settings, a missing port, or a missing, dead or silent server
  2  an unknown flag, or a value out of range";

/// Freezes, blurs, sustains, morphs or mixes live audio through its STFT magnitudes, or shifts its
/// pitch, as a JACK client
#[derive(Debug, clap::Parser)]
#[command(name = "phaseret-jack", version, after_help = GUIDE)]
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

    /// Connect to these ports in order, sources to our inputs and our outputs to the others; without
    /// names, to the physical ports
    #[arg(long, value_name = "PORT", num_args = 0..)]
    connect: Option<Vec<OsString>>,

    /// Wait for a server, connect each port when it appears, and come back with all connections after a restart
    #[arg(long)]
    pub wait: bool,

    /// Add the port midi_in, where this MIDI controller switches to the original from 64 up
    /// [default: 64, the sustain pedal]
    #[arg(long, value_name = "CC", num_args = 0..=1, default_missing_value = "64",
          value_parser = clap::value_parser!(u8).range(0..=127))]
    midi_bypass: Option<u8>,

    /// Start frozen, and hold the first sound that comes
    #[arg(long, help_heading = EffectFlags::HEADING)]
    freeze: bool,

    /// Add the port midi_in, where this MIDI controller freezes the sound from 64 up
    /// [default: 64, the sustain pedal]
    #[arg(long, value_name = "CC", num_args = 0..=1, default_missing_value = "64",
          value_parser = clap::value_parser!(u8).range(0..=127), help_heading = EffectFlags::HEADING)]
    midi_freeze: Option<u8>,

    #[command(flatten)]
    effects: EffectFlags,

    #[command(flatten, next_help_heading = "Pitch")]
    pitch: PitchFlags,

    /// The semitones that a MIDI pitch wheel adds at its end
    #[arg(long, value_name = "SEMITONES", default_value_t = 2,
          value_parser = clap::value_parser!(u8).range(0..=24))]
    pub bend_range: u8,

    #[command(flatten)]
    settings: SettingFlags,
}

impl Options {
    /// With the rules for `--pitch` and `--formant-shift`, which only this program has.
    pub fn flags() -> clap::Command {
        let others = Setting::ALL
            .iter()
            .map(|setting| setting.name())
            .chain(EffectSetting::ALL.iter().map(|setting| setting.name()))
            .chain(["mel", "mix", "midi_freeze"]);
        let shifts = clap::ArgGroup::new("shift")
            .args(["pitch", "pitch-ratio", "formant-shift"])
            .multiple(true);
        let command = Self::command().group(shifts.conflicts_with_all(others));
        ["keep-formants", "high-quality", "no-high-quality", "low-latency", "bend_range"]
            .into_iter()
            .fold(command, |command, name| command.mut_arg(name, |flag| flag.requires("shift")))
    }

    pub fn channels(&self) -> usize {
        self.channels.into()
    }

    /// Present if the pitch or the formants are to be shifted.
    pub fn stretch(&self) -> Option<Stretch> {
        self.pitch.has_shift().then(|| self.pitch.apply(Stretch::new()))
    }

    /// At the start.
    pub fn effects(&self) -> Effects {
        self.effects.effects().with_freeze(self.freeze)
    }

    pub fn pedals(&self) -> Pedals {
        Pedals { bypass: self.midi_bypass, freeze: self.midi_freeze }
    }

    pub fn takes_midi(&self) -> bool {
        self.midi_bypass.or(self.midi_freeze).is_some() || self.pitch.has_shift()
    }

    pub fn settings(&self) -> Result<Settings> {
        Ok(self.settings.apply(Settings::new())?)
    }

    /// The ports that `--connect` names, if it is given.
    pub fn connections(&self) -> Result<Option<Vec<PortName>>> {
        let Some(arguments) = &self.connect else { return Ok(None) };
        let mut names = Vec::new();
        for argument in arguments.iter().map(|argument| argument.as_bytes()) {
            // A comma makes a list only between full names, since a name may have one.
            let parts = Vec::from_iter(argument.split(|&byte| byte == b','));
            let is_list = parts.iter().all(|part| part.contains(&b':'));
            for name in if is_list { parts } else { vec![argument] } {
                names.push(PortName::new(name)?);
            }
        }
        Ok(Some(names))
    }

    /// All that can be checked without the server's rate.
    pub fn check(&self, settings: &Settings) -> Result<()> {
        if let Some(number) = self.midi_freeze.filter(|&number| self.midi_bypass == Some(number)) {
            bail!(
                "--midi-freeze and --midi-bypass both take controller {number}: give one another number"
            );
        }
        self.effects().validate_for(self.channels())?;
        match self.processor(settings) {
            Err(SettingsError::SampleRateRequired) => Ok(()),
            built => Ok(built.map(drop)?),
        }
    }

    pub fn processor(&self, settings: &Settings) -> Result<Processor, SettingsError> {
        // A morph is one sound, so it implies the mix.
        let mixes = self.mix || self.effects().morph().is_some();
        let build = if mixes { Processor::mixing } else { Processor::new };
        build(settings, self.channels())
    }
}
