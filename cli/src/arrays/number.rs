//! The number types that spectrograms come in.

use npyz::{DType, Endianness, TypeChar};
use phaseret_spectrogram::Element;

#[derive(Clone, Copy, Debug)]
pub struct Number {
    pub element: Element,
    /// Bytes in one real number.
    width: usize,
    big_endian: bool,
}

impl Number {
    /// `None` unless it is an integer, float16, 32 or 64, or complex64 or 128.
    pub fn new(dtype: &DType) -> Option<Self> {
        let DType::Plain(plain) = dtype else { return None };
        let (width, element) = match (plain.type_char(), plain.size_field()) {
            (TypeChar::Float, size @ (2 | 4 | 8)) => (size, Element::Real),
            (TypeChar::Complex, size @ (8 | 16)) => (size / 2, Element::Complex),
            (TypeChar::Uint, size @ 1..=8) => (size, Element::Unsigned { bits: 8 * size as u32 }),
            (TypeChar::Int, size @ 1..=8) => (size, Element::Signed { bits: 8 * size as u32 }),
            _ => return None,
        };
        Some(Self {
            element,
            width: width as usize,
            big_endian: plain.endianness() == Endianness::Big,
        })
    }

    /// A shade of this many bytes, as PNG stores it.
    pub fn shade(width: usize) -> Self {
        Self { element: Element::Unsigned { bits: 8 * width as u32 }, width, big_endian: true }
    }

    pub fn size(self) -> usize {
        if self.element == Element::Complex { 2 * self.width } else { self.width }
    }

    /// The value in [`size`](Self::size) bytes, or its magnitude if it is complex.
    pub fn decode(self, bytes: &[u8]) -> f32 {
        let (re, im) = bytes.split_at(self.width);
        (if im.is_empty() { self.real(re) } else { self.real(re).hypot(self.real(im)) }) as f32
    }

    /// Decodes a run of values. Nearly all are little-endian float32, which needs no work.
    pub fn decode_all(self, bytes: &[u8], values: &mut [f32]) {
        if let Self { element: Element::Real, width: 4, big_endian: false } = self {
            let numbers = bytes.as_chunks().0.iter();
            values.iter_mut().zip(numbers).for_each(|(value, it)| *value = f32::from_le_bytes(*it));
        } else {
            let numbers = bytes.chunks_exact(self.size());
            values.iter_mut().zip(numbers).for_each(|(value, it)| *value = self.decode(it));
        }
    }

    fn real(self, bytes: &[u8]) -> f64 {
        let bits = crate::bytes::unsigned(bytes, self.big_endian);
        match (self.element, self.width) {
            (Element::Unsigned { .. }, _) => bits as f64,
            (Element::Signed { bits: width }, _) => {
                ((bits << (64 - width)) as i64 >> (64 - width)) as f64
            }
            (_, 2) => half::f16::from_bits(bits as u16).to_f64(),
            (_, 4) => f32::from_bits(bits as u32).into(),
            _ => f64::from_bits(bits),
        }
    }
}
