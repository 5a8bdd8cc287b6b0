//! Calls whose interleaved output may overwrite their input.

use phaseret_engine::ProcessError;

use crate::buffers::Buffer;
use crate::status::Result;

/// The most samples of each channel that are copied at a time.
const BLOCK: usize = 256;

pub struct InPlace {
    inputs: usize,
    outputs: usize,
    /// A copy of the input.
    block: Vec<f32>,
}

impl InPlace {
    /// For so many channels in and out.
    pub fn new(inputs: usize, outputs: usize) -> Self {
        Self { inputs, outputs, block: vec![0.0; BLOCK * inputs] }
    }

    /// Has `process` turn `input` into `output`, a block at a time.
    ///
    /// # Safety
    /// Unless it is null, each pointer has `length` samples of each of its channels.
    pub unsafe fn run(
        &mut self,
        input: *const f32,
        output: *mut f32,
        length: usize,
        mut process: impl FnMut(&[f32], &mut [f32]) -> std::result::Result<(), ProcessError>,
    ) -> Result {
        let input = Buffer::new(input, length, self.inputs, "input")?;
        let output = Buffer::new(output, length, self.outputs, "output")?;
        if !output.starts_with(input) {
            output.check_apart(input)?;
        }
        for start in (0..length).step_by(BLOCK) {
            let block = &mut self.block[..BLOCK.min(length - start) * self.inputs];
            // SAFETY: the caller gives a buffer of this length, and no output is borrowed now.
            block.copy_from_slice(unsafe { input.part(start * self.inputs, block.len()).read() });
            // SAFETY: the caller gives a buffer of this length, and no input is borrowed any more.
            let output = unsafe { output.part(start * self.outputs, BLOCK * self.outputs).write() };
            process(block, output)?;
        }
        Ok(())
    }
}
