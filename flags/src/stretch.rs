//! Tempo and pitch as flags.

use clap::{Arg, ArgAction, ArgMatches, Command};
use phaseret_engine::{Parameter, Stretch, StretchSetting, Unit};

const NO_HIGH_QUALITY: &str = "no-high-quality";
const PITCH_RATIO: &str = "pitch-ratio";

fn check(setting: StretchSetting, value: f64) -> Result<f64, String> {
    Stretch::new().with(setting, value).validate().map_err(|error| error.to_string())?;
    Ok(value)
}

/// The value of `--tempo`: a number, or a fraction such as 128/120.
///
/// # Errors
/// If it is neither, or out of range.
pub fn parse_tempo(text: &str) -> Result<f64, String> {
    check(StretchSetting::Tempo, parse_fraction(text, "128/120")?)
}

/// Returns semitones.
fn parse_pitch_ratio(text: &str) -> Result<f64, String> {
    let ratio = parse_fraction(text, "432/440")?;
    if !Stretch::PITCH_RATIOS.contains(&ratio) {
        let (least, most) = Stretch::PITCH_RATIOS.into_inner();
        return Err(format!(
            "a pitch ratio of {ratio} is not allowed: use {least} to {most}, where 2 is an octave up"
        ));
    }
    Ok(Stretch::new().with_pitch_ratio(ratio).pitch())
}

fn parse_fraction(text: &str, example: &str) -> Result<f64, String> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let [Ok(above), Ok(below)] = [above, below].map(|part| part.trim().parse::<f64>()) else {
        return Err(format!("use a plain number, such as 1.25, or a fraction, such as {example}"));
    };
    Ok(above / below)
}

/// All but the tempo, which only one of the programs can change.
fn pitch_settings() -> impl Iterator<Item = StretchSetting> {
    StretchSetting::ALL.iter().copied().filter(|&setting| setting != StretchSetting::Tempo)
}

fn setting_flag(setting: StretchSetting) -> Arg {
    let flag = Arg::new(setting.name()).long(setting.name());
    let Some(range) = setting.range() else {
        return flag.help(setting.description()).action(ArgAction::SetTrue);
    };
    let is_in_semitones = Parameter::Stretch(setting).unit() == Some(Unit::Semitones);
    let parse = move |text: &str| {
        check(setting, text.parse().map_err(|_| "use a plain number, such as 1.25")?)
    };
    flag.help(format!("{}: {} to {}", setting.description(), range.start(), range.end()))
        .value_name(if is_in_semitones { "SEMITONES" } else { "N" })
        .allow_negative_numbers(true)
        .value_parser(parse)
}

/// The settings of the pitch that the user gave. As clap arguments, it is one flag for each,
/// `--pitch-ratio` and `--no-high-quality`.
#[derive(Clone, Debug, Default)]
pub struct PitchFlags {
    given: Vec<(StretchSetting, f64)>,
}

impl PitchFlags {
    /// Whether the user gave a pitch or `--formant-shift`.
    pub fn has_shift(&self) -> bool {
        let shifts = [StretchSetting::Pitch, StretchSetting::FormantShift];
        self.given.iter().any(|(setting, _)| shifts.contains(setting))
    }

    /// The program's `defaults`, with the user's settings made.
    pub fn apply(&self, defaults: Stretch) -> Stretch {
        let give = |stretch: Stretch, &(setting, value): &_| stretch.with_given(setting, value);
        self.given.iter().fold(defaults, give)
    }
}

impl clap::FromArgMatches for PitchFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let value = |setting: StretchSetting| match setting.range() {
            Some(_) => matches.get_one::<f64>(setting.name()).copied(),
            None => matches.get_flag(setting.name()).then_some(1.0),
        };
        let given = pitch_settings().filter_map(|setting| Some((setting, value(setting)?)));
        let undone =
            matches.get_flag(NO_HIGH_QUALITY).then_some((StretchSetting::HighQuality, 0.0));
        let by_ratio = matches.get_one::<f64>(PITCH_RATIO).map(|&it| (StretchSetting::Pitch, it));
        Ok(Self { given: given.chain(undone).chain(by_ratio).collect() })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.given.extend(Self::from_arg_matches(matches)?.given);
        Ok(())
    }
}

impl clap::Args for PitchFlags {
    fn augment_args(command: Command) -> Command {
        let no_high_quality = Arg::new(NO_HIGH_QUALITY)
            .long(NO_HIGH_QUALITY)
            .action(ArgAction::SetTrue)
            .overrides_with(StretchSetting::HighQuality.name())
            .help("Use the shorter bass window, with a latency of 119 ms in place of 234");
        let pitch_ratio = Arg::new(PITCH_RATIO)
            .long(PITCH_RATIO)
            .value_name("RATIO")
            .allow_negative_numbers(true)
            .value_parser(parse_pitch_ratio)
            .conflicts_with(StretchSetting::Pitch.name())
            .help("In place of semitones, the factor on frequencies, such as 1.5 or 432/440");
        command.args(pitch_settings().map(setting_flag)).args([no_high_quality, pitch_ratio])
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
