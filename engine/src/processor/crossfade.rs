//! Fading from one stream to another.

#![allow(deprecated, reason = "this module implements the deprecated type")]

use crate::dsp::fade::raised_cosine;

/// Fades from an old stream to a new one.
///
/// Run both on the same input until the fade is finished. The gains sum to one, so the fade adds no
/// peak, but streams with unrelated phases dip. To change settings, use
/// [`Processor::resume`](crate::Processor::resume), which does not. Nothing here allocates.
///
/// ```
/// # #![allow(deprecated)]
/// use phaseret_engine::Crossfade;
///
/// let mut fade = Crossfade::new(2, 1);
/// let mut new = [1.0; 2 + Crossfade::LENGTH];
/// fade.mix(&[0.0; 2 + Crossfade::LENGTH], &mut new)?;
/// assert_eq!(new[..2], [0.0, 0.0]);
/// assert!(new.is_sorted() && fade.remaining() == 0);
/// # Ok::<(), phaseret_engine::ProcessError>(())
/// ```
#[deprecated(note = "use `Processor::resume`, which changes settings without a dip in level")]
#[derive(Clone, Debug)]
pub struct Crossfade {
    remaining: usize,
    channels: usize,
}

impl Crossfade {
    /// The samples that the fade itself takes.
    pub const LENGTH: usize = 2048;

    /// A fade that keeps to the old stream for `wait` samples, while the new one settles.
    pub fn new(wait: usize, channels: usize) -> Self {
        Self { remaining: wait.saturating_add(Self::LENGTH), channels: channels.max(1) }
    }

    /// The samples for which the old stream is still needed.
    pub fn remaining(&self) -> usize {
        self.remaining
    }

    /// Replaces `new` with the mix of both interleaved streams.
    ///
    /// # Errors
    /// If the lengths differ, or are not whole groups of channels.
    pub fn mix(&mut self, old: &[f32], new: &mut [f32]) -> Result<(), crate::ProcessError> {
        crate::ProcessError::count_whole("old", old.len(), self.channels)?;
        crate::ProcessError::check_length("new", new.len(), old.len())?;
        let instants = old.chunks_exact(self.channels).zip(new.chunks_exact_mut(self.channels));
        for (old, new) in instants.take(self.remaining) {
            let step = Self::LENGTH.checked_sub(self.remaining);
            let share = step.map_or(0.0, |step| raised_cosine(step, Self::LENGTH));
            for (old, new) in old.iter().zip(new) {
                *new = old + share * (*new - old);
            }
            self.remaining -= 1;
        }
        Ok(())
    }
}
