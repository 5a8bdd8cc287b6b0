//! A first pass over the values, which finds mistakes before any sound is made.

use std::f32::consts::PI;

use anyhow::{Result, bail, ensure};
use phaseret_engine::MAX_MAGNITUDE;

use super::Scale;
use crate::npy::{Axes, FrameReader};

/// Channels of one recording have magnitudes at least this alike (as the cosine of their angle).
const RELATED: f64 = 0.7;

/// Half precision rounds π up by less than this.
const PHASE_SLACK: f32 = 0.01;

pub struct Survey {
    /// Whether some channel looks like a different recording from the first, as in a batch.
    pub has_unrelated_channels: bool,
}

fn position(axes: Axes, index: u64) -> String {
    let (bins, channels) = (axes.bins as u64, axes.channels as u64);
    let channel =
        if channels > 1 { format!("channel {}, ", index / bins % channels) } else { String::new() };
    format!("{channel}bin {}, frame {}", index % bins, index / bins / channels)
}

impl Survey {
    /// Reads all of `reader` and rewinds it. `gain` is the convention's.
    pub fn take(reader: &mut FrameReader, scale: Scale, gain: f32) -> Result<Self> {
        let axes = reader.axes();
        let (mut least, mut most, mut sum, mut seen) = (f32::INFINITY, f32::NEG_INFINITY, 0.0, 0);
        // For each channel: its energy, and its product with the first channel.
        let mut products = vec![(0.0, 0.0); axes.channels];
        while let Some(block) = reader.next_block()? {
            for (index, &value) in (seen..).zip(&block) {
                // The logarithm of zero is a fair value.
                if !(value.is_finite() || scale.is_logarithmic() && value == f32::NEG_INFINITY) {
                    bail!(
                        "it has {value} at {} (counted from 0): replace such values, as np.nan_to_num does",
                        position(axes, index)
                    );
                }
                (least, most, sum) = (least.min(value), most.max(value), sum + f64::from(value));
            }
            seen += block.len() as u64;
            for frame in block.chunks_exact(axes.channels * axes.bins).filter(|_| axes.channels > 1)
            {
                for ((energy, product), channel) in
                    products.iter_mut().zip(frame.chunks_exact(axes.bins))
                {
                    for (&own, &first) in channel.iter().zip(frame) {
                        let (own, first) =
                            (f64::from(scale.decode(own)), f64::from(scale.decode(first)));
                        (*energy, *product) = (*energy + own * own, *product + own * first);
                    }
                }
            }
        }
        reader.rewind();
        check_range(scale, gain, least, most, sum / seen as f64)?;
        let unrelated =
            |&(energy, product): &(f64, f64)| product < RELATED * (energy * products[0].0).sqrt();
        Ok(Self { has_unrelated_channels: products.iter().any(unrelated) })
    }
}

fn check_range(scale: Scale, gain: f32, least: f32, most: f32, mean: f64) -> Result<()> {
    let spans = |low: f32, high: f32| {
        let near = |value: f32, end: f32| (value - end).abs() < PHASE_SLACK;
        near(least, low) && near(most, high) && (mean as f32 - (low + high) / 2.0).abs() < 0.5
    };
    ensure!(
        !spans(-PI, PI) && !spans(0.0, 2.0 * PI),
        "its values are spread evenly from {least:.2} to {most:.2}, like phases: save abs(S), not np.angle(S); \
         phases go in --known-phase"
    );
    if least < 0.0 && !scale.is_logarithmic() {
        let advice = if mean.abs() < 0.01 * f64::from(most) && -least > 0.2 * most {
            "they lie evenly about zero, like a waveform or a real part: save abs(librosa.stft(x)); \
             for logarithms add --scale db or --scale log"
        } else if -least < 0.01 * most {
            "if they are a model's small errors, clip them with np.maximum(s, 0); \
             for logarithms add --scale db or --scale log"
        } else if least < -30.0 || most > 15.0 {
            "for decibels, as these seem to be, add --scale db; for natural logarithms add --scale log"
        } else {
            "for natural logarithms, as these seem to be, add --scale log; for decibels add --scale db"
        };
        bail!(
            "it has negative values (from {least} to {most}), and magnitudes have none: {advice}"
        );
    }
    let largest = scale.decode(most) * gain;
    ensure!(
        largest <= MAX_MAGNITUDE,
        "its largest value, {most:e}, is a magnitude of {largest:e}, over the limit of {MAX_MAGNITUDE:e}: check --scale"
    );
    Ok(())
}
