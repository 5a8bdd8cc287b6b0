//! The flags that say how a spectrogram was made, or is to be.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{ArgMatches, Command};
use phaseret_cli::arrays::{self, Orientation, Shading};
use phaseret_cli::terminal;
use phaseret_engine::Setting;
use phaseret_flags::SettingFlags;
use phaseret_spectrogram::{Convention, Layout, Normalization, Recipe, Scale, Taper};

use super::weights::{Statistic, read_bank, read_row};

/// Parses one of the library's choices.
macro_rules! choices {
    ($type:ty) => {
        PossibleValuesParser::new(
            <$type>::ALL.iter().map(|it| PossibleValue::new(it.name()).help(it.description())),
        )
        .try_map(|name| <$type>::from_name(&name).ok_or("no such name"))
    };
}

fn parse_range(text: &str) -> Result<[f32; 2], &'static str> {
    let ends = text
        .split_once(',')
        .and_then(|(from, to)| Some([from.trim().parse().ok()?, to.trim().parse().ok()?]));
    ends.ok_or("give two numbers with a comma between them, such as -80,0")
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Conventions")]
pub struct Conventions {
    /// Whose framing, padding and scaling; other flags override it
    #[arg(long, value_parser = choices!(Convention), default_value_t = Convention::Librosa)]
    convention: Convention,

    /// What the values are [default: amplitude; torchaudio, --mel: power; a model's own; db in a picture]
    #[arg(long, value_parser = choices!(Scale))]
    scale: Option<Scale>,

    /// The order of the axes [default: bins-frames; tensorflow, kaldi, ast, speecht5, audioldm: frames-bins]
    #[arg(long, value_parser = choices!(Layout))]
    layout: Option<Layout>,

    /// The first frame starts at the first sample, as with center=False or boundary=None
    #[arg(long)]
    no_center: bool,

    /// As normalized=True in torch and torchaudio
    #[arg(long, value_name = "BY", value_parser = choices!(Normalization), num_args = 0..=1, require_equals = true)]
    normalized: Option<Option<Normalization>>,

    /// The decibels that 0 and 1 stand for, or the least and greatest integer or shade [default in a
    /// picture: the 80 dB under a full-scale sine]
    #[arg(long, value_name = "LOW,HIGH", value_parser = parse_range, allow_hyphen_values = true)]
    db_range: Option<[f32; 2]>,

    /// The stored values that --db-range stands for, in place of 0 and 1
    #[arg(long, value_name = "LOW,HIGH", value_parser = parse_range, allow_hyphen_values = true)]
    value_range: Option<[f32; 2]>,

    /// The sound goes through x[n] - A x[n-1] before its STFT; invert undoes it
    #[arg(long, value_name = "A", allow_negative_numbers = true)]
    #[allow(rustdoc::broken_intra_doc_links, reason = "this is the flag's help")]
    preemphasis: Option<f32>,

    /// The stored values are (value - mean) / std: a number, an .npy with one for each row, or ESPnet's feats_stats.npz [default: 0; ast: its own]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    mean: Option<PathBuf>,

    /// The standard deviation that the values were divided by, given like --mean [default: 1; ast: its own]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    std: Option<PathBuf>,

    /// The rows are so many cepstral coefficients of mel bands, as from librosa.feature.mfcc [default:
    /// the array's rows; 20 in analyze]
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true)]
    mfcc: Option<Option<usize>>,

    /// The window's own samples, in place of --window
    #[arg(long, value_name = "W.npy", conflicts_with = "window")]
    window_file: Option<PathBuf>,

    /// The rows are the bands of this filter bank, shaped (bands, bins), in place of mel bands
    #[arg(long, value_name = "BANK.npy", conflicts_with_all = ["bands", "fmin", "fmax", "mel-scale", "mel-norm"])]
    bank_file: Option<PathBuf>,

    /// The picture has its lowest frequencies at the top
    #[arg(long)]
    low_at_top: bool,

    /// Change the sound's level
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    gain: Option<f32>,

    #[command(flatten)]
    settings: SettingFlags,

    #[command(flatten)]
    window: WindowFlag,
}

/// The engine's `--window`, with the library's further shapes.
#[derive(Debug)]
struct WindowFlag(Option<Taper>);

impl clap::FromArgMatches for WindowFlag {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(matches.get_one(Setting::Window.name()).copied()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0 = Self::from_arg_matches(matches)?.0.or(self.0);
        Ok(())
    }
}

impl clap::Args for WindowFlag {
    fn augment_args(command: Command) -> Command {
        command.mut_arg(Setting::Window.name(), |flag| flag.value_parser(choices!(Taper)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

/// `recipe` with a value, if there is one.
pub fn with<T>(recipe: Recipe, value: Option<T>, set: impl FnOnce(Recipe, T) -> Recipe) -> Recipe {
    match value {
        Some(value) => set(recipe, value),
        None => recipe,
    }
}

/// The number that a flag gives, or the numbers in the file that it names.
fn statistic(kind: Statistic, given: &Option<PathBuf>) -> Result<Option<Vec<f32>>> {
    let read = |path: &Path| match path.to_str().and_then(|text| text.parse().ok()) {
        Some(number) => Ok(vec![number]),
        None => kind
            .read(path)
            .with_context(|| format!("cannot use --{} {}", kind.name(), path.display())),
    };
    given.as_deref().map(read).transpose()
}

impl Conventions {
    pub fn recipe(&self) -> Result<Recipe> {
        let mut recipe = Recipe::new().with_convention(self.convention);
        recipe = with(recipe, self.scale, Recipe::with_scale);
        recipe = with(recipe, self.layout, Recipe::with_layout);
        recipe = with(recipe, self.normalized, Recipe::with_normalized);
        recipe = with(recipe, self.db_range, Recipe::with_db_range);
        recipe = with(recipe, self.value_range, Recipe::with_value_range);
        recipe = with(recipe, self.preemphasis, Recipe::with_preemphasis);
        recipe = with(recipe, self.gain, Recipe::with_gain);
        recipe = with(recipe, self.window.0, Recipe::with_window);
        recipe = with(recipe, self.mfcc, Recipe::with_mfcc);
        recipe = with(recipe, statistic(Statistic::Mean, &self.mean)?, |recipe, it| {
            recipe.with_mean(&it)
        });
        recipe = with(recipe, statistic(Statistic::Deviation, &self.std)?, |recipe, it| {
            recipe.with_std(&it)
        });
        if let (Some(path), None) = (&self.mean, &self.std)
            && arrays::keys_of(path).len() > 1
        {
            terminal::warn(format_args!(
                "only the mean is undone: add --std {}, or --std 1 if the model leaves the deviation",
                path.display()
            ));
        }
        if self.no_center {
            recipe = recipe.without_centring();
        }
        if let Some(path) = &self.window_file {
            let samples = read_row(path)
                .with_context(|| format!("cannot use --window-file {}", path.display()))?;
            recipe = recipe.with_window_samples(&samples);
        }
        if let Some(path) = &self.bank_file {
            let (bands, weights) = read_bank(path)
                .with_context(|| format!("cannot use --bank-file {}", path.display()))?;
            recipe = recipe.with_filter_bank(bands, &weights);
        }
        if self.settings.asks_for_mel() {
            recipe = recipe.with_mel();
        }
        for &setting in Setting::ALL {
            recipe = self
                .settings
                .values(setting)
                .fold(recipe, |recipe, value| recipe.with_setting(setting, value));
        }
        Ok(recipe)
    }

    /// The files that it reads.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.window_file, &self.bank_file, &self.mean, &self.std]
            .into_iter()
            .flat_map(Option::as_deref)
    }

    /// Whether a picture's shades can stand for the values.
    pub fn suits_a_picture(&self) -> bool {
        self.scale.is_none_or(|scale| scale == Scale::Decibels)
            && self.value_range.is_none()
            && self.mfcc.is_none()
            && self.mean.is_none()
            && self.std.is_none()
    }

    /// Riffusion's pictures have lost their level, and the one that it assumes often clips.
    pub fn may_be_lowered(&self) -> bool {
        self.shading() == Shading::Riffusion && self.gain.is_none()
    }

    pub fn shading(&self) -> Shading {
        match self.db_range {
            None if self.convention == Convention::Riffusion && self.scale.is_none() => {
                Shading::Riffusion
            }
            Some([black, white]) if black > white => Shading::DarkIsLoud,
            _ => Shading::BrightIsLoud,
        }
    }

    /// With frames as its lines, a picture is stored as an array is.
    pub fn orientation(&self) -> Orientation {
        let is_flipped = !self.low_at_top && self.layout != Some(Layout::FramesBins);
        if is_flipped { Orientation::LowAtBottom } else { Orientation::LowAtTop }
    }
}

/// Rewrites the help of the flags for the geometry and for mel bands, whose defaults here are the libraries'.
pub fn describe_geometry(command: Command, fft_size: &str, bands: &str) -> Command {
    let hops = "window length / 4; torch: FFT size / 4; scipy, torchaudio: window length / 2; a model's own";
    let defaults = [
        (Setting::Window, "Shape of the window [default: hann; kaldi: povey]".to_owned()),
        (Setting::FftSize, format!("n_fft or nfft [default: {fft_size}]")),
        (
            Setting::WindowLength,
            "win_length, nperseg or frame_length [default: the FFT size; a model's own]".to_owned(),
        ),
        (Setting::Hop, format!("hop_length or frame_step [default: {hops}]")),
        (Setting::Bands, format!("n_mels; 0 for bins [default: {bands}]")),
        (Setting::Fmin, "Where the lowest band starts, in Hz [default: 0; a model's own]".to_owned()),
        (Setting::Fmax, "Where the highest band ends, in Hz [default: 0, half the rate; a model's own]".to_owned()),
        (Setting::MelScale, "How the bands are spaced [default: slaney; torchaudio: htk; a model's own]".to_owned()),
        (Setting::MelNorm, "How high their triangles are [default: area; torchaudio: none; a model's own]".to_owned()),
        (Setting::MelExponent, "Whether the bank sums amplitudes (1) or powers (2) [default: 2 for power and db, else 1; a model's own]".to_owned()),
    ];
    let mel = "The rows are mel bands; each flag below, and a model's convention, implies it";
    let command = command.mut_arg("mel", |flag| flag.help(mel));
    defaults.into_iter().fold(command, |command, (setting, help)| {
        command.mut_arg(setting.name(), |flag| flag.help(help))
    })
}
