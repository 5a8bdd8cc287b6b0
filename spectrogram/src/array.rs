//! Arrays, wherever a host keeps them.

use std::fmt;

use crate::error::require;
use crate::named_enum;
use crate::{Error, SourceError};

named_enum! {
    /// The order of a spectrogram's own two axes. Those before them are channels.
    pub enum Layout {
        BinsFrames = "bins-frames": "(bins, frames) or (channels, bins, frames), as librosa, torch and SciPy give",
        FramesBins = "frames-bins": "(frames, bins) or (channels, frames, bins), as TensorFlow gives",
    }
}

impl Layout {
    pub(crate) fn swapped(self) -> Self {
        match self {
            Self::BinsFrames => Self::FramesBins,
            Self::FramesBins => Self::BinsFrames,
        }
    }
}

/// Which index varies fastest in an array's storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// The last.
    C,
    /// The first.
    Fortran,
}

/// What an array stores.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are the integers' width")]
pub enum Element {
    /// Floating-point numbers.
    Real,
    /// Complex numbers, which are read as their magnitudes.
    Complex,
    /// Integers from 0 up.
    Unsigned { bits: u32 },
    /// Integers in two's complement.
    Signed { bits: u32 },
}

/// Values that are read a run at a time, so that they need not all be in memory.
pub trait Array {
    /// The size of each axis.
    fn shape(&self) -> &[u64];

    /// Fills `values` with those from place `start` on, in the order of storage.
    ///
    /// # Errors
    /// Whatever the host has. It is passed on as [`Error::Source`](crate::Error::Source).
    fn read(&mut self, start: u64, values: &mut [f32]) -> Result<(), SourceError>;

    /// The order of storage.
    fn order(&self) -> Order {
        Order::C
    }

    /// What it stores.
    fn element(&self) -> Element {
        Element::Real
    }

    /// Whether the values are still arriving. If they come frame by frame, sound is then made from
    /// them without waiting for the last.
    fn is_arriving(&self) -> bool {
        false
    }

    /// Says that the values before place `end` will not be read again.
    fn release(&mut self, _end: u64) {}
}

/// An [`Array`] over values in memory, whose last axis varies fastest.
#[derive(Clone, Copy, Debug)]
pub struct SliceArray<'a> {
    values: &'a [f32],
    shape: &'a [u64],
}

impl<'a> SliceArray<'a> {
    /// It borrows both, and copies nothing.
    ///
    /// # Errors
    /// If the values do not fill the shape.
    pub fn new(values: &'a [f32], shape: &'a [u64]) -> Result<Self, Error> {
        let size = shape.iter().try_fold(1u64, |all, &size| all.checked_mul(size));
        require!(
            Shape,
            size == Some(values.len() as u64),
            "{} values do not fill the shape {}",
            values.len(),
            Shape(shape)
        );
        Ok(Self { values, shape })
    }
}

impl Array for SliceArray<'_> {
    fn shape(&self) -> &[u64] {
        self.shape
    }

    fn read(&mut self, start: u64, values: &mut [f32]) -> Result<(), SourceError> {
        let rest = usize::try_from(start).ok().and_then(|start| self.values.get(start..));
        let run = rest.and_then(|rest| rest.get(..values.len()));
        values.copy_from_slice(run.ok_or("the read goes past the array's end")?);
        Ok(())
    }
}

/// Displays the sizes of axes as Python does.
#[derive(Clone, Copy, Debug)]
pub struct Shape<'a>(pub &'a [u64]);

impl fmt::Display for Shape<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sizes: Vec<String> = self.0.iter().map(u64::to_string).collect();
        write!(f, "({}{})", sizes.join(", "), if sizes.len() == 1 { "," } else { "" })
    }
}
