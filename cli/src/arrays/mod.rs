//! Spectrogram files: NumPy's .npy and .npz, PNG and JPEG.

mod npy;
mod npy_writer;
mod npz;
mod number;
mod picture;
mod stored;

use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::path::Path;

use anyhow::{Result, ensure};

pub use self::npy_writer::NpyWriter;
pub use self::npz::keys_of;
use self::picture::Format;
pub use self::picture::{Orientation, PictureWriter, Shading};
pub use self::stored::{Description, Stored};
use crate::input::{open_input, spool};
use crate::system;

/// How to get at the array in a file.
pub struct Access<'a> {
    /// Which array of an .npz.
    pub key: Option<&'a str>,
    /// What to say of an .npz of several, if there is no key.
    pub key_advice: &'static str,
    pub orientation: Orientation,
    pub shading: Shading,
    /// May refuse an array, before any of it is unpacked or read.
    pub precheck: &'a dyn Fn(&Description) -> Result<()>,
}

impl Default for Access<'_> {
    fn default() -> Self {
        Self {
            key: None,
            key_advice: "save the one that is wanted with np.save",
            orientation: Orientation::LowAtBottom,
            shading: Shading::BrightIsLoud,
            precheck: &|_| Ok(()),
        }
    }
}

pub fn open(path: &Path, access: &Access<'_>) -> Result<Stored> {
    let mut file = open_input(path)?;
    let is_file = system::is_regular(&file)?;
    let mut magic = Vec::new();
    file.by_ref().take(2).read_to_end(&mut magic)?;
    ensure!(
        access.key.is_none() || magic == b"PK",
        "it is no .npz, and so has no keys: leave out --key"
    );
    if is_file {
        file.rewind()?;
    }
    let piped = |file: File| Cursor::new(magic.clone()).chain(file);
    let seekable = |file: File| if is_file { Ok(file) } else { spool(piped(file)) };
    let plain = match &magic[..] {
        b"PK" => return npz::open(seekable(file)?, access),
        b"\x89P" => return picture::open(seekable(file)?, Format::Png, access),
        b"\xff\xd8" => return picture::open(seekable(file)?, Format::Jpeg, access),
        _ if is_file => Stored::in_file(npy::read_header(&mut file)?, file)?,
        _ => {
            let mut pipe = piped(file);
            Stored::arriving(npy::read_header(&mut pipe)?, Box::new(pipe))?
        }
    };
    (access.precheck)(&plain.description)?;
    Ok(plain)
}
