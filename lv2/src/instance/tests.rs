//! What no host's command line can do: odd blocks, shared buffers, and changes at a known sample.

use std::f32::consts::TAU;

use phaseret_engine::{Parameter, SettingKind};

use super::*;
use crate::catalog::{Kind, PLUGINS};

/// In cycles per sample.
const TONE: f32 = 0.005;

/// A host whose outputs share their buffers with the inputs, and cross over in stereo.
struct Host {
    instance: Instance,
    values: Vec<Cell<f32>>,
}

impl Host {
    fn new(plugin: &'static Plugin) -> Self {
        let default = |port| if let Port::Control(it) = port { it.default() as f32 } else { 0.0 };
        let values = plugin.ports().into_iter().map(default).map(Cell::new).collect();
        Self { instance: Instance::new(plugin, 48_000).unwrap(), values }
    }

    fn value(&self, name: &str) -> &Cell<f32> {
        let is_named = |port: &Port| match port {
            Port::Control(control) => control.symbol() == name,
            other => *other == Port::Latency && name == "latency",
        };
        &self.values[self.instance.ports.iter().position(is_named).unwrap()]
    }

    fn activate(&mut self) {
        self.instance.activate(|port, _| std::slice::from_ref(&self.values[port])).unwrap();
    }

    /// Gives each input these samples, and returns the first output. It must not allocate.
    fn run(&mut self, samples: &[f32]) -> Vec<f32> {
        let buffers = [(); 2].map(|()| Vec::from_iter(samples.iter().copied().map(Cell::new)));
        let ports = self.instance.ports.clone();
        let last = self.instance.plugin.inputs - 1;
        let data = |port: usize, _| match ports[port] {
            Port::Input(channel) => &buffers[channel][..],
            Port::Output(channel) => &buffers[last - channel][..],
            _ => std::slice::from_ref(&self.values[port]),
        };
        let heap = allocation_counter::measure(|| self.instance.run(samples.len(), data).unwrap());
        assert_eq!(heap.count_total, 0);
        buffers[last].iter().map(Cell::get).collect()
    }
}

fn tone(length: usize) -> Vec<f32> {
    (0..length).map(|n| 0.25 * (TAU * (TONE * (n % 200) as f32)).sin()).collect()
}

fn noise(length: usize) -> Vec<f32> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..length).map(|_| rng.f32() - 0.5).collect()
}

#[test]
fn blocks_of_any_size_give_the_same_and_a_reset_starts_anew() {
    let mut rng = fastrand::Rng::with_seed(2);
    let input = noise(20_000);
    for plugin in &PLUGINS {
        let mut host = Host::new(plugin);
        host.value(if plugin.kind == Kind::Pitch { "pitch" } else { "iterations" }).set(4.0);
        let whole = host.run(&input);
        host.activate();
        let mut rest = &input[..];
        let mut pieces = Vec::new();
        while let Some(block) = rest.split_off(..rng.usize(0..700) >> rng.u8(0..9)) {
            pieces.extend(host.run(block));
        }
        pieces.extend(host.run(rest));
        assert!(whole == pieces && whole.iter().any(|&sample| sample > 0.2), "{plugin:?}");
    }
}

#[test]
fn a_bypass_is_the_input_at_the_reported_latency_within_25_ms() {
    let input = noise(50_000);
    for plugin in &PLUGINS {
        let changes: &[(&str, f32)] = match plugin.kind {
            Kind::Pitch => &[("pitch", 5.0), ("high_quality", 1.0), ("low_latency", 1.0)],
            _ => &[("iterations", 2.0), ("method", 4.0), ("method", 3.0)],
        };
        let mut host = Host::new(plugin);
        let gain = (plugin.inputs / plugin.outputs()) as f32;
        for &(name, value) in changes {
            host.value(name).set(value);
            host.value("enabled").set(1.0);
            host.run(&[]);
            let latency = host.value("latency").get() as usize;
            host.run(&input[..30_000]);
            host.value("enabled").set(0.0);
            let output = host.run(&input[30_000..]);
            assert_eq!(host.value("latency").get() as usize, latency);
            let mut pairs = output.iter().zip(&input[30_000 - latency..]).skip(1200);
            assert!(pairs.all(|(own, dry)| (own - gain * dry).abs() < 1e-4), "{plugin:?}, {name}");
        }
    }
}

#[test]
fn each_control_changes_without_a_click() {
    let input = tone(60_000);
    for plugin in &PLUGINS {
        for port in plugin.ports() {
            let Port::Control(control) = port else { continue };
            let mut host = Host::new(plugin);
            let default = control.default() as f32;
            if plugin.kind == Kind::Pitch {
                host.value("pitch").set(2.0);
            }
            let other = match (control.parameter, control.parameter.kind()) {
                (Parameter::Gain | Parameter::GainDb, _) => {
                    *control.parameter.limits().start() as f32
                }
                (_, SettingKind::Switch) => 1.0 - default,
                // The last method is as clean as the default, and has another latency.
                (_, SettingKind::Choice(choices)) => (choices.len() - 1) as f32,
                _ => 2.0,
            };
            let mut output = Vec::new();
            for (block, value) in input.chunks(15_037).zip([default, other].into_iter().cycle()) {
                host.value(&control.symbol()).set(value);
                output.extend(host.run(block));
            }
            // A click would bend the sound far more than the tone itself does, at its loudest and highest.
            let own =
                0.25 * (plugin.inputs / plugin.outputs()) as f32 * (1.13 * TAU * TONE).powi(2);
            let bends = output[14_000..].windows(3).map(|it| (it[0] - 2.0 * it[1] + it[2]).abs());
            let bend = bends.fold(0.0, f32::max) / own;
            assert!((0.1..2.0).contains(&bend), "{plugin:?}, {control:?}: {bend}");
        }
    }
}

#[test]
fn any_value_at_any_port_is_survived() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut input = noise(600);
    input[7] = f32::NAN;
    let values = [f32::NAN, f32::INFINITY, -1e30, -1.0, 0.0, 0.4, 1.0, 2.6, 7.0];
    for plugin in &PLUGINS {
        let mut host = Host::new(plugin);
        for _ in 0..150 {
            host.values[rng.usize(..host.values.len())].set(rng.choice(values).unwrap());
            assert!(host.run(&input[..rng.usize(..600)]).iter().all(|sample| sample.is_finite()));
        }
        host.instance.run(300, |_, _| &[]).unwrap();
    }
}

#[test]
fn the_latency_is_there_straight_after_activation_with_the_controls_as_they_are_set() {
    for (plugin, name, value, latency) in [
        (&PLUGINS[0], "pitch", 3.0, 5576.0),
        (&PLUGINS[1], "low_latency", 1.0, 3264.0),
        (&PLUGINS[2], "iterations", 3.0, 2304.0),
        (&PLUGINS[4], "method", 3.0, 2560.0),
    ] {
        let mut host = Host::new(plugin);
        // A host need not have connected anything yet.
        host.instance.activate(|_, _| &[]).unwrap();
        host.value(name).set(value);
        host.activate();
        assert_eq!(host.value("latency").get(), latency, "{plugin:?}");
    }
}

#[test]
fn the_two_gains_of_an_input_multiply_and_the_lowest_in_decibels_mutes() {
    let mut host = Host::new(&PLUGINS[4]);
    host.value("enabled").set(0.0);
    host.value("gain_db_1").set(-60.0);
    for (linear, decibels, gain) in [(1.0, 0.0, 1.0), (0.5, 20.0, 5.0), (1000.0, 6.0, 1000.0)] {
        host.value("gain_0").set(linear);
        host.value("gain_db_0").set(decibels);
        host.activate();
        let last = host.run(&[0.5; 3000])[2999];
        assert!((last / (0.5 * gain) - 1.0).abs() < 1e-5, "{linear}, {decibels}: {last}");
    }
}

#[test]
fn a_switch_that_is_toggled_at_every_sample_is_under_3_decibels_louder() {
    let input = tone(12_000);
    let peak = |samples: &[f32]| samples.iter().fold(0.0, |peak, it| it.abs().max(peak));
    for (plugin, name) in [(0, "enabled"), (0, "low_latency"), (2, "enabled"), (2, "method")] {
        let mut host = Host::new(&PLUGINS[plugin]);
        host.value(if plugin == 0 { "pitch" } else { "iterations" }).set(3.0);
        let (before, rest) = input.split_at(8000);
        let (during, after) = rest.split_at(600);
        host.run(before);
        let mut output = Vec::new();
        for sample in during {
            host.value(name).set(1.0 - host.value(name).get());
            output.extend(host.run(&[*sample]));
        }
        output.extend(host.run(after));
        let rise = 20.0 * (peak(&output) / peak(&input)).log10();
        assert!(rise < 3.0, "{plugin}, {name}: {rise} dB");
    }
}
