//! The lossy formats, and what ffmpeg must be told for each.

use std::ops::RangeInclusive;

use anyhow::{Result, ensure};

use crate::audio::Spec;

const MP3_RATES: [u32; 9] = [8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000];

/// AAC has these as well.
const MORE_AAC_RATES: [u32; 4] = [7350, 64_000, 88_200, 96_000];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Codec {
    Mp3,
    Aac,
    Opus,
    Vorbis,
}

pub struct Lossy {
    pub name: &'static str,
    endings: &'static [&'static str],
    pub(super) codec: Codec,
    /// ffmpeg's options for the container.
    container: &'static [&'static str],
}

static FORMATS: [Lossy; 5] = [
    Lossy {
        name: "MP3",
        endings: &["mp3"],
        codec: Codec::Mp3,
        container: &["-f", "mp3", "-id3v2_version", "0"],
    },
    // With bitexact, ffmpeg adds no tag of its own.
    Lossy {
        name: "M4A",
        endings: &["m4a"],
        codec: Codec::Aac,
        container: &["-f", "ipod", "-fflags", "+bitexact"],
    },
    Lossy {
        name: "M4B",
        endings: &["m4b"],
        codec: Codec::Aac,
        container: &["-f", "ipod", "-fflags", "+bitexact", "-brand", "M4B "],
    },
    Lossy { name: "Opus", endings: &["opus"], codec: Codec::Opus, container: &["-f", "opus"] },
    Lossy {
        name: "Ogg Vorbis",
        endings: &["ogg", "oga"],
        codec: Codec::Vorbis,
        container: &["-f", "ogg"],
    },
];

impl Lossy {
    pub fn with_ending(ending: &str) -> Option<&'static Self> {
        FORMATS.iter().find(|format| format.endings.contains(&ending))
    }

    /// ffmpeg's name for it.
    pub(super) fn encoder(&self) -> &'static str {
        match self.codec {
            Codec::Mp3 => "libmp3lame",
            Codec::Aac => "aac",
            Codec::Opus => "libopus",
            Codec::Vorbis => "libvorbis",
        }
    }

    /// The nearest sample rate that it has.
    pub fn rate(&self, wanted: u32) -> u32 {
        let rates = match self.codec {
            Codec::Mp3 => MP3_RATES.to_vec(),
            Codec::Aac => [&MP3_RATES[..], &MORE_AAC_RATES].concat(),
            Codec::Opus => vec![48_000],
            Codec::Vorbis => Vec::new(),
        };
        rates.into_iter().min_by_key(|rate| rate.abs_diff(wanted)).unwrap_or(wanted)
    }

    /// In kbit/s. Outside these, ffmpeg would take another bitrate without a word.
    fn bitrates(&self, Spec { rate, channels, .. }: Spec) -> RangeInclusive<u32> {
        match self.codec {
            Codec::Mp3 if rate >= 32_000 => 32..=320,
            Codec::Mp3 => 8..=if rate >= 16_000 { 160 } else { 64 },
            Codec::Aac => 8..=6 * channels as u32 * rate / 1000,
            Codec::Opus | Codec::Vorbis => 6..=256 * channels as u32,
        }
    }

    /// ffmpeg's options for such sound.
    pub(super) fn options(&self, spec: Spec, bitrate: Option<u32>) -> Result<Vec<String>> {
        let spec = Spec { rate: self.rate(spec.rate), ..spec };
        let Spec { rate, channels, .. } = spec;
        let name = self.name;
        let (least, most) = self.bitrates(spec).into_inner();
        ensure!(
            bitrate.is_none_or(|bits| (1000 * least..=1000 * most).contains(&bits)),
            "at this sample rate and channel count, {name} takes a --bitrate of {least}k to {most}k"
        );
        let quality = match (bitrate, self.codec) {
            // Left free, Opus takes up to twice as much.
            (Some(bits), Codec::Opus) => format!("-b:a {bits} -vbr constrained"),
            (Some(bits), _) => format!("-b:a {bits}"),
            (None, Codec::Mp3) => "-q:a 2".into(),
            (None, Codec::Vorbis) => "-q:a 6".into(),
            (None, Codec::Aac) => format!("-b:a {}", 2 * rate.min(48_000) * channels as u32),
            (None, Codec::Opus) => format!("-b:a {}k", 64 * channels),
        };
        let coding = format!("-c:a {} -ar {rate} {quality}", self.encoder());
        Ok(self.container.iter().copied().chain(coding.split(' ')).map(Into::into).collect())
    }
}
