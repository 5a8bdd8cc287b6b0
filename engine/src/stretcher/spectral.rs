//! The power spectrum of all channels together, and small measures on it.

use fearless_simd::{dispatch, prelude::*};

use super::history::SampleHistory;
use crate::Window;
use crate::dsp::simd::{Buffer, InstructionSet, LANES, Spectra, buffer, load, store};
use crate::dsp::transform::Transform;

/// Added to a divisor, or to the argument of a logarithm, so that silence gives a finite result.
pub(super) const TINY: f32 = 1e-30;
/// Added to a divisor whose dividend can be large. With [`TINY`], the quotient would overflow `f32`.
pub(super) const TINY_POWER: f32 = 1e-20;
/// The mean of the square of Hann's window.
const HANN_POWER: f32 = 3.0 / 8.0;

/// Hann's window in the middle of `span` samples, of which it has every `decimation`th. Its level
/// gives noise the same power in a bin at any length and decimation.
pub(super) fn centred_hann(length: usize, span: usize, decimation: usize) -> Buffer<f32> {
    let size = span / decimation;
    let length = length / (2 * decimation) * 2;
    let gain = (decimation as f32 / (HANN_POWER * length as f32)).sqrt();
    let mut window = buffer(size);
    let slots = window[size / 2 - length / 2..].iter_mut();
    slots.zip(Window::Hann.samples(length, 0.0)).for_each(|(slot, value)| *slot = value * gain);
    window
}

/// A transform that takes its windows from the caller.
pub(super) fn bare_transform(size: usize, instruction_set: InstructionSet) -> Transform {
    Transform::of_fast_size(&vec![1.0; size], size, instruction_set)
}

pub(super) struct Periodogram {
    instruction_set: InstructionSet,
    size: usize,
    decimation: usize,
    transform: Transform,
    spectrum: Spectra,
    power: Buffer<f32>,
}

impl Periodogram {
    /// It transforms `size` samples that lie `decimation` apart.
    pub fn new(size: usize, decimation: usize, instruction_set: InstructionSet) -> Self {
        let bins = size / 2 + 1;
        let spectrum = Spectra::new(1, bins.div_ceil(LANES));
        Self {
            instruction_set,
            size,
            decimation,
            transform: bare_transform(size, instruction_set),
            spectrum,
            power: buffer(bins + 1),
        }
    }

    /// The power in each bin around `centre`, with at least one zero after them.
    pub fn measure(&mut self, history: &mut SampleHistory, centre: i64, window: &[f32]) -> &[f32] {
        let start = centre - (self.size / 2 * self.decimation) as i64;
        self.power.fill(0.0);
        for channel in 0..history.channels() {
            let samples = history.read_every(channel, start, self.size, self.decimation);
            self.transform.analyse(samples, Some(window), self.spectrum.all_mut());
            dispatch!(self.instruction_set, simd => add_power(simd, &self.spectrum, &mut self.power));
        }
        &self.power
    }
}

#[inline(always)]
fn add_power<S: Simd>(simd: S, spectrum: &Spectra, power: &mut [f32]) {
    let spectrum = spectrum.all();
    for block in 0..spectrum.len() {
        let sum = load(simd, power, block * LANES) + spectrum.get(simd, block).power();
        store(sum, power, block * LANES);
    }
}
