//! Timing single calls.

use std::time::Instant;

use phaseret_engine::{Processor, Settings};

/// One call's time in microseconds.
pub fn time(work: &mut impl FnMut()) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64() * 1e6
}

/// The times of calls that follow each other at once.
pub fn times(calls: usize, mut work: impl FnMut()) -> Vec<f64> {
    (0..calls).map(|_| time(&mut work)).collect()
}

/// Each call's least time in five identical runs. That leaves out the machine's interruptions, and
/// keeps whatever depends on the signal.
pub fn least_times(run: impl Fn() -> Vec<f64>) -> Vec<f64> {
    let least = |a: Vec<f64>, b: Vec<f64>| a.into_iter().zip(b).map(|(a, b)| a.min(b)).collect();
    (0..5).map(|_| run()).reduce(least).unwrap()
}

pub fn quantile(values: &[f64], share: f64) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[(share * (sorted.len() - 1) as f64).round() as usize]
}

/// Processes the next block of `signal`, round and round.
pub fn processing(
    settings: &Settings,
    channels: usize,
    block: usize,
    signal: Vec<f32>,
) -> impl FnMut() + use<> {
    let mut processor = Processor::new(settings, channels).unwrap();
    let mut output = vec![0.0; channels * block];
    let mut starts = (0..signal.len() / (channels * block)).cycle();
    move || {
        let start = starts.next().unwrap() * output.len();
        processor.process(&signal[start..start + output.len()], &mut output).unwrap();
    }
}
