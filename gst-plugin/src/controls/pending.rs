//! Properties on their way from the setter to the stream.
//!
//! A value is *staged* when it is set, *committed* when GObject announces the change, and *accepted*
//! when the next buffer has validated it. Values that are set in one call are committed together, so
//! the steps in between are never validated. A value that was refused reads as the accepted one.

use gst::glib;

use super::Controls;
use super::validation::{Check, Rejections, Validation};

#[derive(Clone, Default)]
pub struct PendingSettings {
    staged: Controls,
    committed: Controls,
    /// Absent until the stream's first buffer.
    validation: Option<Validation>,
}

impl PendingSettings {
    /// Returns `None` if the value does not suit the property.
    pub fn stage(&mut self, name: &str, value: &glib::Value) -> Option<()> {
        self.staged.set(name, value)
    }

    /// Returns whether the tempo has changed.
    pub fn commit(&mut self) -> bool {
        let is_new_tempo = self.staged.tempo() != self.committed.tempo();
        self.committed = self.staged.clone();
        is_new_tempo
    }

    /// What the properties read as.
    pub fn staged(&self) -> Controls {
        self.without_refused(&self.staged)
    }

    /// What the next buffer should bring.
    pub fn committed(&self) -> Controls {
        self.without_refused(&self.committed)
    }

    /// What the stream runs with, or will start with.
    pub fn accepted(&self) -> &Controls {
        self.validation.as_ref().map_or(&self.committed, |validation| &validation.accepted)
    }

    fn without_refused(&self, controls: &Controls) -> Controls {
        match &self.validation {
            Some(validation) => validation.without_refused(controls),
            None => controls.clone(),
        }
    }

    pub fn needs_validation(&self, channels: usize) -> bool {
        let is_current =
            |it: &Validation| it.requested == self.committed && it.channels == channels;
        !self.validation.as_ref().is_some_and(is_current)
    }

    /// Validates what is committed. It changes nothing, so it can run on a copy with no lock held.
    pub fn validate(&self, channels: usize, check: Check<'_>) -> (Validation, Rejections) {
        Validation::new(&self.committed, channels, self.validation.as_ref(), check)
    }

    /// Takes the result of that. Refused gains are dropped, since they would block every later change of
    /// a single gain.
    pub fn accept(&mut self, mut validation: Validation) {
        for controls in [&mut self.staged, &mut self.committed] {
            if controls.gains == validation.requested.gains {
                controls.gains = validation.accepted.gains.clone();
            }
        }
        validation.requested.gains = validation.accepted.gains.clone();
        self.validation = Some(validation);
    }

    /// Drops the refused values, when the stream stops.
    pub fn forget_refused(&mut self) {
        self.staged = self.staged();
        self.committed = self.committed();
        self.validation = None;
    }
}
