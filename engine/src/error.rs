//! Errors of the audio path, and of whole-clip calls.

use crate::settings::limits::{
    BLURS, MAX_FREEZE_TIME, MAX_GAIN, MORPHS, PITCHES, SUSTAINS, TEMPOS,
};
use crate::settings::{Effects, Method, SettingsError, Stretch};

/// A call that the audio path refused. The stream is as it was before the call.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are the values that the message quotes")]
pub enum ProcessError {
    /// A buffer has the wrong length.
    #[error("the {buffer} buffer holds {actual} values, but must hold {expected}")]
    BufferLength { buffer: &'static str, expected: usize, actual: usize },

    /// A buffer ends in the middle of a group of channels, or of a frame.
    #[error("the {buffer} buffer holds {actual} values, but must hold a multiple of {multiple}")]
    Incomplete { buffer: &'static str, multiple: usize, actual: usize },

    /// Planar samples come in another number of buffers than there are channels.
    #[error("the {buffer} has {actual} buffers, but must have one for each of {expected} channels")]
    BufferCount { buffer: &'static str, expected: usize, actual: usize },

    /// The method has no way to hold known phases.
    #[error("method={method} cannot use a known phase: choose another, such as lookback")]
    KnownPhaseUnsupported { method: Method },

    /// The method does not iterate, so it cannot improve a starting phase.
    #[error(
        "method={method} cannot improve an initial phase: \
         choose an iterative method, such as lookback"
    )]
    InitialPhaseUnsupported { method: Method },

    /// [`Method::Original`] was given magnitudes alone.
    #[error(
        "method=original keeps the input's phase, and magnitudes have none: \
         choose another method, such as lookback"
    )]
    PhaseRequired,

    /// A gain was out of range, or the processor does not mix that channel.
    #[error(
        "gain {gain} for channel {channel} is not allowed: \
         a mixer takes one gain from 0 to {MAX_GAIN} for each input channel, counted from 0"
    )]
    InvalidGain { channel: usize, gain: f32 },

    /// The settings differ in more than can change in place, or are out of range.
    #[error(
        "only iterations, tolerance and phase-trust change in place, each within its range: \
         for other settings, build anew and resume"
    )]
    NotAdjustable,

    /// The old and the new engine do not take or give the same channels.
    #[error(
        "a stream of {old} channels cannot be resumed with {new}: \
         flush it and start anew, or keep the channels"
    )]
    ChannelsDiffer { old: usize, new: usize },

    /// The tempo is outside [`Stretch::TEMPOS`](crate::Stretch::TEMPOS).
    #[error(
        "a tempo of {tempo} is not allowed: use {} to {}, where 2 halves the length",
        TEMPOS.start(), TEMPOS.end()
    )]
    InvalidTempo { tempo: f64 },

    /// The pitch is outside [`Stretch::PITCHES`](crate::Stretch::PITCHES).
    #[error(
        "a pitch of {semitones} is not allowed: use {} to {} semitones",
        PITCHES.start(), PITCHES.end()
    )]
    InvalidPitch { semitones: f64 },

    /// The formant shift is outside [`Stretch::PITCHES`](crate::Stretch::PITCHES).
    #[error(
        "a formant shift of {semitones} is not allowed: use {} to {} semitones",
        PITCHES.start(), PITCHES.end()
    )]
    InvalidFormantShift { semitones: f64 },

    /// No tempo gives the sound that length.
    #[error(
        "a duration of {seconds} s is not allowed: the input lasts {input_seconds:.3} s, so use {:.3} to {:.3} s",
        (1e3 * input_seconds / TEMPOS.end()).ceil() / 1e3,
        (1e3 * input_seconds / TEMPOS.start()).floor() / 1e3
    )]
    InvalidDuration { seconds: f64, input_seconds: f64 },

    /// A [`PitchShifter`](crate::PitchShifter) was given a tempo.
    #[error(
        "a pitch shifter gives as many samples as it takes, so it cannot play at a tempo of {tempo}: \
         leave the tempo at 1, or use a stretcher"
    )]
    TempoUnsupported { tempo: f64 },

    /// A stretcher with a map was given a loop.
    #[error("a loop has one tempo and one pitch: leave out the map")]
    LoopWithMap,

    /// The blur is out of range.
    #[error("a blur of {seconds} is not allowed: use {} to {} seconds", BLURS.start(), BLURS.end())]
    InvalidBlur { seconds: f64 },

    /// The sustain is out of range.
    #[error(
        "a sustain of {seconds} is not allowed: use {} to {} seconds",
        SUSTAINS.start(), SUSTAINS.end()
    )]
    InvalidSustain { seconds: f64 },

    /// The morph is out of range.
    #[error(
        "a morph of {position} is not allowed: use {} for the first input to {} for the second",
        MORPHS.start(), MORPHS.end()
    )]
    InvalidMorph { position: f64 },

    /// One end of a freeze is out of range.
    #[error("a freeze cannot start or end at {seconds} s: use 0 to {MAX_FREEZE_TIME} seconds")]
    InvalidFreezeTime { seconds: f64 },

    /// A freeze ends before it starts.
    #[error("the freeze starts at {from} s and ends at {to} s: let it end after it starts")]
    EmptyFreeze { from: f64, to: f64 },

    /// A morph was asked of a processor that does not have two input channels.
    #[error(
        "a morph needs two channels, and the input has {channels}: \
         put one sound in each of two channels"
    )]
    MorphChannels { channels: usize },

    /// An effect is given in seconds, and the settings have no [rate](crate::Settings::with_sample_rate).
    #[error("the effects are timed in seconds, and the sample rate is not known: set it")]
    SampleRateRequired,
}

impl Effects {
    /// Checks the ranges.
    ///
    /// # Errors
    /// If a value is out of range or not a number, or a freeze ends before it starts.
    pub fn validate(&self) -> Result<(), ProcessError> {
        if !BLURS.contains(&self.blur()) {
            return Err(ProcessError::InvalidBlur { seconds: self.blur() });
        }
        if !SUSTAINS.contains(&self.sustain()) {
            return Err(ProcessError::InvalidSustain { seconds: self.sustain() });
        }
        if let Some(position) = self.morph().filter(|position| !MORPHS.contains(position)) {
            return Err(ProcessError::InvalidMorph { position });
        }
        let Some(span) = self.freeze_span() else { return Ok(()) };
        for seconds in [span.from].into_iter().chain(span.to) {
            if !(0.0..=MAX_FREEZE_TIME).contains(&seconds) {
                return Err(ProcessError::InvalidFreezeTime { seconds });
            }
        }
        match span.to {
            Some(to) if to <= span.from => Err(ProcessError::EmptyFreeze { from: span.from, to }),
            _ => Ok(()),
        }
    }

    /// Checks the ranges, and that they suit so many input channels.
    ///
    /// # Errors
    /// As for [`validate`](Self::validate), or if a morph does not have two channels.
    pub fn validate_for(&self, channels: usize) -> Result<(), ProcessError> {
        self.validate()?;
        if self.morph().is_some() && channels != 2 {
            return Err(ProcessError::MorphChannels { channels });
        }
        Ok(())
    }
}

impl Stretch {
    /// Checks the ranges.
    ///
    /// # Errors
    /// If the tempo, the pitch or the formant shift is out of range, or not a number.
    pub fn validate(&self) -> Result<(), ProcessError> {
        if !Self::TEMPOS.contains(&self.tempo()) {
            return Err(ProcessError::InvalidTempo { tempo: self.tempo() });
        }
        if !Self::PITCHES.contains(&self.pitch()) {
            return Err(ProcessError::InvalidPitch { semitones: self.pitch() });
        }
        if !Self::PITCHES.contains(&self.formant_shift()) {
            return Err(ProcessError::InvalidFormantShift { semitones: self.formant_shift() });
        }
        Ok(())
    }
}

impl ProcessError {
    pub(crate) fn check_length(
        buffer: &'static str,
        actual: usize,
        expected: usize,
    ) -> Result<(), Self> {
        if actual == expected {
            Ok(())
        } else {
            Err(Self::BufferLength { buffer, expected, actual })
        }
    }

    /// The one length of planar buffers, if there is a buffer for each channel.
    pub(crate) fn common_length(
        buffer: &'static str,
        mut lengths: impl ExactSizeIterator<Item = usize>,
        channels: usize,
    ) -> Result<usize, Self> {
        if lengths.len() != channels {
            return Err(Self::BufferCount { buffer, expected: channels, actual: lengths.len() });
        }
        let first = lengths.next().unwrap_or_default();
        lengths.try_for_each(|length| Self::check_length(buffer, length, first)).map(|()| first)
    }

    pub(crate) fn check_channels(old: usize, new: usize) -> Result<(), Self> {
        if old == new { Ok(()) } else { Err(Self::ChannelsDiffer { old, new }) }
    }

    /// How many groups of `multiple` values there are in `actual`, if it is a whole number.
    pub(crate) fn count_whole(
        buffer: &'static str,
        actual: usize,
        multiple: usize,
    ) -> Result<usize, Self> {
        if actual.is_multiple_of(multiple) {
            Ok(actual / multiple)
        } else {
            Err(Self::Incomplete { buffer, multiple, actual })
        }
    }
}

/// Why a whole-clip call failed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The settings were refused.
    #[error(transparent)]
    Settings(#[from] SettingsError),
    /// The data was refused.
    #[error(transparent)]
    Process(#[from] ProcessError),
}
