//! Getting from a path to a seekable file that starts with an .npy header.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, bail};

use crate::output::input_file;

/// Pipes, and the array inside an .npz, are copied to a nameless scratch file.
pub fn open(path: &Path) -> Result<File> {
    let mut file = File::open(input_file(path))?;
    if !file.metadata()?.is_file() {
        file = spool(file)?;
    }
    let mut magic = Vec::new();
    file.by_ref().take(2).read_to_end(&mut magic)?;
    file.rewind()?;
    if magic == b"PK" { only_member(file) } else { Ok(file) }
}

fn spool(mut source: impl Read) -> io::Result<File> {
    let mut scratch = tempfile::tempfile()?;
    io::copy(&mut source, &mut scratch)?;
    scratch.rewind()?;
    Ok(scratch)
}

fn only_member(file: File) -> Result<File> {
    const DAMAGED: &str = "the .npz archive is cut off or damaged: save or copy it again";
    let mut archive = zip::ZipArchive::new(file).context(DAMAGED)?;
    let names: Vec<String> = (0..archive.len())
        .map(|index| Ok(archive.by_index_raw(index)?.name()?.into_owned()))
        .collect::<zip::result::ZipResult<_>>()
        .context(DAMAGED)?;
    if names.iter().any(|name| name.ends_with("data.pkl")) {
        bail!("it is a pickle from torch.save: use np.save(path, tensor.numpy())");
    }
    if names.len() != 1 {
        let shown: Vec<&str> =
            names.iter().take(8).map(|name| name.trim_end_matches(".npy")).collect();
        bail!(
            "the .npz holds {} arrays ({}), not one: save the magnitudes alone with np.save",
            names.len(),
            shown.join(", ")
        );
    }
    spool(archive.by_index(0).context(DAMAGED)?).context("cannot unpack the .npz archive")
}
