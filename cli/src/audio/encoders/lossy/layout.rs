//! The loudspeakers that each lossy codec has. All masks are WAV's.

use anyhow::{Result, bail, ensure};

use super::formats::{Codec, Lossy};
use crate::audio::Spec;
use crate::terminal;

/// The surround loudspeakers.
const BACK: u32 = 0x30;
const BACK_CENTRE: u32 = 0x100;
const SIDE: u32 = 0x600;

/// For 3 to 8 channels, Vorbis and Opus have only these: 3.0, quad, 5.0, 5.1, 6.1 and 7.1.
const VORBIS: [u32; 6] = [0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f];

/// AAC's standard has numbers for these: 3.0, 4.0, 5.0, 5.1 and 7.1.
const AAC: [u32; 5] = [0x7, 0x107, 0x37, 0x3f, 0x63f];

/// ffmpeg describes these in the stream, and other decoders may refuse them. Its version 7 misorders some.
const AAC_DESCRIBED: [u32; 13] =
    [0xb, 0x103, 0xf, 0x33, 0x10f, 0x707, 0x137, 0x70f, 0x13f, 0x637, 0xff, 0x6cf, 0x737];

/// How a sound's channels are coded.
pub struct Layout {
    /// What ffmpeg is told that they are.
    pub speakers: Option<u32>,
    pub options: &'static str,
    /// Whether the trial must show that this ffmpeg keeps their order.
    pub is_doubtful: bool,
}

/// These codecs have a lone pair of surround loudspeakers at the back.
fn side_to_back(mask: u32) -> u32 {
    if mask & (BACK | BACK_CENTRE | SIDE) == SIDE { mask ^ (BACK | SIDE) } else { mask }
}

fn opus_layout(speakers: Option<u32>) -> Layout {
    if speakers.is_some_and(|mask| VORBIS.contains(&mask)) {
        // Unless the family is named, ffmpeg puts 5.0 and 6.1 in the wrong order.
        return Layout { speakers, options: "-mapping_family 1", is_doubtful: false };
    }
    terminal::note(
        "note: Opus has no loudspeaker layout for these channels, so they are coded apart and in their \
         order, which not every player plays",
    );
    Layout { speakers: None, options: "-mapping_family 255", is_doubtful: false }
}

/// For three channels or more that name no loudspeakers.
fn assumed_speakers(codec: Codec, channels: usize) -> u32 {
    terminal::warn(
        "the channels have no loudspeaker layout, so they are coded as surround, where one of six or more \
         may keep only its bass: for separate tracks, write a .wav, .flac or .opus",
    );
    let usual = AAC
        .into_iter()
        .filter(|_| codec == Codec::Aac)
        .find(|mask| mask.count_ones() as usize == channels);
    usual.unwrap_or(VORBIS[channels - 3])
}

impl Layout {
    pub fn new(format: &Lossy, Spec { channels, speakers, .. }: Spec) -> Result<Self> {
        let Lossy { name, codec, .. } = *format;
        if channels <= 2 {
            return Ok(Self { speakers: None, options: "", is_doubtful: false });
        }
        let speakers =
            speakers.filter(|mask| mask.count_ones() as usize == channels).map(side_to_back);
        if codec == Codec::Opus {
            return Ok(opus_layout(speakers));
        }
        let most = if codec == Codec::Mp3 { 2 } else { 8 };
        ensure!(
            channels <= most,
            "{name} holds {most} channels at most, and there are {channels}: write a .wav or .opus"
        );
        let mask = speakers.unwrap_or_else(|| assumed_speakers(codec, channels));
        match codec {
            Codec::Vorbis if VORBIS.contains(&mask) => {}
            Codec::Aac if AAC.contains(&mask) => {}
            Codec::Aac if AAC_DESCRIBED.contains(&mask) => terminal::warn(
                "AAC has no standard layout for these loudspeakers, so many players will refuse or misplace \
                 them: a .wav or .flac keeps the layout",
            ),
            _ => bail!(
                "{name} has no layout for the loudspeakers of these {channels} channels (mask {mask:#x}): \
                 write a .wav or .flac, which keeps it, or an .opus, which keeps their order"
            ),
        }
        Ok(Self {
            speakers: Some(mask),
            options: "",
            is_doubtful: codec == Codec::Aac && !AAC.contains(&mask),
        })
    }
}
