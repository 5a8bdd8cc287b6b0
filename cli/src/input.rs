//! Inputs that may be pipes.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

/// Whether a path stands for stdin or stdout.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The file that an input's path stands for.
pub fn input_file(path: &Path) -> &Path {
    if is_dash(path) { Path::new("/dev/stdin") } else { path }
}

/// A copy in a nameless scratch file, which can seek.
pub fn spool(mut source: impl Read) -> io::Result<File> {
    let mut scratch = tempfile::tempfile()?;
    io::copy(&mut source, &mut scratch)?;
    scratch.rewind()?;
    Ok(scratch)
}
