//! Audio output, in the format of its [`Target`].

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::dropped::Dropped;
use super::encoders::{Encoder, FlacWriter, LossyWriter, WavWriter};
use super::quantizer::Quantizer;
use super::target::Format;
use super::{Metadata, SampleFormat, Spec, Target, riff};
use crate::output::Output;
use crate::terminal;

/// Whether a pipe gets the sound as it is made, or only when all of it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Delivery {
    Whole,
    AsMade,
}

pub struct AudioWriter {
    encoder: Box<dyn Encoder>,
    format: Format,
    quantizer: Quantizer,
    output: Output,
}

impl AudioWriter {
    /// `length` is the samples of each channel. It must be right for [`Delivery::AsMade`].
    pub fn create(
        target: Target<'_>,
        inputs: &[&Path],
        spec: Spec,
        length: Option<u64>,
        delivery: Delivery,
        mut metadata: Metadata,
    ) -> Result<Self> {
        let Target { path, format } = target;
        let Spec { rate, channels, .. } = spec;
        ensure!(
            u64::from(rate) * channels as u64 * 4 <= u32::MAX.into(),
            "{channels} channels at {rate} Hz are more than a header can describe: check the rate"
        );
        let output = match (delivery, format) {
            (Delivery::AsMade, Format::Wav(_)) => Output::create_unbuffered(path, inputs)?,
            _ => Output::create(path, inputs)?,
        };
        let (name, samples) = match format {
            Format::Wav(samples) => ("WAV", samples),
            Format::Flac(samples) => ("FLAC", samples),
            Format::Lossy(lossy, _) => (lossy.name, SampleFormat::F32),
        };
        let mut dropped = Dropped::default();
        if !matches!(format, Format::Wav(_)) {
            riff::unpack_chunks(&mut metadata, target.rate(rate), &mut dropped);
        }
        metadata.close_chapters(length.map(|length| length as f64 / f64::from(rate)));
        let file = output.file()?;
        let open = |dropped: &mut Dropped| -> Result<Box<dyn Encoder>> {
            Ok(match format {
                Format::Wav(_) => {
                    let chunks = riff::to_chunks(&metadata, dropped)?;
                    Box::new(WavWriter::new(file, spec, samples, length, &chunks)?)
                }
                Format::Flac(_) => {
                    Box::new(FlacWriter::new(file, spec, samples, &metadata, dropped)?)
                }
                Format::Lossy(lossy, bitrate) => {
                    Box::new(LossyWriter::new(file, spec, lossy, bitrate, &metadata, dropped)?)
                }
            })
        };
        let encoder = open(&mut dropped).with_context(|| output.complaint())?;
        dropped.report(format_args!("there is no place in {name}"));
        Ok(Self { encoder, format, quantizer: Quantizer::new(samples), output })
    }

    /// Whether samples over full scale come back whole. Players clip those of a lossy file.
    pub fn keeps_overs(&self) -> bool {
        matches!(self.format, Format::Wav(SampleFormat::F32))
    }

    /// Takes interleaved samples.
    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        let samples = Vec::from_iter(samples.iter().map(|&sample| self.quantizer.quantize(sample)));
        self.encoder.write(&samples).with_context(|| self.output.complaint())
    }

    /// Returns whether any sample was over full scale, which it has warned of.
    pub fn finish(self) -> Result<bool> {
        let outcome = match self.format {
            Format::Wav(SampleFormat::F32) => {
                "the float file keeps them, so lower its level before playing or converting it"
            }
            Format::Lossy(..) => "players will clip them",
            _ => "they were clipped, which --format f32 in a WAV avoids",
        };
        self.encoder.finish().with_context(|| self.output.complaint())?;
        self.output.commit()?;
        let overs = self.quantizer.overs();
        Ok(overs.map(|overs| terminal::warn(format_args!("{overs}: {outcome}"))).is_some())
    }
}
