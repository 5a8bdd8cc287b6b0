//! Checks for the audio path, which must not panic in a user's program.

/// Like `debug_assert!`, and also active in the tests, which build the engine without debug assertions.
macro_rules! invariant {
    ($holds:expr, $($message:tt)+) => {
        if cfg!(any(debug_assertions, test, feature = "test-invariants")) && !$holds {
            panic!($($message)+);
        }
    };
}

pub(crate) use invariant;
