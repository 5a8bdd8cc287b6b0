//! Output that appears whole or not at all, and never in place of an input.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, ensure};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use tempfile::TempPath;

/// The file under construction. Dropping it deletes it; a signal does that too.
static UNFINISHED: Mutex<Option<TempPath>> = Mutex::new(None);

fn unfinished() -> MutexGuard<'static, Option<TempPath>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn clean_up_on_signals() -> io::Result<()> {
    let mut signals = Signals::new([SIGHUP, SIGINT, SIGTERM, SIGXFSZ])?;
    std::thread::Builder::new().spawn(move || {
        // With SIGXFSZ caught, a write past the file size limit fails like one to a full disk.
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            let mut path = unfinished();
            *path = None;
            signal_hook::low_level::emulate_default_handler(signal).ok();
        }
    })?;
    Ok(())
}

/// Whether a path stands for stdin or stdout.
fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The file that an input's path stands for.
pub fn input_file(path: &Path) -> &Path {
    if is_dash(path) { Path::new("/dev/stdin") } else { path }
}

/// A scratch file that becomes the output on [`commit`](Self::commit). A run has one at most.
pub struct Output {
    file: File,
    path: PathBuf,
    /// Where a regular file is renamed to. Pipes and devices get a copy.
    destination: Option<PathBuf>,
}

impl Output {
    pub fn create(path: &Path, inputs: &[&Path]) -> Result<Self> {
        for input in inputs {
            let input = input_file(input);
            ensure!(
                !(path.is_file() && input.is_file() && same_file::is_same_file(input, path)?),
                "{} is also an input: choose another name for the output",
                path.display()
            );
        }
        ensure!(!path.is_dir(), "{} is a folder: give the output a file name", path.display());
        Self::open(path).with_context(|| format!("cannot write {}", path.display()))
    }

    fn open(path: &Path) -> io::Result<Self> {
        clean_up_on_signals()?;
        let existing = fs::metadata(path).ok();
        if is_dash(path) || existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return Ok(Self { file: tempfile::tempfile()?, path: path.into(), destination: None });
        }
        // Through a symbolic link, it is the target that is replaced.
        let destination = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = destination.parent().unwrap_or(Path::new("/"));
        let permissions =
            existing.map_or(fs::Permissions::from_mode(0o666), |old| old.permissions());
        let mut slot = unfinished();
        let scratch = tempfile::Builder::new()
            .prefix(".phaseret-")
            .permissions(permissions)
            .tempfile_in(folder);
        let (file, scratch_path) =
            scratch.map_err(|error| io::Error::from(error.kind()))?.into_parts();
        *slot = Some(scratch_path);
        Ok(Self { file, path: path.into(), destination: Some(destination) })
    }

    /// A handle to write and seek with.
    pub fn file(&self) -> io::Result<File> {
        self.file.try_clone()
    }

    /// The context for an error while writing.
    pub fn complaint(&self) -> String {
        format!("cannot write {}", self.path.display())
    }

    pub fn commit(mut self) -> Result<()> {
        self.deliver().with_context(|| self.complaint())
    }

    fn deliver(&mut self) -> io::Result<()> {
        let Some(destination) = &self.destination else {
            self.file.rewind()?;
            return if is_dash(&self.path) {
                io::copy(&mut self.file, &mut io::stdout().lock())
                    .and_then(|_| io::Write::flush(&mut io::stdout()))
            } else {
                io::copy(&mut self.file, &mut File::options().write(true).open(&self.path)?)
                    .map(drop)
            };
        };
        self.file.sync_all()?;
        let mut slot = unfinished();
        let scratch = slot.take().ok_or(io::ErrorKind::Interrupted)?;
        Ok(scratch.persist(destination)?)
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        *unfinished() = None;
    }
}
