//! The level of what the commands write.

use anyhow::Result;
use phaseret_cli::audio::{Scratch, Spec};
use phaseret_cli::terminal;
use phaseret_engine::quality::decibels;
use phaseret_engine::{Limiter, Trimmer};
use phaseret_spectrogram::{Recipe, normalizing_gain};

/// In decibels, either way, as in `invert`.
const MAX_GAIN: f32 = 200.0;

pub const LIMIT_HELP: &str = "Limit the peaks, so that none clips and the loudness stays";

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

    #[arg(long, help = LIMIT_HELP)]
    limit: bool,
}

impl LevelFlags {
    /// `keeps_overs` says whether the output holds samples over full scale.
    pub fn leveller(self, spec: Spec, keeps_overs: bool) -> Result<Leveller> {
        let decibels = self.gain.unwrap_or_default();
        let gain = if self.normalize {
            Gain::Normalizing(Box::new(Recipe::new().with_gain(decibels).normalizing()))
        } else if self.gain.is_some() || self.limit || keeps_overs {
            Gain::Fixed(10f32.powf(decibels / 20.0))
        } else {
            Gain::AvoidingClipping
        };
        Leveller::new(gain, self.limit, spec)
    }
}

/// What the whole sound is multiplied by.
pub enum Gain {
    Fixed(f32),
    Normalizing(Box<Recipe>),
    AvoidingClipping,
}

impl Gain {
    pub fn needs_peak(&self) -> bool {
        !matches!(self, Self::Fixed(_))
    }

    /// It prints a note if it has to lower the sound.
    fn factor(&self, peak: f32) -> f32 {
        match self {
            Self::Fixed(factor) => *factor,
            Self::Normalizing(recipe) => normalizing_gain(recipe, peak),
            Self::AvoidingClipping if peak <= 1.0 => 1.0,
            Self::AvoidingClipping => {
                terminal::note(format_args!(
                    "note: lowered by {:.2} dB, so that no sample clips; \
                     --limit keeps the loudness instead, and --gain sets the level",
                    decibels((peak / Limiter::CEILING).into())
                ));
                Limiter::CEILING / peak
            }
        }
    }
}

/// Takes interleaved samples.
type Write<'a> = &'a mut dyn FnMut(&[f32]) -> Result<()>;

/// Applies a gain, and then perhaps a limiter.
pub struct Leveller {
    /// Present while the gain waits for the peak.
    waiting: Option<(Gain, Scratch)>,
    /// The gain, once it is known.
    factor: f32,
    channels: usize,
    limiter: Option<(Limiter, Trimmer)>,
}

impl Leveller {
    pub fn new(gain: Gain, limits: bool, Spec { rate, channels, .. }: Spec) -> Result<Self> {
        let (waiting, factor) = match gain {
            Gain::Fixed(factor) => (None, factor),
            _ => (Some((gain, Scratch::new(channels)?)), 1.0),
        };
        let limiter = limits.then(|| Limiter::new(rate, channels)).transpose()?.map(|limiter| {
            let trimmer = Trimmer::new(channels, limiter.latency() as u64);
            (limiter, trimmer)
        });
        Ok(Self { waiting, factor, channels, limiter })
    }

    /// Takes interleaved samples, and hands those that are ready to `write`.
    pub fn push(&mut self, samples: &[f32], write: Write<'_>) -> Result<()> {
        if let Some((_, scratch)) = &mut self.waiting {
            return scratch.hold(samples);
        }
        let mut samples = Vec::from_iter(samples.iter().map(|sample| self.factor * sample));
        let Some((limiter, trimmer)) = &mut self.limiter else { return write(&samples) };
        limiter.process(&mut samples)?;
        write(trimmer.trim(&samples))
    }

    /// Hands over the rest.
    pub fn finish(mut self, write: Write<'_>) -> Result<()> {
        if let Some((gain, mut scratch)) = self.waiting.take() {
            self.factor = gain.factor(scratch.peak());
            while let Some(block) = scratch.next_block()? {
                self.push(&block, write)?;
            }
        }
        let latency = self.limiter.as_ref().map_or(0, |(limiter, _)| limiter.latency());
        self.push(&vec![0.0; latency * self.channels], write)
    }
}
