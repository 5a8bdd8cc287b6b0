//! Prints the tables of single frames in docs/performance.md.

mod common;
mod timing;

use common::{SIZES, cases, fft_pair, music, synthesis, usual};
use phaseret_engine::{Magnitudes, Processor, Settings};
use phaseret_tests::signals::{RATE, noise};
use phaseret_tests::spectrograms::noisy;
use timing::{least_times, processing, quantile, times};

/// Microseconds and FFT pairs for one call. Short turns let both feel the same clock speed.
fn cost(mut work: impl FnMut(), mut pair: impl FnMut()) -> (f64, f64) {
    let mut turn = |_| {
        let own = quantile(&times(60, &mut work), 0.5);
        (own, own / quantile(&times(200, &mut pair), 0.5))
    };
    let (microseconds, pairs): (Vec<f64>, Vec<f64>) = (0..40).map(&mut turn).unzip();
    (quantile(&microseconds, 0.5), quantile(&pairs, 0.5))
}

/// The times of one run, and each call's least time in five identical runs.
fn raw_and_own_times<W: FnMut()>(calls: usize, start: impl Fn() -> W) -> [Vec<f64>; 2] {
    [times(calls, start()), least_times(|| times(calls, start()))]
}

fn print_costs() {
    // Where its buffers happen to lie changes the pair's speed. The fastest is the strictest unit.
    let timed = |mut pair| (quantile(&times(2000, &mut pair), 0.1), pair);
    let candidates: Vec<_> = (0..16).map(|_| timed(fft_pair())).collect();
    let (time, mut pair) = candidates.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    println!("One FFT pair: {time:.2} µs\n");
    println!(
        "| per frame (look-ahead, iterations) | µs | FFT pairs | target | libphaseret | times as fast |"
    );
    println!("| --- | --- | --- | --- | --- | --- |");
    for case in cases() {
        let (time, pairs) = cost(synthesis(&case.settings, music(&case.settings)), &mut pair);
        let (baseline, target) = case.pairs;
        let against = baseline
            .map_or(" |".to_owned(), |baseline| format!("{baseline} | {:.1}", baseline / pairs));
        println!("| {case} | {time:.1} | {pairs:.2} | {target} | {against} |");
    }
}

/// A frame's median time in microseconds, in the quietest of several turns.
fn frame_time(settings: &Settings, frames: Vec<Vec<f32>>) -> f64 {
    let mut work = synthesis(settings, frames);
    (0..20).map(|_| quantile(&times(100, &mut work), 0.5)).fold(f64::MAX, f64::min)
}

fn print_sizes() {
    println!("\n| FFT size; Hann, hop of a quarter | µs an update | µs a frame |");
    println!("| --- | --- | --- |");
    for settings in SIZES.map(usual) {
        let [usual, more] = [24, 124].map(|iterations| {
            frame_time(&settings.clone().with_iterations(iterations), music(&settings))
        });
        println!("| {} | {:.2} | {usual:.0} |", settings.fft_size(), (more - usual) / 100.0);
    }
}

fn print_rough() {
    println!("\n| the defaults | µs a frame |");
    println!("| --- | --- |");
    let auto = Settings::new();
    let exact = music(&Settings::new());
    for (name, settings, frames) in [
        ("`magnitudes=exact`", auto.clone().with_magnitudes(Magnitudes::Exact), exact.clone()),
        ("`auto` on exact magnitudes", auto.clone(), exact.clone()),
        ("`auto` on 1 dB of noise", auto.clone(), noisy(&exact, 1.0)),
        ("`auto` on 3 dB of noise", auto, noisy(&exact, 3.0)),
    ] {
        println!("| {name} | {:.0} |", frame_time(&settings, frames));
    }
}

fn print_worst_frames() {
    const FRAMES: usize = 4000;
    let settings = Settings::new();
    let length = FRAMES * settings.hop();
    let fade = (0..)
        .zip(noise(length, 1))
        .map(|(n, sample)| sample * (-105.0 * n as f32 / length as f32).exp());
    println!(
        "\n| defaults, with analysis | 99.9th percentile in µs | the same, least of five runs |"
    );
    println!("| --- | --- | --- |");
    for (name, signal) in [
        ("noise", noise(length, 1)),
        ("silence", vec![0.0; length]),
        ("fade into denormals", fade.collect()),
    ] {
        let runs =
            raw_and_own_times(FRAMES, || processing(&settings, 1, settings.hop(), signal.clone()));
        let [raw, own] = runs.map(|times| quantile(&times, 0.999));
        println!("| {name} | {raw:.0} | {own:.0} |");
    }
}

fn print_changes() {
    let input = noise(2 * 256, 4);
    let mut output = [0.0; 2 * 256];
    let [mut running, mut spare] = [(); 2].map(|()| Processor::new(&Settings::new(), 2).unwrap());
    let mut play = |processor: &mut Processor| {
        quantile(&times(100, || processor.process(&input, &mut output).unwrap()), 0.5)
    };
    let mut hops = Vec::new();
    let mut resumes = Vec::new();
    for _ in 0..30 {
        hops.push(play(&mut running));
        resumes.extend(times(1, || spare.resume(&mut running).unwrap()));
        std::mem::swap(&mut running, &mut spare);
    }
    running.set_bypass(true);
    let hop = quantile(&hops, 0.5);
    let resume = quantile(&resumes, 0.5);
    let bypassed = play(&mut running);
    println!("\nStereo, in µs: a hop {hop:.0}, a resume {resume:.0}, a bypassed hop {bypassed:.1}");
}

fn print_scaling() {
    println!("\n| channels | iterations | µs per frame | µs per channel and iteration |");
    println!("| --- | --- | --- | --- |");
    for (channels, iterations) in [(1, 24), (2, 24), (8, 24), (32, 24), (1, 96), (1, 384)] {
        let settings = Settings::new().with_iterations(iterations);
        let work =
            processing(&settings, channels, settings.hop(), noise(channels * RATE as usize, 3));
        let time = quantile(&times(300, work), 0.5);
        println!(
            "| {channels} | {iterations} | {time:.0} | {:.2} |",
            time / (channels * iterations) as f64
        );
    }
}

fn main() {
    print_costs();
    print_sizes();
    print_rough();
    print_worst_frames();
    print_changes();
    print_scaling();
}
