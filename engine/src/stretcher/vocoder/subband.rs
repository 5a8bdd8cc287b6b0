//! One band's way to its spectra and back.

use std::ops::Range;

use fearless_simd::{dispatch, f32x8, i32x8, prelude::*};
use fearless_simd_macros::simd;

use super::frame::VocoderFrame;
use super::grid::Grid;
use super::windows::HannWindow;
use crate::dsp::simd::{
    Buffer, Complex, InstructionSet, LANES, Spectra, buffer, load, math, offsets, store, store_u32,
    sum_of,
};
use crate::dsp::transform::Transform;
use crate::stretcher::history::SampleHistory;
use crate::stretcher::overlap::BandSum;
use crate::stretcher::sizes::Band;
use crate::stretcher::spectral::{Periodogram, bare_transform};

/// A window that is cut short fades out over this fraction of the transform: 5 ms in the bass. A sharp
/// end would leak between close notes.
const FADE_PARTS: usize = 40;

pub(super) struct Subband {
    instruction_set: InstructionSet,
    pub band: Band,
    /// Its own bins on the grid.
    range: Range<usize>,
    /// The grid's bin for each of the transform's.
    nearest: Vec<u32>,
    transform: Transform,
    window: Buffer<f32>,
    /// With spare vectors after each channel, for looking one bin up.
    spectra: Spectra,
    /// The spectra one decimated sample later.
    later: Spectra,
    factors: Spectra,
    /// Analyses other positions of the input with the same windows.
    pub periodogram: Periodogram,
}

/// Eight bins from any one on.
#[inline(always)]
fn bins_at<S: Simd>(simd: S, spectra: &Spectra, channel: usize, bin: usize) -> Complex<S> {
    let (re, im) = spectra.channel(channel).parts();
    Complex::load(simd, re, im, bin)
}

impl Subband {
    pub fn new(band: Band, grid: &Grid, channels: usize, instruction_set: InstructionSet) -> Self {
        let blocks = (band.fft_size() / 2 + 1).div_ceil(LANES);
        Self {
            instruction_set,
            band,
            range: grid.ranges[band.index].clone(),
            nearest: grid
                .nearest((0..=band.fft_size() / 2).map(|bin| bin as f32 / band.span as f32)),
            transform: bare_transform(band.fft_size(), instruction_set),
            window: buffer(band.fft_size()),
            spectra: Spectra::new(channels, blocks + 1),
            later: Spectra::new(channels, blocks + 1),
            factors: Spectra::new(1, blocks),
            periodogram: Periodogram::new(band.fft_size(), band.decimation, instruction_set),
        }
    }

    /// Transforms one channel under `window`. The channels must come in order.
    pub fn analyse(
        &mut self,
        history: &mut SampleHistory,
        channel: usize,
        centre: i64,
        window: &HannWindow,
    ) {
        let Band { span, decimation, .. } = self.band;
        let start = centre - span as i64 / 2;
        // Where the input ends inside the window, all transforms must stop at the same place in it.
        if channel == 0 {
            self.cut_window(window, (history.end() - 1 - start) as usize / decimation);
        }
        let window = Some(&self.window[..]);
        let samples = history.read_every(channel, start, span / decimation + 1, decimation);
        self.transform.analyse(samples, window, self.spectra.channel_mut(channel));
        self.transform.analyse(&samples[1..], window, self.later.channel_mut(channel));
    }

    /// Fills in this band's part of `frame`, once all channels are analysed. It overwrites a few bins of the
    /// next band, so bands must come from the lowest up.
    pub fn measure(&self, grid: &Grid, frame: &mut VocoderFrame) {
        dispatch!(self.instruction_set, simd => self.find_slopes(simd, grid, frame));
        let power = &frame.power[self.range.clone()];
        let band = self.band.index;
        frame.energies[band] = sum_of(power, |power| power) * grid.spacings[band];
    }

    /// Copies `window`, which fades out before its sample `end` if it goes that far.
    fn cut_window(&mut self, window: &HannWindow, end: usize) {
        self.window.copy_from_slice(&window.samples);
        let fade = self.window.len() / FADE_PARTS;
        let Some((kept, rest)) = self.window.split_at_mut_checked(end) else { return };
        rest.fill(0.0);
        for (sample, step) in kept.iter_mut().rev().zip(1..=fade) {
            *sample *= step as f32 / (fade + 1) as f32;
        }
    }

    #[simd]
    fn find_slopes<S: Simd>(&self, simd: S, grid: &Grid, frame: &mut VocoderFrame) {
        let first = self.band.bins().start;
        let channels = self.spectra.channels();
        for offset in offsets(self.range.len()) {
            let bin = first + offset;
            let at = self.range.start + offset;
            let zero = Complex::splat(simd, [0.0; 2]);
            let mut power = f32x8::splat(simd, 0.0);
            let mut in_time = zero;
            let mut in_frequency = zero;
            for channel in 0..channels {
                let own = bins_at(simd, &self.spectra, channel, bin);
                power += own.power();
                in_time = in_time + bins_at(simd, &self.later, channel, bin).mul_conj(own);
                // The frame's centre is half a turn a bin from its start.
                in_frequency =
                    in_frequency - bins_at(simd, &self.spectra, channel, bin + 1).mul_conj(own);
            }
            let frequency =
                math::angle(in_time).bitcast::<i32x8<S>>() >> self.band.decimation.ilog2();
            store(power * load(simd, &grid.corrections, at), &mut frame.power, at);
            store_u32(frequency.bitcast(), &mut frame.frequency, at);
            store(math::unwrap(math::angle(in_frequency)), &mut frame.delay, at);
        }
    }

    /// Takes its bins' share of the grid's `factors`.
    pub fn set_factors(&mut self, factors: &Spectra) {
        let (re, im) = factors.all().parts();
        let mut own = self.factors.all_mut();
        let (own_re, own_im) = own.parts();
        let inside = self.band.bins();
        for (own, all) in [(own_re, re), (own_im, im)] {
            own[inside.clone()].copy_from_slice(&all[self.range.clone()]);
            for side in [0..inside.start, inside.end..self.nearest.len()] {
                let pairs = own[side.clone()].iter_mut().zip(&self.nearest[side]);
                pairs.for_each(|(own, &bin)| *own = all[bin as usize]);
            }
        }
    }

    /// Copies `window`, and cuts off what lies more than `room` before its centre. For `fade` after the cut
    /// it is lowered, so that it starts without a step or a slope. Both are in samples at the full rate.
    pub fn set_synthesis_window(&mut self, window: &HannWindow, room: usize, fade: usize) {
        let decimation = self.band.decimation;
        let first = (self.band.fft_size() / 2).saturating_sub(room / decimation);
        let fade = fade.min(room) / decimation;
        self.window.copy_from_slice(&window.samples);
        let (played, rest) = self.window.split_at_mut(first);
        played.fill(0.0);
        let step = rest[0];
        let slope = if step > 0.0 { (rest[1] - step) * fade as f32 } else { 0.0 };
        for (index, sample) in rest[..fade].iter_mut().enumerate() {
            // Hermite's cubic, which falls from that step and slope to zero.
            let x = index as f32 / fade as f32;
            *sample -= (1.0 - x).powi(2) * (step * (1.0 + 2.0 * x) + slope * x);
        }
    }

    /// Adds the product of `analysis` and the synthesis window to the weights of `sum` around `centre`.
    pub fn add_weights(&mut self, analysis: &HannWindow, centre: i64, sum: &mut BandSum) {
        let size = self.band.fft_size();
        let length = analysis.length / self.band.decimation;
        let span = (size - length) / 2..(size + length) / 2;
        let products = analysis.samples[span.clone()].iter().zip(&self.window[span.clone()]);
        let weights = &mut sum.weights_around(centre, size)[span];
        weights.iter_mut().zip(products).for_each(|(weight, (a, b))| *weight += a * b);
    }

    /// Multiplies one channel's spectrum by the factors, and adds it to `sum` under the synthesis window.
    pub fn synthesize(&mut self, channel: usize, centre: i64, sum: &mut BandSum) {
        dispatch!(self.instruction_set, simd => self.multiply(simd, channel));
        let samples = sum.samples_around(channel, centre, self.band.fft_size());
        self.transform.add_inverse(self.spectra.channel_mut(channel), &self.window, samples);
    }

    #[inline(always)]
    fn multiply<S: Simd>(&mut self, simd: S, channel: usize) {
        let factors = self.factors.all();
        let mut spectrum = self.spectra.channel_mut(channel);
        for block in 0..factors.len() {
            spectrum.set(block, spectrum.get(simd, block) * factors.get(simd, block));
        }
    }
}
