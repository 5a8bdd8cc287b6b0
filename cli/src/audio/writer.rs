//! WAV output.

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use phaseret_engine::quality::decibels;

use super::AudioReader;
use crate::output::Output;
use crate::terminal::warn;

/// WAV counts bytes in 32 bits, and the header takes some.
const MAX_BYTES: u64 = u32::MAX as u64 - 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum SampleFormat {
    /// 32-bit float, which keeps peaks above full scale
    F32,
    /// 16-bit integer
    S16,
    /// 24-bit integer
    S24,
    /// 32-bit integer
    S32,
}

impl SampleFormat {
    fn bits(self) -> u16 {
        match self {
            Self::S16 => 16,
            Self::S24 => 24,
            Self::F32 | Self::S32 => 32,
        }
    }
}

pub struct WavWriter {
    wav: hound::WavWriter<BufWriter<File>>,
    output: Output,
    format: SampleFormat,
    values: u64,
    overs: u64,
    peak: f32,
}

impl WavWriter {
    pub fn create(
        path: &Path,
        inputs: &[&Path],
        rate: u32,
        channels: usize,
        format: SampleFormat,
    ) -> Result<Self> {
        let output = Output::create(path, inputs)?;
        let named_wav = path
            .extension()
            .is_some_and(|ending| ending.to_string_lossy().to_lowercase().starts_with("wav"));
        ensure!(
            named_wav || !AudioReader::has_audio_extension(path),
            "{} would be a WAV file under another format's name: end it in .wav",
            path.display()
        );
        ensure!(
            u64::from(rate) * channels as u64 * 4 <= MAX_BYTES,
            "{channels} channels at {rate} Hz are more than a WAV header can describe: check the rate"
        );
        let spec = hound::WavSpec {
            channels: channels as u16,
            sample_rate: rate,
            bits_per_sample: format.bits(),
            sample_format: if format == SampleFormat::F32 {
                hound::SampleFormat::Float
            } else {
                hound::SampleFormat::Int
            },
        };
        let wav = hound::WavWriter::new(BufWriter::new(output.file()?), spec)
            .with_context(|| output.complaint())?;
        Ok(Self { wav, output, format, values: 0, overs: 0, peak: 0.0 })
    }

    /// Refuses `samples` per channel if they cannot fit. Asking first saves the work.
    pub fn check_room(&self, samples: u64) -> Result<()> {
        let bytes =
            samples.saturating_mul((self.wav.spec().channels * self.format.bits() / 8).into());
        ensure!(
            bytes <= MAX_BYTES,
            "the output would pass WAV's limit of 4 GiB: split the input, or use --format s16"
        );
        Ok(())
    }

    /// Takes interleaved samples. Integers saturate.
    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        self.values += samples.len() as u64;
        self.check_room(self.values / u64::from(self.wav.spec().channels))?;
        let full_scale = (1u64 << (self.format.bits() - 1)) as f64;
        for &sample in samples {
            self.overs += u64::from(sample.abs() > 1.0);
            self.peak = self.peak.max(sample.abs());
            let written = if self.format == SampleFormat::F32 {
                self.wav.write_sample(sample)
            } else {
                let scaled = (f64::from(sample) * full_scale).round();
                self.wav.write_sample(scaled.clamp(-full_scale, full_scale - 1.0) as i32)
            };
            written.with_context(|| self.output.complaint())?;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        self.wav.finalize().with_context(|| self.output.complaint())?;
        self.output.commit()?;
        if self.overs > 0 {
            let outcome = match self.format {
                SampleFormat::F32 => {
                    "the float file keeps them, so lower its level before playing or converting it"
                }
                _ => "they were clipped, which --format f32 avoids",
            };
            let peak = decibels(self.peak.into());
            warn(format_args!(
                "{} samples are over full scale, by up to {peak:.1} dB: {outcome}",
                self.overs
            ));
        }
        Ok(())
    }
}
