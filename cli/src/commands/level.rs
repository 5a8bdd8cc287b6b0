//! The level of what `process` and `stretch` write.

use anyhow::Result;
use phaseret_engine::quality::decibels;
use phaseret_spectrogram::{Recipe, normalizing_gain};

use crate::audio::{AudioWriter, Scratch};
use crate::terminal;

/// In decibels, either way, as in `invert`.
const MAX_GAIN: f32 = 200.0;

/// The peak of a sound that had to be lowered. It leaves room for dither.
const CEILING: f32 = 0.999;

fn parse_gain(text: &str) -> Result<f32, String> {
    let gain = text.parse().ok().filter(|gain: &f32| gain.abs() <= MAX_GAIN);
    gain.ok_or_else(|| format!("give -{MAX_GAIN} to {MAX_GAIN} dB, as a plain number"))
}

// A doc comment here would replace the commands' own descriptions.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct LevelFlags {
    /// Change the level, even if that clips [default: 0; all but a float WAV is lowered so as not to clip]
    #[arg(long, value_name = "DB", allow_negative_numbers = true, value_parser = parse_gain)]
    gain: Option<f32>,

    /// Bring the peak to -1 dB, before any --gain
    #[arg(long)]
    normalize: bool,
}

/// Writes sound at the level that the flags ask for.
pub struct LevelledWriter {
    flags: LevelFlags,
    writer: AudioWriter,
    /// Present if the level depends on the peak.
    scratch: Option<Scratch>,
}

impl LevelledWriter {
    pub fn new(flags: LevelFlags, writer: AudioWriter, channels: usize) -> Result<Self> {
        let avoids_clipping = flags.gain.is_none() && !writer.keeps_overs();
        let scratch = (flags.normalize || avoids_clipping).then(|| Scratch::new(channels));
        Ok(Self { flags, writer, scratch: scratch.transpose()? })
    }

    /// Takes interleaved samples.
    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        if let Some(scratch) = &mut self.scratch {
            return scratch.hold(samples);
        }
        let Some(gain) = self.flags.gain else { return self.writer.write(samples) };
        let gain = 10f32.powf(gain / 20.0);
        self.writer.write(&Vec::from_iter(samples.iter().map(|sample| gain * sample)))
    }

    pub fn finish(mut self) -> Result<()> {
        if let Some(scratch) = self.scratch {
            let gain = self.flags.gain_for(scratch.peak());
            scratch.replay(gain, |samples| self.writer.write(samples))?;
        }
        self.writer.finish().map(drop)
    }
}

impl LevelFlags {
    fn gain_for(self, peak: f32) -> f32 {
        if self.normalize {
            let recipe = Recipe::new().with_gain(self.gain.unwrap_or_default()).normalizing();
            return normalizing_gain(&recipe, peak);
        }
        gain_not_to_clip(peak)
    }
}

/// The gain that keeps `peak` from clipping. It prints a note if that is not 1.
pub fn gain_not_to_clip(peak: f32) -> f32 {
    if peak <= 1.0 {
        return 1.0;
    }
    terminal::note(format_args!(
        "note: lowered by {:.2} dB, so that no sample clips; --gain sets the level instead",
        decibels((peak / CEILING).into())
    ));
    CEILING / peak
}
