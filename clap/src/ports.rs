//! A host's audio buffers for one call.
//!
//! Sound by both formats' contract: a pointer that is not null has room for the call's samples, and no other
//! thread uses it. Inputs and outputs may share memory, so they are seen as cells.

#![allow(unsafe_code, reason = "the host's pointers")]

use std::cell::Cell;

/// The most channels of a port, and the most input ports.
pub const MAX_CHANNELS: usize = 2;
pub const MAX_INPUTS: usize = 2;

/// A channel is empty if the host has not connected it.
#[derive(Clone, Copy, Default)]
pub struct Port<'a>(pub [&'a [Cell<f32>]; MAX_CHANNELS]);

#[derive(Default)]
pub struct Ports<'a> {
    pub inputs: [Port<'a>; MAX_INPUTS],
    pub output: Port<'a>,
}

impl Port<'_> {
    /// A single channel serves for both, as a mono side chain of a stereo sound must.
    ///
    /// # Safety
    /// Unless `channels` is null, it points to `count` pointers that keep the contract above.
    pub unsafe fn new(channels: *const *mut f32, count: usize, length: usize) -> Self {
        if channels.is_null() || count == 0 {
            return Self::default();
        }
        Self(std::array::from_fn(|channel| {
            // SAFETY: the index is under `count`.
            let start = unsafe { *channels.add(channel.min(count - 1)) };
            if start.is_null() {
                return &[][..];
            }
            // SAFETY: the caller promises the room, and a cell has the layout of its value.
            unsafe { std::slice::from_raw_parts(start.cast(), length) }
        }))
    }
}
