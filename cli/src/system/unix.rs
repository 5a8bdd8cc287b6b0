//! Linux, macOS and their kin.

use std::ffi::OsString;
use std::fs::{self, File, Permissions};
use std::io::{self, Seek, SeekFrom};
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
pub use std::os::unix::fs::FileExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use phaseret_flags::is_ignored;
use rustix::fs::Access;
use rustix::io::Errno;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use tempfile::{NamedTempFile, TempPath};

/// A file that a child process can open, for as long as this lasts.
pub enum Loan {
    Inherited(OwnedFd),
    Named(TempPath),
}

/// Even a file that has no name any more can be opened so.
#[cfg(not(target_vendor = "apple"))]
fn path_of(file: &File) -> io::Result<OsString> {
    Ok(format!("/proc/self/fd/{}", file.as_raw_fd()).into())
}

#[cfg(target_vendor = "apple")]
fn path_of(file: &File) -> io::Result<OsString> {
    Ok(std::os::unix::ffi::OsStringExt::from_vec(rustix::fs::getpath(file)?.into_bytes()))
}

impl Loan {
    fn of(file: &File) -> io::Result<Self> {
        // Unlike the standard library's copies, this one stays open in the child.
        Ok(Self::Inherited(rustix::io::dup(file)?))
    }

    /// On macOS the child shares the position of what it inherits, so it gets an opening of its own.
    pub(super) fn reopened(file: &File) -> io::Result<Self> {
        let again = File::open(path_of(file)?)?;
        let identity = |file: &File| file.metadata().map(|it| (it.dev(), it.ino()));
        if identity(&again)? == identity(file)? {
            Self::of(&again)
        } else {
            Err(io::ErrorKind::NotFound.into())
        }
    }

    /// An empty file. Where it needs no name it has none, so that nothing is left if the program is killed.
    pub fn scratch() -> io::Result<(File, Self)> {
        let file = tempfile::tempfile()?;
        let loan = Self::of(&file)?;
        // To put an MP4's index first, ffmpeg opens its output a second time, which needs its own position.
        let is_moved =
            File::open(loan.path()).and_then(|mut it| it.seek(SeekFrom::Start(1))).is_ok();
        if is_moved && (&file).stream_position()? == 0 {
            return Ok((file, loan));
        }
        let (file, path) = NamedTempFile::with_prefix("phaseret-")?.into_parts();
        Ok((file, Self::Named(path)))
    }

    /// What the child opens.
    pub fn path(&self) -> OsString {
        match self {
            Self::Inherited(descriptor) => format!("/dev/fd/{}", descriptor.as_raw_fd()).into(),
            Self::Named(path) => path.as_os_str().into(),
        }
    }
}

/// Keeps Ctrl-C from reaching the child.
pub fn detach(command: &mut Command) {
    command.process_group(0);
}

/// Stdin or stdout as plain bytes.
pub fn duplicate(stream: impl AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

pub fn into_file(pipe: impl Into<OwnedFd>) -> File {
    pipe.into().into()
}

/// Whether it is no pipe or device, and so can seek.
pub fn is_regular(file: &File) -> io::Result<bool> {
    Ok(file.metadata()?.is_file())
}

/// Whether the path names a pipe or a device.
pub fn is_device(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|existing| !existing.is_file() && !existing.is_dir())
}

/// False if the file is there, and others may write to it but this user may not.
pub fn is_writable(path: &Path) -> bool {
    rustix::fs::access(path, Access::WRITE_OK) != Err(Errno::ACCESS)
}

/// The umask then takes its part away.
pub fn new_file_permissions() -> Option<Permissions> {
    Some(Permissions::from_mode(0o666))
}

/// Runs `clean_up` on another thread before a signal ends the program.
pub fn on_termination(clean_up: fn()) -> io::Result<()> {
    let ending = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal));
    let mut signals = Signals::new(ending.chain([SIGXFSZ]))?;
    std::thread::Builder::new().spawn(move || {
        // With SIGXFSZ caught, a write past the file size limit fails like one to a full disk.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            clean_up();
            signal_hook::low_level::emulate_default_handler(signal).ok();
        }
    })?;
    Ok(())
}
