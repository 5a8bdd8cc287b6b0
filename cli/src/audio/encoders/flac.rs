//! FLAC output.

use std::fs::File;
use std::io::BufWriter;

use anyhow::{Result, bail, ensure};
use bitstream_io::{BigEndian, BitRead, BitReader};
use flac_codec::encode::{FlacSampleWriter, Options};
use flac_codec::metadata::fields;

use super::Encoder;
use super::tags::{picture_information, to_comments};
use crate::audio::dropped::Dropped;
use crate::audio::{Metadata, SampleFormat, Spec};

const MAX_CHANNELS: usize = 8;

/// A block of metadata has fewer bytes than this.
const MAX_BLOCK: usize = 1 << 24;

pub struct FlacWriter(FlacSampleWriter<BufWriter<File>>);

impl FlacWriter {
    pub fn new(
        file: File,
        spec: Spec,
        format: SampleFormat,
        metadata: &Metadata,
        dropped: &mut Dropped,
    ) -> Result<Self> {
        let Spec { rate, channels, speakers } = spec;
        ensure!(
            channels <= MAX_CHANNELS,
            "FLAC holds {MAX_CHANNELS} channels at most, and there are {channels}: write a .wav"
        );
        let mut options = Options::default();
        if let Some(mask) = speakers.filter(|&mask| channels > 2 || channels == 2 && mask != 0x3) {
            options = options.tag(fields::CHANNEL_MASK, format!("0x{mask:04X}"));
        }
        for (field, value) in to_comments(metadata, dropped) {
            options = options.tag(&field, value);
        }
        for picture in &metadata.pictures {
            let block = picture.as_flac_bytes(picture_information(picture), false);
            match BitReader::endian(&block[..], BigEndian).parse() {
                Ok(picture) if block.len() < MAX_BLOCK => options = options.picture(picture),
                _ => dropped.other("pictures of over 16 MB, or of an unknown kind"),
            }
        }
        let file = BufWriter::new(file);
        let bits = 8 * format.bytes() as u32;
        Ok(Self(FlacSampleWriter::new(file, options, rate, bits, channels as u8, None)?))
    }
}

impl Encoder for FlacWriter {
    fn write(&mut self, samples: &[i32]) -> Result<()> {
        Ok(self.0.write(samples)?)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        match self.0.finalize() {
            Err(flac_codec::Error::NoSamples) => {
                bail!("the sound would have no samples: use more of the input, or a lower tempo")
            }
            finished => Ok(finished?),
        }
    }
}
