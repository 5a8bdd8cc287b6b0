//! NumPy's .npy and .npz files, read and written in blocks, so that memory does not grow with them.

mod array;
mod container;
mod element;
mod reader;
mod writer;

pub use array::{Array, Shape};
pub use reader::{Axes, FrameReader, Layout};
pub use writer::FrameWriter;
