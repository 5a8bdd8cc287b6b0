//! The packets of one track as samples: its codec, and what to cut off its ends.

use anyhow::{Result, ensure};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_ALAC, CODEC_ID_FLAC, CODEC_ID_OPUS, CODEC_ID_VORBIS,
};
use symphonia::core::codecs::audio::{
    AudioCodecId, AudioCodecParameters, AudioDecoder, AudioDecoderOptions,
};
use symphonia::core::formats::well_known::{FORMAT_ID_ISOMP4, FORMAT_ID_OGG};
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::packet::Packet;

use super::opus::Opus;
use super::trim::{Edit, Trim};
use super::vorbis::Vorbis;
use super::{Spec, Unsupported, pcm};

/// The samples by which a lossy file's stated length, or an Ogg packet's place, may be off.
pub const SLACK: u64 = 4096;

enum Codec {
    Library(Box<dyn AudioDecoder>),
    Opus(Box<Opus>),
    Vorbis(Box<Vorbis>),
}

pub struct TrackDecoder {
    pub id: u32,
    pub parameters: AudioCodecParameters,
    pub length: Option<u64>,
    codec: Codec,
    trim: Trim,
    /// Whether the container's packets say where each belongs, and what to cut off the last.
    is_ogg: bool,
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

impl TrackDecoder {
    /// For the container's main sound.
    pub fn new(format: &mut dyn FormatReader, edit: Option<Edit>) -> Result<Self> {
        let unknown = || Unsupported::because("it has no sound in a codec that is built in");
        let track = format.default_track(TrackType::Audio).ok_or_else(unknown)?.clone();
        let parameters =
            track.codec_params.as_ref().and_then(|it| it.audio()).ok_or_else(unknown)?;
        let container = format.format_info().format;
        let headers = parameters.extra_data.as_deref().unwrap_or_default();
        let codec = match parameters.codec {
            CODEC_ID_OPUS => Codec::Opus(Box::new(Opus::new(headers)?)),
            CODEC_ID_VORBIS => Codec::Vorbis(Box::new(Vorbis::new(headers)?)),
            _ => Codec::Library(
                symphonia::default::get_codecs()
                    .make_audio_decoder(parameters, &AudioDecoderOptions::default().gapless(false))
                    .map_err(|error| Unsupported(format!("its codec is not built in ({error})")))?,
            ),
        };
        // MP4 has 16 bits for the rate, so for a higher one only the codec's own header tells.
        let rate = match &codec {
            Codec::Library(decoder) => decoder.codec_params().sample_rate,
            _ => parameters.sample_rate,
        };
        let trim = match (&codec, edit, rate) {
            (_, Some(edit), Some(rate)) => edit_trim(edit, &track, rate.into()),
            (Codec::Opus(opus), ..) => Trim::padding(opus.pre_skip, None),
            (Codec::Vorbis(_), ..) => Trim::default(),
            _ => (container == FORMAT_ID_ISOMP4).then(|| itunes_trim(format)).flatten().unwrap_or(
                Trim::padding(
                    track.delay.unwrap_or(0).into(),
                    track.num_frames.filter(|&it| it > 0),
                ),
            ),
        };
        // An Ogg that was cut from a stream counts on from where it was cut.
        let ogg_length = track.num_frames.filter(|_| container == FORMAT_ID_OGG);
        let ogg_length =
            ogg_length.map(|end| end.saturating_sub(track.start_ts.get().max(0) as u64));
        Ok(Self {
            id: track.id,
            parameters: parameters.clone(),
            length: ogg_length.or(trim.length()),
            codec,
            trim,
            is_ogg: container == FORMAT_ID_OGG,
            next_time: None,
            decoded: Vec::new(),
        })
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

    /// Appends a packet's samples.
    pub fn decode(&mut self, packet: &Packet, samples: &mut Vec<f32>) -> Result<Spec> {
        self.check_place(packet)?;
        self.decoded.clear();
        let spec = match &mut self.codec {
            Codec::Opus(opus) => {
                let spec = opus.decode(&packet.data, &mut self.decoded)?;
                let padding = (packet.trim_end.get() as usize).saturating_mul(spec.channels);
                self.decoded.truncate(self.decoded.len().saturating_sub(padding));
                spec
            }
            Codec::Vorbis(vorbis) => vorbis.decode(packet, self.is_ogg, &mut self.decoded)?,
            Codec::Library(decoder) => {
                let audio = decoder.decode(packet).map_err(Unsupported::after)?;
                pcm::append(&audio, &mut self.decoded);
                Spec {
                    rate: audio.spec().rate(),
                    channels: audio.spec().channels().count(),
                    speakers: speakers_of(audio.spec().channels(), self.parameters.codec),
                }
            }
        };
        self.trim.pass(&self.decoded, spec.channels.max(1), samples);
        Ok(spec)
    }
}
