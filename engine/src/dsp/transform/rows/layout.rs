//! How a row of eight complex numbers is held in registers.

use std::ops::{Add, Sub};

use fearless_simd::{f32x4, f32x8, f32x16, prelude::*, u64x8};

use super::butterflies::Operand;
use super::transpose::{perfect_shuffle, transpose_four, transpose_halves, transpose_in_halves};
use crate::dsp::simd::{
    Complex, ComplexOf, LANES, Vector, deinterleave_in_halves, interleave_in_halves, load, store,
};

/// A row in memory, in the order of its [`Layout`]: one cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Row([f32; 2 * LANES]);

impl Row {
    #[inline(always)]
    fn quarter<S: Simd>(&self, simd: S, index: usize) -> f32x4<S> {
        f32x4::load_array_ref(simd, &self.0.as_chunks().0[index])
    }
}

/// A complex factor for a whole row, in the forms that both layouts load.
pub(super) struct Twiddle {
    re: f32,
    im: f32,
    /// The bits of -im and im, as two lanes.
    signed_im: u64,
}

impl From<[f32; 2]> for Twiddle {
    fn from([re, im]: [f32; 2]) -> Self {
        Self { re, im, signed_im: u64::from(im.to_bits()) << 32 | u64::from((-im).to_bits()) }
    }
}

pub(super) trait Layout<S: Simd>: Operand {
    /// One lane for each row of a group that is transposed.
    type Column: Vector<Simd = S> + SimdFloat<S, Element = f32>;

    /// The real samples in one piece of a row, of which each two are one complex number.
    type Samples: Vector<Simd = S> + SimdFloat<S, Element = f32>;

    /// A row is worked on in this many pieces, one after the other.
    const PIECES: usize = 2 * LANES / Self::Samples::LEN;

    fn get(simd: S, row: &Row, piece: usize) -> Self;
    fn set(self, row: &mut Row, piece: usize);

    fn from_samples(samples: Self::Samples) -> Self;
    fn to_samples(self) -> Self::Samples;

    /// Times a complex number, or with `CONJUGATE` times its conjugate.
    fn twiddle<const CONJUGATE: bool>(self, factor: &Twiddle) -> Self;

    /// Transposes the rows at these indices, of which there is one for each lane of a column.
    fn to_columns(simd: S, rows: &[Row], indices: &[u16]) -> [ComplexOf<Self::Column>; LANES];
    fn from_columns(columns: [ComplexOf<Self::Column>; LANES], rows: &mut [Row], indices: &[u16]);
}

/// The columns that each half of a vector holds. That order needs no shuffle across the middle.
const COLUMNS_IN_HALVES: [[usize; 4]; 2] = [[0, 1, 4, 5], [2, 3, 6, 7]];

/// With vectors of up to eight lanes, real and imaginary parts stay apart, and need no shuffles.
impl<S: Simd> Layout<S> for Complex<S> {
    type Column = f32x8<S>;
    type Samples = f32x16<S>;

    #[inline(always)]
    fn get(simd: S, row: &Row, _: usize) -> Self {
        Self::new(load(simd, &row.0, 0), load(simd, &row.0, LANES))
    }

    #[inline(always)]
    fn set(self, row: &mut Row, _: usize) {
        store(self.re, &mut row.0, 0);
        store(self.im, &mut row.0, LANES);
    }

    #[inline(always)]
    fn from_samples(samples: f32x16<S>) -> Self {
        let (low, high) = samples.split();
        let [even, odd] = deinterleave_in_halves(low, high);
        Self::new(even, odd)
    }

    #[inline(always)]
    fn to_samples(self) -> f32x16<S> {
        let [low, high] = interleave_in_halves(self.re, self.im);
        low.combine(high)
    }

    #[inline(always)]
    fn twiddle<const CONJUGATE: bool>(self, factor: &Twiddle) -> Self {
        let factor = Self::splat(self.re.simd, [factor.re, factor.im]);
        if CONJUGATE { self.mul_conj(factor) } else { self * factor }
    }

    #[inline(always)]
    fn to_columns(simd: S, rows: &[Row], indices: &[u16]) -> [Self; LANES] {
        let mut columns = [Self::splat(simd, [0.0; 2]); LANES];
        for (half, places) in COLUMNS_IN_HALVES.into_iter().enumerate() {
            let mut x = [columns[0]; 4];
            for k in 0..4 {
                let low = &rows[usize::from(indices[k])];
                let high = &rows[usize::from(indices[k + 4])];
                let join = |at: usize| low.quarter(simd, at).combine(high.quarter(simd, at));
                x[k] = Self::new(join(half), join(2 + half));
            }
            let x = transpose_in_halves(x);
            for k in 0..4 {
                columns[places[k]] = x[k];
            }
        }
        columns
    }

    #[inline(always)]
    fn from_columns(columns: [Self; LANES], rows: &mut [Row], indices: &[u16]) {
        let [[a, b, c, d], [e, f, g, h]] = COLUMNS_IN_HALVES;
        let low = transpose_in_halves([columns[a], columns[b], columns[c], columns[d]]);
        let high = transpose_in_halves([columns[e], columns[f], columns[g], columns[h]]);
        for k in 0..4 {
            let re = transpose_halves(low[k].re, high[k].re);
            let im = transpose_halves(low[k].im, high[k].im);
            Self::new(re[0], im[0]).set(&mut rows[usize::from(indices[k])], 0);
            Self::new(re[1], im[1]).set(&mut rows[usize::from(indices[k + 4])], 0);
        }
    }
}

/// With sixteen lanes, a row is one vector, whose parts alternate as the samples do.
#[derive(Clone, Copy)]
pub(super) struct Interleaved<S: Simd>(f32x16<S>);

impl<S: Simd> Interleaved<S> {
    /// Each number's two parts in the opposite order.
    #[inline(always)]
    fn swapped(self) -> f32x16<S> {
        let pairs: u64x8<S> = self.0.bitcast();
        ((pairs << 32) | (pairs >> 32)).bitcast()
    }
}

impl<S: Simd> Add for Interleaved<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl<S: Simd> Sub for Interleaved<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl<S: Simd> Operand for Interleaved<S> {
    #[inline(always)]
    fn add_scaled(self, other: Self, factor: f32) -> Self {
        Self(other.0.mul_add(factor, self.0))
    }

    #[inline(always)]
    fn add_turned(self, other: Self, factor: f32) -> Self {
        let signed = f32x16::from_fn(self.0.simd, |lane| [-factor, factor][lane % 2]);
        Self(other.swapped().mul_add(signed, self.0))
    }
}

impl<S: Simd> Layout<S> for Interleaved<S> {
    type Column = f32x16<S>;
    type Samples = f32x16<S>;

    #[inline(always)]
    fn get(simd: S, row: &Row, _: usize) -> Self {
        Self(f32x16::load_array_ref(simd, &row.0))
    }

    #[inline(always)]
    fn set(self, row: &mut Row, _: usize) {
        self.0.store_array(&mut row.0);
    }

    #[inline(always)]
    fn from_samples(samples: f32x16<S>) -> Self {
        Self(samples)
    }

    #[inline(always)]
    fn to_samples(self) -> f32x16<S> {
        self.0
    }

    #[inline(always)]
    fn twiddle<const CONJUGATE: bool>(self, &Twiddle { re, signed_im, .. }: &Twiddle) -> Self {
        let turned = self.swapped() * u64x8::splat(self.0.simd, signed_im).bitcast::<f32x16<S>>();
        Self(if CONJUGATE { self.0.mul_sub(re, turned) } else { self.0.mul_add(re, turned) })
    }

    /// Four riffles transpose sixteen vectors.
    #[inline(always)]
    fn to_columns(simd: S, rows: &[Row], indices: &[u16]) -> [ComplexOf<f32x16<S>>; LANES] {
        let mut x = [f32x16::splat(simd, 0.0); 2 * LANES];
        for k in 0..2 * LANES {
            x[k] = Self::get(simd, &rows[usize::from(indices[k])], 0).0;
        }
        let x = perfect_shuffle(perfect_shuffle(perfect_shuffle(perfect_shuffle(x))));
        let mut columns = [ComplexOf::new(x[0], x[1]); LANES];
        for column in 0..LANES {
            columns[column] = ComplexOf::new(x[2 * column], x[2 * column + 1]);
        }
        columns
    }

    #[inline(always)]
    fn from_columns(columns: [ComplexOf<f32x16<S>>; LANES], rows: &mut [Row], indices: &[u16]) {
        let mut x = [columns[0].re; 2 * LANES];
        for column in 0..LANES {
            x[2 * column] = columns[column].re;
            x[2 * column + 1] = columns[column].im;
        }
        let x = perfect_shuffle(perfect_shuffle(perfect_shuffle(perfect_shuffle(x))));
        for k in 0..2 * LANES {
            Self(x[k]).set(&mut rows[usize::from(indices[k])], 0);
        }
    }
}

/// Half a row at a time, for a compiler that would move a whole one in and out of its registers.
/// A row of seven has no such halves.
impl<S: Simd> Layout<S> for ComplexOf<f32x4<S>> {
    type Column = f32x4<S>;
    type Samples = f32x8<S>;

    #[inline(always)]
    fn get(simd: S, row: &Row, piece: usize) -> Self {
        let (re, im) = load(simd, &row.0, piece * LANES).split();
        Self::new(re, im)
    }

    #[inline(always)]
    fn set(self, row: &mut Row, piece: usize) {
        store(self.re.combine(self.im), &mut row.0, piece * LANES);
    }

    #[inline(always)]
    fn from_samples(samples: f32x8<S>) -> Self {
        let (low, high) = samples.split();
        let (even, odd) = low.deinterleave(high);
        Self::new(even, odd)
    }

    #[inline(always)]
    fn to_samples(self) -> f32x8<S> {
        let (low, high) = self.re.interleave(self.im);
        low.combine(high)
    }

    #[inline(always)]
    fn twiddle<const CONJUGATE: bool>(self, factor: &Twiddle) -> Self {
        let factor = Self::splat(self.re.simd, [factor.re, factor.im]);
        if CONJUGATE { self.mul_conj(factor) } else { self * factor }
    }

    #[inline(always)]
    fn to_columns(simd: S, rows: &[Row], indices: &[u16]) -> [Self; LANES] {
        let rows: [&Row; 4] = std::array::from_fn(|k| &rows[usize::from(indices[k])]);
        let mut columns = [Self::splat(simd, [0.0; 2]); LANES];
        for (piece, columns) in columns.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            for k in 0..4 {
                columns[k] = Self::get(simd, rows[k], piece);
            }
            *columns = transpose_four(*columns);
        }
        columns
    }

    #[inline(always)]
    fn from_columns(columns: [Self; LANES], rows: &mut [Row], indices: &[u16]) {
        for (piece, columns) in columns.as_chunks::<4>().0.iter().enumerate() {
            let x = transpose_four(*columns);
            for k in 0..4 {
                x[k].set(&mut rows[usize::from(indices[k])], piece);
            }
        }
    }
}
