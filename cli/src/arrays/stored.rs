//! An array's values in a file, or on their way there through a pipe.

use std::fs::File;
use std::io::{self, Read, Seek};

use anyhow::{Result, ensure};
use phaseret_spectrogram::{Array, Element, Order, Shape, SourceError};

use super::number::Number;
use crate::system::FileExt;

/// What a header says.
#[derive(Clone, Debug)]
pub struct Description {
    pub shape: Vec<u64>,
    pub number: Number,
    pub order: Order,
    pub is_picture: bool,
}

impl Description {
    pub fn bytes(&self) -> u64 {
        self.shape.iter().fold(self.number.size() as u64, |bytes, &size| bytes.saturating_mul(size))
    }

    fn check_held(&self, needed: u64, held: u64) -> Result<()> {
        ensure!(
            needed <= held,
            "the file is cut off: its header promises {} bytes for the shape {}, and it holds {held}: \
             save or copy it again",
            self.bytes(),
            Shape(&self.shape)
        );
        Ok(())
    }
}

/// Positions in it are byte offsets from the first value.
pub struct Stored {
    pub description: Description,
    file: File,
    /// The offset of the first value in the file. It can be negative once values have been released.
    origin: i128,
    /// The place up to which the file has them.
    held: u64,
    pipe: Option<Box<dyn Read>>,
    bytes: Vec<u8>,
}

impl Stored {
    /// The values start where `file` stands.
    pub fn in_file(description: Description, mut file: File) -> Result<Self> {
        let start = file.stream_position()?;
        let held = file.metadata()?.len().saturating_sub(start);
        description.check_held(description.bytes(), held)?;
        Ok(Self { description, file, origin: start.into(), held, pipe: None, bytes: Vec::new() })
    }

    /// The values pass through a nameless scratch file, as far as they are asked for.
    pub fn arriving(description: Description, pipe: Box<dyn Read>) -> Result<Self> {
        let file = tempfile::tempfile()?;
        Ok(Self { description, file, origin: 0, held: 0, pipe: Some(pipe), bytes: Vec::new() })
    }

    fn fetch(&mut self, start: u64, length: usize) -> Result<()> {
        let end = start.saturating_add(length as u64);
        if let Some(pipe) = self.pipe.as_mut().filter(|_| end > self.held) {
            self.held += io::copy(&mut pipe.take(end - self.held), &mut self.file)?;
        }
        self.description.check_held(end, self.held)?;
        self.bytes.resize(length, 0);
        Ok(self
            .file
            .read_exact_at(&mut self.bytes, (self.origin + i128::from(start)).try_into()?)?)
    }
}

impl Array for Stored {
    fn shape(&self) -> &[u64] {
        &self.description.shape
    }

    fn read(&mut self, start: u64, values: &mut [f32]) -> Result<(), SourceError> {
        let number = self.description.number;
        self.fetch(start.saturating_mul(number.size() as u64), values.len() * number.size())?;
        number.decode_all(&self.bytes, values);
        Ok(())
    }

    fn order(&self) -> Order {
        self.description.order
    }

    fn element(&self) -> Element {
        self.description.number.element
    }

    fn is_arriving(&self) -> bool {
        self.pipe.is_some()
    }

    /// The scratch file is written over, so that it does not grow with a stream.
    fn release(&mut self, end: u64) {
        let is_all = end.saturating_mul(self.description.number.size() as u64) == self.held;
        if is_all && self.pipe.is_some() && self.file.rewind().is_ok() {
            self.origin = -i128::from(self.held);
        }
    }
}
