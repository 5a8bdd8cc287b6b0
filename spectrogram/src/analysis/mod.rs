//! Samples to a spectrogram, in blocks.

mod stft;

use std::fmt;

use phaseret_engine::{Setting, Settings};

pub(crate) use self::stft::Stft;
use crate::convention::{FftSize, Padding};
use crate::frames::Spectrum;
use crate::framing::Framing;
use crate::message::{Result, require};
use crate::{Element, Error, Layout, Recipe};

/// Makes the frames that a library would, from samples in blocks of any size.
///
/// It displays as a summary of the geometry.
pub struct Analysis {
    stft: Stft,
    spectrum: Spectrum,
    layout: Layout,
    has_channels_last: bool,
    gain: f32,
    frames: u64,
}

fn fft_size(recipe: &Recipe) -> usize {
    let (row, own) = (recipe.row(), recipe.window_samples.as_ref().map(Vec::len));
    let implied = match (recipe.size(Setting::WindowLength).or(own), row.fft_size) {
        (None, _) => row.default_fft_size,
        (Some(length), FftSize::Fixed) => length.max(row.default_fft_size),
        (Some(length), FftSize::Window) => length,
        (Some(length), FftSize::NextPowerOfTwo) => length.next_power_of_two(),
    };
    recipe.size(Setting::FftSize).unwrap_or(implied)
}

impl Analysis {
    /// An analysis of `channels` interleaved channels.
    ///
    /// # Errors
    /// If the recipe or the channel count is invalid.
    pub fn new(recipe: &Recipe, channels: usize) -> std::result::Result<Self, Error> {
        let (row, fft_size) = (recipe.row(), fft_size(recipe));
        let framing = Framing::new(recipe, Settings::new(), fft_size, Element::Real)?;
        let rows = if row.is_two_sided { fft_size } else { framing.settings.bins() };
        Ok(Self {
            stft: Stft::new(&framing, channels, |frame| frame.magnitudes().to_vec())?,
            spectrum: Spectrum { fft_size, rows, is_two_sided: row.is_two_sided },
            layout: recipe.layout(),
            has_channels_last: row.has_channels_last && channels > 1,
            gain: recipe.linear_gain(),
            frames: 0,
        })
    }

    /// The values in one channel of one frame.
    pub fn rows(&self) -> usize {
        self.spectrum.rows
    }

    /// Whether the library puts the channels' axis after the spectrogram's own two, not before.
    pub fn has_channels_last(&self) -> bool {
        self.has_channels_last
    }

    /// The shape that the library would give the frames so far. One channel has no axis.
    pub fn shape(&self) -> Vec<u64> {
        let mut shape = vec![self.rows() as u64, self.frames];
        if self.layout == Layout::FramesBins {
            shape.reverse();
        }
        if self.stft.channels > 1 {
            shape.insert(if self.has_channels_last { 2 } else { 0 }, self.stft.channels as u64);
        }
        shape
    }

    /// Whether any sample was NaN, infinite or huge, and so replaced by silence.
    pub fn has_faults(&self) -> bool {
        self.stft.has_faults()
    }

    /// Takes interleaved samples, and calls `on_frame` for each frame that they complete. A frame has
    /// all [`rows`](Self::rows) of the first channel, then those of the second, and so on.
    ///
    /// # Errors
    /// The first of `on_frame`, or if `samples` ends in the middle of a group of channels.
    pub fn push<E: From<Error>>(
        &mut self,
        samples: &[f32],
        on_frame: impl FnMut(&[f32]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        self.stft.push(samples, self.gain)?;
        self.deliver(on_frame)
    }

    /// Ends the signal, and calls `on_frame` for the remaining frames. Call it once.
    ///
    /// # Errors
    /// The first of `on_frame`, or if the signal was too short for the library.
    pub fn finish<E: From<Error>>(
        &mut self,
        on_frame: impl FnMut(&[f32]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        self.stft.finish()?;
        self.deliver(on_frame)?;
        Ok(self.check_not_empty()?)
    }

    fn check_not_empty(&self) -> Result<()> {
        let Framing { segment, padding, .. } = self.stft.framing;
        let centre = if padding == Padding::None { "have the frames centred, or " } else { "" };
        require!(
            self.frames > 0,
            "the audio is shorter than one frame of {segment} samples: {centre}lower <fft-size>"
        );
        Ok(())
    }

    fn deliver<E: From<Error>>(
        &mut self,
        mut on_frame: impl FnMut(&[f32]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        while let Some(mut frame) = self.stft.next_frame()? {
            frame.iter_mut().for_each(|value| *value = self.stft.framing.coding.encode(*value));
            self.frames += 1;
            on_frame(&self.spectrum.to_rows(frame))?;
        }
        Ok(())
    }
}

impl fmt::Display for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.stft.framing.fmt(f)
    }
}
