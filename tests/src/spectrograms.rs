//! Spoiling spectrograms as models do, and turning them into sound. Each is a list of frames.

use phaseret_engine::{Analyzer, Frame, Settings, Synthesizer};

use crate::signals::dot;

/// Every value changed by `change`.
pub fn mapped(frames: &[Vec<f32>], mut change: impl FnMut(f32) -> f32) -> Vec<Vec<f32>> {
    frames.iter().map(|frame| frame.iter().map(|&value| change(value)).collect()).collect()
}

/// Every pair of values joined by `join`.
pub fn combined(a: &[Vec<f32>], b: &[Vec<f32>], join: impl Fn(f32, f32) -> f32) -> Vec<Vec<f32>> {
    let mut others = b.iter().flatten();
    mapped(a, |value| join(value, *others.next().expect("equal shapes")))
}

/// The greatest value.
pub fn greatest(frames: &[Vec<f32>]) -> f32 {
    frames.iter().flatten().copied().fold(0.0, f32::max)
}

/// The sum of the squares.
pub fn energy(frames: &[Vec<f32>]) -> f64 {
    frames.iter().map(|frame| dot(frame, frame)).sum()
}

/// With nearly normal errors of this standard deviation.
pub fn noisy(frames: &[Vec<f32>], decibels: f32) -> Vec<Vec<f32>> {
    let mut rng = fastrand::Rng::with_seed(7);
    mapped(frames, |value| {
        let normal = (0..12).map(|_| rng.f32()).sum::<f32>() - 6.0;
        value * 10f32.powf(normal * decibels / 20.0)
    })
}

/// With the logarithms smoothed by Gaussians of these standard deviations. As in a model's output,
/// no energy is lost.
pub fn blurred(frames: &[Vec<f32>], over_bins: f32, over_frames: f32) -> Vec<Vec<f32>> {
    let floor = 1e-5 * greatest(frames);
    let logs = mapped(frames, |value| (value + floor).ln());
    let across = |rows: &[Vec<f32>], width: f32| -> Vec<Vec<f32>> {
        let smoothed = Vec::from_iter(rows.iter().map(|row| smooth(row, width)));
        (0..rows[0].len()).map(|column| smoothed.iter().map(|row| row[column]).collect()).collect()
    };
    let smoothed = mapped(&across(&across(&logs, over_bins), over_frames), f32::exp);
    let gain = (energy(frames) / energy(&smoothed)).sqrt() as f32;
    mapped(&smoothed, |value| value * gain)
}

fn smooth(values: &[f32], width: f32) -> Vec<f32> {
    let reach = (4.0 * width) as usize;
    let weights = Vec::from_iter(
        (0..=reach).map(|step| (-0.5 * (step as f32 / width.max(0.1)).powi(2)).exp()),
    );
    let mean_around = |centre: usize| {
        let near = centre.saturating_sub(reach)..values.len().min(centre + reach + 1);
        let weight = |index: usize| weights[index.abs_diff(centre)];
        near.clone().map(|index| weight(index) * values[index]).sum::<f32>()
            / near.map(weight).sum::<f32>()
    };
    (0..values.len()).map(mean_around).collect()
}

/// The interleaved sound for all frames that touch a signal of `length`, aligned with that signal.
pub fn synthesize<'a>(
    settings: &Settings,
    channels: usize,
    frames: impl Iterator<Item = Frame<'a>>,
    length: usize,
) -> Vec<f32> {
    let mut synthesizer = Synthesizer::new(settings, channels).expect("valid settings");
    let mut sound = Vec::new();
    let mut hop = vec![0.0; channels * settings.hop()];
    for frame in frames {
        synthesizer.process(frame, &mut hop).expect("a whole frame");
        sound.extend_from_slice(&hop);
    }
    let mut tail = vec![0.0; channels * synthesizer.tail_length()];
    synthesizer.flush(&mut tail).expect("the tail's length");
    sound.extend(tail);
    let lead_in = Analyzer::new(settings, 1).expect("valid settings").lead_in();
    sound[channels * (synthesizer.latency() + lead_in * settings.hop())..][..channels * length]
        .to_vec()
}

/// The spectral convergence of `found` against `wanted`, in dB.
pub fn distance_db(wanted: &[Vec<f32>], found: &[Vec<f32>]) -> f64 {
    10.0 * (energy(&combined(wanted, found, |a, b| a - b)) / energy(wanted)).log10()
}
