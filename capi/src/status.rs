//! Errors as codes with a message, and the boundary that no panic crosses.

use std::fmt::Display;
use std::io::Write;
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

use phaseret_engine::{Error, ProcessError, SettingsError};

use crate::messages::{self, MESSAGE_SIZE};

/// How a call went. Later releases may add causes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
#[allow(clippy::enum_variant_names, reason = "C has one namespace for all of them")]
pub enum Status {
    /// It succeeded.
    PhaseretOk = 0,
    /// A pointer is null.
    PhaseretErrorNull = 1,
    /// A buffer has the wrong length, is misaligned, or overlaps another.
    PhaseretErrorBuffer = 2,
    /// A setting, the sample rate or the channel count is unknown or out of range.
    PhaseretErrorSetting = 3,
    /// It needs more memory than is allowed or available.
    PhaseretErrorMemory = 4,
    /// A bug in the library. Free the object.
    PhaseretErrorInternal = 5,
}

/// A failure whose message has been kept.
pub struct Failure(Status);

pub type Result<T = ()> = std::result::Result<T, Failure>;

impl Failure {
    /// A message that is too long is cut off.
    pub fn new(status: Status, message: impl Display) -> Self {
        let mut bytes = [0; MESSAGE_SIZE];
        write!(&mut bytes[..MESSAGE_SIZE - 1], "{message}").ok();
        // The cut may have split a character.
        let end = std::str::from_utf8(&bytes).map_or_else(|it| it.valid_up_to(), str::len);
        bytes[end..].fill(0);
        messages::keep(bytes);
        Self(status)
    }

    pub fn null(argument: &str) -> Self {
        Self::new(
            Status::PhaseretErrorNull,
            format_args!("`{argument}` is null: give a valid pointer"),
        )
    }

    pub fn buffer(message: impl Display) -> Self {
        Self::new(Status::PhaseretErrorBuffer, message)
    }

    pub fn setting(message: impl Display) -> Self {
        Self::new(Status::PhaseretErrorSetting, message)
    }

    /// `known` are the names that there are.
    pub fn unknown_name(name: &str, known: &[impl Display]) -> Self {
        struct List<'a, T>(&'a [T]);
        impl<T: Display> Display for List<'_, T> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.0.iter().try_for_each(|name| write!(f, " {name}"))
            }
        }
        Self::setting(format_args!("there is no setting \"{name:.60}\": use one of{}", List(known)))
    }
}

impl From<SettingsError> for Failure {
    fn from(error: SettingsError) -> Self {
        match error {
            SettingsError::MemoryLimit { .. } | SettingsError::OutOfMemory { .. } => {
                Self::new(Status::PhaseretErrorMemory, error)
            }
            _ => Self::setting(error),
        }
    }
}

impl From<ProcessError> for Failure {
    fn from(error: ProcessError) -> Self {
        // Buffers are checked before the engine sees them.
        Self::setting(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Settings(error) => error.into(),
            Error::Process(error) => error.into(),
            other => Self::setting(other),
        }
    }
}

/// Runs the body of an exported function.
pub fn guard(body: impl FnOnce() -> Result) -> Status {
    let result = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|_| {
        let message = "a bug in phaseret stopped the call: free the object, and please report this";
        Err(Failure::new(Status::PhaseretErrorInternal, message))
    });
    result.map_or_else(|Failure(status)| status, |()| Status::PhaseretOk)
}

/// The pointer that the caller gave as `argument`, unless it is null.
pub fn given<T>(pointer: Option<T>, argument: &str) -> Result<T> {
    pointer.ok_or_else(|| Failure::null(argument))
}

/// Runs `body` on an object that the caller gave as `argument`.
pub fn with<T>(object: Option<T>, argument: &str, body: impl FnOnce(T) -> Result) -> Status {
    guard(|| body(given(object, argument)?))
}

/// Writes a result to where the caller's `argument` points.
pub fn put<T>(place: Option<&mut MaybeUninit<T>>, argument: &str, value: T) -> Result {
    given(place, argument)?.write(value);
    Ok(())
}

/// Hands the caller a new object, or null if that fails.
pub fn create<T>(
    place: Option<&mut MaybeUninit<Option<Box<T>>>>,
    argument: &str,
    build: impl FnOnce() -> Result<T>,
) -> Status {
    with(place, argument, |place| {
        let place = place.write(None);
        *place = Some(Box::new(build()?));
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message() -> String {
        // SAFETY: it gives a C string, which holds until this thread's next failure.
        unsafe { std::ffi::CStr::from_ptr(messages::phaseret_last_error()) }
            .to_str()
            .unwrap()
            .to_owned()
    }

    #[test]
    fn a_panic_becomes_a_code() {
        assert_eq!(guard(|| panic!("on purpose")), Status::PhaseretErrorInternal);
        assert!(message().contains("a bug in phaseret"));
    }

    #[test]
    fn each_thread_has_its_own_message() {
        let all_have_failed = std::sync::Barrier::new(40);
        std::thread::scope(|scope| {
            for number in 0..40 {
                let all_have_failed = &all_have_failed;
                scope.spawn(move || {
                    guard(|| Err(Failure::setting(number)));
                    all_have_failed.wait();
                    assert_eq!(message(), number.to_string());
                });
            }
        });
    }

    #[test]
    fn a_failure_does_not_allocate_and_a_long_message_is_cut_between_characters() {
        let long = "é".repeat(MESSAGE_SIZE);
        let heap = allocation_counter::measure(|| {
            guard(|| Err(ProcessError::InvalidTempo { tempo: 0.0123 }.into()));
            guard(|| Err(Failure::setting(&long)));
        });
        assert_eq!(heap.count_total, 0);
        assert_eq!(message(), long[..MESSAGE_SIZE - 2]);
    }
}
