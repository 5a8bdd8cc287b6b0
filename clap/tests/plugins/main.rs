//! The plug-ins in a small host of each format. Every test runs in both, and fails if a block allocates.

#![allow(unsafe_code, reason = "a host calls foreign code")]
#![allow(
    clippy::undocumented_unsafe_blocks,
    reason = "each is a call that its format's contract allows"
)]

mod bundles;
mod clap_host;
mod released;
mod sound;
mod state;
mod vst3_host;

use std::path::Path;

use phaseret_engine::Parameter;

const RATE: u32 = 48_000;
const PITCH: &str = "phaseret Pitch";
const FREEZE: &str = "phaseret Freeze";
const MORPH: &str = "phaseret Morph";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Format {
    Clap,
    Vst3,
}

const FORMATS: [Format; 2] = [Format::Clap, Format::Vst3];

/// A parameter as a host sees it.
#[derive(Clone, Debug, PartialEq)]
struct Description {
    id: u32,
    name: String,
    least: f64,
    most: f64,
    default: f64,
    is_automatable: bool,
    is_bypass: bool,
}

/// A point of automation: its sample, the parameter's name, and the value in its unit.
type Point = (usize, &'static str, f64);

/// A buffer for each channel.
type Sound = Vec<Vec<f32>>;

trait Host {
    /// What sessions find the plug-in by.
    fn plugin_id(&self) -> String;
    fn parameters(&mut self) -> Vec<Description>;
    fn get(&mut self, id: u32) -> f64;
    /// As a user does, with a slider.
    fn set(&mut self, id: u32, value: f64);
    fn text(&mut self, id: u32, value: f64) -> String;
    fn parse(&mut self, id: u32, text: &str) -> Option<f64>;
    fn save(&mut self) -> Vec<u8>;
    /// Returns whether the plug-in took it.
    fn load(&mut self, state: &[u8]) -> bool;
    /// Ends any activation first.
    fn activate(&mut self, rate: u32, channels: usize);
    fn reset(&mut self);
    fn latency(&mut self) -> usize;
    fn tail(&mut self) -> Option<usize>;
    /// Whether it has said, since the last call, that its latency is to change.
    fn wants_new_latency(&mut self) -> bool;
    /// One block, in place. An empty side chain is not connected.
    fn process(&mut self, main: &mut Sound, side: &mut Sound, points: &[(usize, u32, f64)]);
}

fn id(name: &str) -> u32 {
    Parameter::from_name(name).unwrap().id()
}

/// Without a library's file it is the one in this program, whose allocations can be counted.
fn open(format: Format, name: &str, library: Option<&Path>) -> Box<dyn Host> {
    match format {
        Format::Clap => Box::new(clap_host::ClapHost::open(name, library)),
        Format::Vst3 => Box::new(vst3_host::Vst3Host::open(name, library)),
    }
}

/// Active at the usual rate, with these values.
fn start(format: Format, name: &str, channels: usize, values: &[(&str, f64)]) -> Box<dyn Host> {
    let mut host = open(format, name, None);
    values.iter().for_each(|&(name, value)| host.set(id(name), value));
    host.activate(RATE, channels);
    host
}

fn without_allocating<T>(work: impl FnOnce() -> T) -> T {
    let mut result = None;
    assert_eq!(allocation_counter::measure(|| result = Some(work())).count_total, 0);
    result.unwrap()
}

/// Plays sound through it in blocks whose sizes go round.
fn play(
    host: &mut dyn Host,
    main: &Sound,
    side: &Sound,
    points: &[Point],
    sizes: &[usize],
) -> Sound {
    let mut output = vec![Vec::new(); main.len()];
    for size in sizes.iter().cycle() {
        let start = output[0].len();
        let end = main[0].len().min(start + size);
        if start == main[0].len() {
            break;
        }
        let part = |sound: &Sound| Vec::from_iter(sound.iter().map(|it| it[start..end].to_vec()));
        let due = points.iter().filter(|point| (start..end).contains(&point.0));
        let due =
            Vec::from_iter(due.map(|&(sample, name, value)| (sample - start, id(name), value)));
        let mut block = part(main);
        host.process(&mut block, &mut part(side), &due);
        output.iter_mut().zip(block).for_each(|(all, block)| all.extend(block));
    }
    output
}

fn tone(hertz: f64, rate: u32, length: usize) -> Vec<f32> {
    let step = std::f64::consts::TAU * hertz / f64::from(rate);
    (0..length).map(|n| 0.25 * (step * n as f64).sin() as f32).collect()
}

/// Of a single tone, by its first and last rising zero.
fn frequency(sound: &[f32], rate: u32) -> f64 {
    let rises = Vec::from_iter((1..sound.len()).filter(|&n| sound[n - 1] < 0.0 && sound[n] >= 0.0));
    (rises.len() - 1) as f64 * f64::from(rate) / (rises[rises.len() - 1] - rises[0]) as f64
}

#[track_caller]
fn assert_frequency(sound: &[f32], rate: u32, wanted: f64) {
    let found = frequency(sound, rate);
    let cents = 1200.0 * (found / wanted).log2();
    assert!(cents.abs() < 5.0, "{found} Hz, not {wanted}");
}

/// In decibels.
fn level(sound: &[f32]) -> f32 {
    10.0 * (sound.iter().map(|it| it * it).sum::<f32>() / sound.len() as f32).log10()
}
