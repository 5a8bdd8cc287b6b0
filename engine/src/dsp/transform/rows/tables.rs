//! How a size is factored, and the twiddles that follow from that.

use std::f64::consts::TAU;

use super::layout::Twiddle;
use crate::dsp::simd::{Buffer, ComplexOf, Vector, padded};

/// The first bin of the vector of `lanes` that ends at the middle of so many bins.
#[inline(always)]
pub(super) fn innermost(bins: usize, lanes: usize) -> usize {
    bins.div_ceil(2) - lanes
}

/// Lays out vectors of complex numbers, each as its real parts and then its imaginary ones.
fn vectors(values: impl Iterator<Item = [f32; 2]>, lanes: usize) -> Buffer<f32> {
    let mut parts = Vec::new();
    for vector in Vec::from_iter(values).chunks(lanes) {
        parts.extend((0..2).flat_map(|part| vector.iter().map(move |value| value[part])));
    }
    padded(&parts, parts.len())
}

/// One of such [`vectors`].
#[inline(always)]
pub(super) fn twiddle<V: Vector>(simd: V::Simd, twiddles: &[f32], index: usize) -> ComplexOf<V> {
    ComplexOf::load(simd, twiddles, &twiddles[V::LEN..], 2 * index * V::LEN)
}

/// One pass of butterflies down the rows.
pub(super) struct Pass {
    pub radix: usize,
    /// For each butterfly of a span, the factors of all its outputs but the first.
    pub twiddles: Vec<Twiddle>,
}

/// Step 2 takes consecutive frequencies of step 1 together, one in each lane. Unless the lanes divide
/// the rows, the last such group overlaps the one before.
pub(super) struct Groups {
    /// For each group, a vector for each column but the first.
    pub twiddles: Buffer<f32>,
    /// For each frequency, the row that holds it after step 1.
    pub rows: Vec<u16>,
}

pub(super) struct Tables {
    /// The complex samples in a row: 8 or 7.
    pub width: usize,
    /// The pass over all rows, which also windows.
    pub outer: Pass,
    /// From the widest to the narrowest.
    pub inner: Vec<Pass>,
    /// Rows in the last pass, which needs no twiddles.
    pub last_radix: usize,
    pub groups: Groups,
    /// Step 3's twiddles, halved: for whole vectors from DC on, and then for the [`innermost`].
    pub untangle: Buffer<f32>,
}

/// `scale` × exp(-2πi × `numerator` / `denominator`).
#[inline(never)]
fn root(numerator: usize, denominator: usize, scale: f64) -> [f32; 2] {
    let (sin, cos) = (-TAU * numerator as f64 / denominator as f64).sin_cos();
    [(scale * cos) as f32, (scale * sin) as f32]
}

/// The radices of the passes with twiddles, and of the last, if `rows` is a product of such.
fn factor(mut rows: usize) -> Option<(Vec<usize>, usize)> {
    let last = match rows.trailing_zeros() {
        _ if rows.is_multiple_of(7) => 7,
        0 if rows.is_multiple_of(5) => 5,
        0 => 3,
        twos if twos.is_multiple_of(2) => 4,
        twos if twos == 1 || rows == 8 => 2,
        _ => 8,
    };
    rows = rows.is_multiple_of(last).then_some(rows / last)?;
    // A leftover factor of 2 is merged with a 3 into a radix of 6, which cannot be the outer pass.
    let six = (rows.trailing_zeros() % 2 == 1 && rows.is_multiple_of(3) && rows > 6).then_some(6);
    rows /= six.unwrap_or(1);
    let mut radices = Vec::new();
    for radix in [4, 5, 3] {
        while rows.is_multiple_of(radix) {
            radices.push(radix);
            rows /= radix;
        }
    }
    radices.extend(six);
    (rows == 1).then_some((radices, last))
}

impl Tables {
    /// `None` unless `size` divides into at least `lanes` whole rows, and their number factors into
    /// the supported radices.
    pub fn new(size: usize, width: usize, lanes: usize) -> Option<Self> {
        let rows = size / (2 * width);
        let bins = size / 2 + 1;
        if rows * 2 * width != size || rows < lanes {
            return None;
        }
        let (radices, last_radix) = factor(rows)?;
        let mut passes = radices.iter().scan(rows, |span, &radix| {
            let whole = std::mem::replace(span, *span / radix);
            let butterfly = |row: usize| (1..radix).map(move |k| root(row * k, whole, 1.0).into());
            Some(Pass { radix, twiddles: (0..*span).flat_map(butterfly).collect() })
        });
        let row_of = |mut frequency: usize| {
            let mut span = rows;
            let mut row = 0;
            for radix in &radices {
                span /= radix;
                row += frequency % radix * span;
                frequency /= radix;
            }
            (row + frequency) as u16
        };
        let group = |first: usize| {
            let frequencies = first.min(rows - lanes)..rows.min(first + lanes);
            let column =
                move |at: usize| frequencies.clone().map(move |k| root(k * at, size / 2, 1.0));
            (1..width).flat_map(column)
        };
        let untangled = (0..bins / 2 / lanes * lanes).chain((innermost(bins, lanes)..).take(lanes));
        Some(Self {
            width,
            outer: passes.next()?,
            inner: passes.collect(),
            last_radix,
            groups: Groups {
                twiddles: vectors((0..rows).step_by(lanes).flat_map(group), lanes),
                rows: (0..rows).map(row_of).collect(),
            },
            // Each bin's twiddle is rotated by an extra quarter turn.
            untangle: vectors(untangled.map(|bin| root(4 * bin + size, 4 * size, 0.5)), lanes),
        })
    }
}
