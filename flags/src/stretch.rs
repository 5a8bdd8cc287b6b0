//! Tempo and pitch as flags.

use phaseret_engine::Stretch;

fn check(value: f64, set: fn(Stretch, f64) -> Stretch) -> Result<f64, String> {
    set(Stretch::new(), value).validate().map(|()| value).map_err(|error| error.to_string())
}

fn parse_semitones(text: &str, set: fn(Stretch, f64) -> Stretch) -> Result<f64, String> {
    check(text.parse().map_err(|_| "use a plain number, such as 1.25")?, set)
}

/// The value of `--tempo`: a number, or a fraction such as 128/120.
///
/// # Errors
/// If it is neither, or out of range.
pub fn parse_tempo(text: &str) -> Result<f64, String> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let [Ok(above), Ok(below)] = [above, below].map(|part| part.trim().parse::<f64>()) else {
        return Err("use a plain number, such as 1.25, or a fraction, such as 128/120".to_owned());
    };
    check(above / below, Stretch::with_tempo)
}

// What both programs take. A doc comment here would replace their own descriptions.
#[allow(missing_docs, reason = "see above")]
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct PitchFlags {
    /// Move the pitch by this many semitones, from -24 to 24
    #[arg(long, value_name = "SEMITONES", allow_negative_numbers = true,
          value_parser = |text: &str| parse_semitones(text, Stretch::with_pitch))]
    pitch: Option<f64>,

    /// Leave a voice's resonances where they are when its pitch moves
    #[arg(long)]
    keep_formants: bool,

    /// Move a voice's resonances by this many semitones from where they were, whatever the pitch
    #[arg(long, value_name = "SEMITONES", allow_negative_numbers = true,
          value_parser = |text: &str| parse_semitones(text, Stretch::with_formant_shift))]
    formant_shift: Option<f64>,

    /// Use a longer window in the bass, which keeps low notes cleaner; the latency is 230 ms
    #[arg(long, overrides_with = "no_high_quality")]
    high_quality: bool,

    /// Use the shorter bass window, with a latency of 120 ms
    #[arg(long, overrides_with = "high_quality")]
    no_high_quality: bool,

    /// Keep the latency under 70 ms, in place of --high-quality; close bass notes get rougher
    #[arg(long)]
    low_latency: bool,
}

impl PitchFlags {
    /// Whether the user gave `--pitch` or `--formant-shift`.
    pub fn has_shift(&self) -> bool {
        self.pitch.or(self.formant_shift).is_some()
    }

    /// What they ask for, at tempo 1. `is_high_quality` is the program's default.
    pub fn stretch(&self, is_high_quality: bool) -> Stretch {
        (Stretch::new().with_pitch(self.pitch.unwrap_or_default()))
            .with_keep_formants(self.keep_formants || self.formant_shift.is_some())
            .with_formant_shift(self.formant_shift.unwrap_or_default())
            .with_high_quality((is_high_quality || self.high_quality) && !self.no_high_quality)
            .with_low_latency(self.low_latency)
    }
}
