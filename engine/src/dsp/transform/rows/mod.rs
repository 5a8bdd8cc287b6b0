//! A real FFT for sizes made of 2, 3, 5 and 7, built around the iteration's needs.
//!
//! It beats a general FFT by shuffling little, and by windowing and overlap-adding inside its
//! outer passes. The M real samples are M/2 complex ones, laid out as
//! rows of eight, or of seven where eight does not divide them. The forward transform has three steps,
//! and the inverse retraces them:
//!
//! 1. A DFT down the rows, each column for itself. Rows end up digit-reversed.
//! 2. A twiddle and a DFT across each row, by transposing several rows at a time.
//! 3. The usual untangling of the even and the odd samples' spectra.

mod across;
mod butterflies;
mod down;
mod layout;
mod tables;
mod transpose;
mod untangle;

use std::sync::Arc;

use fearless_simd::{f32x4, prelude::*};

use self::across::{bins_to_rows, rows_to_bins};
use self::down::{inner_pass, last_pass, overlap_add_pass, window_pass};
use self::layout::{Interleaved, Layout, Row};
use self::tables::{Pass, Tables};
use self::untangle::untangle;
use crate::dsp::simd::{BlocksMut, Complex, ComplexOf, LANES};
use crate::invariant::invariant;

/// Whether rows are worked on in halves, which is faster in WebAssembly. Sizes with a factor of 7
/// then take the general FFT.
const IN_HALVES: bool = cfg!(target_family = "wasm");

/// Runs `pass` with the constant `N` set to `radix`, which is one of those listed.
macro_rules! with_radix {
    ($radix:expr, [$($listed:literal),*], $pass:expr) => {
        match $radix {
            $($listed if !IN_HALVES || $listed != 7 => {
                const N: usize = $listed;
                $pass
            })*
            radix => invariant!(false, "the tables have no radix {radix}"),
        }
    };
}

/// Runs `pass` with the constant `WIDTH` set to `width`.
macro_rules! with_width {
    ($width:expr, $pass:expr) => {
        if IN_HALVES || $width == 8 {
            const WIDTH: usize = 8;
            $pass
        } else {
            const WIDTH: usize = 7;
            $pass
        }
    };
}

/// The transform of one size. A round trip multiplies by half the size.
#[derive(Clone)]
pub(super) struct RowWise {
    tables: Arc<Tables>,
    rows: Vec<Row>,
}

impl RowWise {
    /// It must then run with the instruction set of `simd`.
    pub fn new<S: Simd>(_simd: S, size: usize) -> Option<Self> {
        if IN_HALVES && size.is_multiple_of(7) {
            return None;
        }
        let lanes = if IN_HALVES { LANES / 2 } else { S::f32s::LEN.max(LANES) };
        let tables = Tables::new(size, 8, lanes).or_else(|| Tables::new(size, 7, lanes))?;
        Some(Self {
            rows: vec![Row::default(); size / (2 * tables.width)],
            tables: Arc::new(tables),
        })
    }

    #[inline(always)]
    pub fn forward<S: Simd>(
        &mut self,
        simd: S,
        signal: &[f32],
        window: &[f32],
        spectrum: BlocksMut<'_>,
    ) {
        if const { S::f32s::LEN > LANES } {
            self.forward_in::<S, Interleaved<S>>(simd, signal, window, spectrum);
        } else if IN_HALVES {
            self.forward_in::<S, ComplexOf<f32x4<S>>>(simd, signal, window, spectrum);
        } else {
            self.forward_in::<S, Complex<S>>(simd, signal, window, spectrum);
        }
    }

    #[inline(always)]
    pub fn add_inverse<S: Simd>(
        &mut self,
        simd: S,
        spectrum: BlocksMut<'_>,
        window: &[f32],
        gain: &[f32],
        signal: &mut [f32],
    ) {
        if const { S::f32s::LEN > LANES } {
            self.add_inverse_in::<S, Interleaved<S>>(simd, spectrum, window, gain, signal);
        } else if IN_HALVES {
            self.add_inverse_in::<S, ComplexOf<f32x4<S>>>(simd, spectrum, window, gain, signal);
        } else {
            self.add_inverse_in::<S, Complex<S>>(simd, spectrum, window, gain, signal);
        }
    }

    #[inline(always)]
    fn forward_in<S: Simd, L: Layout<S>>(
        &mut self,
        simd: S,
        signal: &[f32],
        window: &[f32],
        mut spectrum: BlocksMut<'_>,
    ) {
        let tables = &*self.tables;
        let rows = &mut self.rows[..];
        let Pass { radix, twiddles } = &tables.outer;
        with_width!(
            tables.width,
            with_radix!(
                radix,
                [3, 4, 5],
                window_pass::<S, L, N, { 2 * WIDTH }>(simd, signal, window, twiddles, rows)
            )
        );
        for Pass { radix, twiddles } in &tables.inner {
            with_radix!(radix, [3, 4, 5, 6], inner_pass::<S, L, N, false>(simd, twiddles, rows));
        }
        with_radix!(tables.last_radix, [2, 3, 4, 5, 7, 8], last_pass::<S, L, N, false>(simd, rows));
        let (re, im) = spectrum.parts();
        with_width!(tables.width, rows_to_bins::<S, L, WIDTH>(simd, &tables.groups, rows, re, im));

        let nyquist = rows.len() * tables.width;
        re[nyquist] = re[0];
        im[nyquist] = im[0];
        untangle::<S, L::Column, false>(
            simd,
            &tables.untangle,
            &mut re[..=nyquist],
            &mut im[..=nyquist],
        );
        im[0] = 0.0;
        im[nyquist] = 0.0;
    }

    #[inline(always)]
    fn add_inverse_in<S: Simd, L: Layout<S>>(
        &mut self,
        simd: S,
        mut spectrum: BlocksMut<'_>,
        window: &[f32],
        gain: &[f32],
        signal: &mut [f32],
    ) {
        let tables = &*self.tables;
        let rows = &mut self.rows[..];
        let (re, im) = spectrum.parts();
        let nyquist = rows.len() * tables.width;
        im[0] = 0.0;
        im[nyquist] = 0.0;
        untangle::<S, L::Column, true>(
            simd,
            &tables.untangle,
            &mut re[..=nyquist],
            &mut im[..=nyquist],
        );

        with_width!(tables.width, bins_to_rows::<S, L, WIDTH>(simd, &tables.groups, re, im, rows));
        with_radix!(tables.last_radix, [2, 3, 4, 5, 7, 8], last_pass::<S, L, N, true>(simd, rows));
        for Pass { radix, twiddles } in tables.inner.iter().rev() {
            with_radix!(radix, [3, 4, 5, 6], inner_pass::<S, L, N, true>(simd, twiddles, rows));
        }
        let Pass { radix, twiddles } = &tables.outer;
        with_width!(
            tables.width,
            with_radix!(
                radix,
                [3, 4, 5],
                overlap_add_pass::<S, L, N, { 2 * WIDTH }>(
                    simd, rows, twiddles, window, gain, signal
                )
            )
        );
    }
}
