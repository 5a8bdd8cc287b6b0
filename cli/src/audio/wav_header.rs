//! Repairs to WAV headers that are fair, but that the decoder cannot take.

/// A header that promises this many bytes or more was written without knowing the length.
const PLACEHOLDER_LENGTH: u32 = 0x7fff_0000;

/// The decoder wants a loudspeaker position for each channel, and WAV names no more than these.
const MAX_POSITIONS: u16 = 18;

/// The size of the longest format chunk, whose channel mask starts at byte 20.
const EXTENSIBLE_SIZE: usize = 40;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Repairs {
    pub unknown_length: bool,
    /// The true number of channels, if the header now calls the interleaved samples mono.
    pub hidden_channels: Option<usize>,
}

/// Rewrites the first bytes of a file, if it is WAV and needs it.
pub fn repair(head: &mut [u8], file_size: Option<u64>) -> Repairs {
    let (mut repairs, mut chunk) = (Repairs::default(), 12);
    while head.starts_with(b"RIFF")
        && let Some(&[a, b, c, d, size @ ..]) = head.get(chunk..).and_then(<[u8]>::first_chunk::<8>)
    {
        let (size, body) = (u32::from_le_bytes(size), chunk + 8);
        match &[a, b, c, d] {
            b"fmt " => {
                let format = head.get_mut(body..body + EXTENSIBLE_SIZE.min(size as usize));
                repairs.hidden_channels = format.and_then(hide_channels);
            }
            b"data" => {
                // Programs that write to a pipe put 0 or a huge number here. The decoder takes
                // only the largest for "unknown".
                let too_large =
                    size >= PLACEHOLDER_LENGTH && file_size.is_none_or(|all| all < size.into());
                repairs.unknown_length = size == 0 || too_large;
                if repairs.unknown_length {
                    head[4..8].fill(0xff);
                    head[chunk + 4..body].fill(0xff);
                }
                break;
            }
            _ => {}
        }
        chunk = body.saturating_add(size as usize).saturating_add(size as usize % 2);
    }
    repairs
}

fn hide_channels(format: &mut [u8]) -> Option<usize> {
    let field = |at: usize| Some(u16::from_le_bytes(*format.get(at..)?.first_chunk()?));
    let (channels, block_size) =
        (field(2).filter(|&channels| channels > MAX_POSITIONS)?, field(12)?);
    format[2..4].copy_from_slice(&1u16.to_le_bytes());
    format[12..14].copy_from_slice(&(block_size / channels).to_le_bytes());
    if format.len() == EXTENSIBLE_SIZE {
        format[20..24].fill(0);
    }
    Some(channels.into())
}
