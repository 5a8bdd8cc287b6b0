//! AIFF, also where it was written to a pipe and so has no true sizes.

use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek};

use anyhow::Result;
use symphonia::default::formats::AiffReader;

use super::compressed::Compressed;

/// SoX promises just under 2 GiB when it does not know.
const PLACEHOLDER_SIZE: u32 = 0x7f00_0000;

/// Programs that write to a pipe put little before the samples.
const HEAD: u64 = 4096;

/// Writes the sizes in, if they are placeholders. Returns whether they were.
fn repair(head: &mut [u8], file_size: u32) -> bool {
    let mut chunk = 12;
    while let Some(&[a, b, c, d, size @ ..]) = head.get(chunk..).and_then(<[u8]>::first_chunk::<8>)
    {
        let size = u32::from_be_bytes(size);
        let body = chunk + 8;
        if &[a, b, c, d] == b"SSND" {
            let held = file_size - body as u32;
            let is_placeholder = size == 0 || size >= PLACEHOLDER_SIZE && size > held;
            if is_placeholder {
                head[4..8].copy_from_slice(&(file_size - 8).to_be_bytes());
                head[chunk + 4..body].copy_from_slice(&held.to_be_bytes());
            }
            return is_placeholder;
        }
        chunk = body.saturating_add(size as usize).saturating_add(size as usize % 2);
    }
    false
}

pub fn open(mut file: File) -> Result<Compressed> {
    let mut head = Vec::new();
    file.by_ref().take(HEAD).read_to_end(&mut head)?;
    if repair(&mut head, file.metadata()?.len().try_into().unwrap_or(u32::MAX)) {
        return Compressed::from_stream::<AiffReader>(Box::new(BufReader::new(
            Cursor::new(head).chain(file),
        )));
    }
    file.rewind()?;
    Compressed::from_file::<AiffReader>(file, None)
}
