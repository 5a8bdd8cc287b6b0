//! What `phaseret` and `phaseret-jack` share: the flags for the engine's settings, the effects, the pitch
//! and their manuals, and a check of ignored signals. It serves those two programs only, and promises nothing to others.

mod effects;
mod manuals;
mod settings;
#[cfg(unix)]
mod signals;
mod stretch;

pub use effects::EffectFlags;
pub use manuals::parse_or_generate;
pub use settings::SettingFlags;
#[cfg(unix)]
pub use signals::is_ignored;
pub use stretch::{PitchFlags, parse_tempo};

/// What both programs say, once, when the engine has replaced faulty values.
pub const FAULT_WARNING: &str =
    "the input has NaN, infinite or huge values, which are replaced by silence: check its source";
