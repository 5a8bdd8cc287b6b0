//! The effects as flags.

use clap::{Arg, ArgAction, ArgMatches, Command};
use phaseret_engine::{EffectSetting, Effects, Parameter, SettingKind, Unit};

const HEADING: &str = "Effects";

/// All but the freeze, which is a switch in one program and a span of time in the other.
fn shared_settings() -> impl Iterator<Item = EffectSetting> {
    EffectSetting::ALL.iter().copied().filter(|&setting| setting != EffectSetting::Freeze)
}

fn is_switch(setting: EffectSetting) -> bool {
    Parameter::Effect(setting).kind() == SettingKind::Switch
}

fn parse(setting: EffectSetting, text: &str) -> Result<f64, String> {
    let value = text.parse().map_err(|_| "use a plain number, such as 0.5")?;
    let effects = match setting {
        // A flag that is left out is the way to have none.
        EffectSetting::Morph => Effects::new().with_morph(value),
        _ => Effects::new().with(setting, value),
    };
    effects.validate().map_err(|error| error.to_string())?;
    Ok(value)
}

fn setting_flag(setting: EffectSetting) -> Arg {
    let flag = Arg::new(setting.name()).long(setting.name()).help_heading(HEADING);
    if is_switch(setting) {
        return flag.help(setting.description()).action(ArgAction::SetTrue);
    }
    let parameter = Parameter::Effect(setting);
    let flag = match parameter.unit() {
        Some(Unit::Seconds) => {
            let help = format!("{}, up to {}", setting.description(), parameter.limits().end());
            flag.value_name("SECONDS").help(help)
        }
        _ => flag.value_name("N").help(setting.description()),
    };
    flag.allow_negative_numbers(true).value_parser(move |text: &str| parse(setting, text))
}

/// The effects that the user gave. As clap arguments, it is one flag for each but the freeze.
#[derive(Clone, Copy, Debug, Default)]
pub struct EffectFlags(Effects);

impl EffectFlags {
    /// The heading of these flags in `--help`.
    pub const HEADING: &str = HEADING;

    /// They are in range.
    pub fn effects(&self) -> Effects {
        self.0
    }
}

impl clap::FromArgMatches for EffectFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self::default();
        flags.update_from_arg_matches(matches)?;
        Ok(flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for setting in shared_settings() {
            let value = match is_switch(setting) {
                true => matches.get_flag(setting.name()).then_some(1.0),
                false => matches.get_one::<f64>(setting.name()).copied(),
            };
            self.0 = value.map_or(self.0, |value| self.0.with(setting, value));
        }
        Ok(())
    }
}

impl clap::Args for EffectFlags {
    fn augment_args(command: Command) -> Command {
        command.args(shared_settings().map(setting_flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
