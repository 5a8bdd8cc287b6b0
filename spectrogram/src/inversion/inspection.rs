//! The checks on an array, and the choices that follow from it, before any sound is made.

use super::defaults;
use super::dimensions::{Dimensions, samples_in};
use super::padding::PaddingDetector;
use super::source::Source;
use crate::axes::Axes;
use crate::convention_spec::Padding;
use crate::diagnosis::{ShapeCheck, Summary, ValueStatistics, check_range, check_values};
use crate::error::{Result, refuse, require};
use crate::features::Features;
use crate::frames::{FrameReader, block_frames};
use crate::framing::Framing;
use crate::spectrum::Spectrum;
use crate::{Array, Element, Error, Notice, Recipe, mel};

/// Of an array that is still arriving, so many frames are checked before any sound is made.
const LIVE_SCAN: u64 = 16;
/// So many of its frames make one block of sound.
pub(super) const LIVE_BLOCK: usize = 4;

/// The most silence that a length may add, in samples: over six hours at 48 kHz. More is taken for
/// a typing error.
const MAX_PADDING: u64 = 1 << 30;

pub(super) struct Inspection<'a> {
    /// The caller's recipe, with what the array's shape has decided.
    pub recipe: Recipe,
    /// The frames, rewound to the first.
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
/// If [`Inversion::new`](crate::Inversion::new) would refuse it whatever its values are.
pub fn check_shape(
    shape: &[u64],
    element: Element,
    recipe: &Recipe,
    is_batch: bool,
) -> std::result::Result<(), Error> {
    let dimensions = Dimensions::new(shape, recipe, is_batch.then_some(0))?;
    let recipe = &dimensions.recipe;
    let axes = dimensions.plain();
    let shape_check = ShapeCheck::new(shape, axes, recipe)?;
    // The advice on mel bands needs their values, so those are refused later.
    if !shape_check.is_surely_mel() {
        defaults::framing(recipe, Some(axes), shape_check.spectrum.fft_size, element)?;
    }
    Ok(())
}

/// Refuses a `length` that is out of all proportion to the frames.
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
    let spectrum = shape_check.spectrum;
    let block = block_frames(axes.channels, spectrum);
    let mut reader = FrameReader::new(array, dimensions.stored)?;
    if shape_check.is_surely_mel() {
        let values = reader.read(if reader.is_live() { LIVE_SCAN as usize } else { block })?;
        refuse!(MelBands, "{}", shape_check.like_mel(true, Summary::EMPTY.including(&values)));
    }

    let mut framing = defaults::framing(recipe, Some(axes), spectrum.fft_size, element)?;
    let features = Features::new(recipe, dimensions.stored_rows, dimensions.plain_rows)?;
    let length = recipe.duration.map(|seconds| samples_in(seconds, recipe)).transpose()?;
    let mut source = Source::new(reader, features, length.map(|length| framing.frames(length)));

    let scan = Scan::new(&source, axes, block);
    let mut statistics = ValueStatistics::new(axes, framing.coding, shape_check.may_be_mel());
    let sees_ends = scan.frames == source.axes.frames && !recipe.is_streamed;
    let finds_padding = recipe.fits_ends && framing.padding == Padding::Zeros && sees_ends;
    let mut detector = finds_padding.then(|| PaddingDetector::new(&framing.settings));
    scan.run(&mut source, &mut statistics, detector.as_mut())?;
    if let Some(detector) = detector {
        framing.knows_padding = padded_ends(&detector, recipe);
    }

    let advice = shape_check.advice(&statistics).filter(|_| source.features.is_identity());
    check_range(&statistics, recipe, advice)?;
    let warnings = check_values(&statistics, element, recipe)?;
    let mut notices = shape_check.confirm(&statistics)?;
    notices.extend(warnings);
    notices.extend(mel::on_rate(recipe, &framing.settings));
    Ok(Inspection { recipe: dimensions.recipe, source, spectrum, framing, statistics, notices })
}

/// The pass over the values that comes before any sound.
struct Scan {
    frames: u64,
    /// The frames that are read at a time.
    block: usize,
    frame_size: usize,
}

impl Scan {
    fn new(source: &Source<'_>, axes: Axes, block: usize) -> Self {
        let frame_size = axes.frame_size();
        if source.is_live() {
            Self { frames: axes.frames.min(LIVE_SCAN), block: LIVE_BLOCK, frame_size }
        } else {
            Self { frames: source.axes.frames, block, frame_size }
        }
    }

    /// Shows the frames to `statistics` and `detector`, and rewinds.
    fn run(
        &self,
        source: &mut Source<'_>,
        statistics: &mut ValueStatistics,
        mut detector: Option<&mut PaddingDetector>,
    ) -> Result<()> {
        while source.position() < self.frames {
            let magnitudes = statistics.add(source.read(self.block)?)?;
            if let Some(detector) = &mut detector {
                magnitudes.chunks_exact(self.frame_size).for_each(|frame| detector.add(frame));
            }
        }
        source.rewind();
        Ok(())
    }
}

/// Whether the frames have seen the padding, at the start and at the end.
fn padded_ends(detector: &PaddingDetector, recipe: &Recipe) -> [bool; 2] {
    let starts_padded = detector.starts_padded();
    // The last frame may lie a hop inside the signal, and then shows little of the padding.
    let is_whole_signal = starts_padded && recipe.length.is_some();
    [starts_padded, is_whole_signal || detector.ends_padded()]
}
