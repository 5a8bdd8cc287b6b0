//! VST3's strings, which are arrays that end in a zero.

use std::ffi::c_char;

/// The units of a `String128`.
const MAX_WIDE: usize = 128;

fn terminated<T: Default, const N: usize>(units: impl Iterator<Item = T>) -> [T; N] {
    let mut units = units.take(N - 1);
    std::array::from_fn(|_| units.next().unwrap_or_default())
}

pub fn narrow<const N: usize>(text: &str) -> [c_char; N] {
    terminated(text.bytes().map(|byte| byte as c_char))
}

pub fn wide<const N: usize>(text: &str) -> [u16; N] {
    terminated(text.encode_utf16())
}

/// # Safety
/// Unless `start` is null, it points to a string that ends in a zero.
pub unsafe fn from_wide(start: *const u16) -> Option<String> {
    // SAFETY: it reads no further than the zero.
    let units =
        (0..MAX_WIDE).map(|index| unsafe { *start.add(index) }).take_while(|&unit| unit != 0);
    (!start.is_null()).then(|| String::from_utf16_lossy(&Vec::from_iter(units)))
}
