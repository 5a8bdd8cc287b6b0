//! What a caller knows about one frame.

use super::{Edit, Partial};
use crate::dsp::simd::Spectra;
use crate::{Method, ProcessError, Settings};

/// One frame of magnitudes, with whatever is known of its phase.
///
/// Every slice holds all [`bins`](crate::Settings::bins) of the first channel, then those of the
/// second, and so on. Magnitudes are those of the plain, unscaled DFT of the windowed samples.
/// Phases are in radians, relative to the frame's centre; NaN marks a bin without one.
///
/// With [bands](crate::Settings::with_bands), those take the magnitudes' place: for each, the
/// weighted sum of the magnitudes or of their squares, as librosa's `melspectrogram` gives it. Phases
/// still have a value for each bin.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub(crate) magnitudes: &'a [f32],
    /// If only bands are known: their levels. The magnitudes are then a guess.
    pub(crate) levels: &'a [f32],
    pub(crate) known_phase: Option<&'a [f32]>,
    pub(crate) initial_phase: Option<&'a [f32]>,
    /// The analysis itself: for the phases between linked channels, and for `original`.
    pub(crate) spectra: Option<&'a Spectra>,
    /// Present if a processor has edited the magnitudes.
    pub(crate) edit: Option<Edit>,
    /// The partials whose frequencies it knows, for each group of linked channels. It may be empty.
    pub(crate) partials: &'a [Vec<Partial>],
}

impl<'a> Frame<'a> {
    /// A frame of which only the magnitudes are known.
    pub fn new(magnitudes: &'a [f32]) -> Self {
        Self {
            magnitudes,
            levels: &[],
            known_phase: None,
            initial_phase: None,
            spectra: None,
            edit: None,
            partials: &[],
        }
    }

    /// Adds phases that the reconstruction holds, and spreads to other bins from.
    #[must_use]
    pub fn with_known_phase(self, phase: &'a [f32]) -> Self {
        Self { known_phase: Some(phase), ..self }
    }

    /// Adds phases that the reconstruction starts from and is free to improve. See also
    /// [`Settings::with_phase_trust`](crate::Settings::with_phase_trust).
    #[must_use]
    pub fn with_initial_phase(self, phase: &'a [f32]) -> Self {
        Self { initial_phase: Some(phase), ..self }
    }

    pub(crate) fn check(&self, settings: &Settings, channels: usize) -> Result<(), ProcessError> {
        let method = settings.method();
        let length = channels * settings.bins();
        ProcessError::check_length("magnitude", self.magnitudes.len(), channels * settings.rows())?;
        if let Some(phase) = self.known_phase {
            ProcessError::check_length("known phase", phase.len(), length)?;
            if !method.uses_known_phase() {
                return Err(ProcessError::KnownPhaseUnsupported { method });
            }
        } else if method == Method::Original {
            return Err(ProcessError::PhaseRequired);
        }
        if let Some(phase) = self.initial_phase {
            ProcessError::check_length("initial phase", phase.len(), length)?;
            if !method.is_iterative() {
                return Err(ProcessError::InitialPhaseUnsupported { method });
            }
        }
        Ok(())
    }
}

impl std::fmt::Debug for Frame<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Frame")
            .field("magnitudes", &self.magnitudes)
            .field("known_phase", &self.known_phase)
            .field("initial_phase", &self.initial_phase)
            .finish_non_exhaustive()
    }
}
