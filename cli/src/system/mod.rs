//! All that differs between Unix and Windows: files at a position, pipes, file modes, signals, and the way
//! in which ffmpeg gets at an open file.

#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(not(windows), path = "unix.rs")]
mod native;

use std::fs::File;
use std::io::{self, Read, Seek};

pub use self::native::{
    FileExt, Loan, detach, duplicate, into_file, is_device, is_regular, is_writable,
    new_file_permissions, on_termination,
};

/// Reads a file from its start, and leaves its position as it is.
struct FromStart<'a> {
    file: &'a File,
    position: u64,
}

impl Read for FromStart<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read_at(bytes, self.position)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Loan {
    /// A new scratch file with this content.
    pub fn of_content(mut content: impl Read) -> io::Result<Self> {
        let (mut file, loan) = Self::scratch()?;
        io::copy(&mut content, &mut file)?;
        file.rewind()?;
        Ok(loan)
    }

    /// The child reads it from its start, and does not move our position in it.
    pub fn for_reading(file: &File) -> io::Result<Self> {
        Self::reopened(file).or_else(|_| Self::of_content(FromStart { file, position: 0 }))
    }
}
