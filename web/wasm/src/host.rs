//! The functions that JavaScript gives to the module.
//!
//! Each touches only the memory that it is pointed to, and only during the call.

#![allow(unsafe_code, reason = "calls to imported functions")]
#![cfg_attr(not(feature = "retrieval"), allow(dead_code, reason = "only spectrograms need some"))]

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    fn host_read_samples(samples: *mut f32, start: i32, length: usize);
    fn host_read_values(values: *mut f32, start: usize, count: usize);
    fn host_read_options(numbers: *mut f64, count: usize);
    fn host_write(values: *const f32, count: usize);
    fn host_tell(kind: Text, bytes: *const u8, count: usize);
    safe fn host_report(number: f64);
}

/// What a text is.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Text {
    Failure,
    Warning,
    Note,
}

/// Fills `samples` with all `channels` of the input, interleaved, from `start` on. It is silent
/// outside its length.
pub fn read_samples(samples: &mut [f32], start: i64, channels: usize) {
    // SAFETY: the host writes `channels` values for each sample, having been told that number.
    unsafe { host_read_samples(samples.as_mut_ptr(), start as i32, samples.len() / channels) }
}

/// Fills `values` from the spectrogram.
pub fn read_values(values: &mut [f32], start: usize) {
    // SAFETY: the host writes that many values.
    unsafe { host_read_values(values.as_mut_ptr(), start, values.len()) }
}

pub fn read_options(numbers: &mut [f64]) {
    // SAFETY: the host writes that many numbers.
    unsafe { host_read_options(numbers.as_mut_ptr(), numbers.len()) }
}

/// Sends interleaved samples, or frames.
pub fn write(values: &[f32]) {
    // SAFETY: the host reads that many values.
    unsafe { host_write(values.as_ptr(), values.len()) }
}

pub fn tell(kind: Text, text: &str) {
    // SAFETY: the host reads that many bytes.
    unsafe { host_tell(kind, text.as_ptr(), text.len()) }
}

/// Adds to the numbers that a call returns.
pub fn report(numbers: impl IntoIterator<Item = f64>) {
    numbers.into_iter().for_each(|number| host_report(number));
}
