//! The number types that spectrograms come in.

use npyz::{DType, Endianness, TypeChar};

#[derive(Clone, Copy, Debug)]
pub struct Element {
    /// Bytes in one real number.
    width: usize,
    big_endian: bool,
    pub complex: bool,
}

impl Element {
    /// `None` unless it is float16, 32 or 64, or complex64 or 128.
    pub fn new(dtype: &DType) -> Option<Self> {
        let DType::Plain(plain) = dtype else { return None };
        let (width, complex) = match (plain.type_char(), plain.size_field()) {
            (TypeChar::Float, size @ (2 | 4 | 8)) => (size, false),
            (TypeChar::Complex, size @ (8 | 16)) => (size / 2, true),
            _ => return None,
        };
        Some(Self {
            width: width as usize,
            big_endian: plain.endianness() == Endianness::Big,
            complex,
        })
    }

    pub fn size(self) -> usize {
        if self.complex { 2 * self.width } else { self.width }
    }

    /// The value in [`size`](Self::size) bytes, or its magnitude if it is complex.
    pub fn decode(self, bytes: &[u8]) -> f32 {
        let (re, im) = bytes.split_at(self.width);
        (if self.complex { self.real(re).hypot(self.real(im)) } else { self.real(re) }) as f32
    }

    fn real(self, bytes: &[u8]) -> f64 {
        let shift_in = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if self.big_endian {
            bytes.iter().fold(0, shift_in)
        } else {
            bytes.iter().rfold(0, shift_in)
        };
        match self.width {
            2 => half::f16::from_bits(bits as u16).to_f64(),
            4 => f32::from_bits(bits as u32).into(),
            _ => f64::from_bits(bits),
        }
    }
}
