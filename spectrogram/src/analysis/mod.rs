//! Samples to a spectrogram, in blocks.

mod offset;
mod resampler;
mod stft;

use std::fmt;

use phaseret_engine::Settings;

use self::offset::OffsetRemover;
pub use self::resampler::Resampler;
pub(crate) use self::stft::Stft;
use crate::coding::RiffusionShades;
use crate::convention_spec::Padding;
use crate::error::{Result, require};
use crate::features::Features;
use crate::framing::Framing;
use crate::spectrum::Spectrum;
use crate::{Element, Error, Layout, Recipe};

/// librosa's number of MFCCs, and the decibels under the loudest band at which it floors the others.
const MFCCS: usize = 20;
const MFCC_DEPTH: f32 = 80.0;

/// Makes the frames that a library would, from samples in blocks of any size.
///
/// The floors of Whisper and of librosa's MFCCs, and Riffusion's shades, follow the loudest frame. For
/// those, all frames wait for the end.
///
/// It displays as a summary of the geometry.
pub struct Analysis {
    resampler: Option<Resampler>,
    stft: Stft,
    offset: Option<OffsetRemover>,
    features: Features,
    /// `None` for bands.
    spectrum: Option<Spectrum>,
    layout: Layout,
    has_channels_last: bool,
    gain: f32,
    frames: u64,
    /// The frames that wait for the signal's end.
    held: Vec<Vec<f32>>,
    /// How far under the largest value the floor lies.
    depth: Option<f32>,
}

impl Analysis {
    /// An analysis of `channels` interleaved channels.
    ///
    /// # Errors
    /// If the recipe or the channel count is invalid.
    pub fn new(recipe: &Recipe, channels: usize) -> std::result::Result<Self, Error> {
        let spec = recipe.spec();
        let fft_size = recipe.fft_size();
        let framing = Framing::new(recipe, Settings::new(), fft_size, None, Element::Real)?;
        let rows = if spec.is_two_sided { fft_size } else { framing.settings.bins() };
        require!(
            Recipe,
            recipe.duration.is_none(),
            "<duration> is for inverting a resized picture: leave it out"
        );
        let plain_rows = if recipe.has_bands() { framing.settings.bands() } else { rows };
        let stored_rows =
            recipe.mfcc.map_or(plain_rows, |count| count.unwrap_or(MFCCS.min(plain_rows)));
        let removes_offset = spec.front_end.is_some_and(|front_end| front_end.removes_offset);
        let is_librosas_mfcc = recipe.mfcc.is_some()
            && spec.front_end.is_none()
            && recipe.scale.is_none()
            && framing.coding.decibel_range.is_none();
        Ok(Self {
            stft: Stft::new(
                &framing,
                channels,
                if removes_offset { offset::polar } else { |frame| frame.rows().to_vec() },
            )?,
            offset: removes_offset.then(|| OffsetRemover::new(&framing, channels)).transpose()?,
            features: Features::new(recipe, stored_rows, plain_rows)?,
            resampler: match recipe.input_rate.zip(recipe.rate()) {
                Some((from, to)) => Resampler::new(from, to, channels)?,
                None => None,
            },
            spectrum: (!recipe.has_bands()).then_some(Spectrum {
                fft_size,
                rows,
                is_two_sided: spec.is_two_sided,
            }),
            layout: recipe.layout(),
            has_channels_last: spec.has_channels_last && channels > 1,
            gain: recipe.linear_gain(),
            frames: 0,
            held: Vec::new(),
            depth: recipe
                .stored_by()
                .and_then(|front_end| front_end.depth)
                .or(is_librosas_mfcc.then_some(MFCC_DEPTH)),
        })
    }

    /// The values in one channel of one frame.
    pub fn rows(&self) -> usize {
        self.features.stored_rows
    }

    /// The weights of its bands, as [`Recipe::with_filter_bank`] takes them. Without bands there are none.
    ///
    /// # Errors
    /// None that [`new`](Self::new) has not reported.
    pub fn filter_bank(&self) -> std::result::Result<Vec<f32>, Error> {
        Ok(self.stft.framing.settings.filter_bank()?)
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
        self.stft.has_faults() || self.resampler.as_ref().is_some_and(|it| it.has_faults)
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
        let channels = self.stft.channels;
        let resampler = self.resampler.as_mut().filter(|_| samples.len().is_multiple_of(channels));
        let resampled = resampler.map(|resampler| resampler.push(samples)).transpose()?;
        self.feed(resampled.as_deref().unwrap_or(samples))?;
        self.deliver(on_frame)
    }

    /// Ends the signal, and calls `on_frame` for the remaining frames. Call it once.
    ///
    /// # Errors
    /// The first of `on_frame`, or if the signal was too short for the library.
    pub fn finish<E: From<Error>>(
        &mut self,
        mut on_frame: impl FnMut(&[f32]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        if let Some(resampler) = &mut self.resampler {
            let rest = resampler.finish()?;
            self.feed(&rest)?;
        }
        self.stft.finish()?;
        self.deliver(&mut on_frame)?;
        for frame in self.release() {
            self.frames += 1;
            on_frame(&self.features.to_stored(frame))?;
        }
        Ok(self.check_not_empty()?)
    }

    fn feed(&mut self, samples: &[f32]) -> Result<()> {
        self.stft.push(samples, self.gain)?;
        self.offset.iter_mut().for_each(|offset| offset.push(samples, self.gain));
        Ok(())
    }

    /// The held frames, as the front end finishes them.
    fn release(&mut self) -> Vec<Vec<f32>> {
        let mut frames = std::mem::take(&mut self.held);
        frames.pop_if(|_| self.stft.framing.drops_last_frame);
        let most = frames.iter().flatten().copied().fold(f32::MIN, f32::max);
        for value in frames.iter_mut().flatten() {
            *value = value.max(most - self.depth.unwrap_or(f32::INFINITY));
            if let Some(shades) = self.stft.framing.coding.shades {
                *value =
                    RiffusionShades { black: most.max(f32::MIN_POSITIVE), ..shades }.encode(*value);
            }
        }
        frames
    }

    fn check_not_empty(&self) -> Result<()> {
        let Framing { segment, padding, .. } = self.stft.framing;
        let centre = if padding == Padding::None { "have the frames centred, or " } else { "" };
        require!(
            TooShort,
            self.frames > 0,
            "the audio is shorter than one frame of {segment} samples: {centre}lower <fft-size>"
        );
        Ok(())
    }

    fn deliver<E: From<Error>>(
        &mut self,
        mut on_frame: impl FnMut(&[f32]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let Framing { coding, drops_last_frame, .. } = self.stft.framing;
        while let Some(mut frame) = self.stft.next_frame()? {
            if let Some(offset) = &mut self.offset {
                frame = offset.rows(&frame);
            }
            frame.iter_mut().for_each(|value| *value = coding.encode(coding.magnitude(*value)));
            if let Some(spectrum) = self.spectrum {
                frame = spectrum.to_rows(frame);
            }
            if drops_last_frame || self.depth.is_some() || coding.shades.is_some() {
                self.held.push(frame);
                continue;
            }
            self.frames += 1;
            on_frame(&self.features.to_stored(frame))?;
        }
        Ok(())
    }
}

impl fmt::Display for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.stft.framing.fmt(f)
    }
}
