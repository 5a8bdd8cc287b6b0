//! Carrying on another analyzer's stream.

use super::{AnalyzedFrame, Analyzer};
use crate::ProcessError;
use crate::settings::limits::MAX_CONTEXT_FRAMES;

/// The most hops that a synthesizer waits before it starts a frame, plus one for the frame itself.
const UNSTARTED_HOPS: usize = MAX_CONTEXT_FRAMES + 1;

impl Analyzer {
    /// Takes over the stream of `old`, which may have another STFT, and resets that.
    ///
    /// Frame 0 is now centred where `old`'s next frame would have been, or its frame 0 if that is
    /// still to come. The [`lead_in`](Self::lead_in) before it goes back into the past input, far
    /// enough for [`Synthesizer::resume`](crate::Synthesizer::resume). `on_frame` gets the frames that
    /// are complete already.
    ///
    /// # Errors
    /// If the channel counts differ.
    pub fn resume(
        &mut self,
        old: &mut Self,
        mut on_frame: impl FnMut(AnalyzedFrame<'_>),
    ) -> Result<(), ProcessError> {
        ProcessError::check_channels(old.history.len(), self.history.len())?;
        let zero = old.next_centre - old.next_index.min(0) * old.hop as i64;
        let unfinished = old.window_length / 2 + old.window_length.min(UNSTARTED_HOPS * old.hop);
        let owed = if old.next_index <= 0 { old.lead_in * old.hop } else { 0 };
        self.lead_in = (unfinished + self.latency).max(owed).div_ceil(self.hop);
        self.next_index = -(self.lead_in as i64);

        let first_centre = zero + self.next_index * self.hop as i64;
        self.inherit(old, first_centre);
        self.rewind(first_centre);
        self.catch_up(&mut on_frame);
        while self.inherit_more(old) {
            self.catch_up(&mut on_frame);
        }
        old.reset();
        Ok(())
    }

    /// Takes `old`'s input up to the end of the frame at `first_centre`, and its faults.
    pub(crate) fn inherit(&mut self, old: &Self, first_centre: i64) {
        self.ring.copy_from(&old.ring, first_centre + self.latency as i64, 0);
        self.faults = old.faults;
    }

    /// Takes the next block of it, since all may not fit at once. Returns whether there was any.
    pub(crate) fn inherit_more(&mut self, old: &Self) -> bool {
        let end = self.ring.end();
        self.ring.extend_from(&old.ring, end + Self::BLOCK as i64, 0);
        self.ring.end() > end
    }

    /// Goes back to where the frame at `centre` lacks a hop.
    pub(crate) fn rewind(&mut self, centre: i64) {
        let start = centre - (self.window_length / 2) as i64;
        self.filled = self.window_length - self.hop;
        for (channel, history) in self.history.iter_mut().enumerate() {
            self.ring.read_channel(start, channel, &mut history[..self.filled]);
        }
        self.next_centre = centre;
        self.position = start + self.filled as i64;
    }
}
