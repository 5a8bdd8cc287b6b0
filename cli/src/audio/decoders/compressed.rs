//! The containers and codecs that Symphonia reads, with Opus and Vorbis from other libraries.

use std::fs::File;
use std::io;

use anyhow::{Context, Result, anyhow, bail, ensure};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_ALAC, CODEC_ID_FLAC, CODEC_ID_OPUS, CODEC_ID_VORBIS,
};
use symphonia::core::codecs::audio::{AudioCodecId, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::{FORMAT_ID_ISOMP4, FORMAT_ID_OGG};
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};
use symphonia::core::packet::Packet;

use super::mp4::Edit;
use super::opus::Opus;
use super::trim::Trim;
use super::vorbis::Vorbis;
use super::{Decoder, Spec, Stream, pcm};

/// The samples by which a lossy file's stated length, or an Ogg packet's place, may be off.
const SLACK: u64 = 4096;

/// HE-AAC is plain AAC at half the rate, and so at most this one, plus data that the library skips.
const MAX_CORE_RATE: u32 = 24_000;

enum Codec {
    Library(Box<dyn AudioDecoder>),
    Opus(Box<Opus>),
    Vorbis(Box<Vorbis>),
}

pub struct Compressed {
    format: Box<dyn FormatReader>,
    track: u32,
    codec: Codec,
    trim: Trim,
    length: Option<u64>,
    /// Whether the container's packets say where each belongs, and what to cut off the last.
    is_ogg: bool,
    codec_id: AudioCodecId,
    next_time: Option<i64>,
    decoded: Vec<f32>,
}

/// The delay and the length in iTunes's tag, which stands in for an edit list.
fn itunes_trim(format: &mut dyn FormatReader) -> Option<Trim> {
    let metadata = format.metadata();
    let tag =
        metadata.current()?.media.tags.iter().find(|tag| tag.raw.key.ends_with("iTunSMPB"))?;
    let text = tag.raw.value.to_string();
    let mut numbers = text.split_whitespace().map(|word| u64::from_str_radix(word, 16).ok());
    Some(Trim::padding(numbers.nth(1)??, numbers.nth(1)?.filter(|&length| length > 0)))
}

/// An edit's duration is rounded. Where it reaches about to the track's end, that is the exact one.
fn edit_trim(edit: Edit, track: &Track, rate: f64) -> Trim {
    let delay = (edit.start * rate).round() as u64;
    let whole =
        track.num_frames.filter(|&length| length > 0).map(|length| length.saturating_sub(delay));
    let edited = edit.duration.map(|duration| (duration * rate).round() as u64);
    let is_whole = whole
        .zip(edited)
        .is_none_or(|(whole, edited)| whole.abs_diff(edited) as f64 <= edit.tick * rate);
    if is_whole { Trim::padding(delay, whole.or(edited)) } else { Trim::edit(delay, edited) }
}

fn speakers_of(channels: &Channels, codec: AudioCodecId) -> Option<u32> {
    let Channels::Positioned(positions) = channels else { return None };
    let mask = u32::try_from(positions.bits()).ok()?;
    // For a layout that it does not know, the library takes the first loudspeakers of WAV's list.
    let is_guess = mask.count_ones() == mask.trailing_ones();
    match (codec, mask.count_ones()) {
        // It orders these surround channels as the side ones, whatever it calls them.
        (CODEC_ID_ALAC, 7) => Some(0x70f),
        (CODEC_ID_ALAC, 8) => Some(0x6cf),
        // These codecs fix their loudspeakers, and for 5.1 the guess is the usual layout.
        (CODEC_ID_ALAC | CODEC_ID_FLAC, _) | (_, 6) => Some(mask),
        _ => (!is_guess).then_some(mask),
    }
}

impl Compressed {
    pub fn from_file(file: File, edit: Option<Edit>) -> Result<Self> {
        Self::new(Box::new(file), edit)
    }

    pub fn from_stream(stream: Stream) -> Result<Self> {
        Self::new(Box::new(ReadOnlySource::new(stream)), None)
    }

    fn new(source: Box<dyn MediaSource>, edit: Option<Edit>) -> Result<Self> {
        let stream = MediaSourceStream::new(source, Default::default());
        let probed = symphonia::default::get_probe().probe(
            &Hint::new(),
            stream,
            Default::default(),
            Default::default(),
        );
        let mut format = probed.map_err(|error| {
            anyhow!("it is not WAV, FLAC, Ogg, MP3, M4A, AIFF, CAF or AU audio, or it is damaged ({error})")
        })?;
        let track =
            format.default_track(TrackType::Audio).context("it has no audio track")?.clone();
        let parameters = track
            .codec_params
            .as_ref()
            .and_then(|it| it.audio())
            .context("its codec is unknown")?;
        let headers = parameters.extra_data.as_deref().unwrap_or_default();
        let codec = match parameters.codec {
            CODEC_ID_OPUS => Codec::Opus(Box::new(Opus::new(headers)?)),
            CODEC_ID_VORBIS => Codec::Vorbis(Box::new(Vorbis::new(headers)?)),
            _ => Codec::Library(
                symphonia::default::get_codecs()
                    .make_audio_decoder(parameters, &AudioDecoderOptions::default().gapless(false))
                    .map_err(|error| {
                        anyhow!("its codec is not read ({error}): convert it to WAV with ffmpeg")
                    })?,
            ),
        };

        let container = format.format_info().format;
        if let Some(rate @ ..=MAX_CORE_RATE) = parameters.sample_rate
            && parameters.codec == CODEC_ID_AAC
            && headers.is_empty()
        {
            crate::terminal::warn(format_args!(
                "a bare AAC stream at {rate} Hz may be HE-AAC, whose high frequencies are not read: if so, \
                 convert it to WAV with ffmpeg"
            ));
        }
        let trim = match (&codec, edit, parameters.sample_rate) {
            (_, Some(edit), Some(rate)) => edit_trim(edit, &track, rate.into()),
            (Codec::Opus(opus), ..) => Trim::padding(opus.pre_skip, None),
            (Codec::Vorbis(_), ..) => Trim::default(),
            _ => (container == FORMAT_ID_ISOMP4)
                .then(|| itunes_trim(format.as_mut()))
                .flatten()
                .unwrap_or(Trim::padding(
                    track.delay.unwrap_or(0).into(),
                    track.num_frames.filter(|&it| it > 0),
                )),
        };
        Ok(Self {
            length: trim.length().or(track.num_frames.filter(|_| container == FORMAT_ID_OGG)),
            is_ogg: container == FORMAT_ID_OGG,
            format,
            track: track.id,
            codec,
            trim,
            codec_id: parameters.codec,
            next_time: None,
            decoded: Vec::new(),
        })
    }

    fn next_packet(&mut self) -> Result<Option<Packet>> {
        loop {
            return match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.track => continue,
                Ok(packet) => Ok(packet),
                Err(Error::IoError(error)) if error.kind() == io::ErrorKind::UnexpectedEof => {
                    Ok(None)
                }
                Err(Error::ResetRequired) => {
                    bail!("it chains several streams: split it, or convert it to WAV")
                }
                Err(error) => bail!("it is damaged ({error})"),
            };
        }
    }

    /// The library passes over a page that fails its checksum.
    fn check_place(&mut self, packet: &Packet) -> Result<()> {
        let time = packet.pts.get();
        let expected =
            self.next_time.replace(time.saturating_add_unsigned(packet.block_dur().get()));
        ensure!(
            !self.is_ogg
                || expected.is_none_or(|expected| time.saturating_sub(expected) <= SLACK as i64),
            "it is damaged: a page is missing, or fails its checksum"
        );
        Ok(())
    }
}

impl Decoder for Compressed {
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Option<Spec>> {
        let Some(packet) = self.next_packet()? else { return Ok(None) };
        self.check_place(&packet)?;
        self.decoded.clear();
        let spec = match &mut self.codec {
            Codec::Opus(opus) => {
                let spec = opus.decode(&packet.data, &mut self.decoded)?;
                let padding = (packet.trim_end.get() as usize).saturating_mul(spec.channels);
                self.decoded.truncate(self.decoded.len().saturating_sub(padding));
                spec
            }
            Codec::Vorbis(vorbis) => vorbis.decode(&packet, self.is_ogg, &mut self.decoded)?,
            Codec::Library(decoder) => {
                let audio =
                    decoder.decode(&packet).map_err(|error| anyhow!("it is damaged ({error})"))?;
                pcm::append(&audio, &mut self.decoded);
                Spec {
                    rate: audio.spec().rate(),
                    channels: audio.spec().channels().count(),
                    speakers: speakers_of(audio.spec().channels(), self.codec_id),
                }
            }
        };
        self.trim.pass(&self.decoded, spec.channels.max(1), samples);
        Ok(Some(spec))
    }

    fn length(&self) -> Option<u64> {
        self.length
    }

    fn slack(&self) -> u64 {
        SLACK
    }
}
