//! Core Audio files, also where they were written to a pipe and so have no size for their samples.

use std::fs::File;

use anyhow::Result;
use symphonia::default::formats::CafReader;

use super::compressed::Compressed;
use crate::input::spool;
use crate::system::FileExt;

const FILE_HEADER: u64 = 8;
const CHUNK_HEADER: u64 = 12;

/// Where the chunk starts whose size is -1, which says that it goes on to the end.
fn open_ended_chunk(file: &File) -> Option<u64> {
    let mut chunk = FILE_HEADER;
    let mut size = [0; 8];
    loop {
        file.read_exact_at(&mut size, chunk.checked_add(4)?).ok()?;
        match u64::from_be_bytes(size) {
            u64::MAX => return Some(chunk),
            size => chunk = chunk.checked_add(CHUNK_HEADER)?.checked_add(size)?,
        }
    }
}

pub fn open(file: File) -> Result<Compressed> {
    let Some(chunk) = open_ended_chunk(&file) else {
        return Compressed::from_file::<CafReader>(file, None);
    };
    let copy = spool(file)?;
    let size = copy.metadata()?.len().saturating_sub(chunk + CHUNK_HEADER);
    copy.write_all_at(&size.to_be_bytes(), chunk + 4)?;
    Compressed::from_file::<CafReader>(copy, None)
}
