//! Notes and progress, on stderr, so that stdout can carry data.

use std::fmt::Display;
use std::io::Write;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Unlike `eprintln!`, this survives a closed pipe.
pub fn note(line: impl Display) {
    writeln!(std::io::stderr(), "{line}").ok();
}

pub fn warn(line: impl Display) {
    note(format_args!("warning: {line}"));
}

/// A bar that shows on a terminal only, and clears itself when it is dropped.
pub fn progress(task: &'static str, total: Option<u64>) -> ProgressBar {
    let (bar, template) = match total {
        Some(total) => (ProgressBar::new(total), "{prefix} {wide_bar} {percent}% ({eta} left)"),
        None => (ProgressBar::no_length(), "{prefix} {spinner} {elapsed}"),
    };
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style).with_prefix(task).with_finish(ProgressFinish::AndClear)
}
