//! The commands that turn one file into another.

pub mod analyze;
mod excerpt;
pub mod invert;
mod phases;
pub mod process;

use phaseret_engine::{Setting, Value};
use phaseret_flags::SettingFlags;

/// A size that the user gave, unless it is the 0 that asks for the default.
fn given_size(flags: &SettingFlags, setting: Setting) -> Option<usize> {
    match flags.values(setting).last()? {
        Value::Integer(size @ 1..) => Some(size as usize),
        _ => None,
    }
}
