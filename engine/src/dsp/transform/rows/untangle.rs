//! Step 3: between the spectrum of the complex samples and that of the real ones.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::tables::{innermost, twiddle};
use crate::dsp::simd::{ComplexOf, Vector};

/// A vector of bins, and their mirror images about a quarter of the size, each combined with the other.
#[inline(always)]
fn combine<V: Vector, const INVERSE: bool>(
    own: ComplexOf<V>,
    mirror: ComplexOf<V>,
    twiddle: ComplexOf<V>,
) -> [ComplexOf<V>; 2] {
    let mirror = mirror.reverse();
    let even = ComplexOf::new(own.re + mirror.re, own.im - mirror.im);
    let odd = ComplexOf::new(own.re - mirror.re, own.im + mirror.im);
    let odd = if INVERSE { odd.mul_conj(twiddle) } else { odd * twiddle };
    let half = V::splat(own.re.token(), 0.5);
    let mirror = ComplexOf::new(even.re.mul_sub(half, odd.re), even.im.mul_add(-half, odd.im));
    [even.scale_add(half, odd), mirror.reverse()]
}

/// In place, on the bins from DC to Nyquist.
#[simd]
pub(super) fn untangle<
    S: Simd,
    V: Vector<Simd = S> + SimdFloat<S, Element = f32>,
    const INVERSE: bool,
>(
    simd: S,
    twiddles: &[f32],
    re: &mut [f32],
    im: &mut [f32],
) {
    // The innermost vectors overlap each other and their neighbours, and agree with them there.
    let middle = re.len() / 2;
    let first = innermost(re.len(), V::LEN);
    let places = [first, re.len() - V::LEN - first];
    let inner = combine::<V, INVERSE>(
        ComplexOf::load(simd, re, im, places[0]),
        ComplexOf::load(simd, re, im, places[1]),
        twiddle(simd, twiddles, middle / V::LEN),
    );

    let (low_re, high_re) = re.split_at_mut(middle);
    let (low_im, high_im) = im.split_at_mut(middle);
    let low = low_re.chunks_exact_mut(V::LEN).zip(low_im.chunks_exact_mut(V::LEN));
    let high = high_re.rchunks_exact_mut(V::LEN).zip(high_im.rchunks_exact_mut(V::LEN));
    for ((low, high), twiddles) in low.zip(high).zip(twiddles.chunks_exact(2 * V::LEN)) {
        let [own, mirror] = combine::<V, INVERSE>(
            ComplexOf::load(simd, low.0, low.1, 0),
            ComplexOf::load(simd, high.0, high.1, 0),
            twiddle(simd, twiddles, 0),
        );
        own.store(low.0, low.1, 0);
        mirror.store(high.0, high.1, 0);
    }
    inner[0].store(re, im, places[0]);
    inner[1].store(re, im, places[1]);
}
