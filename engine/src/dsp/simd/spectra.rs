//! The complex spectra of one frame.

use fearless_simd::{f32x8, prelude::*};

use super::{Buffer, Complex, ComplexOf, LANES, Vector, buffer, load_like};

/// One spectrum for each channel, with real and imaginary parts apart.
///
/// Phases are relative to the frame's first sample. Each channel is padded to whole vectors, and
/// vector `block` of `channel` has the index `channel * blocks + block`.
#[derive(Clone)]
pub(crate) struct Spectra {
    re: Buffer<f32>,
    im: Buffer<f32>,
    stride: usize,
}

impl Spectra {
    pub fn new(channels: usize, blocks: usize) -> Self {
        let stride = blocks * LANES;
        Self { re: buffer(channels * stride), im: buffer(channels * stride), stride }
    }

    pub fn channels(&self) -> usize {
        self.re.len() / self.stride
    }

    pub fn clear(&mut self) {
        self.re.fill(0.0);
        self.im.fill(0.0);
    }

    /// Takes as many channels as `self` has from `source`, starting at its channel `first`.
    pub fn copy_from(&mut self, source: &Self, first: usize) {
        let range = first * self.stride..first * self.stride + self.re.len();
        self.re.copy_from_slice(&source.re[range.clone()]);
        self.im.copy_from_slice(&source.im[range]);
    }

    #[inline(always)]
    pub fn all(&self) -> Blocks<'_> {
        Blocks::new(&self.re, &self.im)
    }

    #[inline(always)]
    pub fn all_mut(&mut self) -> BlocksMut<'_> {
        BlocksMut::new(&mut self.re, &mut self.im)
    }

    #[inline(always)]
    pub fn channel(&self, channel: usize) -> Blocks<'_> {
        let range = channel * self.stride..(channel + 1) * self.stride;
        Blocks::new(&self.re[range.clone()], &self.im[range])
    }

    #[inline(always)]
    pub fn channel_mut(&mut self, channel: usize) -> BlocksMut<'_> {
        let range = channel * self.stride..(channel + 1) * self.stride;
        BlocksMut::new(&mut self.re[range.clone()], &mut self.im[range])
    }
}

/// A view of complex values, a vector at a time.
#[derive(Clone, Copy)]
pub(crate) struct Blocks<'a> {
    re: &'a [[f32; LANES]],
    im: &'a [[f32; LANES]],
}

impl<'a> Blocks<'a> {
    /// Equal lengths let the compiler check both parts' bounds at once.
    #[inline(always)]
    fn new(re: &'a [f32], im: &'a [f32]) -> Self {
        Self { re: re.as_chunks().0, im: im[..re.len()].as_chunks().0 }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.re.len()
    }

    #[inline(always)]
    pub fn get<S: Simd>(self, simd: S, index: usize) -> Complex<S> {
        Complex::new(
            f32x8::load_array_ref(simd, &self.re[index]),
            f32x8::load_array_ref(simd, &self.im[index]),
        )
    }

    /// As many values as `lanes` has, from the value `at` on.
    #[inline(always)]
    pub fn load_like<V: Vector>(self, lanes: V, at: usize) -> ComplexOf<V> {
        let (re, im) = self.parts();
        ComplexOf::new(load_like(lanes, re, at), load_like(lanes, im, at))
    }

    /// The real and the imaginary parts.
    #[inline(always)]
    pub fn parts(self) -> (&'a [f32], &'a [f32]) {
        (self.re.as_flattened(), self.im.as_flattened())
    }
}

/// A mutable view of complex values, a vector at a time.
pub(crate) struct BlocksMut<'a> {
    re: &'a mut [[f32; LANES]],
    im: &'a mut [[f32; LANES]],
}

impl<'a> BlocksMut<'a> {
    #[inline(always)]
    fn new(re: &'a mut [f32], im: &'a mut [f32]) -> Self {
        let im = &mut im[..re.len()];
        Self { re: re.as_chunks_mut().0, im: im.as_chunks_mut().0 }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.re.len()
    }

    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, index: usize) -> Complex<S> {
        Blocks { re: self.re, im: self.im }.get(simd, index)
    }

    #[inline(always)]
    pub fn load_like<V: Vector>(&self, lanes: V, at: usize) -> ComplexOf<V> {
        Blocks { re: self.re, im: self.im }.load_like(lanes, at)
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, index: usize, value: Complex<S>) {
        value.re.store_array(&mut self.re[index]);
        value.im.store_array(&mut self.im[index]);
    }

    /// Writes values from the value `at` on.
    #[inline(always)]
    pub fn store<V: Vector>(&mut self, at: usize, value: ComplexOf<V>) {
        let (re, im) = self.parts();
        value.store(&mut re[at..], &mut im[at..], 0);
    }

    /// The first so many vectors. Views that are cut to one length share their bounds checks.
    #[inline(always)]
    pub fn first(self, blocks: usize) -> Self {
        Self { re: &mut self.re[..blocks], im: &mut self.im[..blocks] }
    }

    /// The real and the imaginary parts.
    #[inline(always)]
    pub fn parts(&mut self) -> (&mut [f32], &mut [f32]) {
        (self.re.as_flattened_mut(), self.im.as_flattened_mut())
    }
}
