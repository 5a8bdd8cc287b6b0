//! Refusals and notices, with their options left for the Python side to spell.

use phaseret_spectrogram::{Error, Message, Notice};
use pyo3::PyErr;
use pyo3::exceptions::{PyRuntimeError, PyValueError};

pyo3::create_exception!(
    phaseret._native,
    Refusal,
    PyValueError,
    "A diagnosis whose options are still in markup."
);

/// Whether it is a warning, and its text.
pub type NoticeTuple = (bool, String);

/// With each option as `<name>` or `<name=value>`.
fn marked(message: &Message) -> String {
    message.spelled(|name, value| {
        value.map_or(format!("<{name}>"), |value| format!("<{name}={value}>"))
    })
}

pub fn notice_tuple(notice: &Notice) -> NoticeTuple {
    (notice.is_warning, marked(&notice.message))
}

/// What a callback raised goes on as it is.
pub fn raised(error: impl Into<Error>) -> PyErr {
    match error.into() {
        Error::Refused(message) => Refusal::new_err(marked(&message)),
        Error::Source(error) => error
            .downcast()
            .map_or_else(|other| PyRuntimeError::new_err(other.to_string()), |own| *own),
        error => Refusal::new_err(error.to_string()),
    }
}
