//! Frames to samples as a model emits them, with no end in sight.

use super::inspection::Inspection;
use super::renderer::Renderer;
use super::source::Source;
use super::synthesizers::Phases;
use super::{check_length, defaults, inspect};
use crate::axes::Axes;
use crate::diagnosis::{ValueStatistics, check_range, implausible, too_quiet};
use crate::error::require;
use crate::features::Features;
use crate::frames::FrameReader;
use crate::{Array, Element, Error, Notice, Recipe, Shape, SourceError};

/// The fit of fewer frames says little.
const MIN_FRAMES_FOR_FIT: u64 = 32;

/// A stream from its first frame on.
struct Run {
    /// With all that the first array has decided.
    recipe: Recipe,
    renderer: Renderer,
    features: Features,
    has_warned: bool,
    /// The largest magnitude so far, as the arrays have it.
    largest: f32,
    /// The axes of the first array, with all frames so far.
    axes: Axes,
    /// Samples that are made, but only belong to the sound if more frames come.
    early: Vec<f32>,
    /// The samples of each channel that have been given.
    given: u64,
}

/// Turns arrays of frames into sound as they come. Joined, its output is that of an
/// [`Inversion`](crate::Inversion) of all of them, except where that looks at the whole array first: to
/// unlink channels, and to [fit the ends](Recipe::fitting_ends) to a padding of zeros.
///
/// ```
/// use phaseret_spectrogram::{Recipe, SliceArray, Stream};
///
/// let hiss = [1.0; 1025 * 4];
/// let (mut stream, mut sound) = (Stream::new(&Recipe::new())?, Vec::new());
/// for _ in 0..5 {
///     let mut frames = SliceArray::new(&hiss, &[1025, 4])?;
///     stream.push(&mut frames, |samples| Ok(sound.extend_from_slice(samples)))?;
/// }
/// assert_eq!(sound.len(), 20 * 512 - stream.latency());
/// stream.flush(|samples| Ok(sound.extend_from_slice(samples)))?;
/// assert_eq!(sound.len(), 19 * 512);
/// # Ok::<(), phaseret_spectrogram::Error>(())
/// ```
pub struct Stream {
    recipe: Recipe,
    latency: usize,
    run: Option<Run>,
}

impl Stream {
    /// A stream whose first frames settle the channels, and whatever else the recipe leaves open.
    ///
    /// # Errors
    /// If the recipe is invalid, or asks for [normalizing](Recipe::normalizing).
    pub fn new(recipe: &Recipe) -> Result<Self, Error> {
        require!(
            Recipe,
            !recipe.normalizes,
            "<normalize> needs the peak, which a stream never knows: use <gain>"
        );
        require!(
            Recipe,
            recipe.duration.is_none(),
            "<duration> needs the whole picture, which a stream never has: leave it out"
        );
        let framing = defaults::framing(recipe, None, recipe.fft_size(), Element::Real)?;
        let mut recipe = recipe.clone();
        recipe.is_streamed = true;
        Ok(Self { recipe, latency: framing.settings.synthesis_latency(), run: None })
    }

    /// The samples by which the output trails the latest frame's hop: half the window, and the
    /// look-ahead. Unless the recipe sets the FFT size, it holds from the first frames on.
    pub fn latency(&self) -> usize {
        self.latency
    }

    /// The channels of the sound, from the first frames until a flush or reset.
    pub fn channels(&self) -> Option<usize> {
        self.run.as_ref().map(|run| run.axes.channels)
    }

    /// Takes the next frames, and calls `on_samples` with the interleaved samples that become ready.
    /// Returns the notes and warnings about the first frames, and later one warning if the sound is
    /// implausible.
    ///
    /// # Errors
    /// If the array is refused, which leaves the stream as it was; or those of the source and of
    /// `on_samples`.
    pub fn push(
        &mut self,
        array: &mut dyn Array,
        mut on_samples: impl FnMut(&[f32]) -> Result<(), SourceError>,
    ) -> Result<Vec<Notice>, Error> {
        let (run, mut source, statistics, mut notices) = match &mut self.run {
            Some(run) => {
                let (source, statistics) = run.check(array)?;
                (run, source, statistics, Vec::new())
            }
            empty => {
                let Inspection { recipe, source, spectrum, framing, statistics, notices } =
                    inspect(array, &self.recipe, None)?;
                self.latency = framing.settings.synthesis_latency();
                let axes = source.stored_axes();
                let length = recipe.length.unwrap_or(u64::MAX);
                let run = Run {
                    renderer: Renderer::new(&recipe, framing, spectrum, axes.channels, length),
                    recipe,
                    features: source.features.clone(),
                    has_warned: false,
                    largest: 0.0,
                    axes: Axes { frames: 0, ..axes },
                    early: Vec::new(),
                    given: 0,
                };
                (empty.insert(run), source, statistics, notices)
            }
        };
        while source.position() < source.axes.frames {
            let values = source.read(run.renderer.block_frames())?;
            let frames = values.len() / source.axes.frame_size();
            run.early.extend(run.renderer.render(values, Phases::default())?);
            run.axes.frames += frames as u64;
            run.give(&mut on_samples)?;
        }
        run.largest = run.largest.max(statistics.largest());
        notices.extend(run.warning(&statistics));
        Ok(notices)
    }

    /// Ends the sound: calls `on_samples` with the rest of it, and resets.
    ///
    /// # Errors
    /// If `on_samples` fails, or the recipe's length is far beyond the frames.
    pub fn flush(
        &mut self,
        on_samples: impl FnMut(&[f32]) -> Result<(), SourceError>,
    ) -> Result<(), Error> {
        self.finish(on_samples).map(drop)
    }

    /// Like [`flush`](Self::flush), and returns what only the whole sound shows: that it is far too quiet.
    ///
    /// # Errors
    /// As for `flush`.
    pub fn finish(
        &mut self,
        mut on_samples: impl FnMut(&[f32]) -> Result<(), SourceError>,
    ) -> Result<Vec<Notice>, Error> {
        let Some(mut run) = self.run.take() else { return Ok(Vec::new()) };
        let length = run.length();
        check_length(length, run.axes.frames)?;
        run.early.extend(run.renderer.flush(run.axes.frames, length)?);
        run.give(&mut on_samples)?;
        while run.given < length {
            run.early.extend(run.renderer.pad().unwrap_or_default());
            run.give(&mut on_samples)?;
        }
        Ok(Vec::from_iter(too_quiet(&run.recipe, run.largest, run.renderer.peak())))
    }

    /// Forgets the frames so far.
    pub fn reset(&mut self) {
        self.run = None;
    }
}

impl Run {
    fn warning(&mut self, statistics: &ValueStatistics) -> Option<Notice> {
        let fit = self
            .renderer
            .meaningful_convergence(self.renderer.fit_sums())
            .filter(|_| self.axes.frames >= MIN_FRAMES_FOR_FIT);
        let warning = implausible(&self.recipe, statistics, self.renderer.peak(), fit);
        warning.filter(|_| !std::mem::replace(&mut self.has_warned, true))
    }

    /// Reads a later array once, so that a mistake in it changes nothing.
    fn check<'a>(&self, array: &'a mut dyn Array) -> Result<(Source<'a>, ValueStatistics), Error> {
        let axes = Axes::new(array.shape(), &self.recipe, None)?;
        require!(
            Shape,
            (axes.channels, axes.rows) == (self.axes.channels, self.axes.rows),
            "the shape {} does not go on from {} channel{} of {} rows: keep those, or flush first",
            Shape(array.shape()),
            self.axes.channels,
            if self.axes.channels == 1 { "" } else { "s" },
            self.axes.rows
        );
        let mut source = Source::new(FrameReader::new(array, axes)?, self.features.clone(), None);
        let mut statistics = ValueStatistics::new(source.axes, self.renderer.framing.coding, false);
        while source.position() < axes.frames {
            statistics.add(source.read(self.renderer.block_frames())?)?;
        }
        source.rewind();
        check_range(&statistics, &self.recipe, None)?;
        Ok((source, statistics))
    }

    /// The length of the sound in samples, if it ended here.
    fn length(&self) -> u64 {
        self.recipe.length.unwrap_or(self.renderer.framing.signal_length(self.axes.frames.max(1)))
    }

    fn give(
        &mut self,
        on_samples: &mut impl FnMut(&[f32]) -> Result<(), SourceError>,
    ) -> Result<(), Error> {
        let channels = self.axes.channels;
        let count = (self.length() - self.given).min((self.early.len() / channels) as u64);
        self.given += count;
        on_samples(self.early.drain(..count as usize * channels).as_slice()).map_err(Error::Source)
    }
}
