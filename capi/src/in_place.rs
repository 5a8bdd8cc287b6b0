//! Calls whose output may overwrite their input.

use phaseret_engine::{MAX_CHANNELS, ProcessError};

use crate::buffers::{Buffer, check_planes_apart, planes};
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

    /// Processes a buffer for each channel. Any output may be one of the inputs.
    ///
    /// # Safety
    /// Unless it is null, each array has a pointer to `length` samples for each of its channels.
    pub unsafe fn run_planar(
        &mut self,
        input: *const *const f32,
        output: *const *mut f32,
        length: usize,
        mut process: impl FnMut(&[&[f32]], &mut [&mut [f32]]) -> std::result::Result<(), ProcessError>,
    ) -> Result {
        // SAFETY: the caller gives a pointer for each channel.
        let inputs = &unsafe { planes(input, length, self.inputs, "input")? }[..self.inputs];
        // SAFETY: the same.
        let outputs = unsafe { planes(output.cast(), length, self.outputs, "output")? };
        check_planes_apart(&outputs[..self.outputs], &[])?;
        for output in &outputs[..self.outputs] {
            let mut others = inputs.iter().filter(|&&input| !output.starts_with(input));
            others.try_for_each(|&input| output.check_apart(input))?;
        }
        for start in (0..length).step_by(BLOCK) {
            let count = BLOCK.min(length - start);
            let mut copies: [&[f32]; MAX_CHANNELS] = [&[]; _];
            for ((row, input), copy) in
                self.block.chunks_exact_mut(count).zip(inputs).zip(&mut copies)
            {
                // SAFETY: the caller gives a buffer of this length, and no output is borrowed now.
                row.copy_from_slice(unsafe { input.part(start, count).read() });
                *copy = row;
            }
            // SAFETY: the caller gives buffers of this length, they are apart, and no input is borrowed any more.
            let mut parts = outputs.map(|output| unsafe { output.part(start, count).write() });
            process(&copies[..self.inputs], &mut parts[..self.outputs])?;
        }
        Ok(())
    }
}
