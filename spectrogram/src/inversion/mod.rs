//! A spectrogram to samples, in blocks.

mod defaults;
mod dimensions;
mod fit;
mod inspection;
mod output_stage;
mod padding;
mod phase_use;
mod phases;
mod pieces;
mod renderer;
mod report;
mod resizer;
mod source;
mod stream;
mod synthesizers;

use std::fmt;

use phaseret_engine::{ChannelMode, ProcessError, Setting};

pub use self::inspection::check_shape;
use self::inspection::{Inspection, LIVE_BLOCK, check_length, inspect};
use self::phases::{InitialPhase, KnownPhase};
use self::pieces::{Extent, Pieces};
use self::renderer::Renderer;
use self::report::ReportInputs;
pub use self::report::{Report, normalizing_gain};
use self::source::Source;
pub use self::stream::Stream;
use self::synthesizers::Phases;
use crate::axes::Axes;
use crate::diagnosis::{ValueStatistics, check_range};
use crate::error::require;
use crate::{Array, Error, Notice, Recipe, SourceError, default_workers};

/// Turns a spectrogram into sound, a block at a time, in memory that does not grow with it.
///
/// It displays as a summary of the geometry that it assumes.
pub struct Inversion<'a> {
    recipe: Recipe,
    item: Option<u64>,
    source: Source<'a>,
    renderer: Renderer,
    /// If the sound is split, they make it in place of the renderer's synthesizers.
    pieces: Option<Pieces>,
    statistics: ValueStatistics,
    notices: Vec<Notice>,
    known_phase: Option<KnownPhase<'a>>,
    initial_phase: Option<InitialPhase<'a>>,
    length: u64,
    is_flushed: bool,
}

impl<'a> Inversion<'a> {
    /// Checks the array, reading all of it once. Of one that [is arriving](Array::is_arriving) frame
    /// by frame it reads only the start, and checks the rest as it comes.
    ///
    /// # Errors
    /// If the array cannot be a spectrogram made by that recipe.
    pub fn new(array: &'a mut dyn Array, recipe: &Recipe) -> Result<Self, Error> {
        Self::open(array, recipe, None)
    }

    /// Like [`new`](Self::new), for one item of a batch: one index of the first axis.
    ///
    /// # Errors
    /// As for [`new`](Self::new), or if there is no such item.
    pub fn of_item(array: &'a mut dyn Array, recipe: &Recipe, item: u64) -> Result<Self, Error> {
        Self::open(array, recipe, Some(item))
    }

    fn open(array: &'a mut dyn Array, recipe: &Recipe, item: Option<u64>) -> Result<Self, Error> {
        let Inspection { recipe, source, spectrum, framing, statistics, notices } =
            inspect(array, recipe, item)?;
        let axes = source.axes;
        let length = recipe.length.unwrap_or(framing.signal_length(axes.frames));
        require!(
            TooShort,
            length > 0 || recipe.length.is_some(),
            "one centred frame spans no samples: give <length>"
        );
        check_length(length, axes.frames)?;
        let mut inversion = Self {
            renderer: Renderer::new(&recipe, framing, spectrum, axes.channels, length),
            pieces: None,
            recipe,
            item,
            source,
            statistics,
            notices,
            known_phase: None,
            initial_phase: None,
            length,
            is_flushed: false,
        };
        if inversion.statistics.has_unrelated_channels() {
            inversion.unlink("the channels look unrelated, as in a <batch>");
        }
        Ok(inversion)
    }

    /// Linked channels are drawn to one phase, which suits neither a batch nor given phases.
    fn unlink(&mut self, reason: &str) {
        let settings = &mut self.renderer.framing.settings;
        let is_linked =
            self.source.axes.channels > 1 && settings.channel_mode() == ChannelMode::Linked;
        if is_linked && !self.recipe.has(Setting::ChannelMode) {
            self.notices.push(Notice::note(format!("{reason}, so <channel-mode> is independent")));
            *settings = settings.clone().with_channel_mode(ChannelMode::Independent);
        }
    }

    /// Adds phases to hold, before the first block. They are shaped like the magnitudes, or like the
    /// bins behind bands: in radians as the library has them, with NaN for unknown.
    ///
    /// # Errors
    /// If the shape differs, or the method cannot hold a phase.
    pub fn with_known_phase(mut self, phases: &'a mut dyn Array) -> Result<Self, Error> {
        let method = self.renderer.framing.settings.method();
        require!(
            Phase,
            method.uses_known_phase(),
            "<known-phase>: {}",
            ProcessError::KnownPhaseUnsupported { method }
        );
        let axes = Axes::new(phases.shape(), &self.recipe, self.item).ok();
        let mut like = self.source.axes;
        like.rows = self.renderer.spectrum.rows;
        self.known_phase = Some(KnownPhase::new(phases, axes, like, &self.renderer.framing)?);
        self.unlink("phases are given");
        Ok(self)
    }

    /// Adds a recording whose phase is the starting point, before the first block. `next_block` gives
    /// its interleaved samples, and `None` at its end.
    ///
    /// # Errors
    /// If it has neither one channel nor the magnitudes', or the method does not iterate.
    pub fn with_initial_phase(
        mut self,
        channels: usize,
        next_block: impl FnMut() -> Result<Option<Vec<f32>>, SourceError> + 'a,
    ) -> Result<Self, Error> {
        let method = self.renderer.framing.settings.method();
        require!(
            Phase,
            method.is_iterative(),
            "<initial-phase>: {}",
            ProcessError::InitialPhaseUnsupported { method }
        );
        let phase = InitialPhase::new(
            Box::new(next_block),
            channels,
            self.source.axes,
            &self.renderer.framing,
        )?;
        self.initial_phase = Some(phase);
        self.unlink("phases are given");
        Ok(self)
    }

    /// The channels of the sound.
    pub fn channels(&self) -> usize {
        self.source.axes.channels
    }

    /// The frames of the spectrogram.
    pub fn frames(&self) -> u64 {
        self.source.axes.frames
    }

    /// The samples of each channel of the sound.
    pub fn length(&self) -> u64 {
        self.length
    }

    /// Whether it makes sound while frames are still arriving.
    pub fn is_live(&self) -> bool {
        self.source.is_live()
    }

    /// The notes and warnings from checking the array, which are known before any sound is made.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// The next interleaved samples, of which there may be none yet, or `None` at the end.
    ///
    /// # Errors
    /// If a source fails, memory is refused, or an arriving frame is wrong.
    pub fn next_block(&mut self) -> Result<Option<Vec<f32>>, Error> {
        if self.is_flushed {
            return Ok(self.renderer.pad());
        }
        if self.source.position() == 0 {
            self.pieces = self.split();
        }
        if let Some(pieces) = &mut self.pieces
            && let Some(samples) = pieces.next_samples()?
        {
            return Ok(Some(self.renderer.output_stage.cut(samples)));
        }
        let is_scanned = self.source.position() < self.statistics.frames;
        let block = if self.is_live() { LIVE_BLOCK } else { self.renderer.block_frames() };
        let values = self.source.read(block)?;
        if values.is_empty() {
            self.is_flushed = true;
            return self.renderer.flush(self.frames(), self.length).map(Some);
        }
        if !is_scanned {
            self.statistics.add(values.clone())?;
            check_range(&self.statistics, &self.recipe, None)?;
        }
        self.source.release();
        if let Some(pieces) = &mut self.pieces {
            pieces.push(&self.renderer.decode(values));
            return Ok(Some(Vec::new()));
        }
        let phases = self.read_phases(values.len() / self.source.axes.frame_size())?;
        self.renderer.render(values, phases).map(Some)
    }

    fn split(&self) -> Option<Pieces> {
        // Given phases would have to be split too, and a live sound must not wait for a whole piece.
        let has_phases = self.known_phase.is_some() || self.initial_phase.is_some();
        if !self.recipe.splits || has_phases || self.is_live() {
            return None;
        }
        let extent =
            Extent { channels: self.channels(), frames: self.frames(), length: self.length };
        let workers = self.recipe.workers.unwrap_or_else(default_workers);
        Pieces::new(&self.renderer.framing, extent, self.renderer.block_frames(), workers)
    }

    fn read_phases(&mut self, frames: usize) -> Result<Phases, Error> {
        let spectrum = self.renderer.spectrum;
        Ok(Phases {
            known: self.known_phase.as_mut().map(|it| it.read(frames, spectrum)).transpose()?,
            initial: self.initial_phase.as_mut().map(|it| it.read(frames)).transpose()?,
        })
    }

    /// The fit, the peak and any warnings, for the sound so far.
    pub fn report(&self) -> Report {
        let pieces = self.pieces.as_ref().filter(|_| !self.recipe.skips_report);
        let fit_sums = pieces.map_or_else(|| self.renderer.fit_sums(), |pieces| pieces.fit_sums);
        let inputs = ReportInputs {
            recipe: &self.recipe,
            settings: &self.renderer.framing.settings,
            channels: self.channels(),
            statistics: &self.statistics,
            fit_sums,
            meaningful_convergence: self.renderer.meaningful_convergence(fit_sums),
            phase_use: self.renderer.phase_use(),
            peak: self.renderer.peak(),
        };
        inputs.report()
    }
}

impl fmt::Display for Inversion<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.renderer.framing.fmt(f)
    }
}
