//! A processor's calls with one buffer for each channel.

use super::Processor;
use crate::ProcessError;
use crate::dsp::samples::{Input, PlanarOutput, ReadChannel};

/// The most samples of each channel that are interleaved at a time.
const BLOCK: usize = 256;

pub(super) struct Interleaver {
    channels: usize,
    row: [f32; BLOCK],
    block: Vec<f32>,
}

impl Interleaver {
    pub fn new(channels: usize) -> Self {
        Self { channels, row: [0.0; BLOCK], block: vec![0.0; channels * BLOCK] }
    }

    /// The next block of `input`, from `offset` on.
    fn interleave(&mut self, input: &Input<dyn ReadChannel + '_>, offset: usize) -> &[f32] {
        let row = &mut self.row[..BLOCK.min(input.length - offset)];
        let block = &mut self.block[..row.len() * self.channels];
        for channel in 0..self.channels {
            (input.read)(channel, offset, row);
            let pairs = block.chunks_exact_mut(self.channels).zip(&*row);
            pairs.for_each(|(instant, &sample)| instant[channel] = sample);
        }
        block
    }
}

impl Processor {
    /// Like [`process`](Self::process), with one buffer for each channel.
    ///
    /// ```
    /// use phaseret_engine::{Processor, Settings};
    ///
    /// let mut processor = Processor::mixing(&Settings::new(), 2)?;
    /// let microphones = [[0.25; 480], [0.5; 480]];
    /// let mut mix = [0.0; 480];
    /// processor.process_planar(&microphones, &mut [&mut mix])?;
    /// # Ok::<(), phaseret_engine::Error>(())
    /// ```
    ///
    /// # Errors
    /// If either side has another number of buffers than it has channels, or any lengths differ.
    pub fn process_planar(
        &mut self,
        input: &[impl AsRef<[f32]>],
        output: &mut [impl AsMut<[f32]>],
    ) -> Result<(), ProcessError> {
        let input = Input::planar(input, self.input_channels())?;
        let mut output = PlanarOutput::new(output, self.output_channels())?;
        ProcessError::check_length("output", output.length(), input.length)?;
        self.feed(&input, &mut |samples| output.write(samples));
        Ok(())
    }

    /// Like [`flush`](Self::flush), with one buffer for each channel.
    ///
    /// # Errors
    /// If there is another number of buffers than of output channels, or one has another length than
    /// the [`latency`](Self::latency).
    pub fn flush_planar(&mut self, output: &mut [impl AsMut<[f32]>]) -> Result<(), ProcessError> {
        let mut output = PlanarOutput::new(output, self.output_channels())?;
        ProcessError::check_length("output", output.length(), self.latency())?;
        self.drain(&mut |samples| output.write(samples));
        Ok(())
    }

    fn feed(&mut self, input: &Input<dyn ReadChannel + '_>, on_output: &mut dyn FnMut(&[f32])) {
        for offset in (0..input.length).step_by(BLOCK) {
            self.analyzer.record(self.interleaver.interleave(input, offset));
            self.catch_up(|_, samples| on_output(samples));
        }
    }
}
