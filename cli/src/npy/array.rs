//! An opened array: its header, checked against the file.

use std::fmt;
use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::element::Element;

const MAGIC: &[u8] = b"\x93NUMPY";

/// A plain array's header is some 128 bytes. NumPy itself refuses those over 10 000.
const MAX_HEADER: usize = 10_000;

/// An array's dimensions, shown as Python does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape(pub Vec<u64>);

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sizes: Vec<String> = self.0.iter().map(u64::to_string).collect();
        write!(f, "({}{})", sizes.join(", "), if sizes.len() == 1 { "," } else { "" })
    }
}

/// It has two or more dimensions, none of them zero, and the file holds all of it.
pub struct Array {
    pub(super) file: File,
    pub(super) data_start: u64,
    pub(super) element: Element,
    pub(super) fortran_order: bool,
    pub shape: Shape,
}

impl Array {
    pub fn open(path: &Path) -> Result<Self> {
        Self::from_file(super::container::open(path)?)
    }

    pub fn from_file(mut file: File) -> Result<Self> {
        let bytes = read_header(&mut file)?;
        let header = parse_header(&bytes)?;
        let (dtype, shape) = (header.dtype(), Shape(header.shape().to_vec()));
        ensure!(
            !dtype.uses_pickled_array(),
            "it holds pickled Python objects, which are not read: save one plain array, \
             as in np.save(path, np.asarray(s, dtype=np.float32))"
        );
        ensure!(!shape.0.contains(&0), "the array is empty: its shape is {shape}");
        ensure!(
            shape.0.len() >= 2,
            "its shape is {shape}, like a waveform's, and a spectrogram's is (bins, frames): \
             save abs(librosa.stft(x)), or for audio use `phaseret process`"
        );
        let element = Element::new(&dtype).with_context(|| {
            format!(
                "its values are of type {}, not float or complex: save it with .astype(np.float32)",
                dtype.descr()
            )
        })?;
        let data_start = file.stream_position()?;
        let held = file.metadata()?.len().saturating_sub(data_start);
        let promised =
            shape.0.iter().fold(element.size() as u64, |bytes, &size| bytes.saturating_mul(size));
        ensure!(
            promised <= held,
            "the file is cut off: its header promises {promised} bytes for the shape {shape}, \
             and it holds {held}: save or copy it again"
        );
        Ok(Self {
            file,
            data_start,
            element,
            fortran_order: header.order() == npyz::Order::Fortran,
            shape,
        })
    }

    pub fn is_complex(&self) -> bool {
        self.element.complex
    }
}

/// The magic string, the version and the dictionary.
fn read_header(file: &mut File) -> Result<Vec<u8>> {
    const CUT_OFF: &str = "the file is cut off inside its header: save or copy it again";
    let mut bytes = Vec::new();
    file.by_ref().take(12).read_to_end(&mut bytes)?;
    ensure!(!bytes.is_empty(), "the file is empty: save it again with np.save");
    if bytes[0] == 0x80 {
        bail!("it is a Python pickle, which is not read: save the array with np.save");
    }
    ensure!(
        bytes.iter().zip(MAGIC).all(|(found, expected)| found == expected),
        "it is not a NumPy .npy or .npz file: save the magnitudes with np.save, or for audio use `phaseret process`"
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

fn parse_header(bytes: &[u8]) -> Result<npyz::NpyHeader> {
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
    npyz::NpyHeader::from_reader(bytes).map_err(|error| {
        let cause = error.to_string();
        anyhow!(
            "its header is damaged ({}): save it again",
            cause.lines().next().unwrap_or_default()
        )
    })
}
