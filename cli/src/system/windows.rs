//! Windows.
//!
//! Soundness: each foreign call gets an open handle, a buffer with its true length, or a function that lasts
//! as long as the program.
#![allow(unsafe_code, reason = "the standard library lacks these three calls")]

use std::ffi::OsString;
use std::fs::{File, Permissions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::windows::ffi::OsStringExt;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::{AsHandle, AsRawHandle, OwnedHandle};
use std::os::windows::process::CommandExt;
use std::path::{Component, Path, Prefix};
use std::process::Command;
use std::sync::OnceLock;

use tempfile::TempPath;
use windows_sys::Win32::Storage::FileSystem::{
    FILE_SHARE_READ, FILE_SHARE_WRITE, FILE_TYPE_DISK, GetFileType, GetFinalPathNameByHandleW,
};
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
use windows_sys::Win32::System::Threading::CREATE_NEW_PROCESS_GROUP;

/// The units of the longest path.
const MAX_PATH: usize = 1 << 15;

/// Windows moves the position with every read and write, so this puts it back.
fn at<T>(
    mut file: &File,
    position: u64,
    work: impl FnOnce(&File) -> io::Result<T>,
) -> io::Result<T> {
    let before = file.stream_position()?;
    file.seek(SeekFrom::Start(position))?;
    let result = work(file);
    file.seek(SeekFrom::Start(before))?;
    result
}

/// As Unix has it.
pub trait FileExt {
    fn read_at(&self, bytes: &mut [u8], position: u64) -> io::Result<usize>;
    fn read_exact_at(&self, bytes: &mut [u8], position: u64) -> io::Result<()>;
    fn write_all_at(&self, bytes: &[u8], position: u64) -> io::Result<()>;
}

impl FileExt for File {
    fn read_at(&self, bytes: &mut [u8], position: u64) -> io::Result<usize> {
        at(self, position, |mut file| file.read(bytes))
    }

    fn read_exact_at(&self, bytes: &mut [u8], position: u64) -> io::Result<()> {
        at(self, position, |mut file| file.read_exact(bytes))
    }

    fn write_all_at(&self, bytes: &[u8], position: u64) -> io::Result<()> {
        at(self, position, |mut file| file.write_all(bytes))
    }
}

/// A file that a child process can open, for as long as this lasts. A child can do so only by a name.
pub enum Loan {
    Existing(OsString),
    Scratch(TempPath),
}

impl Loan {
    pub(super) fn reopened(file: &File) -> io::Result<Self> {
        let mut units = vec![0; MAX_PATH];
        // SAFETY: see above.
        let length = unsafe {
            GetFinalPathNameByHandleW(file.as_raw_handle(), units.as_mut_ptr(), MAX_PATH as u32, 0)
        };
        let path = OsString::from_wide(units.get(..length as usize).unwrap_or_default());
        // This is how ffmpeg opens it, which fails for our own scratch files.
        File::options().read(true).share_mode(FILE_SHARE_READ | FILE_SHARE_WRITE).open(&path)?;
        Ok(Self::Existing(path))
    }

    /// An empty file.
    pub fn scratch() -> io::Result<(File, Self)> {
        let (file, path) = tempfile::NamedTempFile::with_prefix("phaseret-")?.into_parts();
        Ok((file, Self::Scratch(path)))
    }

    /// What the child opens.
    pub fn path(&self) -> OsString {
        match self {
            Self::Existing(path) => path.clone(),
            Self::Scratch(path) => path.as_os_str().into(),
        }
    }
}

/// Keeps Ctrl-C from reaching the child.
pub fn detach(command: &mut Command) {
    command.creation_flags(CREATE_NEW_PROCESS_GROUP);
}

/// Stdin or stdout as plain bytes.
pub fn duplicate(stream: impl AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

pub fn into_file(pipe: impl Into<OwnedHandle>) -> File {
    pipe.into().into()
}

/// Whether it is no pipe or device, and so can seek. A pipe's metadata would say that it is a file.
pub fn is_regular(file: &File) -> io::Result<bool> {
    // SAFETY: see above.
    Ok(unsafe { GetFileType(file.as_raw_handle()) } == FILE_TYPE_DISK)
}

/// Whether the path names a pipe or a device, as `NUL` and `\\.\pipe\name` do.
pub fn is_device(path: &Path) -> bool {
    let path = std::path::absolute(path).unwrap_or_default();
    let Some(Component::Prefix(prefix)) = path.components().next() else { return false };
    // Files can be named in that way too, after their drive.
    matches!(prefix.kind(), Prefix::DeviceNS(name) if !name.to_string_lossy().ends_with(':'))
}

/// Windows itself refuses to replace a file that this user may not write.
pub fn is_writable(_: &Path) -> bool {
    true
}

/// A new file gets those of its folder.
pub fn new_file_permissions() -> Option<Permissions> {
    None
}

/// Runs `clean_up` on another thread before Ctrl-C or the console's closing ends the program.
pub fn on_termination(clean_up: fn()) -> io::Result<()> {
    static CLEAN_UP: OnceLock<fn()> = OnceLock::new();
    extern "system" fn handle(_event: u32) -> i32 {
        CLEAN_UP.get().into_iter().for_each(|clean_up| clean_up());
        // Not handled, so the system's own handler ends the program.
        0
    }
    CLEAN_UP.get_or_init(|| clean_up);
    // SAFETY: see above.
    match unsafe { SetConsoleCtrlHandler(Some(handle), 1) } {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}
