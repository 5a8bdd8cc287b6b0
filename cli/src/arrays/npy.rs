//! The header of NumPy's .npy.

use std::io::Read;

use anyhow::{Context, Result, anyhow, bail, ensure};
use phaseret_spectrogram::Order;

use super::Description;
use super::number::Number;

const MAGIC: &[u8] = b"\x93NUMPY";

/// A plain array's header is some 128 bytes. NumPy itself refuses those over 10 000.
const MAX_HEADER: usize = 10_000;

/// Leaves `file` at the first value.
pub fn read_header(file: &mut impl Read) -> Result<Description> {
    let header = parse_header(read_header_bytes(file)?)?;
    let dtype = header.dtype();
    ensure!(
        !dtype.uses_pickled_array(),
        "it holds pickled Python objects, which are not read: save one plain array, \
         as in np.save(path, np.asarray(s, dtype=np.float32))"
    );
    let number = Number::new(&dtype).with_context(|| {
        format!(
            "its values are of type {}, not plain numbers: save it with .astype(np.float32)",
            dtype.descr()
        )
    })?;
    let order = if header.order() == npyz::Order::Fortran { Order::Fortran } else { Order::C };
    Ok(Description { shape: header.shape().to_vec(), number, order, is_picture: false })
}

/// The magic string, the version and the dictionary.
fn read_header_bytes(file: &mut impl Read) -> Result<Vec<u8>> {
    const CUT_OFF: &str = "the file is cut off inside its header: save or copy it again";
    let mut bytes = Vec::new();
    file.by_ref().take(12).read_to_end(&mut bytes)?;
    ensure!(!bytes.is_empty(), "the file is empty: save it again with np.save");
    if bytes[0] == 0x80 {
        bail!("it is a Python pickle, which is not read: save the array with np.save");
    }
    ensure!(
        bytes.iter().zip(MAGIC).all(|(found, expected)| found == expected),
        "it is not a NumPy .npy or .npz file, nor a PNG: save the magnitudes with np.save, or for audio use `phaseret process`"
    );
    let length = match bytes[MAGIC.len().min(bytes.len())..] {
        [1, _, a, b, _, _] => 10 + usize::from(u16::from_le_bytes([a, b])),
        [2 | 3, _, a, b, c, d] => 12 + u32::from_le_bytes([a, b, c, d]) as usize,
        [version, _, _, _, _, _] => {
            bail!("its .npy format version is {version}, and 1 to 3 are read")
        }
        _ => bail!(CUT_OFF),
    };
    ensure!(
        (bytes.len()..=MAX_HEADER).contains(&length),
        "its header is damaged: it claims {length} bytes"
    );
    file.by_ref().take((length - bytes.len()) as u64).read_to_end(&mut bytes)?;
    ensure!(bytes.len() == length, CUT_OFF);
    Ok(bytes)
}

fn parse_header(mut bytes: Vec<u8>) -> Result<npyz::NpyHeader> {
    // Python 2 wrote 1025L for a long integer, and u'<f4' for a string.
    for at in 11..bytes.len().saturating_sub(1) {
        if matches!(bytes[at - 1..=at + 1], [b'0'..=b'9', b'L', _] | [b' ' | b'{', b'u', b'\'']) {
            bytes[at] = b' ';
        }
    }
    // The parser backtracks, so deep nesting would take it forever.
    let brackets = bytes[10..].iter().filter(|byte| b"([{".contains(byte)).count();
    ensure!(
        brackets <= 6,
        "it holds a structured array, or its header is damaged: save one plain array of floats"
    );
    // It also multiplies the dimensions without a check.
    let text = String::from_utf8_lossy(&bytes[10..]);
    let numbers = text.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
    let size: f64 = numbers.map(|digits| digits.parse().unwrap_or(f64::MAX).max(1.0)).product();
    ensure!(size < u64::MAX as f64, "its header promises more than any file holds: save it again");
    npyz::NpyHeader::from_reader(&bytes[..]).map_err(|error| {
        let cause = error.to_string();
        anyhow!(
            "its header is damaged ({}): save it again",
            cause.lines().next().unwrap_or_default()
        )
    })
}
