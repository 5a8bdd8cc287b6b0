//! What a stream keeps of its past, so that another engine can carry it on.

mod anchor;
mod seam;
mod tape;

pub(crate) use self::anchor::Anchor;
pub(crate) use self::seam::Seam;
pub(crate) use self::tape::Tape;

/// The samples kept for a successor with a longer window or latency. One that reaches further back
/// hears a sound that fades in there.
pub(crate) const PAST: usize = 16384;
