//! The format that an output's name and flags ask for.

use std::path::Path;

use anyhow::{Result, bail, ensure};

use super::encoders::Lossy;
use super::{SampleFormat, ffmpeg};

/// The file name endings of audio formats that are not written.
const UNWRITTEN: &str = "3gp aac ac3 aif aifc aiff alac amr ape au caf dts eac3 gsm mka mkv mov mp2 mp4 \
                         mpc snd spx tta voc w64 webm wma wv";

fn parse_bitrate(text: &str) -> Result<u32, &'static str> {
    let number = text.strip_suffix(['k', 'K']).unwrap_or(text);
    let value = number.parse::<f64>().ok().filter(|value| (1.0..=1e7).contains(value));
    // No codec takes under 1000 bits a second, so such a number counts thousands.
    let unit = |value: f64| if number != text || value < 1000.0 { 1e3 } else { 1.0 };
    let bits = value.map(|value| (value * unit(value)).round() as u32);
    bits.ok_or("give bits a second, such as 128k")
}

// A doc comment here would replace the commands' own descriptions.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub struct TargetFlags {
    /// The sample format of a WAV or FLAC [default: f32; s24 in FLAC]
    #[arg(long, value_enum)]
    format: Option<SampleFormat>,

    /// The bits a second of a lossy format, such as 128k [default: for stereo, about 128k in Opus and
    /// 180k in the others]
    #[arg(long, value_name = "RATE", value_parser = parse_bitrate, conflicts_with = "format")]
    bitrate: Option<u32>,
}

#[derive(Clone, Copy)]
pub(super) enum Format {
    Wav(SampleFormat),
    Flac(SampleFormat),
    /// With the bits a second, unless that is left to the codec.
    Lossy(&'static Lossy, Option<u32>),
}

/// Where sound is to go, and in what form.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub(super) path: &'a Path,
    pub(super) format: Format,
}

fn ending_of(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl<'a> Target<'a> {
    /// Whether the name promises a format that is not written.
    pub fn is_unwritten(path: &Path) -> bool {
        let ending = ending_of(path);
        UNWRITTEN.split_whitespace().any(|unwritten| unwritten == ending)
    }

    /// The sample rate that sound of this rate is written at.
    pub fn rate(&self, rate: u32) -> u32 {
        match self.format {
            Format::Lossy(lossy, _) => lossy.rate(rate),
            _ => rate,
        }
    }

    pub fn new(path: &'a Path, TargetFlags { format, bitrate }: TargetFlags) -> Result<Self> {
        let ending = ending_of(path);
        ensure!(
            !Self::is_unwritten(path),
            "{} names a format that is not written: end it in .wav or .flac, or in .mp3, .m4a, .m4b, \
             .opus or .ogg",
            path.display()
        );
        let format = match (Lossy::with_ending(&ending), format) {
            (Some(lossy), Some(_)) => {
                bail!("{} has no sample format: give --bitrate in place of --format", lossy.name)
            }
            (Some(lossy), None) => {
                ensure!(
                    ffmpeg::is_installed(),
                    "ffmpeg would write {}: install that on the PATH, or write a .wav or .flac",
                    path.display()
                );
                Format::Lossy(lossy, bitrate)
            }
            _ if bitrate.is_some() => bail!(
                "--bitrate is for lossy output: leave it out, or write an .mp3, .m4a, .m4b, .opus or .ogg"
            ),
            (None, Some(SampleFormat::F32)) if ending == "flac" => {
                bail!("FLAC holds no floats: leave out --format, or write a .wav")
            }
            _ if ending == "flac" => Format::Flac(format.unwrap_or(SampleFormat::S24)),
            _ => Format::Wav(format.unwrap_or(SampleFormat::F32)),
        };
        Ok(Self { path, format })
    }
}
