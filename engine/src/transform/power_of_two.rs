//! A real FFT for powers of two, built around the iteration's needs.
//!
//! It beats a general FFT by never interleaving real and imaginary parts, and by windowing and
//! overlap-adding inside its outer passes. The M real samples are M/2 complex ones, laid out as
//! rows of eight. The forward transform has three steps, and the inverse retraces them:
//!
//! 1. A DFT down the rows, each lane for itself, so without shuffles. Rows end up digit-reversed.
//! 2. A twiddle and a DFT of eight across the lanes, by transposing eight rows at a time.
//! 3. The usual untangling of the even and the odd samples' spectra.

use std::f64::consts::TAU;
use std::sync::Arc;

use fearless_simd::{f32x8, prelude::*};
use fearless_simd_macros::simd;

use super::butterflies::{dft4, dft8};
use super::transpose::transpose;
use crate::simd::{BlocksMut, Complex, LANES, load, store};

/// Real samples in one row.
const ROW: usize = 2 * LANES;

/// The smallest size with room for one pass of four and a last pass.
const MIN_SIZE: usize = 16 * ROW;

/// Eight complex numbers: one cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Row {
    re: [f32; LANES],
    im: [f32; LANES],
}

impl Row {
    fn from_fn(value: impl Fn(usize) -> [f32; 2]) -> Self {
        Self {
            re: std::array::from_fn(|lane| value(lane)[0]),
            im: std::array::from_fn(|lane| value(lane)[1]),
        }
    }

    #[inline(always)]
    fn get<S: Simd>(&self, simd: S) -> Complex<S> {
        Complex::new(f32x8::load_array_ref(simd, &self.re), f32x8::load_array_ref(simd, &self.im))
    }

    #[inline(always)]
    fn set<S: Simd>(&mut self, value: Complex<S>) {
        value.re.store_array(&mut self.re);
        value.im.store_array(&mut self.im);
    }
}

/// The factors of outputs 1 to 3 of one butterfly of four.
type Twiddles = [[f32; 2]; 3];

/// Eight consecutive frequencies of step 1, which step 2 takes together.
struct Group {
    /// Halved, for step 3's sake.
    twiddles: [Row; LANES],
    /// Where step 1 leaves them.
    rows: [u16; LANES],
}

struct Tables {
    /// For the pass over all rows, which also windows.
    outer: Vec<Twiddles>,
    /// For each further pass of four, from the widest to the narrowest.
    inner: Vec<Vec<Twiddles>>,
    /// Rows in the last pass, which needs no twiddles: 4 or 8.
    last_radix: usize,
    groups: Vec<Group>,
    /// Step 3's twiddles.
    untangle: Vec<Row>,
}

/// `scale` × exp(-2πi × `numerator` / `denominator`).
fn root(numerator: usize, denominator: usize, scale: f64) -> [f32; 2] {
    let (sin, cos) = (-TAU * numerator as f64 / denominator as f64).sin_cos();
    [(scale * cos) as f32, (scale * sin) as f32]
}

impl Tables {
    fn new(size: usize) -> Self {
        let rows = size / ROW;
        let last_radix = if rows.ilog2().is_multiple_of(2) { 4 } else { 8 };
        let twiddles = |span: usize| -> Vec<Twiddles> {
            (0..span / 4).map(|row| [1, 2, 3].map(|k| root(row * k, span, 1.0))).collect()
        };
        let inner_spans = std::iter::successors(Some(rows / 4), |span| Some(span / 4));
        let row_of = |mut frequency: usize| {
            let (mut span, mut row) = (rows, 0);
            while span > last_radix {
                span /= 4;
                row += frequency % 4 * span;
                frequency /= 4;
            }
            (row + frequency) as u16
        };
        let group = |first: usize| Group {
            twiddles: std::array::from_fn(|k| {
                Row::from_fn(|lane| root((first + k) * lane, size / 2, 0.5))
            }),
            rows: std::array::from_fn(|k| row_of(first + k)),
        };
        Self {
            outer: twiddles(rows),
            inner: inner_spans.take_while(|&span| span > last_radix).map(twiddles).collect(),
            last_radix,
            groups: (0..rows).step_by(LANES).map(group).collect(),
            untangle: (0..rows / 2)
                .map(|row| Row::from_fn(|lane| root(row * LANES + lane + size / 4, size, 1.0)))
                .collect(),
        }
    }
}

/// The transform of one size. A round trip multiplies by half the size.
#[derive(Clone)]
pub(super) struct PowerOfTwo {
    tables: Arc<Tables>,
    rows: Vec<Row>,
}

impl PowerOfTwo {
    pub fn new(size: usize) -> Option<Self> {
        (size.is_power_of_two() && size >= MIN_SIZE).then(|| Self {
            tables: Arc::new(Tables::new(size)),
            rows: vec![Row::default(); size / ROW],
        })
    }

    #[inline(always)]
    pub fn forward<S: Simd>(
        &mut self,
        simd: S,
        signal: &[f32],
        window: &[f32],
        mut spectrum: BlocksMut<'_>,
    ) {
        let (tables, rows) = (&*self.tables, &mut self.rows[..]);
        window_pass(simd, signal, window, &tables.outer, rows);
        for twiddles in &tables.inner {
            inner_pass::<S, false>(simd, twiddles, rows);
        }
        last_pass::<S, false>(simd, tables.last_radix, rows);
        let (re, im) = spectrum.parts();
        rows_to_bins(simd, tables, rows, re, im);

        let nyquist = rows.len() * LANES;
        (re[nyquist], im[nyquist]) = (re[0], im[0]);
        untangle::<S, false>(simd, &tables.untangle, re, im);
        (im[0], im[nyquist]) = (0.0, 0.0);
    }

    #[inline(always)]
    pub fn add_inverse<S: Simd>(
        &mut self,
        simd: S,
        mut spectrum: BlocksMut<'_>,
        window: &[f32],
        gain: &[f32],
        signal: &mut [f32],
    ) {
        let (tables, rows) = (&*self.tables, &mut self.rows[..]);
        let (re, im) = spectrum.parts();
        (im[0], im[rows.len() * LANES]) = (0.0, 0.0);
        untangle::<S, true>(simd, &tables.untangle, re, im);

        bins_to_rows(simd, tables, re, im, rows);
        last_pass::<S, true>(simd, tables.last_radix, rows);
        for twiddles in tables.inner.iter().rev() {
            inner_pass::<S, true>(simd, twiddles, rows);
        }
        overlap_add_pass(simd, rows, &tables.outer, window, gain, signal);
    }
}

/// A butterfly of four with its twiddles: after it going forward, before it going back.
#[inline(always)]
fn radix4<S: Simd, const INVERSE: bool>(
    simd: S,
    mut x: [Complex<S>; 4],
    twiddles: &Twiddles,
) -> [Complex<S>; 4] {
    if !INVERSE {
        x = dft4::<S, false>(x);
    }
    for k in 1..4 {
        let twiddle = Complex::splat(simd, twiddles[k - 1]);
        x[k] = if INVERSE { x[k].mul_conj(twiddle) } else { x[k] * twiddle };
    }
    if INVERSE { dft4::<S, true>(x) } else { x }
}

/// Four consecutive parts of `length` items. Known lengths spare the loops their bounds checks.
#[inline(always)]
fn quarters<T>(items: &[T], length: usize) -> [&[T]; 4] {
    let (a, rest) = items.split_at(length);
    let (b, rest) = rest.split_at(length);
    let (c, rest) = rest.split_at(length);
    [a, b, c, &rest[..length]]
}

#[inline(always)]
fn quarters_mut<T>(items: &mut [T], length: usize) -> [&mut [T]; 4] {
    let (a, rest) = items.split_at_mut(length);
    let (b, rest) = rest.split_at_mut(length);
    let (c, rest) = rest.split_at_mut(length);
    [a, b, c, &mut rest[..length]]
}

#[simd]
fn window_pass<S: Simd>(
    simd: S,
    signal: &[f32],
    window: &[f32],
    twiddles: &[Twiddles],
    rows: &mut [Row],
) {
    let signal = quarters(signal.as_chunks::<ROW>().0, twiddles.len());
    let window = quarters(window.as_chunks::<ROW>().0, twiddles.len());
    let rows = quarters_mut(rows, twiddles.len());
    for (row, twiddles) in twiddles.iter().enumerate() {
        let mut x = [Complex::splat(simd, [0.0; 2]); 4];
        for part in 0..4 {
            let (signal, window) = (&signal[part][row], &window[part][row]);
            let low = load(simd, signal, 0) * load(simd, window, 0);
            let high = load(simd, signal, LANES) * load(simd, window, LANES);
            let (even, odd) = low.deinterleave(high);
            x[part] = Complex::new(even, odd);
        }
        let x = radix4::<S, false>(simd, x, twiddles);
        for part in 0..4 {
            rows[part][row].set(x[part]);
        }
    }
}

#[simd]
fn overlap_add_pass<S: Simd>(
    simd: S,
    rows: &[Row],
    twiddles: &[Twiddles],
    window: &[f32],
    gain: &[f32],
    signal: &mut [f32],
) {
    let signal = quarters_mut(signal.as_chunks_mut::<ROW>().0, twiddles.len());
    let window = quarters(window.as_chunks::<ROW>().0, twiddles.len());
    let gain = quarters(gain.as_chunks::<ROW>().0, twiddles.len());
    let [a, b, c, d] = quarters(rows, twiddles.len());
    for (row, twiddles) in twiddles.iter().enumerate() {
        let x = [a[row].get(simd), b[row].get(simd), c[row].get(simd), d[row].get(simd)];
        let x = radix4::<S, true>(simd, x, twiddles);
        for part in 0..4 {
            let (low, high) = x[part].re.interleave(x[part].im);
            let signal = &mut signal[part][row];
            for (samples, at) in [(low, 0), (high, LANES)] {
                let weight = load(simd, &window[part][row], at) * load(simd, &gain[part][row], at);
                store(samples.mul_add(weight, load(simd, signal, at)), signal, at);
            }
        }
    }
}

#[simd]
fn inner_pass<S: Simd, const INVERSE: bool>(simd: S, twiddles: &[Twiddles], rows: &mut [Row]) {
    for span in rows.chunks_exact_mut(4 * twiddles.len()) {
        let [a, b, c, d] = quarters_mut(span, twiddles.len());
        for (row, twiddles) in twiddles.iter().enumerate() {
            let x = [a[row].get(simd), b[row].get(simd), c[row].get(simd), d[row].get(simd)];
            let x = radix4::<S, INVERSE>(simd, x, twiddles);
            a[row].set(x[0]);
            b[row].set(x[1]);
            c[row].set(x[2]);
            d[row].set(x[3]);
        }
    }
}

#[inline(always)]
fn gather<S: Simd, const N: usize>(simd: S, rows: &[Row; N]) -> [Complex<S>; N] {
    let mut x = [rows[0].get(simd); N];
    for row in 1..N {
        x[row] = rows[row].get(simd);
    }
    x
}

#[inline(always)]
fn scatter<S: Simd, const N: usize>(x: [Complex<S>; N], rows: &mut [Row; N]) {
    for row in 0..N {
        rows[row].set(x[row]);
    }
}

#[simd]
fn last_pass<S: Simd, const INVERSE: bool>(simd: S, radix: usize, rows: &mut [Row]) {
    if radix == 4 {
        for span in rows.as_chunks_mut().0 {
            scatter(dft4::<S, INVERSE>(gather(simd, span)), span);
        }
    } else {
        for span in rows.as_chunks_mut().0 {
            scatter(dft8::<S, INVERSE>(gather(simd, span)), span);
        }
    }
}

/// The first `8 * count` vectors, in eight consecutive parts.
#[inline(always)]
fn eighths(values: &mut [f32], count: usize) -> [&mut [[f32; LANES]]; 8] {
    let (low, high) = values.as_chunks_mut().0.split_at_mut(4 * count);
    let ([a, b, c, d], [e, f, g, h]) = (quarters_mut(low, count), quarters_mut(high, count));
    [a, b, c, d, e, f, g, h]
}

#[simd]
fn rows_to_bins<S: Simd>(simd: S, tables: &Tables, rows: &[Row], re: &mut [f32], im: &mut [f32]) {
    let groups = &tables.groups[..];
    let (re, im) = (eighths(re, groups.len()), eighths(im, groups.len()));
    for (index, group) in groups.iter().enumerate() {
        let mut x = gather(simd, &group.twiddles);
        for k in 0..LANES {
            x[k] = rows[usize::from(group.rows[k])].get(simd) * x[k];
        }
        let x = dft8::<S, false>(transpose(x));
        for part in 0..8 {
            (re[part][index], im[part][index]) = (x[part].re.to_array(), x[part].im.to_array());
        }
    }
}

#[simd]
fn bins_to_rows<S: Simd>(
    simd: S,
    tables: &Tables,
    re: &mut [f32],
    im: &mut [f32],
    rows: &mut [Row],
) {
    let groups = &tables.groups[..];
    let (re, im) = (eighths(re, groups.len()), eighths(im, groups.len()));
    for (index, group) in groups.iter().enumerate() {
        let mut x = [Complex::splat(simd, [0.0; 2]); 8];
        for part in 0..8 {
            x[part] =
                Complex::new(load(simd, &re[part][index], 0), load(simd, &im[part][index], 0));
        }
        let x = transpose(dft8::<S, true>(x));
        for k in 0..LANES {
            rows[usize::from(group.rows[k])].set(x[k].mul_conj(group.twiddles[k].get(simd)));
        }
    }
}

/// Step 3, in place. Each bin is combined with its mirror image about a quarter of the size.
#[simd]
fn untangle<S: Simd, const INVERSE: bool>(
    simd: S,
    twiddles: &[Row],
    re: &mut [f32],
    im: &mut [f32],
) {
    let (count, middle) = (twiddles.len(), twiddles.len() * LANES);
    (re[middle], im[middle]) = (2.0 * re[middle], -2.0 * im[middle]);
    let (low_re, high_re) = re.split_at_mut(middle + 1);
    let (low_im, high_im) = im.split_at_mut(middle + 1);
    let low = low_re.as_chunks_mut::<LANES>().0.iter_mut().zip(low_im.as_chunks_mut::<LANES>().0);
    let high_re = high_re.as_chunks_mut::<LANES>().0[..count].iter_mut().rev();
    let high = high_re.zip(high_im.as_chunks_mut::<LANES>().0[..count].iter_mut().rev());
    for (((low_re, low_im), (high_re, high_im)), twiddle) in low.zip(high).zip(twiddles) {
        let own = Complex::new(load(simd, low_re, 0), load(simd, low_im, 0));
        let mirror = Complex::new(load(simd, high_re, 0), load(simd, high_im, 0)).reverse();
        let even = Complex::new(own.re + mirror.re, own.im - mirror.im);
        let odd = Complex::new(own.re - mirror.re, own.im + mirror.im);
        let odd = if INVERSE { odd.mul_conj(twiddle.get(simd)) } else { odd * twiddle.get(simd) };
        let mirror = Complex::new(even.re - odd.re, odd.im - even.im).reverse();
        store(even.re + odd.re, low_re, 0);
        store(even.im + odd.im, low_im, 0);
        store(mirror.re, high_re, 0);
        store(mirror.im, high_im, 0);
    }
}
