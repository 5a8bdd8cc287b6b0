//! What a stretcher does to the sound.

use std::ops::RangeInclusive;

use super::limits;

/// The tempo and pitch of a [`Stretcher`](crate::Stretcher). All of it can change while it runs.
///
/// ```
/// use phaseret_engine::Stretch;
///
/// let slower_and_lower = Stretch::new().with_tempo(0.8).with_pitch(-3.0);
/// assert!(slower_and_lower.validate().is_ok());
/// assert!(Stretch::new().with_tempo(50.0).validate().is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stretch {
    tempo: f64,
    pitch: f64,
    keeps_formants: bool,
    formant_shift: f64,
    is_low_latency: bool,
    is_high_quality: bool,
}

/// How long the windows may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Latency {
    Low,
    Normal,
    High,
}

impl Default for Stretch {
    fn default() -> Self {
        Self::new()
    }
}

impl Stretch {
    /// The tempos that are possible.
    pub const TEMPOS: RangeInclusive<f64> = limits::TEMPOS;

    /// The shifts of the pitch and of the formants that are possible, in semitones.
    pub const PITCHES: RangeInclusive<f64> = limits::PITCHES;

    /// The possible shifts of the pitch, as [ratios](Self::with_pitch_ratio).
    pub const PITCH_RATIOS: RangeInclusive<f64> = 0.25..=4.0;

    /// Tempo 1 and pitch 0, which give the input back.
    pub const fn new() -> Self {
        Self {
            tempo: 1.0,
            pitch: 0.0,
            keeps_formants: false,
            formant_shift: 0.0,
            is_low_latency: false,
            is_high_quality: false,
        }
    }

    /// Sets the speed: 2 halves the length.
    #[must_use]
    pub const fn with_tempo(self, tempo: f64) -> Self {
        Self { tempo, ..self }
    }

    /// Sets the change of pitch, in semitones.
    #[must_use]
    pub const fn with_pitch(self, semitones: f64) -> Self {
        Self { pitch: semitones, ..self }
    }

    /// Sets the change of pitch as a factor on frequencies: 2 is an octave up.
    #[must_use]
    pub fn with_pitch_ratio(self, ratio: f64) -> Self {
        self.with_pitch(12.0 * ratio.log2())
    }

    /// Leaves a voice's resonances where they are when its pitch moves.
    #[must_use]
    pub const fn with_keep_formants(self, keeps_formants: bool) -> Self {
        Self { keeps_formants, ..self }
    }

    /// Moves a voice's resonances by this many semitones from where they were, whatever the pitch.
    /// At 0 they follow the pitch, unless they are [kept](Self::with_keep_formants).
    #[must_use]
    pub const fn with_formant_shift(self, semitones: f64) -> Self {
        Self { formant_shift: semitones, ..self }
    }

    /// Lengthens the window in the bass, which keeps low notes cleaner. The latency is then
    /// about twice as long. [Low latency](Self::with_low_latency) overrules it.
    #[must_use]
    pub const fn with_high_quality(self, is_high_quality: bool) -> Self {
        Self { is_high_quality, ..self }
    }

    /// Keeps the latency under 70 ms, with shorter windows. Close bass notes get rougher.
    #[must_use]
    pub const fn with_low_latency(self, is_low_latency: bool) -> Self {
        Self { is_low_latency, ..self }
    }

    /// The speed: 2 halves the length.
    pub const fn tempo(&self) -> f64 {
        self.tempo
    }

    /// The change of pitch, in semitones.
    pub const fn pitch(&self) -> f64 {
        self.pitch
    }

    /// Whether formants stay where they are.
    pub const fn keeps_formants(&self) -> bool {
        self.keeps_formants
    }

    /// How far formants move, in semitones.
    pub const fn formant_shift(&self) -> f64 {
        self.formant_shift
    }

    /// Whether the long bass window was asked for.
    pub const fn is_high_quality(&self) -> bool {
        self.is_high_quality
    }

    /// Whether the latency is kept under 70 ms.
    pub const fn is_low_latency(&self) -> bool {
        self.is_low_latency
    }

    pub(crate) fn latency_class(&self) -> Latency {
        match (self.is_low_latency, self.is_high_quality) {
            (true, _) => Latency::Low,
            (false, false) => Latency::Normal,
            (false, true) => Latency::High,
        }
    }

    /// The factor by which formants move, unless they follow the pitch.
    pub(crate) fn formant_factor(&self) -> Option<f64> {
        let is_set = self.keeps_formants || self.formant_shift != 0.0;
        is_set.then(|| (self.formant_shift / 12.0).exp2())
    }
}
