//! The commands that turn one file into another.

pub mod analyze;
mod conventions;
pub mod invert;
mod level;
pub mod process;
pub mod stretch;
mod weights;

use phaseret_spectrogram::Message;

const TIME_ADVICE: &str = "give seconds, such as 95.5, or a time, such as 1:35.5";

fn parse_duration(text: &str) -> Result<f64, &'static str> {
    parse_time(text).ok().filter(|&seconds| seconds > 0.0).ok_or(TIME_ADVICE)
}

fn parse_time(text: &str) -> Result<f64, &'static str> {
    phaseret_cli::table::parse_seconds(text).filter(|&seconds| seconds >= 0.0).ok_or(TIME_ADVICE)
}

/// A message of the library, with its options as flags.
pub fn with_flags(message: &Message) -> String {
    message.spelled(|name, value| match (name, value) {
        ("process", _) => "`phaseret process`".to_owned(),
        (_, Some(value)) if value.starts_with('-') => format!("--{name}={value}"),
        (_, Some(value)) => format!("--{name} {value}"),
        (_, None) => format!("--{name}"),
    })
}

/// Every cause of an error, with the library's options as flags.
pub fn explained(error: &anyhow::Error) -> String {
    let explain = |cause: &(dyn std::error::Error + 'static)| match cause.downcast_ref() {
        Some(phaseret_spectrogram::Error::Refused(message)) => with_flags(message),
        _ => cause.to_string(),
    };
    Vec::from_iter(error.chain().map(explain)).join(": ")
}
