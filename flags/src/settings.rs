//! The engine's settings as flags.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgMatches, Command};
use phaseret_engine::{Setting, SettingKind, Settings, SettingsError, Value};

/// Its help names the default, but the flag has none, so that a program can tell what was chosen.
fn setting_flag(setting: Setting) -> Arg {
    let flag = Arg::new(setting.name())
        .long(setting.name())
        .help(format!("{} [default: {}]", setting.description(), Settings::new().get(setting)))
        .help_heading("Settings");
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

/// The settings that the user gave. As clap arguments, it is one flag for each setting.
#[derive(Clone, Debug, Default)]
pub struct SettingFlags(Vec<(Setting, Value)>);

impl SettingFlags {
    /// Whether the user gave this one.
    pub fn has(&self, setting: Setting) -> bool {
        self.values(setting).next().is_some()
    }

    /// The values given for one setting: several only where a program lets its flag take a list.
    pub fn values(&self, setting: Setting) -> impl Iterator<Item = Value> {
        self.0.iter().filter(move |(given, _)| *given == setting).map(|&(_, value)| value)
    }

    /// `defaults` with the user's settings made. They are not yet checked together.
    ///
    /// # Errors
    /// If a value is out of range, which parsing has ruled out.
    pub fn apply(&self, mut defaults: Settings) -> Result<Settings, SettingsError> {
        self.0.iter().try_for_each(|&(setting, value)| defaults.set(setting, value))?;
        Ok(defaults)
    }
}

impl clap::FromArgMatches for SettingFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = Setting::ALL.iter().flat_map(|&setting| {
            let values = matches.try_get_many::<Value>(setting.name()).ok().flatten();
            values.into_iter().flatten().map(move |&value| (setting, value))
        });
        Ok(Self(given.collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.extend(Self::from_arg_matches(matches)?.0);
        Ok(())
    }
}

impl clap::Args for SettingFlags {
    fn augment_args(command: Command) -> Command {
        command.args(Setting::ALL.iter().copied().map(setting_flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
