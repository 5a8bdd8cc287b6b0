//! A processor's calls for editing the magnitudes.

use super::Processor;
use crate::{Editor, Effects, ProcessError};

impl Processor {
    /// The effects that it runs with.
    pub fn effects(&self) -> &Effects {
        self.path.editing.effects()
    }

    /// Changes the effects, from the next frame on. That is centred half a window before the next input.
    /// Each value glides to its new setting within a window, so none clicks. This does not allocate.
    ///
    /// # Errors
    /// If they [do not suit](Effects::validate_for) its input channels, or a time is given and the
    /// settings have no [sample rate](crate::Settings::with_sample_rate).
    pub fn set_effects(&mut self, effects: &Effects) -> Result<(), ProcessError> {
        let has_two_sounds = !self.is_mixing() && self.input_channels > self.output_channels;
        effects.validate_for(if has_two_sounds { 2 } else { self.input_channels })?;
        let was_active = self.path.editing.is_active();
        self.path.editing.set_effects(effects, self.analyzer.position() == 0)?;
        self.start_editing(was_active);
        Ok(())
    }

    /// Lets `editor` change each frame from the next one on, or with `None` ends that.
    ///
    /// It returns the editor that it had, so that the audio thread need not free it.
    pub fn set_editor(&mut self, editor: Option<Box<dyn Editor>>) -> Option<Box<dyn Editor>> {
        let was_active = self.path.editing.is_active();
        let old = std::mem::replace(&mut self.path.editing.editor, editor);
        self.start_editing(was_active);
        old
    }

    /// Says that the input has ended, and returns the length of the effects' tail, in which a blur or a
    /// sustain falls by 60 dB and a freeze reaches its set end. Process that many samples of silence,
    /// and then [`flush`](Self::flush). A freeze that has no set end ends with the input.
    pub fn end_input(&mut self) -> u64 {
        match self.analyzer.position() {
            position if position == 0 || self.is_bypassed => 0,
            position => self.path.editing.end_input(position),
        }
    }

    /// While nothing is edited, the effects cost nothing and learn nothing. So when they start, the
    /// latest frames are analysed again.
    fn start_editing(&mut self, was_active: bool) {
        let position = self.analyzer.position();
        if was_active || !self.path.editing.is_active() || position == 0 {
            return;
        }
        let hop = self.settings().hop() as i64;
        let complete = position - self.settings().analysis_latency() as i64;
        let next_centre = complete - complete.rem_euclid(hop) + hop;
        self.path.editing.join(next_centre);
        self.analyzer.rewind(next_centre - self.path.editing.past_frames() * hop);
        while self.analyzer.take(usize::MAX) > 0 {
            if let Some(frame) = self.analyzer.complete_frame() {
                self.path.observe(frame);
            }
        }
    }
}
