//! Leads from one reconstruction of a passage to another.
//!
//! Both have the same magnitudes, but each partial has another phase, so a crossfade would cancel some. Each
//! is therefore rotated slowly from its phase in the first sound to that in the second.

use std::f32::consts::TAU;

use phaseret_engine::{
    AnalyzedFrame, Analyzer, ChannelMode, Frame, Magnitudes, Method, Settings, Synthesizer,
};

use crate::error::Result;
use crate::sums::sum_of;

/// A few updates take 2 dB off the error of the rotated frames.
const ITERATIONS: usize = 8;

/// With less trust in the rotated phases, the updates would drift off and miss the second sound.
const PHASE_TRUST: f64 = 0.1;

/// The bins on either side that a bin's rotation is averaged with, so that a partial's bins turn together.
const NEIGHBOURS: usize = 2;

/// A frame's share of the rotation is its energy to this power, so that most happens in quiet ones.
const SHARE_EXPONENT: f64 = -0.4;

/// The same angle, within half a turn of zero.
fn wrapped(radians: f32) -> f32 {
    // Adding this rounds to a whole number. Unlike `round`, it needs no function call on older processors.
    const ROUNDER: f32 = (3 << 22) as f32;
    radians - TAU * (radians * (1.0 / TAU) + ROUNDER - ROUNDER)
}

struct PolarFrame {
    magnitudes: Vec<f32>,
    phases: Vec<f32>,
}

/// The spectra of both sounds in one frame.
struct Pair {
    from: PolarFrame,
    to: PolarFrame,
}

/// The angle that each bin of the first sound is rotated by. All channels share it, which keeps their image.
struct Rotation {
    angles: Vec<f32>,
}

impl Rotation {
    /// Moves by `share` of what is left of the way to the second sound.
    fn advance(&mut self, Pair { from, to }: &Pair, share: f32) {
        let bins = self.angles.len();
        // For each bin, the channel in which it is strongest.
        let mut powers = vec![0.0; bins];
        let mut targets = vec![0.0; bins];
        for (index, bin) in (0..from.phases.len()).zip((0..bins).cycle()) {
            let power = from.magnitudes[index] * to.magnitudes[index];
            if power > powers[bin] {
                powers[bin] = power;
                targets[bin] = to.phases[index] - from.phases[index];
            }
        }
        self.smooth(&powers);
        for (angle, target) in self.angles.iter_mut().zip(targets) {
            *angle += share * wrapped(target - *angle);
        }
    }

    /// Gives each bin the mean angle around it, weighted by `powers`.
    fn smooth(&mut self, powers: &[f32]) {
        let bins = self.angles.len();
        let mut pulls = vec![0.0; bins];
        let mut weights = Vec::from_iter(powers.iter().map(|power| power + f32::MIN_POSITIVE));
        for distance in 1..=NEIGHBOURS.min(bins) {
            for (own, other) in [(0, distance), (distance, 0)] {
                let sums = pulls[own..].iter_mut().zip(&mut weights[own..]);
                let neighbours = self.angles[other..].iter().zip(&powers[other..]);
                for (((pull, weight), angle), (near, power)) in
                    sums.zip(&self.angles[own..]).zip(neighbours)
                {
                    *pull += power * wrapped(near - angle);
                    *weight += power;
                }
            }
        }
        for ((angle, pull), weight) in self.angles.iter_mut().zip(pulls).zip(weights) {
            *angle += pull / weight;
        }
    }

    /// The frame that lies `progress` of the way from the first sound to the second.
    fn apply(&self, Pair { from, to }: &Pair, progress: f32) -> PolarFrame {
        let magnitudes = from.magnitudes.iter().zip(&to.magnitudes);
        let phases = from.phases.iter().zip(self.angles.iter().cycle());
        PolarFrame {
            magnitudes: magnitudes.map(|(from, to)| from + progress * (to - from)).collect(),
            phases: phases.map(|(phase, angle)| phase + angle).collect(),
        }
    }
}

fn analyse(analyzer: &mut Analyzer, samples: &[f32]) -> Result<Vec<PolarFrame>> {
    let mut spectra = Vec::new();
    let mut keep = |frame: AnalyzedFrame<'_>| {
        let magnitudes = frame.magnitudes().to_vec();
        spectra.push(PolarFrame { magnitudes, phases: frame.phases().collect() });
    };
    analyzer.process(samples, &mut keep)?;
    analyzer.flush(keep);
    Ok(spectra)
}

/// Each frame's spectra, with `margin` frames at either end left as they are in their own sound.
fn interpolate(pairs: Vec<Pair>, bins: usize, margin: usize) -> Vec<PolarFrame> {
    let moving = margin..pairs.len() - margin;
    let weight = |pair: &Pair| {
        (sum_of(&pair.from.magnitudes, |it| it * it) + f64::from(f32::MIN_POSITIVE))
            .powf(SHARE_EXPONENT)
    };
    let weights = Vec::from_iter(pairs[moving.clone()].iter().map(weight));
    let total: f64 = weights.iter().sum();
    let mut rotation = Rotation { angles: vec![0.0; bins] };
    let frame = |(index, pair): (usize, Pair)| {
        if !moving.contains(&index) {
            return if index < margin { pair.from } else { pair.to };
        }
        let own = weights[index - margin];
        let left: f64 = weights[index - margin..].iter().sum();
        rotation.advance(&pair, (own / left) as f32);
        rotation.apply(&pair, (1.0 - (left - own) / total) as f32)
    };
    pairs.into_iter().enumerate().map(frame).collect()
}

/// A sound that starts as `from` and ends as `to`. All three are interleaved, and many windows long.
pub(super) fn join(
    settings: &Settings,
    channels: usize,
    from: &[f32],
    to: &[f32],
) -> Result<Vec<f32>> {
    // The sounds' own magnitudes are exact, whatever they were made from.
    let settings = settings
        .clone()
        .with_bands(0)
        .with_method(Method::Lookback)
        .with_magnitudes(Magnitudes::Exact)
        .with_channel_mode(ChannelMode::Independent)
        .with_look_ahead(1)
        .with_iterations(ITERATIONS)
        .with_phase_trust(PHASE_TRUST);
    let hop = settings.hop();
    let mut analyzer = Analyzer::new(&settings, channels)?;
    let pairs = analyse(&mut analyzer, from)?.into_iter().zip(analyse(&mut analyzer, to)?);
    let pairs = pairs.map(|(from, to)| Pair { from, to }).collect();
    let margin = analyzer.lead_in() + settings.window_length().div_ceil(hop);

    let mut synthesizer = Synthesizer::new(&settings, channels)?;
    let start = analyzer.lead_in() * hop;
    synthesizer.declare_start(start as i64);
    synthesizer.declare_end((start + from.len() / channels) as i64);
    let spectra = interpolate(pairs, settings.bins(), margin);
    let mut joined = vec![0.0; (spectra.len() * hop + synthesizer.tail_length()) * channels];
    let (hops, tail) = joined.split_at_mut(spectra.len() * hop * channels);
    for (spectrum, output) in spectra.iter().zip(hops.chunks_exact_mut(hop * channels)) {
        let frame = Frame::new(&spectrum.magnitudes).with_initial_phase(&spectrum.phases);
        synthesizer.process(frame, output)?;
    }
    synthesizer.flush(tail)?;
    joined.drain(..(start + synthesizer.latency()) * channels);
    joined.truncate(from.len());

    // The updates have moved the ends a little.
    let fade = settings.window_length() / 2;
    for index in 0..fade * channels {
        let share = (index / channels) as f32 / fade as f32;
        let mirrored = from.len() - 1 - index;
        joined[index] = from[index] + share * (joined[index] - from[index]);
        joined[mirrored] = to[mirrored] + share * (joined[mirrored] - to[mirrored]);
    }
    Ok(joined)
}
