//! How far an initial phase, such as a mixture's, is followed.

mod phase_check;
mod trust;

pub(super) use self::phase_check::PhaseCheck;
pub(super) use self::trust::TrustFactor;
