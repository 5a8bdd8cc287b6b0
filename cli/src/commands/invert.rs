//! `phaseret invert`: a spectrogram to audio.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use phaseret_cli::arrays::{self, Access, Description, Stored};
use phaseret_cli::audio::{
    AudioReader, AudioWriter, Delivery, Metadata, Spec, Target, TargetFlags,
};
use phaseret_cli::input::is_dash;
use phaseret_cli::terminal;
use phaseret_engine::Setting;
use phaseret_spectrogram::{Array, Inversion, Notice, Recipe, check_shape};

use super::conventions::{self, Conventions, with};
use super::level::{Gain, LIMIT_HELP, Leveller};
use super::{parse_duration, with_flags};
use crate::workers::WorkersFlag;

const EXAMPLES: &str = "\
Examples:
  phaseret invert s.npy out.wav --rate 22050
      After np.save(\"s.npy\", abs(librosa.stft(x)))
  phaseret invert s.npy out.flac --rate 16000 --hop 160 --window-length 800 --scale db
  phaseret invert s.npy out.wav --rate 22050 --fft-size 1024 --db-range=-80,0 --normalize
      A model's 512 bins, as decibels scaled to 0 to 1
  phaseret invert mel.npy out.wav --convention tacotron2
  phaseret invert mel.npy out.wav --mel --rate 16000 --fft-size 512 --hop 160 --scale db
      Mel bands: a model's own, and librosa's after power_to_db
  phaseret invert plot.png out.wav --rate 22050 --duration 4.5 --fft-size 2048 --db-range=-94,0 --normalize
      A plotted spectrogram, cropped to its axes
  phaseret invert voice.npy voice.wav --rate 44100 --initial-phase mixture.wav
      Source separation: refine the mixture's phase";

/// Turn a magnitude or mel spectrogram into sound
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    /// An .npy, .npz, PNG or JPEG file; - for stdin
    input: PathBuf,

    /// The .flac, .mp3, .m4a, .m4b, .opus or .ogg to write, or under another name a WAV; - for stdout
    output: PathBuf,

    /// The sample rate that the spectrogram was made at [default: a model's own; with --mel, the
    /// library's; otherwise it is required]
    #[arg(long, value_name = "HZ", value_parser = clap::value_parser!(u32).range(1..))]
    rate: Option<u32>,

    /// Which array of the input, if that is an .npz
    #[arg(long, value_name = "NAME")]
    key: Option<String>,

    /// Write one file for each index of the first axis: out-0.wav, out-1.wav, ..., or with the number
    /// in place of {} in the name
    #[arg(long, conflicts_with = "initial_phase")]
    batch: bool,

    /// Cut or pad the output to this many samples [default: as the library's own inverse]
    #[arg(long, value_name = "N")]
    length: Option<u64>,

    /// How long the sound in a resized picture is; --fft-size then says how many bins its rows stand for
    #[arg(long, value_name = "TIME", value_parser = parse_duration, allow_negative_numbers = true)]
    duration: Option<f64>,

    /// Bring the peak to -1 dB, before any --gain
    #[arg(long)]
    normalize: bool,

    #[arg(long, help = LIMIT_HELP)]
    limit: bool,

    #[command(flatten)]
    target: TargetFlags,

    #[command(flatten)]
    threads: WorkersFlag,

    /// Phases to hold: shaped like the input, in radians as np.angle gives them, NaN for unknown
    #[arg(long, value_name = "PHASE.npy")]
    known_phase: Option<PathBuf>,

    /// A recording whose phase is the starting point and keeps pulling, such as the mixture in
    /// source separation
    #[arg(long, value_name = "AUDIO")]
    initial_phase: Option<PathBuf>,

    #[command(flatten)]
    conventions: Conventions,
}

pub fn adjust_help(command: clap::Command) -> clap::Command {
    let defaults = [
        (Setting::LookAhead, "3 for the iterative methods; 8 under the rectangle"),
        (
            Setting::Iterations,
            "48; 28 for lookback at a hop near a quarter; 36 with --mel; 192 under the rectangle",
        ),
        (Setting::ChannelMode, "linked; independent for unrelated channels or given phases"),
    ];
    let command = conventions::describe_geometry(
        command,
        "2 x (bins - 1); with fewer bins, the rest are silent; with --mel, as for analyze",
        "the rows of the array",
    );
    defaults.into_iter().fold(command, |command, (setting, default)| {
        command.mut_arg(setting.name(), |flag| {
            flag.help(format!("{} [default: {default}]", setting.description()))
        })
    })
}

impl Options {
    fn inputs(&self) -> Vec<&Path> {
        let phases = [self.known_phase.as_deref(), self.initial_phase.as_deref()];
        phases.into_iter().flatten().chain(self.conventions.files()).chain([&*self.input]).collect()
    }

    fn open_magnitudes(&self) -> Result<(Stored, Recipe)> {
        let mut recipe = with(self.conventions.recipe()?, self.length, Recipe::with_length);
        recipe = with(recipe, self.rate, Recipe::with_rate);
        recipe = with(recipe, self.duration, Recipe::with_duration);
        recipe = with(recipe, self.threads.workers, Recipe::with_workers);
        if self.threads.workers.is_some_and(|workers| workers.get() > 1) {
            recipe = recipe.splitting();
        }
        if self.normalize {
            recipe = recipe.normalizing();
        }
        let recipe_for = |it: &Description| {
            if it.is_picture { recipe.clone().for_picture() } else { recipe.clone() }
        };
        let precheck = |it: &Description| {
            Ok(check_shape(&it.shape, it.number.element, &recipe_for(it), self.batch)?)
        };
        let access = Access {
            key: self.key.as_deref(),
            key_advice: "choose with --key",
            orientation: self.conventions.orientation(),
            shading: self.conventions.shading(),
            precheck: &precheck,
        };
        let array = arrays::open(&self.input, &access)?;
        let recipe = recipe_for(&array.description);
        Ok((array, recipe))
    }

    fn open_known_phase(&self) -> Result<Option<Stored>> {
        let open = |path: &PathBuf| {
            arrays::open(path, &Access::default())
                .with_context(|| format!("cannot use --known-phase {}", path.display()))
        };
        self.known_phase.as_ref().map(open).transpose()
    }

    /// The inversion with any phases, and the loudspeakers of the recording that those come from.
    fn with_phases<'a>(
        &self,
        recipe: &Recipe,
        mut inversion: Inversion<'a>,
        known_phase: Option<&'a mut Stored>,
    ) -> Result<(Inversion<'a>, Option<u32>)> {
        if let Some(phases) = known_phase {
            inversion = inversion.with_known_phase(phases)?;
        }
        let Some(path) = &self.initial_phase else { return Ok((inversion, None)) };
        let mut audio = AudioReader::open(path)?;
        let Spec { rate, channels, speakers } = audio.spec();
        let own = rate_of(recipe)?;
        ensure!(
            rate == own,
            "--initial-phase {} is at {rate} Hz, and --rate is {own}: resample it, or correct --rate",
            path.display()
        );
        let speakers = speakers.filter(|_| channels == inversion.channels());
        Ok((inversion.with_initial_phase(channels, move || Ok(audio.next_block()?))?, speakers))
    }

    /// Without `--normalize`, the inversion has applied `--gain` already.
    fn gain(&self, recipe: &Recipe) -> Gain {
        if self.normalize {
            Gain::Normalizing(Box::new(recipe.clone()))
        } else if self.conventions.may_be_lowered() && !self.limit {
            Gain::AvoidingClipping
        } else {
            Gain::Fixed(1.0)
        }
    }

    /// The numbers have as many digits as the last, so that the names sort.
    fn output_of(&self, item: u64, count: u64) -> PathBuf {
        let number = format!("{item:0width$}", width = (count - 1).to_string().len());
        if let Some(pattern) = self.output.to_str().filter(|name| name.contains("{}")) {
            return pattern.replace("{}", &number).into();
        }
        let mut name = self.output.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{number}"));
        self.output.extension().into_iter().for_each(|ending| name.extend([".".as_ref(), ending]));
        self.output.with_file_name(name)
    }
}

fn rate_of(recipe: &Recipe) -> Result<u32> {
    recipe.rate().context("an array does not say its sample rate: add --rate, as in --rate 22050")
}

fn tell(notice: &Notice) {
    match notice.is_warning {
        true => terminal::warn(with_flags(&notice.message)),
        false => terminal::note(format_args!("note: {}", with_flags(&notice.message))),
    }
}

fn play(
    options: &Options,
    recipe: &Recipe,
    mut inversion: Inversion<'_>,
    speakers: Option<u32>,
    path: &Path,
) -> Result<()> {
    let frames = inversion.frames();
    let channels = inversion.channels();
    let length = inversion.length();
    let spec = Spec { rate: rate_of(recipe)?, channels, speakers };
    inversion.notices().iter().for_each(tell);
    terminal::note(format_args!(
        "assuming {inversion}: {frames} frames of {channels} channel{} give {length} samples at {} Hz",
        if channels == 1 { "" } else { "s" },
        spec.rate
    ));
    let gain = options.gain(recipe);
    let delivery =
        if inversion.is_live() && !gain.needs_peak() { Delivery::AsMade } else { Delivery::Whole };
    let target = Target::new(path, options.target)?;
    let mut writer = AudioWriter::create(
        target,
        &options.inputs(),
        spec,
        Some(length),
        delivery,
        Metadata::default(),
    )?;
    let mut leveller = Leveller::new(gain, options.limit, spec)?;
    let progress = terminal::progress("inverting", Some(length));
    while let Some(block) = inversion
        .next_block()
        .with_context(|| format!("cannot invert {}", options.input.display()))?
    {
        leveller.push(&block, &mut |it| writer.write(it))?;
        progress.inc((block.len() / channels) as u64);
    }
    drop(progress);
    leveller.finish(&mut |it| writer.write(it))?;
    if writer.finish()? && !options.normalize {
        terminal::note("note: --limit, --normalize or --gain brings the peaks down");
    }

    let report = inversion.report();
    if let Some(error) = report.convergence {
        terminal::note(match recipe.has_bands() {
            true => format!(
                "spectral convergence of the bands {error:.1} dB (lower is better, but wrong flags can fit as well)"
            ),
            false => format!("spectral convergence {error:.1} dB (lower is better)"),
        });
    }
    report.notices.iter().for_each(tell);
    Ok(())
}

pub fn run(options: &Options) -> Result<()> {
    Target::new(&options.output, options.target)?;
    let failure = || format!("cannot invert {}", options.input.display());
    let (mut array, recipe) = options.open_magnitudes().with_context(failure)?;
    let mut known_phase = options.open_known_phase()?;
    if !options.batch {
        let inversion = Inversion::new(&mut array, &recipe).with_context(failure)?;
        let (inversion, speakers) =
            options.with_phases(&recipe, inversion, known_phase.as_mut())?;
        return play(options, &recipe, inversion, speakers, &options.output);
    }

    ensure!(!is_dash(&options.output), "--batch writes several files: give a name in place of -");
    let count = array.shape()[0];
    // A mistake in the last item must not leave the first ones written.
    for item in 0..count {
        Inversion::of_item(&mut array, &recipe, item)
            .with_context(|| format!("{}, item {item}", failure()))?;
    }
    for item in 0..count {
        let path = options.output_of(item, count);
        terminal::note(format_args!("{}:", path.display()));
        let inversion = Inversion::of_item(&mut array, &recipe, item)?;
        let (inversion, speakers) =
            options.with_phases(&recipe, inversion, known_phase.as_mut())?;
        play(options, &recipe, inversion, speakers, &path)?;
    }
    Ok(())
}
