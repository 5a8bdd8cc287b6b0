//! The engine's parameters and the library's choices, as TypeScript. The package has no list of its own.

use phaseret_engine::{
    Choice, EffectSetting, Method, Parameter, Setting, SettingKind, StretchSetting,
};
use phaseret_spectrogram::{Convention, Layout, Normalization, Recipe, Scale, Taper};

use crate::controls;
use crate::options::camel_case;

const PARAMETER: &str = "\
/** What a control needs to know of an `AudioParam`. A switch is 0 or 1. */
export interface Parameter {
  readonly label: string;
  readonly description: string;
  readonly defaultValue: number;
  readonly minValue: number;
  readonly maxValue: number;
  /** What a slider should cover. */
  readonly usefulRange: readonly [number, number];
}
";

fn union(choices: &[Choice]) -> String {
    Vec::from_iter(choices.iter().map(|choice| format!("{:?}", choice.name()))).join(" | ")
}

/// An interface with an optional field for each parameter.
fn interface(name: &str, parameters: impl Iterator<Item = Parameter>) -> String {
    let field = |parameter: Parameter| {
        let kind = match parameter.kind() {
            SettingKind::Choice(choices) => union(choices),
            SettingKind::Switch => "boolean".to_owned(),
            _ => "number".to_owned(),
        };
        format!(
            "  /** {}. */\n  {}?: {kind};\n",
            parameter.description(),
            camel_case(parameter.name())
        )
    };
    format!("export interface {name} {{\n{}}}\n", String::from_iter(parameters.map(field)))
}

/// An object that describes each of a node's parameters, in the order of their values.
fn table(name: &str, parameters: impl Iterator<Item = Parameter>) -> String {
    let row = |parameter: Parameter| {
        let (least, most) = parameter.limits().into_inner();
        format!(
            "  {}: {{ label: {:?}, description: {:?}, defaultValue: {}, minValue: {least}, maxValue: {most}, \
             usefulRange: {:?} }} as Parameter,\n",
            camel_case(parameter.name()),
            parameter.label(),
            parameter.description(),
            parameter.default_value(),
            <[f64; 2]>::from(parameter.useful_range().into_inner()),
        )
    };
    format!("export const {name} = {{\n{}}} as const;\n", String::from_iter(parameters.map(row)))
}

/// An object with each choice's description, and whatever `more` adds for its index.
fn choices(name: &str, choices: &[Choice], more: impl Fn(usize) -> String) -> String {
    let row = |(index, choice): (usize, &Choice)| {
        format!(
            "  {:?}: {{ description: {:?}{} }},\n",
            choice.name(),
            choice.description(),
            more(index)
        )
    };
    format!(
        "export const {name} = {{\n{}}} as const;\n",
        String::from_iter(choices.iter().enumerate().map(row))
    )
}

pub fn typescript() -> String {
    let rate = |index: usize| match Recipe::new().with_convention(Convention::ALL[index]).rate() {
        Some(rate) => format!(", sampleRate: {rate}"),
        None => ", sampleRate: undefined".to_owned(),
    };
    let alias =
        |name: &str, choices: &[Choice]| format!("export type {name} = {};\n", union(choices));
    [
        "// Made by tools/build.ts from the engine's catalogue.\n".to_owned(),
        PARAMETER.to_owned(),
        interface("Settings", Setting::ALL.iter().copied().map(Parameter::Retrieval)),
        interface("StretchSettings", StretchSetting::ALL.iter().copied().map(Parameter::Stretch)),
        interface(
            "Effects",
            EffectSetting::ALL.iter().copied().map(Parameter::Effect).chain([Parameter::Bypass]),
        ),
        table("stretchParameters", controls::of_stretch_node()),
        table("invertParameters", controls::of_invert_node()),
        format!("export const transportParameters = {:?} as const;\n", controls::TRANSPORT),
        choices("methods", Method::CHOICES, |_| String::new()),
        choices("conventions", Convention::CHOICES, rate),
        choices("scales", Scale::CHOICES, |_| String::new()),
        choices("layouts", Layout::CHOICES, |_| String::new()),
        alias("Window", Taper::CHOICES),
        alias("Normalization", Normalization::CHOICES),
    ]
    .join("\n")
}
