//! Replacing an audio-producing stage in the middle of a run.

use phaseret_engine::{Crossfade, ProcessError};

use super::{Chunk, Stage};

/// Keeps the old stage running beside the new one until a crossfade has left it behind.
pub struct Handover {
    old: Box<dyn Stage>,
    /// The output of each stage that waits for the other's, since their latencies may differ.
    old_output: Chunk,
    new_output: Chunk,
    /// The old stage's values that come before the new one's first.
    lead: usize,
    fade: Crossfade,
}

impl Handover {
    /// `old` still owes `held` samples. The new stage gets `settling` samples before it is heard.
    pub fn new(old: Box<dyn Stage>, held: usize, settling: usize, channels: usize) -> Self {
        Self {
            old,
            old_output: Chunk::default(),
            new_output: Chunk::default(),
            lead: held * channels,
            fade: Crossfade::new(settling, channels),
        }
    }

    pub fn is_finished(&self) -> bool {
        self.fade.remaining() == 0
    }

    /// Does `action` on both stages, and appends what is ready of their mix to `output`.
    pub fn run(
        &mut self,
        new: &mut dyn Stage,
        output: &mut Chunk,
        action: impl Fn(&mut dyn Stage, &mut Chunk) -> Result<(), ProcessError>,
    ) -> Result<(), ProcessError> {
        action(self.old.as_mut(), &mut self.old_output)?;
        action(new, &mut self.new_output)?;
        let (old, new) = (&mut self.old_output.values, &mut self.new_output.values);

        let leading = self.lead.min(old.len());
        output.values.extend(old.drain(..leading));
        self.lead -= leading;

        let paired = old.len().min(new.len());
        self.fade.mix(&old[..paired], &mut new[..paired])?;
        old.drain(..paired);
        let ready = if self.fade.remaining() == 0 { new.len() } else { paired };
        output.values.extend(new.drain(..ready));
        Ok(())
    }
}
