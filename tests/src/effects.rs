//! Running the effects, and measuring what they make.

use phaseret_engine::{Effects, Processor, Settings};

use crate::fourier::Fourier;
use crate::signals::RATE;

/// A processor at the recordings' rate.
pub fn processor(settings: &Settings, channels: usize, effects: Effects) -> Processor {
    let settings = settings.clone().with_sample_rate(RATE);
    let mut processor = Processor::new(&settings, channels).expect("valid settings");
    processor.set_effects(&effects).expect("valid effects");
    processor
}

/// A mono clip through `effects` at the default settings, with its tail.
pub fn with_effects(effects: Effects, input: &[f32]) -> Vec<f32> {
    processor(&Settings::new(), 1, effects).process_clip(input).expect("one channel")
}

/// The output for `input`, as late as the latency, with `change` called before each block.
pub fn in_blocks(
    processor: &mut Processor,
    input: &[f32],
    block: usize,
    mut change: impl FnMut(&mut Processor, usize),
) -> Vec<f32> {
    let inputs = processor.input_channels();
    let outputs = processor.output_channels();
    let mut output = vec![0.0; input.len() / inputs * outputs];
    let blocks = input.chunks(block * inputs).zip(output.chunks_mut(block * outputs));
    for (position, (input, output)) in (0..).step_by(block).zip(blocks) {
        change(processor, position);
        processor.process(input, output).expect("whole groups of channels");
    }
    output
}

/// The powers of `samples`, a power of two of them, under a window with low side lobes.
pub fn powers(samples: &[f32]) -> Vec<f64> {
    let angle = std::f32::consts::PI / samples.len() as f32;
    let windowed =
        samples.iter().enumerate().map(|(n, sample)| sample * (angle * n as f32).sin().powi(4));
    let magnitudes = Fourier::new(samples.len()).magnitudes(windowed);
    magnitudes.into_iter().map(|magnitude| f64::from(magnitude).powi(2)).collect()
}

/// The strongest partial in a power of two of samples.
pub struct Partial {
    /// In cycles per sample.
    pub frequency: f64,
    /// The share of the power that lies elsewhere, in decibels.
    pub rest_db: f64,
}

impl Partial {
    /// Measures it.
    pub fn strongest_in(samples: &[f32]) -> Self {
        const REACH: usize = 4;
        let powers = powers(samples);
        let bins = REACH..powers.len() - REACH;
        let top = bins.max_by(|&a, &b| powers[a].total_cmp(&powers[b])).expect("some bins");
        let own: f64 = powers[top - REACH..=top + REACH].iter().sum();
        let moment: f64 = (top - REACH..=top + REACH).map(|bin| bin as f64 * powers[bin]).sum();
        Self {
            frequency: moment / own / samples.len() as f64,
            rest_db: 10.0 * (1.0 - own / powers.iter().sum::<f64>() + 1e-12).log10(),
        }
    }

    /// How far it is from `frequency`.
    pub fn cents_from(&self, frequency: f64) -> f64 {
        1200.0 * (self.frequency / frequency).log2().abs()
    }
}
