//! The containers that Symphonia reads.

use std::collections::VecDeque;
use std::fs::File;
use std::io;

use anyhow::{Result, bail, ensure};
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_MP2, CODEC_ID_MP3, CODEC_ID_OPUS, CODEC_ID_VORBIS,
};
use symphonia::core::errors::Error;
use symphonia::core::formats::FormatReader;
use symphonia::core::formats::probe::ProbeableFormat;
use symphonia::core::formats::well_known::FORMAT_ID_MKV;
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};
use symphonia::core::packet::Packet;

use super::track::{SLACK, TrackDecoder};
use super::trim::Edit;
use super::{Decoder, OtherTracks, Spec, Stream, Unsupported, aac};
use crate::audio::ffmpeg;

pub struct Compressed {
    format: Box<dyn FormatReader>,
    track: TrackDecoder,
    /// Packets that were read in order to check the codec.
    unread: VecDeque<Packet>,
    pub other_tracks: OtherTracks,
}

/// Unlike the library's search, this never takes a header inside another format for the file's own.
fn open_as<F: ProbeableFormat<'static>>(
    source: Box<dyn MediaSource>,
) -> Result<Box<dyn FormatReader>> {
    let stream = MediaSourceStream::new(source, Default::default());
    Ok(F::try_probe_new(stream, Default::default()).map_err(Unsupported::after)?)
}

impl Compressed {
    pub fn from_file<F: ProbeableFormat<'static>>(file: File, edit: Option<Edit>) -> Result<Self> {
        Self::new(open_as::<F>(Box::new(file))?, edit)
    }

    pub fn from_stream<F: ProbeableFormat<'static>>(stream: Stream) -> Result<Self> {
        Self::new(open_as::<F>(Box::new(ReadOnlySource::new(stream)))?, None)
    }

    fn new(mut format: Box<dyn FormatReader>, edit: Option<Edit>) -> Result<Self> {
        let track = TrackDecoder::new(format.as_mut(), edit)?;
        let codec = track.parameters.codec;
        let is_padded = matches!(
            codec,
            CODEC_ID_AAC | CODEC_ID_MP2 | CODEC_ID_MP3 | CODEC_ID_OPUS | CODEC_ID_VORBIS
        );
        // The library does not say where Matroska's padding is, so it serves only without ffmpeg.
        ensure!(
            !(is_padded && format.format_info().format == FORMAT_ID_MKV && ffmpeg::is_installed()),
            Unsupported::because("it is Matroska or WebM")
        );
        let other_tracks = OtherTracks::of(format.as_ref());
        let mut decoder = Self { format, track, unread: VecDeque::new(), other_tracks };
        if codec == CODEC_ID_AAC {
            while decoder.unread.len() < aac::PACKETS
                && let Some(packet) = decoder.read_packet()?
            {
                decoder.unread.push_back(packet);
            }
            aac::check_plain(&decoder.track.parameters, &decoder.unread)?;
        }
        Ok(decoder)
    }

    fn read_packet(&mut self) -> Result<Option<Packet>> {
        loop {
            match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.track.id => {}
                Ok(packet) => return Ok(packet),
                Err(Error::IoError(error)) if error.kind() == io::ErrorKind::UnexpectedEof => {
                    return Ok(None);
                }
                // In a chained Ogg, as from a radio stream, the next song has begun.
                Err(Error::ResetRequired) => {
                    self.track = TrackDecoder::new(self.format.as_mut(), None)?
                }
                Err(error) => bail!(Unsupported::after(error)),
            }
        }
    }
}

impl Decoder for Compressed {
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Option<Spec>> {
        let packet = match self.unread.pop_front() {
            None => self.read_packet()?,
            packet => packet,
        };
        packet.map(|packet| self.track.decode(&packet, samples)).transpose()
    }

    fn length(&self) -> Option<u64> {
        self.track.length
    }

    fn slack(&self) -> u64 {
        SLACK
    }

    fn other_tracks(&self) -> OtherTracks {
        self.other_tracks
    }
}
