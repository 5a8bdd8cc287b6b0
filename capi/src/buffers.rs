//! The caller's buffers and strings, as slices.
//!
//! A slice is only made of a pointer that is not null, is aligned, and has a length that fits in memory.
//! A mutable one is only made once it is known to overlap no other. That the memory is there is the
//! caller's promise, as in any C library.

use std::ffi::{CStr, c_char};
use std::ptr::NonNull;

use phaseret_engine::MAX_CHANNELS;

use crate::status::{Failure, Result};

/// A pointer and a number of floats that pass the checks.
#[derive(Clone, Copy)]
pub struct Buffer {
    start: NonNull<f32>,
    length: usize,
}

impl Buffer {
    const EMPTY: Self = Self { start: NonNull::dangling(), length: 0 };

    /// `length` samples of each of `channels`, which the caller gave as `argument`.
    pub fn new(start: *const f32, length: usize, channels: usize, argument: &str) -> Result<Self> {
        if length == 0 {
            return Ok(Self::EMPTY);
        }
        let start = NonNull::new(start.cast_mut()).ok_or_else(|| Failure::null(argument))?;
        if !start.is_aligned() {
            return Err(Failure::buffer(format_args!(
                "`{argument}` is misaligned: give an array of floats"
            )));
        }
        // No song has 2^40 samples, so such a length is a negative number or garbage.
        let most = (isize::MAX as u64 / size_of::<f32>() as u64).min(1 << 40) as usize;
        match length.checked_mul(channels).filter(|&total| total <= most) {
            Some(length) => Ok(Self { start, length }),
            None => Err(Failure::buffer(format_args!(
                "`{argument}` cannot have a length of {length}: count the samples of one channel"
            ))),
        }
    }

    /// The part that starts `offset` floats in, and has no more than `length`.
    pub fn part(self, offset: usize, length: usize) -> Self {
        let offset = offset.min(self.length);
        let start = NonNull::new(self.start.as_ptr().wrapping_add(offset)).unwrap_or(self.start);
        Self { start, length: length.min(self.length - offset) }
    }

    pub fn starts_with(self, other: Self) -> bool {
        self.start == other.start
    }

    /// Refuses an output that shares memory with another buffer.
    pub fn check_apart(self, other: Self) -> Result {
        let [own, other] = [self, other].map(|it| {
            let start = it.start.addr().get();
            start..start.saturating_add(it.length * size_of::<f32>())
        });
        if own.start.max(other.start) < own.end.min(other.end) {
            return Err(Failure::buffer(
                "`output` overlaps another buffer: give it memory of its own",
            ));
        }
        Ok(())
    }

    /// # Safety
    /// The memory is there for `'a`, and nothing writes to it.
    pub unsafe fn read<'a>(self) -> &'a [f32] {
        // SAFETY: `new` has checked the pointer and the size, and the caller promises the rest.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.length) }
    }

    /// Clears it first, as C need not have initialised it.
    ///
    /// # Safety
    /// The memory is there and writable for `'a`, and nothing else uses it.
    pub unsafe fn write<'a>(self) -> &'a mut [f32] {
        // SAFETY: `new` has checked the pointer and the size, and the caller promises the rest.
        unsafe {
            self.start.write_bytes(0, self.length);
            std::slice::from_raw_parts_mut(self.start.as_ptr(), self.length)
        }
    }
}

/// The engine would count the floats of all channels, and only after the output has been cleared.
pub fn check_length(argument: &str, actual: usize, expected: usize) -> Result {
    if actual == expected {
        return Ok(());
    }
    Err(Failure::buffer(format_args!("`{argument}` is {actual}, but must be {expected}")))
}

/// A buffer for each channel, and empty ones after them.
pub type Planes = [Buffer; MAX_CHANNELS];

/// # Safety
/// Unless `starts` is null or `length` is 0, it points to `channels` pointers.
pub unsafe fn planes(
    starts: *const *const f32,
    length: usize,
    channels: usize,
    argument: &str,
) -> Result<Planes> {
    let mut planes = [Buffer::EMPTY; MAX_CHANNELS];
    if length > 0 {
        let starts = NonNull::new(starts.cast_mut()).ok_or_else(|| Failure::null(argument))?;
        for (channel, plane) in planes.iter_mut().enumerate().take(channels) {
            // SAFETY: the caller promises a pointer for each channel.
            let start = unsafe { starts.add(channel).read_unaligned() };
            *plane = Buffer::new(start, length, 1, argument)?;
        }
    }
    Ok(planes)
}

/// Refuses outputs that share memory with each other, or with any of `inputs`.
pub fn check_planes_apart(outputs: &[Buffer], inputs: &[Buffer]) -> Result {
    for (channel, output) in outputs.iter().enumerate() {
        inputs
            .iter()
            .chain(&outputs[..channel])
            .try_for_each(|&other| output.check_apart(other))?;
    }
    Ok(())
}

/// # Safety
/// Unless `start` is null, it points to a string with a terminator, which stays as it is for `'a`.
pub unsafe fn text<'a>(start: *const c_char, argument: &str) -> Result<&'a str> {
    if start.is_null() {
        return Err(Failure::null(argument));
    }
    // SAFETY: it is not null, and the caller promises the rest.
    let text = unsafe { CStr::from_ptr(start) }.to_str();
    text.map_err(|_| Failure::setting(format_args!("`{argument}` is not UTF-8: use plain ASCII")))
}
