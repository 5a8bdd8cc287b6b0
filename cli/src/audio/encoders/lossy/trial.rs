//! A short sound that shows whether ffmpeg takes the settings, and keeps the channels in order.

use std::f32::consts::TAU;
use std::fs::File;

use anyhow::{Result, ensure};

use crate::audio::Spec;
use crate::audio::decoders::{Decoder, External};

/// The samples of each channel.
const LENGTH: usize = 8192;

/// Low enough for a subwoofer's channel.
const HERTZ: f32 = 80.0;

/// As the bits of interleaved floats. Each channel is louder than the one before.
pub fn sound(Spec { rate, channels, .. }: Spec) -> Vec<i32> {
    let sample = |at: usize| {
        let amplitude = 0.5 * (at % channels + 1) as f32 / channels as f32;
        amplitude * (TAU * HERTZ * (at / channels) as f32 / rate as f32).sin()
    };
    (0..LENGTH * channels).map(|at| sample(at).to_bits().cast_signed()).collect()
}

pub fn check_order(coded: &File, channels: usize) -> Result<()> {
    let mut decoder = External::open(coded, 0)?;
    let mut samples = Vec::new();
    while decoder.decode(&mut samples)?.is_some() {}
    let energy = |channel: usize| {
        samples.iter().skip(channel).step_by(channels).map(|it| it * it).sum::<f32>()
    };
    ensure!(
        (0..channels).map(energy).is_sorted(),
        "this ffmpeg would put these loudspeakers in the wrong order: write a .wav or .flac, or an .opus"
    );
    Ok(())
}
