//! Output that appears whole or not at all, and never in place of an input.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, ensure};
use same_file::Handle;
use tempfile::TempPath;

use crate::input::is_dash;
use crate::system;

/// The files under construction. Dropping one deletes it; a signal does that too.
static UNFINISHED: Mutex<Vec<TempPath>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<TempPath>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn clean_up_on_signals() -> io::Result<()> {
    static IS_WATCHING: Mutex<bool> = Mutex::new(false);
    // Other threads wait here, so that none makes a file before the signals are caught.
    let mut is_watching = IS_WATCHING.lock().unwrap_or_else(PoisonError::into_inner);
    if std::mem::replace(&mut *is_watching, true) {
        return Ok(());
    }
    system::on_termination(|| {
        let mut paths = unfinished();
        paths.clear();
        // The lock stays taken, so that no other thread makes a file before the program ends.
        std::mem::forget(paths);
    })
}

/// A scratch file that becomes the output on [`commit`](Self::commit).
pub struct Output {
    file: File,
    path: PathBuf,
    destination: Destination,
}

enum Destination {
    /// A regular file, which the scratch file is renamed to.
    File { scratch: PathBuf, path: PathBuf },
    /// A pipe or a device, which gets a copy.
    Stream,
    /// A pipe or a device that is written to directly.
    Reached,
}

fn is_stream(path: &Path) -> bool {
    is_dash(path) || system::is_device(path)
}

/// A rename would replace such a file all the same.
fn is_write_protected(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|existing| existing.permissions().readonly())
        || !system::is_writable(path)
}

fn open_stream(path: &Path) -> io::Result<File> {
    match is_dash(path) {
        true => system::duplicate(io::stdout()),
        false => File::options().write(true).open(path),
    }
}

/// Refuses an output that would replace one of the inputs.
pub fn check_apart(path: &Path, inputs: &[&Path]) -> Result<()> {
    if is_stream(path) || !path.is_file() {
        return Ok(());
    }
    for &input in inputs {
        // To open a named pipe would use it up.
        let is_file = !is_stream(input) && input.is_file();
        let handle = if is_file {
            Handle::from_path(input).ok()
        } else {
            is_dash(input).then(Handle::stdin).and_then(Result::ok)
        };
        ensure!(
            handle.is_none() || handle != Some(Handle::from_path(path)?),
            "{} is also an input: choose another name for the output",
            path.display()
        );
    }
    Ok(())
}

impl Output {
    pub fn create(path: &Path, inputs: &[&Path]) -> Result<Self> {
        check_apart(path, inputs)?;
        ensure!(!path.is_dir(), "{} is a folder: give the output a file name", path.display());
        Self::open(path).with_context(|| format!("cannot write {}", path.display()))
    }

    /// Creates an output. A pipe gets each byte at once, and so may get only a part.
    pub fn create_unbuffered(path: &Path, inputs: &[&Path]) -> Result<Self> {
        if !is_stream(path) {
            return Self::create(path, inputs);
        }
        let file = open_stream(path).with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Self { file, path: path.into(), destination: Destination::Reached })
    }

    fn open(path: &Path) -> Result<Self> {
        clean_up_on_signals()?;
        if is_stream(path) {
            return Ok(Self {
                file: tempfile::tempfile()?,
                path: path.into(),
                destination: Destination::Stream,
            });
        }
        // Through a symbolic link, it is the target that is replaced.
        let destination = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = destination.parent().unwrap_or(Path::new("/"));
        ensure!(
            folder.is_dir(),
            "there is no folder {}: create it first",
            path.parent().unwrap_or(folder).display()
        );
        ensure!(
            !is_write_protected(path),
            "it is write-protected: choose another name, or make it writable"
        );
        let old_permissions = fs::metadata(path).ok().map(|old| old.permissions());
        let mut builder = tempfile::Builder::new();
        if let Some(permissions) = old_permissions.or_else(system::new_file_permissions) {
            builder.permissions(permissions);
        }
        let mut paths = unfinished();
        let scratch = builder.prefix(".phaseret-").tempfile_in(folder);
        let (file, scratch_path) =
            scratch.map_err(|error| io::Error::from(error.kind()))?.into_parts();
        let destination = Destination::File { scratch: scratch_path.to_owned(), path: destination };
        paths.push(scratch_path);
        Ok(Self { file, path: path.into(), destination })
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
        let (scratch, destination) = match &self.destination {
            Destination::File { scratch, path } => (scratch, path),
            Destination::Reached => return Ok(()),
            Destination::Stream => {
                self.file.rewind()?;
                return io::copy(&mut self.file, &mut open_stream(&self.path)?).map(drop);
            }
        };
        self.file.sync_all()?;
        let mut paths = unfinished();
        let own = paths.extract_if(.., |path| **path == **scratch).next();
        Ok(own.ok_or(io::ErrorKind::Interrupted)?.persist(destination)?)
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        if let Destination::File { scratch, .. } = &self.destination {
            unfinished().retain(|path| **path != **scratch);
        }
    }
}
