//! Why there is no result.

use phaseret_engine::{ProcessError, SettingsError};

use crate::Message;

/// Why a host could not supply values or samples.
pub type SourceError = Box<dyn std::error::Error + Send + Sync>;

/// Why there is no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The data and the recipe do not make sense together. The message names the cause and the fix.
    #[error("{0}")]
    Refused(Message),
    /// The engine refused its settings.
    #[error(transparent)]
    Settings(#[from] SettingsError),
    /// The engine refused the data.
    #[error(transparent)]
    Process(#[from] ProcessError),
    /// The host's own error.
    #[error(transparent)]
    Source(SourceError),
}

/// The cause of an [`Error`], for a program to act on. The error's text has the details.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An option is out of range, or options contradict each other.
    Recipe,
    /// The size of the array or of the samples does not suit the recipe.
    Shape,
    /// The array seems to have its frames where its bins should be: set the [`Layout`](crate::Layout).
    SwappedAxes,
    /// The array seems to hold mel bands, and the recipe expects bins.
    MelBands,
    /// The array is a two-sided spectrum and the recipe expects one side, or the reverse.
    TwoSided,
    /// The values are not on the recipe's [`Scale`](crate::Scale), as when decibels are taken for amplitudes.
    Scale,
    /// A value is NaN or infinite.
    NotFinite,
    /// A known or initial phase does not suit the magnitudes or the method.
    Phase,
    /// There is too little sound for one frame, or too few frames for any sound.
    TooShort,
    /// The work needs more memory than is allowed or available.
    Memory,
    /// The host's own array or callback failed.
    Source,
    /// None of these. This crate's own errors never have it.
    Other,
}

impl Error {
    /// The cause.
    ///
    /// ```
    /// use phaseret_spectrogram::{ErrorKind, Recipe, Scale, invert};
    ///
    /// let (values, shape, recipe) = ([-3.0; 5130], [513, 10], Recipe::new());
    /// let sound = match invert(&values, &shape, &recipe) {
    ///     Err(error) if error.kind() == ErrorKind::Scale => {
    ///         invert(&values, &shape, &recipe.with_scale(Scale::Log))
    ///     }
    ///     other => other,
    /// };
    /// assert!(sound.is_ok());
    /// ```
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Refused(message) => message.kind,
            Self::Settings(
                SettingsError::MemoryLimit { .. } | SettingsError::OutOfMemory { .. },
            ) => ErrorKind::Memory,
            Self::Settings(SettingsError::Channels { .. }) => ErrorKind::Shape,
            Self::Settings(_) => ErrorKind::Recipe,
            Self::Process(ProcessError::BufferLength { .. } | ProcessError::Incomplete { .. }) => {
                ErrorKind::Shape
            }
            Self::Process(_) => ErrorKind::Recipe,
            Self::Source(_) => ErrorKind::Source,
        }
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Returns a refusal of this [`ErrorKind`], formatted from the other arguments.
macro_rules! refuse {
    ($kind:ident, $($text:tt)*) => {
        return Err($crate::Error::Refused($crate::Message {
            text: format!($($text)*),
            kind: $crate::ErrorKind::$kind,
        }))
    };
}

/// Returns a refusal unless the condition holds.
macro_rules! require {
    ($kind:ident, $condition:expr, $($text:tt)*) => {{
        let holds: bool = $condition;
        if !holds {
            $crate::error::refuse!($kind, $($text)*);
        }
    }};
}

pub(crate) use {refuse, require};
