//! The items that the release 2a93476 added, and that its own hosts and tests do not use. This only
//! has to compile.

use std::ops::RangeInclusive;

use phaseret_engine::{ProcessError, Stretch, StretchSetting};
use phaseret_spectrogram::{Convention, ErrorKind, Taper};

pub const IS_HIGH_QUALITY: bool = Stretch::new().is_high_quality();
pub const RANGE: Option<RangeInclusive<f64>> = StretchSetting::Tempo.range();
pub const SETTINGS: [StretchSetting; 4] = [
    StretchSetting::KeepFormants,
    StretchSetting::FormantShift,
    StretchSetting::HighQuality,
    StretchSetting::LowLatency,
];
pub const ERRORS: [ProcessError; 2] = [
    ProcessError::BufferCount { buffer: "", expected: 0usize, actual: 0usize },
    ProcessError::InvalidFormantShift { semitones: 0f64 },
];

pub const CONVENTIONS: [Convention; 2] = [Convention::Ast, Convention::Nemo];
pub const KIND: ErrorKind = ErrorKind::Memory;
pub const TAPER: Taper = Taper::Povey;
