//! The running overlap-add: the signal that the frames so far describe.

use std::ops::Range;

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;

use crate::plan::Plan;
use crate::simd::{Buffer, Spectra, buffer, load, offsets, padded, store};
use crate::transform::Transform;
use crate::window::overlap_weights;

/// Below this share of the full weight, output fades rather than being amplified. That happens
/// only at the ends of a stream, where frames are missing and errors would come out as a pop.
const OUTPUT_FLOOR: f32 = 0.05;

/// How a method treats the samples around the point of output.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reach {
    /// Frames that stay editable after their first hop is sent.
    pub look_back: usize,
    /// Unsent samples over which changes fade in, so that they join the sent ones smoothly.
    pub ramp: usize,
    /// Floor of the weight, as a share of the full one.
    pub weight_floor: f32,
}

impl Reach {
    /// The papers' rule: a frame is final once its first hop is sent.
    pub const UNSENT_FRAMES: Self = Self { look_back: 0, ramp: 0, weight_floor: 1e-3 };
}

/// The least-squares signal, Σ g·frame / Σ g² over the frames so far, for a group of channels.
///
/// Once all frames over a sample are in, this is synthesis with the canonical dual window (the
/// letter's eq. 3 to 6). Before that it is the estimate of its eq. 7. A frame is addressed by its
/// age: 0 is the newest.
pub(crate) struct Canvas {
    level: Level,
    transform: Transform,
    squared_window: Buffer<f32>,
    hop: usize,
    /// The age of the frame that starts at index 0.
    oldest: usize,
    /// The index of the first unsent sample.
    unsent: usize,
    ramp: Vec<f32>,
    weight_floor: f32,
    output_floor: f32,
    /// The stream position of index 0, counted from the first frame's centre.
    origin: i64,
    first_origin: i64,
    /// The positions where the signal may be other than zero.
    support: Range<i64>,

    signals: Vec<Buffer<f32>>,
    /// Σ g².
    weight: Buffer<f32>,
    /// How much of a change each sample accepts: 0 if it is sent or known to be silent.
    freedom: Buffer<f32>,
    /// Freedom over floored weight: what a windowed frame is multiplied by when it is added.
    gain: Buffer<f32>,
}

impl Canvas {
    pub fn new(plan: &Plan, channels: usize, reach: Reach) -> Self {
        let settings = &plan.settings;
        let (hop, oldest) = (settings.hop(), settings.look_ahead() + reach.look_back);
        let squares: Vec<f32> = plan.window.iter().map(|value| value * value).collect();
        let full_weight = overlap_weights(&plan.window, hop).into_iter().fold(f32::MAX, f32::min);
        let fade = |index: usize| crate::crossfade::raised_cosine(index, reach.ramp);
        let length = oldest * hop + settings.fft_size().next_multiple_of(crate::simd::LANES);
        let mut canvas = Self {
            level: plan.level,
            transform: plan.transform.clone(),
            squared_window: padded(&squares, squares.len()),
            hop,
            oldest,
            unsent: reach.look_back * hop,
            ramp: (0..reach.ramp).map(fade).collect(),
            weight_floor: reach.weight_floor * full_weight,
            output_floor: OUTPUT_FLOOR.max(reach.weight_floor) * full_weight,
            origin: 0,
            first_origin: -((oldest * hop + settings.window_length() / 2) as i64),
            support: 0..0,
            signals: vec![buffer(length); channels],
            weight: buffer(length),
            freedom: buffer(length),
            gain: buffer(length),
        };
        canvas.reset();
        canvas
    }

    pub fn reset(&mut self) {
        for values in self.signals.iter_mut().chain([&mut self.weight, &mut self.gain]) {
            values.fill(0.0);
        }
        self.freedom.fill(1.0);
        self.origin = self.first_origin;
        self.support = i64::MIN..i64::MAX;
    }

    /// Holds the signal at zero outside `support`, as well as wherever it already is held.
    pub fn narrow_support(&mut self, support: Range<i64>) {
        self.support = self.support.start.max(support.start)..self.support.end.min(support.end);
        self.silence_outside_support();
    }

    fn silence_outside_support(&mut self) {
        let length = self.weight.len() as i64;
        let index = |position: i64| position.saturating_sub(self.origin).clamp(0, length) as usize;
        let (start, end) = (index(self.support.start), index(self.support.end));
        for values in self.signals.iter_mut().chain([&mut self.freedom, &mut self.gain]) {
            values[..start].fill(0.0);
            values[end..].fill(0.0);
        }
    }

    fn start_of(&self, age: usize) -> usize {
        (self.oldest - age) * self.hop
    }

    /// Counts in a new frame whose spectrum, so far, is zero.
    pub fn open_frame(&mut self, age: usize) {
        let start = self.start_of(age);
        dispatch!(self.level, simd => self.add_weight(simd, start));
    }

    #[simd]
    fn add_weight<S: Simd>(&mut self, simd: S, start: usize) {
        let (squares, freedom) = (&self.squared_window[..], &self.freedom[start..]);
        let (weight, gain) = (&mut self.weight[start..], &mut self.gain[start..]);
        for at in offsets(squares.len()) {
            let before = load(simd, weight, at);
            let after = before + load(simd, squares, at);
            let floored = after.max(self.weight_floor);
            let new_gain = load(simd, freedom, at) / floored;
            store(after, weight, at);
            store(new_gain, gain, at);
            let kept = (before.max(self.weight_floor) - floored).mul_add(new_gain, 1.0);
            for signal in &mut self.signals {
                store(load(simd, signal, start + at) * kept, signal, start + at);
            }
        }
    }

    /// The spectra of the signal at a frame's place, under `window` or else under g.
    pub fn analyse(&mut self, age: usize, window: Option<&[f32]>, spectra: &mut Spectra) {
        let start = self.start_of(age);
        for (channel, signal) in self.signals.iter().enumerate() {
            self.transform.analyse(&signal[start..], window, spectra.channel_mut(channel));
        }
    }

    /// Adds `change` to an open frame's spectra, and destroys it.
    pub fn add(&mut self, age: usize, change: &mut Spectra) {
        let start = self.start_of(age);
        let gain = &self.gain[start..];
        for (channel, signal) in self.signals.iter_mut().enumerate() {
            self.transform.add_inverse(change.channel_mut(channel), gain, &mut signal[start..]);
        }
    }

    /// Writes the next hop to its channels of the interleaved `output`, and ages every frame.
    pub fn send(&mut self, output: &mut [f32], channels: Range<usize>) {
        let (hop, unsent) = (self.hop, self.unsent);
        let stride = output.len() / hop;
        let weights = &self.weight[unsent..unsent + hop];
        let at_edge = weights.iter().fold(false, |any, &weight| any | (weight < self.output_floor));
        for (signal, channel) in self.signals.iter_mut().zip(channels) {
            let samples = &mut signal[unsent..unsent + hop];
            for (sample, &weight) in samples.iter_mut().zip(weights).take_while(|_| at_edge) {
                *sample *= (weight.max(self.weight_floor) / self.output_floor).min(1.0);
            }
            if stride == 1 {
                output.copy_from_slice(samples);
            } else {
                let slots = output[channel..].iter_mut().step_by(stride);
                slots.zip(samples).for_each(|(slot, sample)| *slot = *sample);
            }
        }

        for values in self.signals.iter_mut().chain([&mut self.weight, &mut self.gain]) {
            slide(values, hop, 0.0);
        }
        slide(&mut self.freedom, hop, 1.0);
        for values in [&mut self.freedom, &mut self.gain] {
            values[unsent.saturating_sub(hop)..unsent].fill(0.0);
            for (value, fade) in values[unsent..].iter_mut().zip(&self.ramp) {
                *value *= fade;
            }
        }
        self.origin += hop as i64;
        self.silence_outside_support();
    }
}

fn slide(values: &mut [f32], hop: usize, fresh: f32) {
    values.copy_within(hop.., 0);
    let kept = values.len() - hop;
    values[kept..].fill(fresh);
}
