//! The morph between two sounds that have several channels each.
//!
//! One plan, made from all channels' power, moves every channel. A partial also takes its phases between
//! the channels along. So it keeps its place in the stereo image, and does not split into two frequencies.

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;

use super::segments::{MARGIN, Segment, SegmentedSpectrum};
use super::{Transport, fade_to};
use crate::AnalyzedFrame;
use crate::dsp::plan::Plan;
use crate::dsp::simd::{Buffer, InstructionSet, Spectra, buffer};
use crate::editing::controls::Amounts;
use crate::editing::{MIN_POWER, image, sum_power};

pub(in crate::editing) struct ChannelMorph {
    instruction_set: InstructionSet,
    transport: Transport,
    /// Each sound's magnitudes over all its channels.
    totals: [Vec<f32>; 2],
    /// One channel of each sound.
    channel: [SegmentedSpectrum; 2],
    /// With the margins.
    moved: Buffer<f32>,
    padded: Buffer<f32>,
    /// The latest result. Only the phases between its channels mean anything.
    pub spectra: Spectra,
}

/// The phase of channel `own` against channel `reference` at a bin, as a point on the unit circle.
#[inline(always)]
fn direction(spectra: &Spectra, own: usize, reference: usize, bin: usize) -> [f32; 2] {
    let [(a, b), (c, d)] = [own, reference].map(|channel| {
        let (re, im) = spectra.channel(channel).parts();
        let length = (re[bin] * re[bin] + im[bin] * im[bin]).max(MIN_POWER).sqrt();
        (re[bin] / length, im[bin] / length)
    });
    [a * c + b * d, b * c - a * d]
}

impl ChannelMorph {
    pub fn new(plan: &Plan, channels: usize) -> Self {
        let settings = &plan.settings;
        Self {
            instruction_set: plan.instruction_set,
            transport: Transport::new(settings),
            totals: [(); 2].map(|()| vec![0.0; settings.bins()]),
            channel: [(); 2].map(|()| SegmentedSpectrum::new(settings)),
            moved: buffer(settings.bins() + 2 * MARGIN),
            padded: buffer(settings.bins()),
            spectra: Spectra::new(channels, plan.blocks()),
        }
    }

    /// Morphs the first half of the channels in `inputs` with the second half, and fades `output` to that.
    pub fn apply(&mut self, inputs: AnalyzedFrame<'_>, amounts: Amounts, output: &mut [f32]) {
        dispatch!(self.instruction_set, simd => self.morph(simd, inputs, amounts, output));
    }

    #[simd]
    fn morph<S: Simd>(
        &mut self,
        simd: S,
        inputs: AnalyzedFrame<'_>,
        amounts: Amounts,
        output: &mut [f32],
    ) {
        let channels = self.spectra.channels();
        let bins = output.len() / channels;
        let sounds: [&[f32]; 2] = inputs.magnitudes().split_at(output.len()).into();
        for (total, sound) in self.totals.iter_mut().zip(sounds) {
            sum_power(sound, total);
            total.iter_mut().for_each(|it| *it = it.sqrt());
        }
        let totals = self.totals.each_ref().map(Vec::as_slice);
        let unit = self.transport.plan(totals, [1.0; 2], amounts.morph_position);

        for (channel, magnitudes) in output.chunks_exact_mut(bins).enumerate() {
            for (side, sound) in sounds.into_iter().enumerate() {
                let peak = self.transport.inputs[side].peak;
                self.channel[side].fill_roots(&sound[channel * bins..][..bins], peak);
            }
            self.transport.move_pairs(simd, &self.channel, |_, _| 1.0, &mut self.moved);
            fade_to(magnitudes, &self.moved, unit, amounts.morph);
            self.move_phases(simd, inputs.spectra, channel, bins);
        }
        image::set_magnitudes(simd, &mut self.spectra, output, &mut self.padded);
    }

    /// Gives a channel of the result its phases against the first channel.
    #[inline(always)]
    fn move_phases<S: Simd>(&mut self, simd: S, inputs: &Spectra, channel: usize, bins: usize) {
        let channels = self.spectra.channels();
        let mut result = self.spectra.channel_mut(channel);
        let (re, im) = result.parts();
        if channel == 0 {
            re.fill(1.0);
            im.fill(0.0);
            return;
        }
        for (part, values) in [re, im].into_iter().enumerate() {
            let factor = |side: usize, segment: &Segment| {
                let first = side * channels;
                direction(inputs, first + channel, first, segment.top as usize)[part]
            };
            self.transport.move_pairs(simd, &self.channel, factor, &mut self.moved);
            values[..bins].copy_from_slice(&self.moved[MARGIN..][..bins]);
        }
    }
}
