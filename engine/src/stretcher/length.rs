//! How long a stretch's output is, and how late it comes.

use super::sizes::{LatencyBudget, Sizes};
use crate::{ProcessError, Stretch};

impl Stretch {
    /// The samples by which the output trails the input at tempo 1, whatever the pitch.
    pub fn latency(&self, sample_rate: u32) -> usize {
        let LatencyBudget { input, output, .. } =
            Sizes::new(sample_rate).latency_budget(self.latency_class());
        input + output
    }

    /// The samples of output that so many of input come to. A [`TimeMap`](crate::TimeMap) has its own.
    pub fn output_length(&self, input_length: u64) -> u64 {
        (input_length as f64 / self.tempo()).round() as u64
    }

    /// Sets the tempo at which `input_length` samples last `seconds`, to the nearest sample.
    ///
    /// ```
    /// use phaseret_engine::Stretch;
    ///
    /// let fitted = Stretch::new().with_duration(2.5, 96_000, 48_000)?;
    /// assert_eq!(fitted.tempo(), 0.8);
    /// assert_eq!(fitted.output_length(96_000), 120_000);
    /// # Ok::<(), phaseret_engine::ProcessError>(())
    /// ```
    ///
    /// # Errors
    /// If that tempo is out of range.
    pub fn with_duration(
        self,
        seconds: f64,
        input_length: u64,
        sample_rate: u32,
    ) -> Result<Self, ProcessError> {
        let sample_rate = f64::from(sample_rate);
        let tempo = input_length as f64 / (seconds * sample_rate).round();
        if !Self::TEMPOS.contains(&tempo) {
            let input_seconds = input_length as f64 / sample_rate;
            return Err(ProcessError::InvalidDuration { seconds, input_seconds });
        }
        Ok(self.with_tempo(tempo))
    }
}
