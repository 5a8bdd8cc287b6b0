//! One array of an .npz archive.

use std::fs::File;
use std::io::Read;

use anyhow::{Context, Result, bail};

use super::{Access, Stored, npy};
use crate::input::spool;

const DAMAGED: &str = "the .npz archive is cut off or damaged: save or copy it again";

/// The array is unpacked to a nameless scratch file.
pub fn open(file: File, access: &Access<'_>) -> Result<Stored> {
    let mut archive = zip::ZipArchive::new(file).context(DAMAGED)?;
    let names: Vec<String> = (0..archive.len())
        .map(|index| Ok(archive.by_index_raw(index)?.name()?.into_owned()))
        .collect::<zip::result::ZipResult<_>>()
        .context(DAMAGED)?;
    if names.iter().any(|name| name.ends_with("data.pkl")) {
        bail!("it is a pickle from torch.save: use np.save(path, tensor.numpy())");
    }
    let keys = Vec::from_iter(names.iter().map(|name| name.strip_suffix(".npy").unwrap_or(name)));
    let shown = keys[..keys.len().min(8)].join(", ");
    let index = match access.key {
        Some(key) => keys
            .iter()
            .position(|&found| found == key)
            .with_context(|| format!("the .npz has no array {key}, but {shown}: correct --key"))?,
        None if keys.len() == 1 => 0,
        None => bail!("the .npz holds {} arrays ({shown}), not one: choose with --key", keys.len()),
    };
    let mut member = archive.by_index(index).context(DAMAGED)?;
    let description = npy::read_header(&mut member)?;
    (access.vet)(&description)?;
    // Reading one byte more than stated makes the reader verify the checksum. The limit stops a zip bomb.
    let values = spool(member.take(description.bytes().saturating_add(1)));
    Stored::in_file(description, values.context("cannot unpack the .npz archive")?)
}
