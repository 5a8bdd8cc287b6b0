//! One array of an .npz archive.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::{Access, Stored, npy};
use crate::input::spool;

const DAMAGED: &str = "the .npz archive is cut off or damaged: save or copy it again";

fn keys_in(archive: &mut zip::ZipArchive<File>) -> Result<Vec<String>> {
    let names: Vec<String> = (0..archive.len())
        .map(|index| Ok(archive.by_index_raw(index)?.name()?.into_owned()))
        .collect::<zip::result::ZipResult<_>>()
        .context(DAMAGED)?;
    if names.iter().any(|name| name.ends_with("data.pkl")) {
        bail!("it is a pickle from torch.save: use np.save(path, tensor.numpy())");
    }
    Ok(names.iter().map(|name| name.strip_suffix(".npy").unwrap_or(name).to_owned()).collect())
}

/// The names of a file's arrays. There are none unless it is a readable .npz, and no pipe.
pub fn keys_of(path: &Path) -> Vec<String> {
    let read = || keys_in(&mut zip::ZipArchive::new(File::open(path)?)?);
    if path.is_file() { read().unwrap_or_default() } else { Vec::new() }
}

/// The array is unpacked to a nameless scratch file.
pub fn open(file: File, access: &Access<'_>) -> Result<Stored> {
    let mut archive = zip::ZipArchive::new(file).context(DAMAGED)?;
    let keys = keys_in(&mut archive)?;
    let shown = keys[..keys.len().min(8)].join(", ");
    let index = match access.key {
        Some(key) => keys
            .iter()
            .position(|found| found == key)
            .with_context(|| format!("the .npz has no array {key}, but {shown}: correct --key"))?,
        None if keys.len() == 1 => 0,
        None => {
            bail!("the .npz holds {} arrays ({shown}), not one: {}", keys.len(), access.key_advice)
        }
    };
    let mut member = archive.by_index(index).context(DAMAGED)?;
    let description = npy::read_header(&mut member)?;
    (access.precheck)(&description)?;
    // Reading one byte more than stated makes the reader verify the checksum. The limit stops a zip bomb.
    let values = spool(member.take(description.bytes().saturating_add(1)));
    Stored::in_file(description, values.context("cannot unpack the .npz archive")?)
}
