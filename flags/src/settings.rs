//! The engine's settings as flags.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command};
use phaseret_engine::{Setting, SettingKind, Settings, SettingsError, Value};

const MEL: &str = "mel";
const MEL_HEADING: &str = "Mel bands";

/// As in librosa and torchaudio.
const DEFAULT_BANDS: usize = 128;

/// Its help names the default, but the flag has none, so that a program can tell what was chosen.
fn setting_flag(setting: Setting) -> Arg {
    let default = match Settings::new().get(setting) {
        own if setting == Setting::Bands => format!("{own}; with --{MEL} {DEFAULT_BANDS}"),
        own => own.to_string(),
    };
    let flag = Arg::new(setting.name())
        .long(setting.name())
        .help(format!("{} [default: {}]", setting.description(), default))
        .help_heading(if setting.is_mel() { MEL_HEADING } else { "Settings" });
    match setting.kind() {
        SettingKind::Choice(choices) => {
            let names = choices.iter().map(|c| PossibleValue::new(c.name()).help(c.description()));
            let parser = PossibleValuesParser::new(names).try_map(move |name| setting.parse(&name));
            flag.value_name("NAME").value_parser(parser)
        }
        _ => (flag.value_name("N").allow_negative_numbers(true))
            .value_parser(move |text: &str| setting.parse(text)),
    }
}

/// The settings that the user gave. As clap arguments, it is one flag for each setting, and `--mel`.
#[derive(Clone, Debug, Default)]
pub struct SettingFlags {
    given: Vec<(Setting, Value)>,
    mel: bool,
}

impl SettingFlags {
    /// Whether the user gave this one.
    pub fn has(&self, setting: Setting) -> bool {
        self.values(setting).next().is_some()
    }

    /// The values given for one setting: several only where a program lets its flag take a list.
    pub fn values(&self, setting: Setting) -> impl Iterator<Item = Value> {
        self.given.iter().filter(move |(given, _)| *given == setting).map(|&(_, value)| value)
    }

    /// Whether the user gave `--mel`, or any setting for mel bands.
    pub fn asks_for_mel(&self) -> bool {
        self.mel || self.given.iter().any(|(setting, _)| setting.is_mel())
    }

    /// `defaults` with the usual mel bands, if the user asks for any.
    pub fn with_any_mel(&self, defaults: Settings) -> Settings {
        if self.asks_for_mel() { defaults.with_bands(DEFAULT_BANDS) } else { defaults }
    }

    /// `defaults` with the user's settings made. They are not yet checked together.
    ///
    /// # Errors
    /// If a value is out of range, which parsing has ruled out.
    pub fn apply(&self, defaults: Settings) -> Result<Settings, SettingsError> {
        let mut settings = self.with_any_mel(defaults);
        self.given.iter().try_for_each(|&(setting, value)| settings.set(setting, value))?;
        Ok(settings)
    }
}

impl clap::FromArgMatches for SettingFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = Setting::ALL.iter().flat_map(|&setting| {
            let values = matches.try_get_many::<Value>(setting.name()).ok().flatten();
            values.into_iter().flatten().map(move |&value| (setting, value))
        });
        Ok(Self { given: given.collect(), mel: matches.get_flag(MEL) })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        let Self { given, mel } = Self::from_arg_matches(matches)?;
        self.given.extend(given);
        self.mel |= mel;
        Ok(())
    }
}

impl clap::Args for SettingFlags {
    fn augment_args(command: Command) -> Command {
        let mel = Arg::new(MEL)
            .long(MEL)
            .action(ArgAction::SetTrue)
            .help("Rebuild the sound from mel bands alone; each flag below implies it")
            .help_heading(MEL_HEADING);
        let (of_mel, others): (Vec<Setting>, _) =
            Setting::ALL.iter().partition(|setting| setting.is_mel());
        command
            .args(others.into_iter().map(setting_flag))
            .arg(mel)
            .args(of_mel.into_iter().map(setting_flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
