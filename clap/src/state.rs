//! What a host saves of a plug-in. It is the same in both formats, and all its numbers are little-endian.
//!
//! | bytes | content |
//! | --- | --- |
//! | 8 | `phaseret` |
//! | 4 | the version of this layout |
//! | 4 | which plug-in it is |
//! | 4 | the number of parameters |
//! | 12 each | a parameter's id, and its value as a 64-bit float in its unit |
//! | 4 | the CRC-32 of all that |

use std::io::{self, Read};

use crate::catalog::{MAX_PARAMETERS, Plugin};
use crate::values::Values;

const MAGIC: [u8; 8] = *b"phaseret";

/// It rises when a parameter is added or a range grows, so that an older release says why it refuses.
const VERSION: u32 = 1;

#[derive(Debug, thiserror::Error)]
pub enum StateError {
    #[error(
        "the saved state is damaged, so the settings stay as they were: open a backup of the session"
    )]
    Damaged,
    #[error(
        "a later phaseret saved this state, so the settings stay as they were: install that release"
    )]
    Newer,
    #[error(
        "the state is another plug-in's, so the settings stay as they were: load it into that one"
    )]
    OtherPlugin,
}

impl From<io::Error> for StateError {
    fn from(_: io::Error) -> Self {
        Self::Damaged
    }
}

pub fn to_bytes(values: &Values) -> Vec<u8> {
    let header = [VERSION, values.plugin.kind as u32, values.plugin.controls.len() as u32];
    let mut bytes = [&MAGIC[..], header.map(u32::to_le_bytes).as_flattened()].concat();
    for (parameter, value) in values.iter() {
        bytes.extend(parameter.id().to_le_bytes());
        bytes.extend(value.to_le_bytes());
    }
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

/// Reads fields, and sums them up for the check.
struct Fields<R> {
    stream: R,
    checksum: crc32fast::Hasher,
}

impl<R: Read> Fields<R> {
    fn bytes<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.stream.read_exact(&mut bytes)?;
        self.checksum.update(&bytes);
        Ok(bytes)
    }

    fn number(&mut self) -> io::Result<u32> {
        self.bytes().map(u32::from_le_bytes)
    }
}

fn require(holds: bool, error: StateError) -> Result<(), StateError> {
    if holds { Ok(()) } else { Err(error) }
}

/// It reads no further than the state's end, as a VST3 stream may go on with the host's own data.
/// A parameter that the state lacks gets its default.
pub fn read(plugin: &'static Plugin, stream: impl Read) -> Result<Values, StateError> {
    let mut fields = Fields { stream, checksum: crc32fast::Hasher::new() };
    require(fields.bytes()? == MAGIC, StateError::Damaged)?;
    require(fields.number()? <= VERSION, StateError::Newer)?;
    require(fields.number()? == plugin.kind as u32, StateError::OtherPlugin)?;
    let count = fields.number()?;
    require(count as usize <= MAX_PARAMETERS, StateError::Damaged)?;
    let mut values = Values::new(plugin);
    for _ in 0..count {
        let (index, control) = plugin.find(fields.number()?).ok_or(StateError::Damaged)?;
        let value = f64::from_le_bytes(fields.bytes()?);
        require(control.nearest(value) == Some(value), StateError::Damaged)?;
        values.numbers[index] = value;
    }
    let checksum = fields.checksum.clone().finalize();
    require(fields.number()? == checksum, StateError::Damaged)?;
    Ok(values)
}
