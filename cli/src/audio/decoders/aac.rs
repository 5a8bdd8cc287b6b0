//! Telling HE-AAC from plain AAC.
//!
//! HE-AAC is plain AAC at half the rate, with the treble in fill elements that the library skips.
//! A header need not say so, and then only the frames show it.

use std::collections::VecDeque;

use anyhow::{Result, ensure};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::packet::Packet;

use super::Unsupported;
use crate::audio::ffmpeg;

/// The packets that are looked at.
pub const PACKETS: usize = 32;

/// The highest usual rate of HE-AAC's plain part.
const MAX_CORE_RATE: u32 = 24_000;

/// From ISO 14496-3: the element's number, and the kinds of payload for spectral band replication.
const FILL: usize = 0b110;
const SBR: [usize; 2] = [13, 14];

/// An encoder may put padding or other data after the treble, in so many more fill elements.
const MAX_LATER_FILLS: usize = 2;

/// Whether fill elements run up to bit `end`, and the first of them holds the treble.
fn has_sbr_before(frame: &[u8], end: usize, later_fills: usize) -> bool {
    let bits = |start: usize, count: usize| {
        (start..start + count)
            .fold(0, |all, at| all << 1 | usize::from(frame[at / 8] >> (7 - at % 8) & 1))
    };
    // A size of 15 or more goes on in a second byte.
    let headers = (0..15).map(|bytes| (bytes, 7, FILL << 4 | bytes));
    let long_headers = (15..270).map(|bytes| (bytes, 15, (FILL << 4 | 15) << 8 | (bytes - 14)));
    headers.chain(long_headers).any(|(bytes, width, header)| {
        end.checked_sub(8 * bytes + width).is_some_and(|start| {
            bits(start, width) == header
                && (bytes > 0 && SBR.contains(&bits(start + width, 4))
                    || later_fills > 0 && has_sbr_before(frame, start, later_fills - 1))
        })
    })
}

/// A frame ends in three ones, and then zeros up to a whole byte.
fn has_sbr(frame: &[u8]) -> bool {
    let Some(last) = frame.iter().rposition(|&byte| byte != 0) else { return false };
    let end = (8 * (last + 1)).checked_sub(frame[last].trailing_zeros() as usize + 3);
    end.is_some_and(|end| has_sbr_before(frame, end, MAX_LATER_FILLS))
}

/// Passes plain AAC, given its first packets.
pub fn check_plain(parameters: &AudioCodecParameters, packets: &VecDeque<Packet>) -> Result<()> {
    let rate = parameters.sample_rate.unwrap_or_default();
    let is_high_efficiency = match parameters.extra_data.as_deref().unwrap_or_default() {
        // After a sync marker, the next bit of the configuration says whether it is HE-AAC.
        [_, _, 0x56, 0xe5, flag, ..] => flag & 0x80 != 0,
        // ffmpeg can be certain, and one plain frame in a hundred looks like HE-AAC by chance.
        _ if rate <= MAX_CORE_RATE && ffmpeg::is_installed() => true,
        _ => 2 * packets.iter().filter(|packet| has_sbr(&packet.data)).count() > packets.len(),
    };
    ensure!(!is_high_efficiency, Unsupported::because("it seems to be HE-AAC"));
    Ok(())
}
