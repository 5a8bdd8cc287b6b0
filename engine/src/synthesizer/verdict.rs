//! The engine's classification of a stream's magnitudes.

/// How a stream's latest magnitudes look, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// They look like the STFT of a real signal.
    Exact,
    /// Predicted, edited or damaged.
    Rough,
    /// They look exact, but were made with another hop or window than the settings say, or are on
    /// another scale.
    Misread,
}
