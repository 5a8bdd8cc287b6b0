//! The running overlap-add: the signal that the frames so far describe.

use std::ops::Range;

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;

use crate::dsp::plan::Plan;
use crate::dsp::simd::{
    Bounds, Buffer, InstructionSet, Spectra, buffer, load, offsets, padded, store,
};
use crate::dsp::transform::Transform;
use crate::settings::overlap_weights;
use crate::synthesizer::policy::{HopPart, MethodPolicy};

/// Below this share of the full weight, output fades rather than being amplified. That happens
/// only at the ends of a stream, where frames are missing and errors would come out as a pop.
const OUTPUT_FLOOR: f32 = 0.05;

/// From this share of the full weight on, samples are near enough to final to be faded from.
const PROVISIONAL_FLOOR: f32 = 0.1;

/// The support of a signal whose ends are not known.
pub(crate) const EVERYWHERE: Range<i64> = i64::MIN..i64::MAX;

/// The least-squares signal, Σ g·frame / Σ g² over the frames so far, for a group of channels.
///
/// Once all frames over a sample are in, this is synthesis with the canonical dual window (the
/// letter's eq. 3 to 6). Before that it is the estimate of its eq. 7. A frame is addressed by its
/// age: 0 is the newest.
pub(crate) struct OverlapAdd {
    instruction_set: InstructionSet,
    transform: Transform,
    squared_window: Buffer<f32>,
    window_length: usize,
    hop: usize,
    /// The age of the frame that starts at index 0.
    oldest: usize,
    /// The index of the hop that is being sent, or is next.
    unsent: usize,
    ramp: Vec<f32>,
    weight_floor: f32,
    output_floor: f32,
    provisional_floor: f32,
    /// The stream position of index 0.
    origin: i64,
    /// The position of index 0 relative to the newest frame's centre.
    origin_from_centre: i64,
    /// The positions where the signal may be other than zero.
    support: Range<i64>,
    /// Whether the frames saw the signal's mirror images outside those.
    pub is_reflected: bool,
    /// What the output is multiplied by, and the value that this glides to.
    output_gain: f32,
    output_gain_goal: f32,

    signals: Vec<Buffer<f32>>,
    /// The sum of the squared windows of the frames so far.
    weight: Buffer<f32>,
    /// How much of a change each sample accepts: 0 if it is sent or known to be silent.
    editable: Buffer<f32>,
    /// `editable` divided by the floored weight: what a windowed frame is multiplied by when it is
    /// added.
    gain: Buffer<f32>,
}

impl OverlapAdd {
    pub fn new(plan: &Plan, channels: usize, policy: MethodPolicy) -> Self {
        let settings = &plan.settings;
        let hop = settings.hop();
        let oldest = settings.look_ahead() + policy.look_back;
        let squares: Vec<f32> = plan.window.iter().map(|value| value * value).collect();
        let full_weight = overlap_weights(&plan.window, hop).into_iter().fold(f32::MAX, f32::min);
        let fade = |index: usize| crate::dsp::fade::raised_cosine(index, policy.ramp);
        let length = oldest * hop + settings.fft_size().next_multiple_of(crate::dsp::simd::LANES);
        let mut overlap_add = Self {
            instruction_set: plan.instruction_set,
            transform: plan.transform.clone(),
            squared_window: padded(&squares, squares.len()),
            window_length: settings.window_length(),
            hop,
            oldest,
            unsent: policy.look_back * hop,
            ramp: (0..policy.ramp).map(fade).collect(),
            weight_floor: policy.weight_floor * full_weight,
            output_floor: OUTPUT_FLOOR.max(policy.weight_floor) * full_weight,
            origin: 0,
            provisional_floor: PROVISIONAL_FLOOR * full_weight,
            origin_from_centre: -((oldest * hop + settings.window_length() / 2) as i64),
            support: 0..0,
            is_reflected: false,
            output_gain: 1.0,
            output_gain_goal: 1.0,
            signals: vec![buffer(length); channels],
            weight: buffer(length),
            editable: buffer(length),
            gain: buffer(length),
        };
        overlap_add.restart(0, EVERYWHERE);
        overlap_add
    }

    /// Empties it for a first frame that is centred on `centre`.
    pub fn restart(&mut self, centre: i64, support: Range<i64>) {
        for values in self.signals.iter_mut().chain([&mut self.weight, &mut self.gain]) {
            values.fill(0.0);
        }
        self.editable.fill(1.0);
        self.output_gain = 1.0;
        self.output_gain_goal = 1.0;
        self.origin = centre + self.origin_from_centre;
        self.support = support;
        self.is_reflected = false;
        self.silence_outside_support();
    }

    pub fn support(&self) -> Range<i64> {
        self.support.clone()
    }

    /// Holds the signal at zero outside `support`, as well as wherever it already is held.
    pub fn narrow_support(&mut self, support: Range<i64>) {
        self.support = self.support.start.max(support.start)..self.support.end.min(support.end);
        self.silence_outside_support();
    }

    /// The indices where the support starts and ends.
    fn inside(&self) -> (usize, usize) {
        let length = self.weight.len() as i64;
        let index = |position: i64| position.saturating_sub(self.origin).clamp(0, length) as usize;
        (index(self.support.start), index(self.support.end))
    }

    /// Mirrors the signal about its first and its last sample.
    fn reflect(&mut self) {
        let (start, end) = self.inside();
        for signal in self.signals.iter_mut().filter(|_| start < end) {
            let (before, rest) = signal.split_at_mut(start);
            let (inside, after) = rest.split_at_mut(end - start);
            before.iter_mut().rev().zip(&inside[1..]).for_each(|(image, sample)| *image = *sample);
            after
                .iter_mut()
                .zip(inside.iter().rev().skip(1))
                .for_each(|(image, sample)| *image = *sample);
        }
    }

    fn silence_outside_support(&mut self) {
        let (start, end) = self.inside();
        for values in self.signals.iter_mut().chain([&mut self.editable, &mut self.gain]) {
            values[..start].fill(0.0);
            values[end..].fill(0.0);
        }
    }

    /// Whether the frame at `age` lies wholly where the signal may be other than zero.
    pub fn is_inside(&self, age: usize) -> bool {
        let start = self.origin + self.start_of(age) as i64;
        self.support.start <= start && start + self.window_length as i64 <= self.support.end
    }

    fn start_of(&self, age: usize) -> usize {
        (self.oldest - age) * self.hop
    }

    /// Adds the window of a new frame, whose spectrum is zero so far, to the weight.
    pub fn open_frame(&mut self, age: usize) {
        let start = self.start_of(age);
        dispatch!(self.instruction_set, simd => self.add_weight(simd, start));
    }

    #[simd]
    fn add_weight<S: Simd>(&mut self, simd: S, start: usize) {
        let squares = &self.squared_window[..];
        let editable = &self.editable[start..];
        let weight = &mut self.weight[start..];
        let gain = &mut self.gain[start..];
        for at in offsets(squares.len()) {
            let before = load(simd, weight, at);
            let after = before + load(simd, squares, at);
            let floored = after.at_least(self.weight_floor);
            let new_gain = load(simd, editable, at) / floored;
            store(after, weight, at);
            store(new_gain, gain, at);
            let kept = (before.at_least(self.weight_floor) - floored).mul_add(new_gain, 1.0);
            for signal in &mut self.signals {
                store(load(simd, signal, start + at) * kept, signal, start + at);
            }
        }
    }

    /// The spectra of the signal at a frame's place, under `window` or else under the analysis
    /// window.
    pub fn analyse(&mut self, age: usize, window: Option<&[f32]>, spectra: &mut Spectra) {
        if self.is_reflected {
            self.reflect();
        }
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

    /// The position up to which the frames so far cover the signal well.
    pub fn provisional_end(&self) -> i64 {
        let last = self.weight.iter().rposition(|&weight| weight >= self.provisional_floor);
        self.origin + last.map_or(0, |index| index as i64 + 1)
    }

    /// Writes the signal as it stands, from an unsent `position` on, to its channels of `output`.
    pub fn read_provisional(&self, position: i64, output: Interleaved<'_>) {
        let start = (position - self.origin) as usize;
        for (signal, channel) in self.signals.iter().zip(output.first..) {
            let slots = output.samples[channel..].iter_mut().step_by(output.channels);
            for (slot, index) in slots.zip(start..) {
                let sample = signal.get(index);
                *slot = sample.map_or(0.0, |sample| {
                    sample * self.edge_fade(self.weight[index]) * self.output_gain
                });
            }
        }
    }

    fn edge_fade(&self, weight: f32) -> f32 {
        (weight.max(self.weight_floor) / self.output_floor).min(1.0)
    }

    /// Sets a gain for the output alone. It is reached within a hop.
    pub fn set_output_gain(&mut self, gain: f32) {
        self.output_gain_goal = gain;
    }

    fn apply_output_gain(&mut self, output: Interleaved<'_>) {
        let instants = output.samples.chunks_exact_mut(output.channels);
        let step = (self.output_gain_goal - self.output_gain) / instants.len() as f32;
        for instant in instants {
            self.output_gain += step;
            instant[output.first..][..self.signals.len()]
                .iter_mut()
                .for_each(|it| *it *= self.output_gain);
        }
        self.output_gain = self.output_gain_goal;
    }

    /// Writes a part of the hop to its channels of `output`. The last part ages every frame.
    pub fn send(&mut self, part: HopPart, output: Interleaved<'_>) {
        let span = part.of(self.hop);
        let span = self.unsent + span.start..self.unsent + span.end;
        let weights = &self.weight[span.clone()];
        if weights.iter().fold(false, |any, &weight| any | (weight < self.output_floor)) {
            for index in span.clone() {
                let fade = self.edge_fade(self.weight[index]);
                self.signals.iter_mut().for_each(|signal| signal[index] *= fade);
            }
        }
        for (signal, channel) in self.signals.iter().zip(output.first..) {
            let samples = &signal[span.clone()];
            if output.channels == 1 {
                output.samples.copy_from_slice(samples);
            } else {
                let slots = output.samples[channel..].iter_mut().step_by(output.channels);
                slots.zip(samples).for_each(|(slot, sample)| *slot = *sample);
            }
        }
        if self.output_gain != 1.0 || self.output_gain_goal != 1.0 {
            self.apply_output_gain(output);
        }

        for values in [&mut self.editable, &mut self.gain] {
            values[span.clone()].fill(0.0);
            for (value, fade) in values[span.end..].iter_mut().zip(&self.ramp) {
                *value *= fade;
            }
        }
        if part.is_last() {
            self.age();
        }
    }

    fn age(&mut self) {
        for values in self.signals.iter_mut().chain([&mut self.weight, &mut self.gain]) {
            slide(values, self.hop, 0.0);
        }
        slide(&mut self.editable, self.hop, 1.0);
        self.origin += self.hop as i64;
        self.silence_outside_support();
    }
}

/// Samples of all channels, among which an overlap-add has those from `first` on.
pub(crate) struct Interleaved<'a> {
    pub samples: &'a mut [f32],
    pub channels: usize,
    pub first: usize,
}

fn slide(values: &mut [f32], hop: usize, fresh: f32) {
    values.copy_within(hop.., 0);
    let kept = values.len() - hop;
    values[kept..].fill(fresh);
}
