//! The command's file handling: audio, arrays, pictures and tables.
//!
//! It is a library so that the fuzzers can call it, and promises nothing to other programs.
#![doc(hidden)]

pub mod arrays;
pub mod audio;
mod bytes;
pub mod input;
pub mod output;
pub mod system;
pub mod table;
pub mod terminal;
