//! The checks on an array, and the choices that follow from it, before any sound is made.

use super::defaults;
use super::dimensions::{Dimensions, samples_in};
use super::padding::PaddingDetector;
use super::source::Source;
use crate::convention_spec::Padding;
use crate::diagnosis::{ShapeCheck, Summary, ValueStatistics, check_range, check_values};
use crate::error::{Result, refuse, require};
use crate::features::Features;
use crate::frames::{FrameReader, block_frames};
use crate::framing::Framing;
use crate::spectrum::Spectrum;
use crate::{Array, Element, Error, Notice, Recipe, mel};

/// For an array that is still arriving: `LIVE_SCAN` frames are checked before any sound is made,
/// and `LIVE_BLOCK` frames make one block of sound.
const LIVE_SCAN: u64 = 16;
pub(super) const LIVE_BLOCK: usize = 4;

/// The most silence that a length may add, in samples: over six hours at 48 kHz. More is taken for
/// a typing error.
const MAX_PADDING: u64 = 1 << 30;

pub(super) struct Inspection<'a> {
    /// With all that the shape has decided.
    pub recipe: Recipe,
    /// At the first frame.
    pub source: Source<'a>,
    pub spectrum: Spectrum,
    pub framing: Framing,
    pub statistics: ValueStatistics,
    pub notices: Vec<Notice>,
}

/// Refuses an array by its shape, before a host takes the trouble to unpack it. With `is_batch`, the
/// first axis counts items.
///
/// # Errors
/// Those of [`Inversion::new`](crate::Inversion::new) that need no values.
pub fn check_shape(
    shape: &[u64],
    element: Element,
    recipe: &Recipe,
    is_batch: bool,
) -> std::result::Result<(), Error> {
    let dimensions = Dimensions::new(shape, recipe, is_batch.then_some(0))?;
    let recipe = &dimensions.recipe;
    let axes = dimensions.plain();
    match ShapeCheck::new(shape, axes, recipe)? {
        shape_check if shape_check.is_surely_mel() => Ok(()),
        shape_check => {
            defaults::framing(recipe, Some(axes), shape_check.spectrum.fft_size, element).map(drop)
        }
    }
}

pub(super) fn check_length(length: u64, frames: u64) -> Result<()> {
    require!(
        Recipe,
        length.saturating_sub(MAX_PADDING) <= frames.saturating_mul(u16::MAX.into()),
        "<length={length}> is far more than {frames} frames span, and over 4 GiB of silence: give it in samples"
    );
    Ok(())
}

/// Reads all of the array once, or the start of one that is still arriving.
pub(super) fn inspect<'a>(
    array: &'a mut dyn Array,
    recipe: &Recipe,
    item: Option<u64>,
) -> Result<Inspection<'a>> {
    let element = array.element();
    let dimensions = Dimensions::new(array.shape(), recipe, item)?;
    let recipe = &dimensions.recipe;
    let axes = dimensions.plain();
    let shape_check = ShapeCheck::new(array.shape(), axes, recipe)?;
    let mut reader = FrameReader::new(array, dimensions.stored)?;
    let spectrum = shape_check.spectrum;
    let block = block_frames(axes.channels, spectrum);
    if shape_check.is_surely_mel() {
        let values = reader.read(if reader.is_live() { LIVE_SCAN as usize } else { block })?;
        refuse!(MelBands, "{}", shape_check.like_mel(true, Summary::EMPTY.including(&values)));
    }
    let mut framing = defaults::framing(recipe, Some(axes), spectrum.fft_size, element)?;
    let features = Features::new(recipe, dimensions.stored_rows, dimensions.plain_rows)?;
    let length = recipe.duration.map(|seconds| samples_in(seconds, recipe)).transpose()?;
    let mut source = Source::new(reader, features, length.map(|length| framing.frames(length)));

    let (scanned, block) = match source.is_live() {
        true => (axes.frames.min(LIVE_SCAN), LIVE_BLOCK),
        false => (source.axes.frames, block),
    };
    let has_all = scanned == source.axes.frames && !recipe.is_streamed;
    let finds_padding = recipe.fits_ends && framing.padding == Padding::Zeros && has_all;
    let mut ends = finds_padding.then(|| PaddingDetector::new(&framing.settings));
    let mut statistics = ValueStatistics::new(axes, framing.coding, shape_check.may_be_mel());
    while source.position() < scanned {
        let magnitudes = statistics.add(source.read(block)?)?;
        if let Some(ends) = &mut ends {
            magnitudes.chunks_exact(axes.frame_size()).for_each(|frame| ends.add(frame));
        }
    }
    source.rewind();
    if let Some(ends) = ends {
        // The last frame may lie a hop inside the signal, and then shows little of the padding.
        let is_whole = ends.starts_padded() && recipe.length.is_some();
        framing.knows_padding = [ends.starts_padded(), is_whole || ends.ends_padded()];
    }

    let advice = shape_check.advice(&statistics).filter(|_| source.features.is_identity());
    check_range(&statistics, recipe, advice)?;
    let warnings = check_values(&statistics, element, recipe)?;
    let mut notices = shape_check.confirm(&statistics)?;
    notices.extend(warnings.into_iter().chain(mel::on_rate(recipe, &framing.settings)));
    Ok(Inspection { recipe: dimensions.recipe, source, spectrum, framing, statistics, notices })
}
