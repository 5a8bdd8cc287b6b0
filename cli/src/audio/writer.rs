//! Audio output: FLAC for a name that says so, and otherwise WAV.

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use flac_codec::encode::{FlacSampleWriter, Options};
use flac_codec::metadata::fields;

use super::quantizer::Quantizer;
use super::wav_writer::WavWriter;
use super::{SampleFormat, Spec};
use crate::output::Output;
use crate::terminal::warn;

/// The file name endings of audio formats that are not written.
const UNWRITTEN: &str = "3gp aac ac3 aif aifc aiff alac amr ape au caf dts eac3 gsm m4a m4b mka mkv mov mp2 mp3 mp4 \
                         mpc oga ogg opus snd spx tta voc w64 webm wma wv";

const MAX_FLAC_CHANNELS: usize = 8;

/// Whether a pipe gets the sound as it is made, or only when all of it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Delivery {
    Whole,
    AsMade,
}

/// Where sound is to go, and in what form.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    path: &'a Path,
    is_flac: bool,
    format: SampleFormat,
}

impl<'a> Target<'a> {
    pub fn new(path: &'a Path, format: Option<SampleFormat>) -> Result<Self> {
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        ensure!(
            UNWRITTEN.split(' ').all(|unwritten| unwritten != ending),
            "{} names a format that is not written: end it in .wav or .flac",
            path.display()
        );
        let is_flac = ending == "flac";
        let format = match (format, is_flac) {
            (Some(SampleFormat::F32), true) => {
                bail!("FLAC holds no floats: leave out --format, or write a .wav")
            }
            (Some(format), _) => format,
            (None, true) => SampleFormat::S24,
            (None, false) => SampleFormat::F32,
        };
        Ok(Self { path, is_flac, format })
    }
}

enum Encoder {
    Wav(WavWriter),
    Flac(Box<FlacSampleWriter<BufWriter<File>>>),
}

fn flac_encoder(
    file: File,
    spec: Spec,
    format: SampleFormat,
) -> Result<FlacSampleWriter<BufWriter<File>>> {
    let Spec { rate, channels, speakers } = spec;
    ensure!(
        channels <= MAX_FLAC_CHANNELS,
        "FLAC holds {MAX_FLAC_CHANNELS} channels at most, and there are {channels}: write a .wav"
    );
    let mut options = Options::default();
    if let Some(mask) = speakers.filter(|&mask| channels > 2 || channels == 2 && mask != 0x3) {
        options = options.tag(fields::CHANNEL_MASK, format!("0x{mask:04X}"));
    }
    Ok(FlacSampleWriter::new(
        BufWriter::new(file),
        options,
        rate,
        8 * format.bytes() as u32,
        channels as u8,
        None,
    )?)
}

pub struct AudioWriter {
    encoder: Encoder,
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
    ) -> Result<Self> {
        let Spec { rate, channels, .. } = spec;
        ensure!(
            u64::from(rate) * channels as u64 * 4 <= u32::MAX.into(),
            "{channels} channels at {rate} Hz are more than a header can describe: check the rate"
        );
        let output = match delivery {
            Delivery::AsMade if !target.is_flac => Output::create_unbuffered(target.path, inputs)?,
            _ => Output::create(target.path, inputs)?,
        };
        let encoder = match target.is_flac {
            true => flac_encoder(output.file()?, spec, target.format)
                .map(|it| Encoder::Flac(Box::new(it))),
            false => Ok(Encoder::Wav(
                WavWriter::new(output.file()?, spec, target.format, length)
                    .with_context(|| output.complaint())?,
            )),
        };
        let encoder = encoder.with_context(|| output.complaint())?;
        Ok(Self { encoder, quantizer: Quantizer::new(target.format), output })
    }

    pub fn format(&self) -> SampleFormat {
        self.quantizer.format
    }

    /// Takes interleaved samples.
    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        let samples = Vec::from_iter(samples.iter().map(|&sample| self.quantizer.quantize(sample)));
        let written = match &mut self.encoder {
            Encoder::Wav(wav) => wav.write(&samples).map_err(anyhow::Error::from),
            Encoder::Flac(flac) => flac.write(&samples).map_err(anyhow::Error::from),
        };
        written.with_context(|| self.output.complaint())
    }

    /// Returns whether any sample was over full scale, which it has warned of.
    pub fn finish(self) -> Result<bool> {
        let finished = match self.encoder {
            Encoder::Wav(wav) => wav.finish().map_err(anyhow::Error::from),
            Encoder::Flac(flac) => flac.finalize().map_err(anyhow::Error::from),
        };
        finished.with_context(|| self.output.complaint())?;
        self.output.commit()?;
        Ok(self.quantizer.warning().map(warn).is_some())
    }
}
