//! A spectrogram to samples, in blocks.

mod defaults;
mod excerpt;
mod lanes;
mod phases;
mod report;

use std::fmt;

use phaseret_engine::{ChannelMode, Method, ProcessError, Setting};

use self::excerpt::Excerpt;
use self::lanes::{Block, Lanes};
use self::phases::{InitialPhase, KnownPhase};
use self::report::Findings;
pub use self::report::{Report, normalizing_gain};
use crate::diagnosis::{Reading, Survey};
use crate::frames::{self, Axes, FrameReader, Spectrum};
use crate::framing::Framing;
use crate::message::require;
use crate::{Array, Element, Error, Notice, Recipe, SourceError, mel};

/// Of frames that are still arriving, these are surveyed before any sound is made, and these make
/// one block of it.
const LIVE_SURVEY: u64 = 16;
const LIVE_BLOCK: usize = 4;

/// Refuses an array by its shape, before a host takes the trouble to unpack it. With `is_batch`, the
/// first axis counts items.
///
/// # Errors
/// Those of [`Inversion::new`] that need no values.
pub fn check_shape(
    shape: &[u64],
    element: Element,
    recipe: &Recipe,
    is_batch: bool,
) -> Result<(), Error> {
    let axes = Axes::new(shape, recipe, is_batch.then_some(0))?;
    match Reading::new(shape, axes, recipe)? {
        reading if reading.is_surely_mel() => Ok(()),
        reading => defaults::framing(recipe, axes, reading.spectrum().fft_size, element).map(drop),
    }
}

/// Turns a spectrogram into sound, a block at a time, in memory that does not grow with it.
///
/// It displays as a summary of the geometry that it assumes.
pub struct Inversion<'a> {
    recipe: Recipe,
    item: Option<u64>,
    reader: FrameReader<'a>,
    spectrum: Spectrum,
    framing: Framing,
    survey: Survey,
    notices: Vec<Notice>,
    known_phase: Option<KnownPhase<'a>>,
    initial_phase: Option<InitialPhase<'a>>,
    length: u64,
    /// Built for the first block, when it is known whether phases are given.
    lanes: Option<Lanes>,
    is_flushed: bool,
    excerpt: Excerpt,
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

    /// The same for one item of a batch: one index of the first axis.
    ///
    /// # Errors
    /// As for [`new`](Self::new), or if there is no such item.
    pub fn of_item(array: &'a mut dyn Array, recipe: &Recipe, item: u64) -> Result<Self, Error> {
        Self::open(array, recipe, Some(item))
    }

    fn open(array: &'a mut dyn Array, recipe: &Recipe, item: Option<u64>) -> Result<Self, Error> {
        let (element, axes) = (array.element(), Axes::new(array.shape(), recipe, item)?);
        let reading = Reading::new(array.shape(), axes, recipe)?;
        let (mut reader, spectrum) = (FrameReader::new(array, axes)?, reading.spectrum());
        if reading.is_surely_mel() {
            reading.refuse_mel(&reader.read(block_frames(&reader, spectrum))?)?;
        }
        let framing = defaults::framing(recipe, axes, spectrum.fft_size, element)?;
        let mut survey = Survey::new(axes, framing.coding, reading.may_be_mel());
        let surveyed = if reader.is_live() { axes.frames.min(LIVE_SURVEY) } else { axes.frames };
        while reader.position() < surveyed {
            survey.add(&reader.read(block_frames(&reader, spectrum))?)?;
        }
        reader.rewind();
        let mut notices = reading.confirm(&survey, element, recipe)?;
        notices.extend(mel::on_rate(recipe, &framing.settings));

        let length = recipe.length.unwrap_or(framing.signal_length(axes.frames));
        require!(
            length > 0 || recipe.length.is_some(),
            "one centred frame spans no samples: give <length>"
        );
        let start =
            (framing.settings.synthesis_latency() + framing.lead) as i64 - framing.centre() as i64;
        let mut inversion = Self {
            recipe: recipe.clone(),
            item,
            reader,
            spectrum,
            excerpt: Excerpt::new(
                axes.channels,
                start,
                length,
                recipe.preemphasis,
                recipe.linear_gain(),
            ),
            framing,
            survey,
            notices,
            known_phase: None,
            initial_phase: None,
            length,
            lanes: None,
            is_flushed: false,
        };
        if inversion.survey.has_unrelated_channels() {
            inversion.unlink("the channels look unrelated, as in a <batch>");
        }
        Ok(inversion)
    }

    /// Linked channels are drawn to one phase, which suits neither a batch nor given phases.
    fn unlink(&mut self, reason: &str) {
        let settings = &mut self.framing.settings;
        let is_linked =
            self.reader.axes.channels > 1 && settings.channel_mode() == ChannelMode::Linked;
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
        let method = self.framing.settings.method();
        require!(
            method.uses_known_phase(),
            "<known-phase>: {}",
            ProcessError::KnownPhaseUnsupported { method }
        );
        let axes = Axes::new(phases.shape(), &self.recipe, self.item).ok();
        let mut like = self.reader.axes;
        like.rows = self.spectrum.rows;
        self.known_phase = Some(KnownPhase::new(phases, axes, like, &self.framing)?);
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
        let method = self.framing.settings.method();
        require!(
            method.is_iterative(),
            "<initial-phase>: {}",
            ProcessError::InitialPhaseUnsupported { method }
        );
        let phase =
            InitialPhase::new(Box::new(next_block), channels, self.reader.axes, &self.framing)?;
        self.initial_phase = Some(phase);
        self.unlink("phases are given");
        Ok(self)
    }

    /// The channels of the sound.
    pub fn channels(&self) -> usize {
        self.reader.axes.channels
    }

    /// The frames of the spectrogram.
    pub fn frames(&self) -> u64 {
        self.reader.axes.frames
    }

    /// The samples of each channel of the sound.
    pub fn length(&self) -> u64 {
        self.length
    }

    /// Whether it makes sound while frames are still arriving.
    pub fn is_live(&self) -> bool {
        self.reader.is_live()
    }

    /// What it has decided or doubts, before any sound.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// The next interleaved samples, of which there may be none yet, or `None` at the end.
    ///
    /// # Errors
    /// If a source fails, memory is refused, or an arriving frame is wrong.
    pub fn next_block(&mut self) -> Result<Option<Vec<f32>>, Error> {
        if self.is_flushed {
            return Ok(self.excerpt.pad());
        }
        let mut lanes = self.lanes.take().map_or_else(|| self.start(), Ok)?;
        let samples = self.read_block().and_then(|block| match block {
            Some(block) => lanes.synthesize(&block),
            None => {
                self.is_flushed = true;
                if let Some(end) = self.framing.reflected_end(self.frames(), self.length) {
                    lanes.declare(|synthesizer| synthesizer.declare_end(end));
                }
                lanes.flush()
            }
        });
        self.lanes = Some(lanes);
        Ok(Some(self.excerpt.cut(samples?)))
    }

    fn start(&self) -> Result<Lanes, Error> {
        if self.framing.settings.method() == Method::Original && self.known_phase.is_none() {
            return Err(ProcessError::PhaseRequired.into());
        }
        let mut lanes = Lanes::new(&self.framing.settings, self.channels())?;
        if let Some(start) = self.framing.reflected_start() {
            lanes.declare(|synthesizer| {
                synthesizer.declare_start(start);
                synthesizer.declare_reflection();
            });
        }
        Ok(lanes)
    }

    fn read_block(&mut self) -> Result<Option<Block>, Error> {
        let is_surveyed = self.reader.position() < self.survey.frames();
        let mut values = self.reader.read(block_frames(&self.reader, self.spectrum))?;
        if values.is_empty() {
            return Ok(None);
        }
        if !is_surveyed {
            self.survey.add(&values)?;
            self.survey.check_range()?;
        }
        self.reader.release();
        let (frames, spectrum) = (values.len() / self.reader.axes.frame_size(), self.spectrum);
        let (coding, bands) = (self.framing.coding, self.framing.settings.bands());
        if bands > 0 {
            values.chunks_exact_mut(bands).for_each(|bands| coding.decode_bands(bands));
        } else {
            values.iter_mut().for_each(|value| *value = coding.decode(*value));
            values = spectrum.to_bins(values, 0.0);
        }
        Ok(Some(Block {
            rows: values,
            known_phase: self
                .known_phase
                .as_mut()
                .map(|it| it.read(frames, spectrum))
                .transpose()?,
            initial_phase: self.initial_phase.as_mut().map(|it| it.read(frames)).transpose()?,
        }))
    }

    /// How it has gone so far.
    pub fn report(&self) -> Report {
        let findings = Findings {
            recipe: &self.recipe,
            settings: &self.framing.settings,
            channels: self.channels(),
            survey: &self.survey,
            misfit: self.lanes.as_ref().map(Lanes::misfit).unwrap_or_default(),
            peak: self.excerpt.peak,
        };
        findings.report()
    }
}

fn block_frames(reader: &FrameReader<'_>, spectrum: Spectrum) -> usize {
    let frame_size = reader.axes.channels * spectrum.bins().max(spectrum.rows);
    if reader.is_live() { LIVE_BLOCK } else { frames::BLOCK.div_ceil(frame_size).max(8) }
}

impl fmt::Display for Inversion<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.framing.fmt(f)
    }
}
