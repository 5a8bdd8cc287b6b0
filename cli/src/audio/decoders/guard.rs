//! Keeping a decoder's panic on a damaged file from ending the program.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use anyhow::Result;

use super::Unsupported;

thread_local! {
    static DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Runs a call into the decoder, which trusts some header fields too far. After an error the
/// caller must not use the decoder again.
pub fn guarded<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    static QUIET: Once = Once::new();
    QUIET.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            // One of our own is a bug, and must be seen, not least by a fuzzer.
            let folder = file!().trim_end_matches("decoders/guard.rs");
            if !DECODING.get() || panic.location().is_some_and(|it| it.file().starts_with(folder)) {
                report(panic);
            }
        }));
    });
    DECODING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    DECODING.set(false);
    outcome.map_err(|_| Unsupported::after("the decoder failed on it"))?
}
