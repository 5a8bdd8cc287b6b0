//! A spectrum as a row of peaks that can each be moved.

use fearless_simd::{f32x8, prelude::*};

use crate::Settings;
use crate::dsp::peak::parabolic_peak;
use crate::dsp::simd::{Buffer, LANES, buffer, load, store};
use crate::settings::limits::MIN_MAGNITUDE;

/// The values before bin 0 and after the last, which an interpolation and a last vector may touch.
pub(super) const MARGIN: usize = 2 * LANES;

/// In bins of an FFT without padding: the most that a segment reaches to either side of its peak. It is
/// moved once for each partner, so this limits the work.
const MAX_REACH: usize = 8;

/// The fourth root of the least magnitude, which is 160 dB under the peak. No power is then a denormal.
const MIN_ROOT: f32 = 0.01;

/// The bins around one peak.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    first: u32,
    end: u32,
    /// The bin of its peak.
    pub top: u32,
    /// In bins.
    pub frequency: f32,
    /// The sum of its magnitudes.
    pub mass: f32,
}

/// Its magnitudes are scaled to a peak of 1.
pub(super) struct SegmentedSpectrum {
    bins: usize,
    max_reach: usize,
    /// The fourth roots of the magnitudes. Their peaks are twice as wide, and so interpolate well.
    roots: Buffer<f32>,
    pub segments: Vec<Segment>,
    /// The largest magnitude before the scaling.
    pub peak: f32,
    /// Of all segments.
    pub mass: f64,
}

impl SegmentedSpectrum {
    pub fn new(settings: &Settings) -> Self {
        let bins = settings.bins();
        Self {
            bins,
            max_reach: MAX_REACH * (settings.fft_size() / settings.window_length()),
            roots: buffer(bins + 2 * MARGIN),
            segments: Vec::with_capacity(bins),
            peak: 0.0,
            mass: 0.0,
        }
    }

    /// Takes magnitudes up to `peak`, to be moved in the segments of another spectrum with that peak.
    #[inline(always)]
    pub fn fill_roots(&mut self, magnitudes: &[f32], peak: f32) {
        let scale = peak.max(MIN_MAGNITUDE).recip();
        for (root, magnitude) in self.roots[MARGIN..].iter_mut().zip(magnitudes) {
            *root = (magnitude * scale).sqrt().sqrt().max(MIN_ROOT);
        }
        // The spectrum of a real signal is mirrored at both ends.
        let last = MARGIN + self.bins - 1;
        for distance in 1..=2 {
            self.roots[MARGIN - distance] = self.roots[MARGIN + distance];
            self.roots[last + distance] = self.roots[last - distance];
        }
    }

    #[inline(always)]
    pub fn fill(&mut self, magnitudes: &[f32]) {
        // The bits of numbers that are not negative have their order, and compare in vectors.
        self.peak = f32::from_bits(magnitudes.iter().map(|it| it.to_bits()).fold(0, u32::max));
        self.fill_roots(magnitudes, self.peak);
        self.segments.clear();
        self.mass = 0.0;
        let mut first = 0;
        while first < self.bins {
            let segment = self.segment_from(first);
            self.segments.push(segment);
            self.mass += f64::from(segment.mass);
            first = segment.end as usize;
        }
    }

    /// The segment that starts at this bin, and goes up to a peak and down to the next valley.
    #[inline(always)]
    fn segment_from(&self, first: usize) -> Segment {
        let roots = &self.roots[MARGIN..][..self.bins];
        let rising = roots[first..].windows(2).take(2 * self.max_reach);
        let rise = rising.take_while(|pair| pair[1] > pair[0]).count();
        let (top, end) = if rise == 2 * self.max_reach {
            // The foot of a long slope is a segment of its own.
            (first + self.max_reach - 1, first + self.max_reach)
        } else {
            let falling = roots[first + rise..].windows(2).take(self.max_reach);
            let fall = falling.take_while(|pair| pair[1] <= pair[0]).count();
            (first + rise, first + rise + fall + 1)
        };
        let around = [0, 1, 2].map(|index| self.roots[MARGIN + top + index - 1]);
        Segment {
            first: first as u32,
            end: end as u32,
            top: top as u32,
            frequency: top as f32 + parabolic_peak(around),
            mass: roots[first..end].iter().map(|root| root.powi(4)).sum(),
        }
    }

    /// Adds the power of `segment`, times `weight`, with its peak moved to `frequency`. `power` has the
    /// margins.
    #[inline(always)]
    pub fn add_moved<S: Simd>(
        &self,
        simd: S,
        segment: &Segment,
        frequency: f32,
        weight: f32,
        power: &mut [f32],
    ) {
        let shift = frequency - segment.frequency;
        let whole_shift = shift.round_ties_even();
        // Each bin is read a fraction beside its place in the segment.
        let fraction = whole_shift - shift;
        let first_tap = if fraction < 0.0 { -2 } else { -1 };
        let taps = cubic_taps(fraction - (first_tap + 1) as f32);
        let lanes = f32x8::from_fn(simd, |lane| lane as f32);
        for bin in (segment.first..segment.end).step_by(LANES) {
            let from = MARGIN + bin as usize;
            let to = from.wrapping_add_signed(whole_shift as isize);
            // What moves past either end of the spectrum is lost.
            if to > power.len() - LANES {
                continue;
            }
            let mut root = f32x8::splat(simd, 0.0);
            for (at, tap) in (from.wrapping_add_signed(first_tap)..).zip(taps) {
                root = load(simd, &self.roots, at).mul_add(tap, root);
            }
            let root = root.max(MIN_ROOT);
            let magnitude = (root * root) * (root * root);
            let is_inside = lanes.simd_lt((segment.end - bin) as f32);
            let weight = is_inside.select(f32x8::splat(simd, weight), f32x8::splat(simd, 0.0));
            store((magnitude * magnitude).mul_add(weight, load(simd, power, to)), power, to);
        }
    }
}

/// Lagrange's weights for the values at -1, 0, 1 and 2, which give the one at `x`.
#[inline(always)]
fn cubic_taps(x: f32) -> [f32; 4] {
    const SIXTH: f32 = 1.0 / 6.0;
    [
        -SIXTH * x * (x - 1.0) * (x - 2.0),
        0.5 * (x + 1.0) * (x - 1.0) * (x - 2.0),
        -0.5 * (x + 1.0) * x * (x - 2.0),
        SIXTH * (x + 1.0) * x * (x - 1.0),
    ]
}
