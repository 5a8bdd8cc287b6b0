//! The dry path of a bypassed processor.

use super::mixer::Mixer;
use crate::dsp::ring_buffer::RingBuffer;
use crate::synthesizer::HandoverFade;

/// The most samples of each channel at a time.
pub(super) const BLOCK: usize = 256;

/// Reads the input back from its ring buffer.
pub(super) struct Dry {
    output_channels: usize,
    /// All input channels. Empty if the output has them as they are.
    unmixed: Vec<f32>,
    output: Vec<f32>,
}

impl Dry {
    pub fn new(input_channels: usize, output_channels: usize, mixes: bool) -> Self {
        let is_direct = !mixes && output_channels == input_channels;
        Self {
            output_channels,
            unmixed: vec![0.0; usize::from(!is_direct) * input_channels * BLOCK],
            output: vec![0.0; output_channels * BLOCK],
        }
    }

    /// The output for `count` samples from `position` on.
    pub fn pass(
        &mut self,
        handover: &mut HandoverFade,
        position: i64,
        count: usize,
        input: &RingBuffer,
        mixer: Option<&mut Mixer>,
    ) -> &[f32] {
        let output = &mut self.output[..count * self.output_channels];
        read(input, position, mixer, &mut self.unmixed, output);
        handover.join(position, output);
        output
    }

    /// Begins a handover, whose provisional output is the input from `given` on.
    pub fn open(
        &mut self,
        handover: &mut HandoverFade,
        given: i64,
        input: &RingBuffer,
        mut mixer: Option<&mut Mixer>,
    ) {
        handover.open(given, given..input.end(), &mut self.output, |position, samples| {
            read(input, position, mixer.as_deref_mut(), &mut self.unmixed, samples);
        });
    }
}

fn read(
    input: &RingBuffer,
    position: i64,
    mixer: Option<&mut Mixer>,
    unmixed: &mut [f32],
    output: &mut [f32],
) {
    if unmixed.is_empty() {
        return input.read(position, output);
    }
    let channels = if mixer.is_some() { 1 } else { input.channels() / 2 };
    let unmixed = &mut unmixed[..output.len() / channels * input.channels()];
    input.read(position, unmixed);
    if let Some(mixer) = mixer {
        return mixer.add_samples(unmixed, output);
    }
    // A morph's bypass gives the first of its two sounds.
    for (first, both) in output.chunks_exact_mut(channels).zip(unmixed.chunks_exact(2 * channels)) {
        first.copy_from_slice(&both[..channels]);
    }
}
