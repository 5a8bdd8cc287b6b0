//! The methods, and all that hosts and validation need to know of each.

use std::fmt;
use std::ops::RangeInclusive;

use super::{Choice, Settings};

pub(crate) const MAX_LOOK_AHEAD: usize = 64;

/// The most frames that a first guess reads on either side of its own.
pub(crate) const CONTEXT_FRAMES: usize = 3;

/// More frames than this would each get too few of the usual iterations.
const MAX_LOOK_BACK: usize = 6;

struct MethodInfo {
    choice: Choice,
    look_ahead: RangeInclusive<usize>,
    default_look_ahead: usize,
    uses_known_phase: bool,
    iterative: bool,
}

impl MethodInfo {
    const fn iterative(choice: Choice, default_look_ahead: usize) -> Self {
        Self {
            iterative: true,
            ..Self::single_pass(choice, 0..=MAX_LOOK_AHEAD, default_look_ahead)
        }
    }

    const fn single_pass(
        choice: Choice,
        look_ahead: RangeInclusive<usize>,
        default_look_ahead: usize,
    ) -> Self {
        Self { choice, look_ahead, default_look_ahead, uses_known_phase: true, iterative: false }
    }
}

macro_rules! methods {
    ($($(#[$doc:meta])* $variant:ident => $info:expr,)*) => {
        /// A way to find the phase.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Method {
            $($(#[$doc])* $variant,)*
        }

        impl Method {
            /// Every method. New ones are added at the end.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            pub(crate) const CHOICES: &'static [Choice] = &[$($info.choice),*];

            const fn info(self) -> MethodInfo {
                match self {
                    $(Self::$variant => $info,)*
                }
            }
        }
    };
}

methods! {
    /// The default and the best: it keeps refining frames until their last samples are sent.
    Lookback => MethodInfo::iterative(
        Choice::new("lookback", "Refine frames until their last samples are sent: the best"), 1),
    /// GSRTISI-LA started by RTPGHI (Průša's letter, Algorithm 1).
    RtpghiGsrtisiLa => MethodInfo::iterative(
        Choice::new("rtpghi-gsrtisi-la", "GSRTISI-LA started by RTPGHI: the papers' best"), 2),
    /// Gnann and Spiertz's variant of RTISI-LA.
    GsrtisiLa => MethodInfo::iterative(
        Choice::new("gsrtisi-la", "Gnann and Spiertz's iterative inversion"), 2),
    /// Real-time iterative spectrogram inversion with look-ahead (Zhu et al.).
    RtisiLa => MethodInfo::iterative(
        Choice::new("rtisi-la", "Real-time iterative spectrogram inversion with look-ahead"), 2),
    /// Real-time phase gradient heap integration (Průša and Søndergaard).
    Rtpghi => MethodInfo::single_pass(
        Choice::new("rtpghi", "Phase gradient heap integration: cheap, keeps transients"), 0..=1, 1),
    /// Single-pass spectrogram inversion (Beauregard et al.).
    Spsi => MethodInfo {
        uses_known_phase: false,
        ..MethodInfo::single_pass(
            Choice::new("spsi", "Single-pass spectrogram inversion: cheap, smears transients"), 0..=0, 0)
    },
    /// Integrates the group delay up from bin 0 (Shimauchi et al., eq. 22). For very short hops.
    GroupDelay => MethodInfo::single_pass(
        Choice::new("group-delay", "Integrate group delay over frequency: needs a hop near 1"), 1..=1, 1),
    /// Integrates the instantaneous frequency over time (Shimauchi et al., eq. 23). For study.
    InstFreq => MethodInfo::single_pass(
        Choice::new("inst-freq", "Integrate instantaneous frequency over time: for study"), 0..=0, 0),
    /// Keeps the input's phase: for A/B listening, and for measuring latency.
    Original => MethodInfo::single_pass(
        Choice::new("original", "Keep the input's phase, for A/B listening"), 0..=MAX_LOOK_AHEAD, 0),
}

impl Method {
    /// The name that users type.
    pub const fn name(self) -> &'static str {
        self.info().choice.name()
    }

    /// The method of that name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|method| method.name() == name)
    }

    /// The look-aheads that it can use.
    pub fn look_ahead_range(self) -> RangeInclusive<usize> {
        self.info().look_ahead
    }

    /// Its look-ahead when none is set.
    pub const fn default_look_ahead(self) -> usize {
        self.info().default_look_ahead
    }

    /// Whether it uses the `iterations` setting, and so can improve an
    /// [initial phase](crate::Frame::with_initial_phase).
    pub const fn is_iterative(self) -> bool {
        self.info().iterative
    }

    /// Whether it can hold a [known phase](crate::Frame::with_known_phase).
    pub const fn uses_known_phase(self) -> bool {
        self.info().uses_known_phase
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Settings {
    /// The frames that stay editable after their first hop is sent. Only `lookback` has any.
    pub(crate) fn look_back(&self) -> usize {
        let (length, hop) = (self.window_length, self.hop);
        // Past three eighths of a window, too little of a frame is left to move.
        let worthwhile = (3 * length / (8 * hop)).min(MAX_LOOK_BACK);
        // Unless hardly any other frame is under iteration.
        let least = if self.look_ahead() <= 1 { (length / (2 * hop)).min(2) } else { 0 };
        if self.method == Method::Lookback { worthwhile.max(least) } else { 0 }
    }

    /// The frames that are still being refined.
    pub(crate) fn editable_frames(&self) -> usize {
        self.look_ahead() + self.look_back() + 1
    }
}
