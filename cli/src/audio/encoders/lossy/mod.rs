//! MP3, M4A, M4B, Opus and Ogg Vorbis: ffmpeg codes the sound, and lofty adds the tags.

mod coder;
mod formats;
mod layout;
mod tagging;
mod trial;

use std::fs::File;

use anyhow::{Error, Result, anyhow};

use self::coder::Coder;
use self::formats::Codec;
pub use self::formats::Lossy;
use self::layout::Layout;
use self::tagging::Tags;
use super::Encoder;
use super::tags::to_chapter_list;
use crate::audio::dropped::Dropped;
use crate::audio::{Metadata, Spec};
use crate::terminal;

/// Less sound than this gives files that players cannot read, or take as empty.
const MIN_MILLISECONDS: usize = 10;

/// The most chapters in the second list that ffmpeg writes into MP4, which is Nero's.
const MAX_NERO_CHAPTERS: usize = 255;

/// In kbit/s: those that are tried, if Vorbis refuses the user's.
const BITRATES: [u32; 14] = [8, 16, 24, 32, 48, 64, 96, 128, 192, 256, 320, 448, 640, 1024];

/// How ffmpeg's versions say that they lack an encoder. It may miss the encoder's option first.
const MISSING_ENCODER: [&str; 3] =
    ["Unknown encoder", "Encoder not found", "option 'mapping_family'"];

/// All that ffmpeg is told, but the bitrate.
struct Job<'a> {
    format: &'a Lossy,
    spec: Spec,
    options: String,
    chapters: Option<String>,
}

impl Job<'_> {
    fn start(&self, bitrate: Option<u32>) -> Result<Coder> {
        let mut options = self.format.options(self.spec, bitrate)?;
        options.extend(self.options.split_whitespace().map(Into::into));
        Coder::start(self.spec, &options, self.chapters.as_deref())
    }

    fn try_out(&self, bitrate: Option<u32>) -> Result<File> {
        let mut coder = self.start(bitrate)?;
        coder.write(&trial::sound(self.spec))?;
        coder.finish()
    }

    /// Adds the cause and the fix to the error of a trial.
    fn explained(&self, error: Error, bitrate: Option<u32>) -> Error {
        let Spec { rate, channels, .. } = self.spec;
        let name = self.format.name;
        let message = format!("{error:#}");
        if MISSING_ENCODER.iter().any(|sign| message.contains(sign)) {
            let encoder = self.format.encoder();
            return anyhow!(
                "the ffmpeg on the PATH was built without {encoder}, which writes {name}: install one that \
                 has it, or write a .wav or .flac"
            );
        }
        if let Some(bits) = bitrate.filter(|_| self.format.codec == Codec::Vorbis) {
            let mut others = BITRATES;
            others.sort_by_key(|other| (1000 * other).abs_diff(bits));
            if let Some(other) = others.into_iter().find(|it| self.try_out(Some(1000 * it)).is_ok())
            {
                return anyhow!(
                    "at this sample rate and channel count, {name} does not take a --bitrate of {}k: give {other}k, or leave it out",
                    bits / 1000
                );
            }
        }
        error.context(format!("this ffmpeg makes no {name} of {channels} channel(s) at {rate} Hz, so write a .wav or .flac"))
    }
}

pub struct LossyWriter {
    coder: Coder,
    tags: Tags,
    output: File,
    /// Over all channels: the samples that the sound still lacks to be long enough.
    missing: usize,
}

impl LossyWriter {
    /// It fails now, and not after hours of work, if ffmpeg lacks the encoder or refuses the settings.
    pub fn new(
        output: File,
        spec: Spec,
        format: &Lossy,
        bitrate: Option<u32>,
        metadata: &Metadata,
        dropped: &mut Dropped,
    ) -> Result<Self> {
        let Layout { speakers, options, is_doubtful } = Layout::new(format, spec)?;
        format.options(spec, bitrate)?;
        let mut job = Job {
            format,
            spec: Spec { speakers, ..spec },
            options: options.into(),
            chapters: None,
        };
        if format.codec == Codec::Aac {
            // Players that prefer Nero's list would miss the later chapters.
            let is_long = metadata.chapters.len() > MAX_NERO_CHAPTERS;
            job.options += if is_long {
                " -movflags +faststart+disable_chpl"
            } else {
                " -movflags +faststart"
            };
            job.chapters = Some(to_chapter_list(&metadata.chapters, dropped));
        }
        let tags = Tags::new(format.codec, metadata, dropped)?;
        let coded = job.try_out(bitrate).map_err(|error| job.explained(error, bitrate))?;
        if is_doubtful {
            trial::check_order(&coded, spec.channels)?;
        }
        tags.copy(coded, std::io::sink())?;
        let missing = (spec.rate as usize * MIN_MILLISECONDS).div_ceil(1000) * spec.channels;
        Ok(Self { coder: job.start(bitrate)?, tags, output, missing })
    }
}

impl Encoder for LossyWriter {
    fn write(&mut self, samples: &[i32]) -> Result<()> {
        self.missing = self.missing.saturating_sub(samples.len());
        self.coder.write(samples)
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        if self.missing > 0 {
            terminal::note(format_args!(
                "note: silence fills the sound up to {MIN_MILLISECONDS} ms, as players cannot read a shorter file"
            ));
            self.coder.write(&vec![0; self.missing])?;
        }
        self.tags.copy(self.coder.finish()?, self.output)
    }
}
