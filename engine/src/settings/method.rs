//! The methods, and all that hosts and validation need to know of each.

use std::ops::RangeInclusive;

use super::named_enum;

pub(crate) const MAX_LOOK_AHEAD: usize = 64;

named_enum! {
    /// A way to find the phase.
    pub enum Method {
        /// This is the default.
        Lookback = "lookback": "Refine frames until their last samples are sent: the best",
        /// It is Algorithm 1 of Průša's letter.
        RtpghiGsrtisiLa = "rtpghi-gsrtisi-la": "GSRTISI-LA started by RTPGHI: the papers' best",
        /// It is a variant of RTISI-LA.
        GsrtisiLa = "gsrtisi-la": "Gnann and Spiertz's iterative inversion",
        /// It is by Zhu et al.
        RtisiLa = "rtisi-la": "Real-time iterative spectrogram inversion with look-ahead",
        /// It is by Průša and Søndergaard.
        Rtpghi = "rtpghi": "Phase gradient heap integration: cheap, keeps transients",
        /// It is by Beauregard et al.
        Spsi = "spsi": "Single-pass spectrogram inversion: cheap, smears transients",
        /// It is eq. 22 of Shimauchi et al.
        GroupDelay = "group-delay": "Integrate group delay over frequency: needs a hop near 1",
        /// It is eq. 23 of Shimauchi et al.
        InstFreq = "inst-freq": "Integrate instantaneous frequency over time: for study",
        /// It also serves to measure the latency.
        Original = "original": "Keep the input's phase, for A/B listening",
    }
}

impl Method {
    /// The look-aheads that it can use, in frames.
    pub fn look_ahead_range(self) -> RangeInclusive<usize> {
        match self {
            Self::Rtpghi => 0..=1,
            Self::GroupDelay => 1..=1,
            Self::Spsi | Self::InstFreq => 0..=0,
            _ => 0..=MAX_LOOK_AHEAD,
        }
    }

    /// Its look-ahead when none is set, in frames.
    pub const fn default_look_ahead(self) -> usize {
        match self {
            Self::RtpghiGsrtisiLa | Self::GsrtisiLa | Self::RtisiLa => 2,
            Self::Lookback | Self::Rtpghi | Self::GroupDelay => 1,
            Self::Spsi | Self::InstFreq | Self::Original => 0,
        }
    }

    /// Whether it uses the `iterations` setting, and so can improve an
    /// [initial phase](crate::Frame::with_initial_phase).
    pub const fn is_iterative(self) -> bool {
        matches!(self, Self::Lookback | Self::RtpghiGsrtisiLa | Self::GsrtisiLa | Self::RtisiLa)
    }

    /// Whether it can hold a [known phase](crate::Frame::with_known_phase).
    pub const fn uses_known_phase(self) -> bool {
        !matches!(self, Self::Spsi)
    }
}
