//! Sustain, blur and freeze, for channels that are reconstructed together.
//!
//! Held magnitudes have outlived the input's phase. So each bin also keeps two facts from when its
//! input was last heard: the phases between the channels, and the frequency.

use std::ops::Range;

use fearless_simd::{dispatch, f32x8, prelude::*};
use fearless_simd_macros::simd;

use super::controls::Amounts;
use super::decay::{Blur, Sustain};
use super::leakage::Leakage;
use super::noise_floor::NoiseFloor;
use super::steady_partials::{AdvanceTracker, PartialPicker};
use super::{MIN_POWER, Source, image, sum_power};
use crate::dsp::plan::Plan;
use crate::dsp::simd::{
    Buffer, Complex, InstructionSet, LANES, Spectra, buffer, load, offsets, store,
};
use crate::synthesizer::Partial;

/// An input that has less than this share of an edited bin's power says nothing of its phases.
const MIN_INPUT_SHARE: f32 = 1e-4;

/// What a freeze holds.
struct Frozen {
    magnitudes: Buffer<f32>,
    image: Spectra,
    mean_advance: Spectra,
}

/// Its buffers are laid out like [`Spectra`].
pub(super) struct Group {
    instruction_set: InstructionSet,
    channels: Range<usize>,
    /// How many channels of the analysis it is made of. A mix has more than its own.
    source_channels: usize,
    bins: usize,
    stride: usize,
    /// As a share of the window.
    hop: f32,
    magnitudes: Buffer<f32>,
    sustain: Sustain,
    blur: Blur,
    noise_floor: NoiseFloor,
    frozen: Frozen,
    leakage: Option<Leakage>,
    /// Values whose angles are the phases between the channels. Absent for one channel.
    image: Option<Spectra>,
    tracker: AdvanceTracker,
    picker: PartialPicker,
    /// For each bin: the power of all channels, the part of it that came with this frame, and that
    /// part's share.
    power: Buffer<f32>,
    fresh_power: Buffer<f32>,
    heard: Buffer<f32>,
    /// For each bin: 1 where the frozen sound is the stronger, and otherwise 0.
    is_frozen: Buffer<f32>,
    mean_advance: Spectra,
}

impl Group {
    pub fn new(plan: &Plan, channels: Range<usize>, source_channels: usize) -> Self {
        let count = channels.len();
        let blocks = plan.blocks();
        let stride = blocks * LANES;
        Self {
            bins: plan.settings.bins(),
            stride,
            hop: plan.settings.hop() as f32 / plan.settings.window_length() as f32,
            magnitudes: buffer(count * stride),
            sustain: Sustain::new(count * stride),
            blur: Blur::new(count * stride),
            noise_floor: NoiseFloor::new(&plan.settings, count, stride),
            frozen: Frozen {
                magnitudes: buffer(count * stride),
                image: Spectra::new(if count > 1 { count } else { 0 }, blocks),
                mean_advance: Spectra::new(1, blocks),
            },
            leakage: Leakage::new(plan),
            image: (count > 1).then(|| Spectra::new(count, blocks)),
            tracker: AdvanceTracker::new(plan, source_channels),
            picker: PartialPicker::new(plan),
            power: buffer(stride),
            fresh_power: buffer(stride),
            heard: buffer(stride),
            is_frozen: buffer(stride),
            mean_advance: Spectra::new(1, blocks),
            channels,
            source_channels,
            instruction_set: plan.instruction_set,
        }
    }

    pub fn reset(&mut self) {
        self.sustain.reset();
        self.blur.reset();
        self.noise_floor.reset();
        self.tracker.reset();
        self.image.iter_mut().for_each(Spectra::clear);
        self.is_frozen.fill(0.0);
    }

    /// Adds the latest frame's partials of known frequency to `partials`.
    pub fn find_partials(&self, partials: &mut Vec<Partial>) {
        self.picker.pick(&self.power[..self.bins], self.mean_advance.all(), partials);
    }

    /// Applies the effects to its channels of `frame`.
    pub fn process(&mut self, frame: &mut [f32], source: Source<'_>, amounts: Amounts) {
        let frame = &mut frame[self.channels.start * self.bins..self.channels.end * self.bins];
        for (own, given) in
            self.magnitudes.chunks_exact_mut(self.stride).zip(frame.chunks_exact(self.bins))
        {
            own[..self.bins].copy_from_slice(given);
        }
        let first_channel = source.first_channel + self.channels.start;
        let gains = &source.gains[first_channel..];
        let gains = &gains[..self.source_channels.min(gains.len())];
        dispatch!(self.instruction_set, simd => self.apply(simd, Source { first_channel, gains, ..source }, amounts));
        for (own, given) in
            self.magnitudes.chunks_exact(self.stride).zip(frame.chunks_exact_mut(self.bins))
        {
            given.copy_from_slice(&own[..self.bins]);
        }
    }

    #[simd]
    fn apply<S: Simd>(&mut self, simd: S, source: Source<'_>, amounts: Amounts) {
        self.find_fresh_power(simd, source);
        self.sustain.apply(&mut self.magnitudes, amounts.sustain);
        self.blur.apply(&mut self.magnitudes, amounts.blur);
        sum_power(&self.magnitudes, &mut self.power);
        find_shares(&self.fresh_power, &self.power, &mut self.heard);
        if let Some(image) = &mut self.image {
            image::follow(simd, image, source, &self.heard, amounts, self.hop);
        }
        match source.is_in_place {
            true => self.tracker.observe(simd, source, &self.heard),
            false => self.tracker.reset(),
        }
        self.noise_floor.observe(&self.magnitudes);

        if let Some(kept) = amounts.capture {
            self.capture(kept);
        }
        self.mix_frozen(simd, amounts);
        if let Some(leakage) = self.leakage.as_ref().filter(|_| amounts.holds_sound()) {
            for channel in self.magnitudes.chunks_exact_mut(self.stride) {
                leakage.remove(&mut channel[..self.bins]);
            }
        }
    }

    /// The frame's power, except where an editor has made it out of next to nothing.
    #[inline(always)]
    fn find_fresh_power<S: Simd>(&mut self, simd: S, source: Source<'_>) {
        let zero = f32x8::splat(simd, 0.0);
        sum_power(&self.magnitudes, &mut self.fresh_power);
        for at in offsets(self.stride) {
            let mut analysed = zero;
            for (channel, gain) in source.gains.iter().enumerate() {
                analysed += source.channel(channel).get(simd, at / LANES).power() * (gain * gain);
            }
            let edited = load(simd, &self.fresh_power, at);
            let is_fresh = analysed.simd_ge(edited * MIN_INPUT_SHARE);
            store(is_fresh.select(edited, zero), &mut self.fresh_power, at);
        }
    }

    /// Freezes the present frame, in a crossfade with the share `kept` of what was frozen before.
    fn capture(&mut self, kept: f32) {
        self.noise_floor.smooth_noise(&mut self.magnitudes);
        for (frozen, present) in self.frozen.magnitudes.iter_mut().zip(&self.magnitudes[..]) {
            *frozen = present + kept * (*frozen - present);
        }
        if kept < 0.5 {
            self.frozen.mean_advance.copy_from(&self.tracker.mean_advance, 0);
            self.image.iter().for_each(|image| self.frozen.image.copy_from(image, 0));
        }
    }

    /// Lets any freeze carry on from the latest frame.
    pub fn freeze_latest(&mut self) {
        self.capture(0.0);
    }

    #[inline(always)]
    fn mix_frozen<S: Simd>(&mut self, simd: S, amounts: Amounts) {
        let Amounts { freeze, play_through, .. } = amounts;
        if freeze == 0.0 {
            self.is_frozen.fill(0.0);
            return self.mean_advance.copy_from(&self.tracker.mean_advance, 0);
        }
        let input_gain = freeze * play_through + (1.0 - freeze);
        sum_power(&self.frozen.magnitudes, &mut self.is_frozen);
        for at in offsets(self.stride) {
            let block = at / LANES;
            let frozen = load(simd, &self.is_frozen, at) * (freeze * freeze);
            let is_frozen = frozen.simd_ge(load(simd, &self.power, at) * (input_gain * input_gain));
            store(
                is_frozen.select(f32x8::splat(simd, 1.0), f32x8::splat(simd, 0.0)),
                &mut self.is_frozen,
                at,
            );
            let held = self.frozen.mean_advance.all().get(simd, block);
            let present = self.tracker.mean_advance.all().get(simd, block);
            self.mean_advance.all_mut().set(block, Complex::select(is_frozen, held, present));
        }
        for (magnitude, frozen) in self.magnitudes.iter_mut().zip(&self.frozen.magnitudes[..]) {
            // Unrelated sounds add their powers.
            let played = play_through * *magnitude;
            let both = (frozen * frozen + played * played).sqrt();
            *magnitude += freeze * (both - *magnitude);
        }
        sum_power(&self.magnitudes, &mut self.power);
    }

    /// Writes the latest phases between its channels to theirs of `spectra`, at any length.
    pub fn write_image(&self, spectra: &mut Spectra) {
        let Some(image) = &self.image else { return };
        dispatch!(self.instruction_set, simd => for (own, channel) in self.channels.clone().enumerate() {
            for at in offsets(self.stride) {
                let block = at / LANES;
                let is_frozen = load(simd, &self.is_frozen, at).simd_gt(0.0);
                let held = self.frozen.image.channel(own).get(simd, block);
                let present = image.channel(own).get(simd, block);
                spectra.channel_mut(channel).set(block, Complex::select(is_frozen, held, present));
            }
        });
    }
}

#[inline(always)]
fn find_shares(parts: &[f32], wholes: &[f32], shares: &mut [f32]) {
    for ((share, part), whole) in shares.iter_mut().zip(parts).zip(wholes) {
        *share = (part / whole.max(MIN_POWER)).min(1.0);
    }
}
