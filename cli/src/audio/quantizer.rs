//! From float samples to those of a file.

use phaseret_engine::quality::decibels;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum SampleFormat {
    /// 32-bit float, which keeps peaks above full scale
    F32,
    /// 16-bit integer, dithered
    S16,
    /// 24-bit integer
    S24,
    /// 32-bit integer
    S32,
}

impl SampleFormat {
    pub fn bytes(self) -> usize {
        match self {
            Self::S16 => 2,
            Self::S24 => 3,
            Self::F32 | Self::S32 => 4,
        }
    }
}

/// Also keeps count of the samples over full scale.
pub struct Quantizer {
    format: SampleFormat,
    /// Seeded, so that the same input gives the same file.
    dither: fastrand::Rng,
    overs: u64,
    peak: f32,
}

impl Quantizer {
    pub fn new(format: SampleFormat) -> Self {
        Self { format, dither: fastrand::Rng::with_seed(0), overs: 0, peak: 0.0 }
    }

    /// The sample as an integer, which saturates, or else its float's bits.
    pub fn quantize(&mut self, sample: f32) -> i32 {
        self.overs += u64::from(sample.abs() > 1.0);
        self.peak = self.peak.max(sample.abs());
        let noise = match self.format {
            SampleFormat::F32 => return sample.to_bits() as i32,
            // Triangular noise of two steps makes the error independent of the sound.
            SampleFormat::S16 => self.dither.f64() - self.dither.f64(),
            SampleFormat::S24 | SampleFormat::S32 => 0.0,
        };
        let full_scale = (1u64 << (8 * self.format.bytes() - 1)) as f64;
        (f64::from(sample) * full_scale + noise).round().clamp(-full_scale, full_scale - 1.0) as i32
    }

    /// Describes the samples over full scale, if there were any.
    pub fn overs(&self) -> Option<String> {
        let overs = self.overs;
        let peak = decibels(self.peak.into());
        (overs > 0).then(|| format!("{overs} samples are over full scale, by up to {peak:.1} dB"))
    }
}
