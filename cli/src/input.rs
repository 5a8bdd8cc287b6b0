//! Inputs that may be pipes.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use crate::system;

/// Whether a path stands for stdin or stdout.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn open_input(path: &Path) -> io::Result<File> {
    if is_dash(path) { system::duplicate(io::stdin()) } else { File::open(path) }
}

/// A copy in a nameless scratch file, which can seek.
pub fn spool(mut source: impl Read) -> io::Result<File> {
    let mut scratch = tempfile::tempfile()?;
    io::copy(&mut source, &mut scratch)?;
    scratch.rewind()?;
    Ok(scratch)
}
