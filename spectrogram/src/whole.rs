//! Whole arrays in memory, over the same core as the blocks.

use crate::error::require;
use crate::{Analysis, Error, Inversion, Layout, Recipe, Report, SliceArray, normalizing_gain};

/// Samples of each channel that an analysis takes at a time, which bounds its copies.
const BLOCK: usize = 16384;

/// What [`invert`] makes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sound {
    /// Interleaved.
    pub samples: Vec<f32>,
    /// The channels in them.
    pub channels: usize,
    /// The fit and the peak, with all notes and warnings.
    pub report: Report,
}

/// What [`analyze`] makes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spectrogram {
    /// The last axis varies fastest.
    pub values: Vec<f32>,
    /// As the library would have it.
    pub shape: Vec<u64>,
}

/// Turns a whole spectrogram into sound. The last axis of `values` varies fastest.
///
/// # Errors
/// If the values do not fill the shape, or cannot be a spectrogram made by that recipe.
pub fn invert(values: &[f32], shape: &[u64], recipe: &Recipe) -> Result<Sound, Error> {
    let mut array = SliceArray::new(values, shape)?;
    let mut inversion = Inversion::new(&mut array, recipe)?;
    let channels = inversion.channels();
    let length = inversion.length();
    let mut samples = Vec::new();
    let count = usize::try_from(length).unwrap_or(usize::MAX).saturating_mul(channels);
    require!(
        Memory,
        samples.try_reserve_exact(count).is_ok(),
        "the system refused the memory for {length} samples: lower <length>"
    );
    while let Some(block) = inversion.next_block()? {
        samples.extend(block);
    }
    let mut report = inversion.report();
    let gain = normalizing_gain(recipe, report.peak);
    samples.iter_mut().for_each(|sample| *sample *= gain);
    report.peak *= gain;
    report.notices.splice(..0, inversion.notices().iter().cloned());
    Ok(Sound { samples, channels, report })
}

/// Makes the spectrogram that a library would of interleaved `samples`.
///
/// # Errors
/// If the recipe or the channel count is invalid, or the signal is too short for it.
pub fn analyze(samples: &[f32], channels: usize, recipe: &Recipe) -> Result<Spectrogram, Error> {
    let mut analysis = Analysis::new(recipe, channels)?;
    let mut frames = Vec::new();
    let mut keep = |frame: &[f32]| -> Result<(), Error> {
        frames.extend_from_slice(frame);
        Ok(())
    };
    samples.chunks(BLOCK * channels).try_for_each(|block| analysis.push(block, &mut keep))?;
    analysis.finish(keep)?;

    // Each axis's size, and its step in the frames.
    let rows = analysis.rows();
    let mut axes = vec![(rows, 1), (frames.len() / (channels * rows), channels * rows)];
    if recipe.layout() == Layout::FramesBins {
        axes.reverse();
    }
    axes.insert(if analysis.has_channels_last() { 2 } else { 0 }, (channels, rows));
    let along = |axis: usize, start: usize| (start..).step_by(axes[axis].1).take(axes[axis].0);
    let places = along(0, 0).flat_map(|start| along(1, start)).flat_map(|start| along(2, start));
    Ok(Spectrogram { values: places.map(|place| frames[place]).collect(), shape: analysis.shape() })
}
