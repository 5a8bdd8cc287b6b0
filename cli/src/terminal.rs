//! Notes and progress, on stderr, so that stdout can carry data.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::Write;
use std::path::Path;
use std::sync::LazyLock;

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

thread_local! {
    /// What this thread's notes and bars start with.
    static PREFIX: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Runs `work`, and starts its notes with the name of `file`, if there is one.
pub fn about<T>(file: Option<&Path>, work: impl FnOnce() -> T) -> T {
    let Some(file) = file else { return work() };
    let outer = PREFIX.replace(format!("{}: ", file.display()));
    let result = work();
    PREFIX.set(outer);
    result
}

/// Unlike `eprintln!`, this survives a closed pipe.
pub fn note(line: impl Display) {
    let line = PREFIX.with_borrow(|prefix| format!("{prefix}{line}\n"));
    BARS.suspend(|| std::io::stderr().write_all(line.as_bytes()).ok());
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
    let prefix = PREFIX.with_borrow(|prefix| format!("{prefix}{task}"));
    BARS.add(bar.with_style(style).with_prefix(prefix).with_finish(ProgressFinish::AndClear))
}
