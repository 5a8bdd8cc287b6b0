//! The bundle's description, in the Turtle that hosts read.

use phaseret_engine::{EffectSetting, Parameter, SettingKind, SliderTaper, Stretch, Unit};

use crate::catalog::{Control, Kind, PLUGINS, Plugin, Port};

const PREFIXES: &str = "\
@prefix doap: <http://usefulinc.com/ns/doap#> .
@prefix foaf: <http://xmlns.com/foaf/0.1/> .
@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
@prefix pprops: <http://lv2plug.in/ns/ext/port-props#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix units: <http://lv2plug.in/ns/extensions/units#> .
";

/// Hosts show its name and its maintainer beside each plug-in.
const PROJECT: &str = "
<urn:phaseret:project>
	a doap:Project ;
	doap:name \"phaseret\" ;
	doap:maintainer [ a foaf:Person ; foaf:name \"The phaseret contributors\" ] .
";

/// LV2's minor version rises by 2 when ports are added. Odd numbers and 0 mean "unreleased" to hosts.
const MINOR_VERSION: u32 = 6;

/// The text of `manifest.ttl`, given the names of the bundle's other two files.
pub fn manifest(binary: &str, description: &str) -> String {
    let entries = PLUGINS.iter().map(|plugin| {
        let uri = plugin.uri.to_string_lossy();
        format!("\n<{uri}> a lv2:Plugin ;\n\tlv2:binary <{binary}> ;\n\trdfs:seeAlso <{description}> .\n")
    });
    PREFIXES.to_owned() + &entries.collect::<String>()
}

/// The text of the file that describes the plug-ins and their ports.
pub fn description() -> String {
    PREFIXES.to_owned() + PROJECT + &PLUGINS.iter().map(describe_plugin).collect::<String>()
}

fn describe_plugin(plugin: &Plugin) -> String {
    let (class, comment) = match plugin.kind {
        Kind::Pitch => ("PitchPlugin", "Shifts the pitch and the formants"),
        Kind::Invert => {
            ("SpectralPlugin", "Freezes, blurs or sustains the magnitudes, and rebuilds the phase")
        }
        Kind::Mix => (
            "MixerPlugin",
            "Mixes two microphones on one source without comb filtering, or morphs between two sounds",
        ),
    };
    let ports = plugin.ports().into_iter().enumerate().map(|(index, port)| {
        format!("[\n\t\t{} ;\n\t\tlv2:index {index}\n\t]", describe_port(port).join(" ;\n\t\t"))
    });
    let facts = [
        format!("a lv2:Plugin, lv2:{class}"),
        format!("doap:name \"phaseret {}\"", plugin.name),
        format!("rdfs:comment \"{comment}\""),
        "doap:license <https://spdx.org/licenses/MIT>, <https://spdx.org/licenses/Apache-2.0>"
            .to_owned(),
        "lv2:project <urn:phaseret:project>".to_owned(),
        format!("lv2:minorVersion {MINOR_VERSION}"),
        "lv2:microVersion 0".to_owned(),
        "lv2:optionalFeature lv2:hardRTCapable".to_owned(),
        format!("lv2:port {}", Vec::from_iter(ports).join(", ")),
    ];
    format!("\n<{}>\n\t{} .\n", plugin.uri.to_string_lossy(), facts.join(" ;\n\t"))
}

fn describe_port(port: Port) -> Vec<String> {
    let head = |classes: &str, symbol: &str, label: &str| {
        vec![
            format!("a {classes}"),
            format!("lv2:symbol {symbol:?}"),
            format!("lv2:name {label:?}"),
        ]
    };
    match port {
        Port::Input(channel) => {
            let number = channel + 1;
            head("lv2:InputPort, lv2:AudioPort", &format!("in_{number}"), &format!("In {number}"))
        }
        Port::Output(channel) => {
            let number = channel + 1;
            head(
                "lv2:OutputPort, lv2:AudioPort",
                &format!("out_{number}"),
                &format!("Out {number}"),
            )
        }
        Port::Latency => {
            [head("lv2:OutputPort, lv2:ControlPort", "latency", "Latency"), describe_latency()]
                .concat()
        }
        Port::Control(control) => {
            let head = head("lv2:InputPort, lv2:ControlPort", &control.symbol(), &label(control));
            [head, describe_control(control)].concat()
        }
    }
}

fn label(control: Control) -> String {
    let label = control.parameter.label();
    match control.channel {
        _ if control.is_enabled_port() => "Enabled".to_owned(),
        // Some hosts find a port by its label, so the two gains of an input must differ.
        Some(channel) if control.parameter.unit() == Some(Unit::Decibels) => {
            format!("{label} {channel} (dB)")
        }
        Some(channel) => format!("{label} {channel}"),
        None => label,
    }
}

fn describe_latency() -> Vec<String> {
    let longest = Stretch::new().with_high_quality(true).latency(u32::MAX);
    vec![
        "lv2:designation lv2:latency".to_owned(),
        "lv2:portProperty lv2:reportsLatency, lv2:integer, pprops:notOnGUI".to_owned(),
        "units:unit units:frame".to_owned(),
        "lv2:minimum 0".to_owned(),
        format!("lv2:maximum {longest}"),
    ]
}

fn describe_control(control: Control) -> Vec<String> {
    let parameter = control.parameter;
    // LV2 has one range for the limits and the slider. The first ports were released with the limits.
    let range = if control.is_optional { parameter.useful_range() } else { parameter.limits() };
    let comment = match control.is_enabled_port() {
        true => "Off passes the input on with the same latency",
        false => parameter.description(),
    };
    let mut facts = vec![
        format!("rdfs:comment {comment:?}"),
        format!("lv2:default {}", control.default()),
        format!("lv2:minimum {}", range.start()),
        format!("lv2:maximum {}", range.end()),
    ];
    let kind = parameter.kind();
    let is_choice = matches!(kind, SettingKind::Choice(_));
    let properties = [
        (kind == SettingKind::Switch, "lv2:toggled"),
        (is_choice || matches!(kind, SettingKind::Integer(_)), "lv2:integer"),
        (is_choice, "lv2:enumeration"),
        (control.is_optional, "lv2:connectionOptional"),
        (control.is_hidden, "pprops:notOnGUI"),
        (!parameter.is_cheap(), "pprops:expensive"),
        (
            parameter.taper() == SliderTaper::Logarithmic && *range.start() > 0.0,
            "pprops:logarithmic",
        ),
    ];
    let holding = properties.into_iter().filter(|&(holds, _)| holds);
    facts.extend(holding.map(|(_, property)| format!("lv2:portProperty {property}")));
    if let SettingKind::Choice(choices) = kind {
        facts.extend(choices.iter().enumerate().map(|(value, choice)| {
            format!("lv2:scalePoint [ rdfs:label {:?} ; rdf:value {value} ]", choice.name())
        }));
    }
    if parameter == Parameter::Effect(EffectSetting::Morph) {
        facts.push(format!(
            "lv2:scalePoint [ rdfs:label \"off\" ; rdf:value {} ]",
            control.default()
        ));
    }
    facts.extend(unit(parameter).map(|unit| format!("units:unit units:{unit}")));
    facts.extend(control.is_enabled_port().then(|| "lv2:designation lv2:enabled".to_owned()));
    facts
}

fn unit(parameter: Parameter) -> Option<&'static str> {
    match parameter.unit() {
        Some(Unit::Decibels) => Some("db"),
        Some(Unit::Seconds) => Some("s"),
        Some(Unit::Semitones) => Some("semitone12TET"),
        _ => (parameter == Parameter::Gain).then_some("coef"),
    }
}
