//! The hook through which a program edits the magnitudes.

/// Edits each frame's magnitudes inside a [`Processor`](crate::Processor). A closure is one too.
///
/// It sees each frame once and in order, also while the processor is bypassed and across a change of
/// settings. The frame comes after any mix or morph, and before the other [`Effects`](crate::Effects)
/// and any bands. The editor runs in the audio thread, so it should not allocate or block.
/// The [crate's overview](crate#editing-the-magnitudes) has an example.
pub trait Editor: Send + Sync {
    /// Changes one frame. Values that are negative, NaN or huge become zero, and count as
    /// [faults](crate::Processor::faults).
    fn edit(&mut self, frame: EditableFrame<'_>);

    /// Forgets the frames so far, because the stream starts anew or has
    /// [another STFT](crate::Processor::resume).
    fn reset(&mut self) {}

    /// The samples for which it goes on sounding after the [input ends](crate::Processor::end_input).
    fn tail_length(&self) -> usize {
        0
    }
}

impl<F: FnMut(EditableFrame<'_>) + Send + Sync> Editor for F {
    fn edit(&mut self, frame: EditableFrame<'_>) {
        self(frame);
    }
}

/// The magnitudes of one frame, for each output channel. They are those of the plain, unscaled DFT
/// of the windowed samples.
#[derive(Debug)]
pub struct EditableFrame<'a> {
    pub(super) centre: i64,
    pub(super) bins: usize,
    pub(super) magnitudes: &'a mut [f32],
}

impl EditableFrame<'_> {
    /// The input sample at its centre. The first frames are centred before sample 0.
    pub fn centre(&self) -> i64 {
        self.centre
    }

    /// The magnitudes in each channel. Bin `k` is at `k / fft_size` times the sample rate.
    pub fn bins(&self) -> usize {
        self.bins
    }

    /// All bins of the first channel, then those of the second, and so on.
    pub fn magnitudes_mut(&mut self) -> &mut [f32] {
        self.magnitudes
    }

    /// The magnitudes, one channel at a time.
    pub fn channels_mut(&mut self) -> impl Iterator<Item = &mut [f32]> {
        self.magnitudes.chunks_exact_mut(self.bins)
    }
}
