//! The sample formats of the pads. The engine itself works in F32.

use gst_audio::{AUDIO_FORMAT_F32, AUDIO_FORMAT_F64, AUDIO_FORMAT_S16, AudioFormat};

const S16_FULL_SCALE: f32 = 32768.0;

/// All are native-endian. Magnitudes are always F32.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SampleFormat {
    F32,
    F64,
    S16,
}

impl SampleFormat {
    /// In order of preference.
    pub const ALL: [Self; 3] = [Self::F32, Self::F64, Self::S16];

    pub fn audio_format(self) -> AudioFormat {
        match self {
            Self::F32 => AUDIO_FORMAT_F32,
            Self::F64 => AUDIO_FORMAT_F64,
            Self::S16 => AUDIO_FORMAT_S16,
        }
    }

    /// The sample format of fixed caps.
    pub fn of(caps: &gst::StructureRef) -> Self {
        let name = caps.get::<&str>("format").unwrap_or_default();
        let named = Self::ALL.into_iter().find(|format| format.audio_format().to_str() == name);
        named.unwrap_or(Self::F32)
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::F32 => size_of::<f32>(),
            Self::F64 => size_of::<f64>(),
            Self::S16 => size_of::<i16>(),
        }
    }

    pub fn decode(self, bytes: &[u8]) -> Vec<f32> {
        fn each<const N: usize>(bytes: &[u8], decode: impl Fn([u8; N]) -> f32) -> Vec<f32> {
            bytes.as_chunks().0.iter().copied().map(decode).collect()
        }
        match self {
            Self::F32 => each(bytes, f32::from_ne_bytes),
            Self::F64 => each(bytes, |value| f64::from_ne_bytes(value) as f32),
            Self::S16 => each(bytes, |value| f32::from(i16::from_ne_bytes(value)) / S16_FULL_SCALE),
        }
    }

    /// S16 is rounded, and clipped at full scale.
    pub fn encode(self, values: &[f32]) -> gst::Buffer {
        fn each<T: bytemuck::Pod + Send>(values: &[f32], encode: impl Fn(f32) -> T) -> gst::Buffer {
            gst::Buffer::from_mut_slice(Bytes(values.iter().copied().map(encode).collect()))
        }
        match self {
            Self::F32 => each(values, |value| value),
            Self::F64 => each(values, f64::from),
            Self::S16 => each(values, |value| (value * S16_FULL_SCALE).round() as i16),
        }
    }
}

/// Lends samples to a buffer with their own alignment.
struct Bytes<T>(Vec<T>);

impl<T: bytemuck::Pod> AsMut<[u8]> for Bytes<T> {
    fn as_mut(&mut self) -> &mut [u8] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}
