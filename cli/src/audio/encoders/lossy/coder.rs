//! An ffmpeg that codes a WAV of floats from a pipe into a scratch file.

use std::fs::File;
use std::process::Stdio;

use anyhow::{Result, bail};

use crate::audio::encoders::{Encoder, WavWriter};
use crate::audio::ffmpeg::{Ffmpeg, Running};
use crate::audio::{SampleFormat, Spec};
use crate::system::Loan;

pub struct Coder {
    pipe: WavWriter,
    ffmpeg: Running,
    coded: File,
}

impl Coder {
    /// `chapters` is a list in ffmpeg's text format.
    pub fn start(spec: Spec, options: &[String], chapters: Option<&str>) -> Result<Self> {
        let mut ffmpeg = Ffmpeg::new(Stdio::piped());
        // Channels without a layout must not be given one.
        if spec.channels > 2 {
            ffmpeg.args("-guess_layout_max 0");
        }
        ffmpeg.args("-f wav -ignore_length 1 -i pipe:0");
        if let Some(chapters) = chapters {
            ffmpeg.args("-f ffmetadata").input(Loan::of_content(chapters.as_bytes())?);
            ffmpeg.args("-map 0:a -map_chapters 1");
        }
        let coded =
            options.iter().fold(&mut ffmpeg, |ffmpeg, option| ffmpeg.arg(option)).output()?;
        let mut ffmpeg = ffmpeg.start(Stdio::null())?;
        let pipe = WavWriter::new(ffmpeg.take_pipe()?, spec, SampleFormat::F32, None, &[]);
        Ok(Self { pipe: pipe.or_else(|error| ffmpeg.finish().and(Err(error)))?, ffmpeg, coded })
    }

    pub fn write(&mut self, samples: &[i32]) -> Result<()> {
        // Its own reason says more than that the pipe is broken.
        self.pipe.write(samples).or_else(|error| self.ffmpeg.finish().and(Err(error)))
    }

    /// Returns the coded file.
    pub fn finish(self) -> Result<File> {
        let Self { pipe, mut ffmpeg, coded } = self;
        drop(pipe);
        match ffmpeg.finish()? {
            // Before version 6 it reports success even on a full disk.
            Some(errors) => bail!("ffmpeg failed: {errors}"),
            None => Ok(coded),
        }
    }
}
