//! Checks that an array's shape suits the recipe, and that its values agree with that shape.

use phaseret_engine::Setting;

use super::advice::{self, USUAL_BANDS, USUAL_MFCCS, looks_like_mfccs};
use super::{Summary, ValueStatistics};
use crate::axes::{Axes, like_a_waveform};
use crate::error::{Result, refuse, require};
use crate::spectrum::Spectrum;
use crate::{Layout, Notice, Recipe, Shape, mel};

const MIN_BINS: usize = 9;
const MAX_BINS: usize = 32769;

/// More rows than this are never taken for mel bands, unless the recipe says so.
const MAX_BANDS: usize = 512;

/// Kaldi's default number of bands, which most recipes change.
const KALDI_BANDS: usize = 23;

/// How likely it is that someone chose so many rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Likelihood {
    Impossible,
    Unusual,
    /// The bins of whole milliseconds at the usual rates: FFTs of 320, 400, 800, 960, 17640.
    Round,
    /// The bins of a power of two, less the Nyquist bin.
    OneShort,
    /// The bins of a power of two, or a usual number of bands.
    Usual,
    /// The recipe asks for them.
    Certain,
}

fn as_bins(count: usize, fft_size: Option<usize>) -> Likelihood {
    match count.saturating_sub(1).saturating_mul(2) {
        _ if fft_size.is_some_and(|size| count == size / 2 + 1) => Likelihood::Certain,
        _ if fft_size.is_some_and(|size| count == size / 2) => Likelihood::Usual,
        _ if !(MIN_BINS..=MAX_BINS).contains(&count) => Likelihood::Impossible,
        size @ 128.. if size.is_power_of_two() => Likelihood::Usual,
        _ if count >= 256 && count.is_power_of_two() => Likelihood::OneShort,
        size if size.is_power_of_two() || [80, 100, 4410].iter().any(|step| size % step == 0) => {
            Likelihood::Round
        }
        _ => Likelihood::Unusual,
    }
}

fn as_bands(count: usize, recipe: &Recipe) -> Likelihood {
    let is_own = recipe.spec().front_end.is_some() && recipe.spec().mel.bands.contains(&count);
    match mel::given_bands(recipe) {
        Some(given) if count == given => Likelihood::Certain,
        None if is_own => Likelihood::Certain,
        None if USUAL_BANDS.contains(&count) => Likelihood::Usual,
        None if count <= MAX_BANDS => Likelihood::Unusual,
        _ => Likelihood::Impossible,
    }
}

fn swapped(shape: &[u64], kind: &str, [rows, frames]: [usize; 2], layout: Layout) -> String {
    format!(
        "the axes look swapped: in the shape {}, {frames} may be the {kind}, and not {rows}: \
         add <layout={}>, or <layout={layout}> if they are not",
        Shape(shape),
        layout.swapped()
    )
}

/// `wanted` is the coefficients and their bands.
pub(crate) fn check_mfcc_shape(
    shape: &[u64],
    axes: Axes,
    recipe: &Recipe,
    wanted: [usize; 2],
) -> Result<()> {
    let rows = axes.rows;
    let frames = axes.frames as usize;
    let [coefficients, bands] = wanted;
    let is_swap_likelier = rows > bands && frames <= bands
        || rows != coefficients && frames == coefficients
        || USUAL_MFCCS.contains(&frames) && !USUAL_MFCCS.contains(&rows);
    require!(
        SwappedAxes,
        !is_swap_likelier || recipe.layout.is_some() || recipe.is_streamed,
        "{}",
        swapped(shape, "coefficients", [rows, frames], recipe.layout())
    );
    require!(
        Shape,
        rows == coefficients,
        "<mfcc={coefficients}> does not suit the shape {}: leave the number out",
        Shape(shape)
    );
    Ok(())
}

/// How an array's rows are read: as bins or as bands.
pub(crate) struct ShapeCheck<'a> {
    /// The bins: the array's own, or those behind its bands.
    pub spectrum: Spectrum,
    shape: Vec<u64>,
    recipe: &'a Recipe,
    /// The lengths of the rows' axis and of the other, and how likely each is to be the rows.
    counts: [usize; 2],
    likelihoods: [Likelihood; 2],
}

impl<'a> ShapeCheck<'a> {
    /// Refuses what the shape alone shows to be wrong.
    pub fn new(shape: &[u64], axes: Axes, recipe: &'a Recipe) -> Result<Self> {
        let rows = axes.rows;
        let given = recipe.size(Setting::FftSize);
        let counts = [rows, usize::try_from(axes.frames).unwrap_or(usize::MAX)];
        let is_two_sided = recipe.spec().is_two_sided && given.is_none_or(|size| size == rows);
        let (spectrum, likelihoods) = if recipe.has_bands() {
            let fft_size = recipe.fft_size();
            (
                Spectrum { fft_size, rows: fft_size / 2 + 1, is_two_sided: false },
                counts.map(|it| as_bands(it, recipe)),
            )
        } else if is_two_sided {
            (Spectrum { fft_size: rows, rows, is_two_sided }, [Likelihood::Certain; 2])
        } else {
            let fft_size = given.unwrap_or((rows - 1).saturating_mul(2));
            (Spectrum { fft_size, rows, is_two_sided }, counts.map(|it| as_bins(it, given)))
        };
        let shape_check = Self { spectrum, shape: shape.to_vec(), recipe, counts, likelihoods };
        if likelihoods[0] < Likelihood::Certain && !shape_check.is_surely_mel() {
            shape_check.check_shape()?;
        }
        Ok(shape_check)
    }

    fn swapped(&self) -> String {
        let kind = if self.recipe.has_bands() { "bands" } else { "bins" };
        swapped(&self.shape, kind, self.counts, self.recipe.layout())
    }

    fn check_shape(&self) -> Result<()> {
        let [rows, frames] = self.counts;
        let [own, other] = self.likelihoods;
        let shape = Shape(&self.shape);
        let swap = self.recipe.layout().swapped();
        let has_bands = self.recipe.has_bands();
        let is_open = self.recipe.layout.is_none();
        let is_thin = rows < MIN_BINS || frames < MIN_BINS && is_open && own < Likelihood::Round;
        require!(
            Shape,
            has_bands || !is_thin || other >= Likelihood::Usual,
            "{}",
            like_a_waveform(shape)
        );
        let is_swap_likelier = other == Likelihood::Certain
            || own == Likelihood::Impossible && other > Likelihood::Unusual
            || own == Likelihood::Unusual
                && other == Likelihood::Usual
                && !has_bands
                && self.recipe.size(Setting::FftSize).is_none_or(|size| frames == size / 2);
        require!(SwappedAxes, !(is_open && is_swap_likelier), "{}", self.swapped());

        let Spectrum { fft_size, rows: bins, .. } = self.spectrum;
        match (has_bands, mel::given_bands(self.recipe)) {
            (true, Some(given)) => refuse!(
                Shape,
                "{given} bands are expected, and the shape {shape} has {rows}: correct <bands>, <bank-file> or <layout>"
            ),
            (true, None) => require!(
                Shape,
                own > Likelihood::Impossible
                    && rows != bins
                    && !(rows > 128 && (rows - 1).is_power_of_two()),
                "the shape {shape} has {rows} rows, like the bins of a linear spectrogram: add <bands=0> if \
                 they are, <bands={rows}> if they are mel bands, or <layout={swap}> if they are frames"
            ),
            (false, _) => {
                require!(
                    Shape,
                    rows <= fft_size / 2 + 1,
                    "<fft-size={fft_size}> gives {} bins, and the shape {shape} has {rows}: correct <fft-size> or \
                     <layout>, or for a two-sided spectrum add <convention=matlab>",
                    fft_size / 2 + 1
                );
                require!(
                    Shape,
                    own > Likelihood::Impossible,
                    "the shape {shape} has {rows} bins, and {MIN_BINS} to {MAX_BINS} are possible: if the axes are \
                     swapped, add <layout={swap}>"
                );
            }
        }
        Ok(())
    }

    /// Whether rows that are read as bins could be mel bands.
    pub fn may_be_mel(&self) -> bool {
        let has_fft_size = self.recipe.size(Setting::FftSize).is_some();
        !self.recipe.has_bands()
            && self.counts[0] <= MAX_BANDS
            && self.likelihoods[0] < Likelihood::Usual
            && (has_fft_size
                || self.counts[0].is_multiple_of(8)
                || USUAL_BANDS.contains(&self.counts[0]))
    }

    /// Whether they surely are. The refusal then waits for some values, to say whose bands they are.
    pub fn is_surely_mel(&self) -> bool {
        self.may_be_mel()
            && USUAL_BANDS.contains(&self.counts[0])
            && self.recipe.size(Setting::FftSize).is_none()
    }

    /// What to say if the rows, or else the frames, are mel bands or MFCCs.
    pub fn like_mel(&self, are_rows: bool, summary: Summary) -> String {
        let rows = self.counts[0];
        let own = self.recipe.layout();
        let (bands, layout, linear) = match are_rows {
            true => (
                rows,
                own,
                format!(
                    "<fft-size={}>, or <layout={}> if its axes are swapped",
                    2 * (rows - rows % 2),
                    own.swapped()
                ),
            ),
            false => (self.counts[1], own.swapped(), format!("<layout={own}>")),
        };
        format!(
            "the shape {} has {bands} bands, like a mel spectrogram, with values from {:.1} to {:.1}: {}. If it is \
             linear, say so with {linear}",
            Shape(&self.shape),
            summary.least,
            summary.most,
            advice::for_bands(bands, layout, summary)
        )
    }

    /// Whether the frames of what is read as bins could be mel bands or MFCCs.
    fn may_be_swapped_mel(&self, statistics: &ValueStatistics) -> bool {
        let frames = self.counts[1];
        let is_open = self.recipe.layout.is_none() && !self.recipe.has_bands();
        let is_rare = frames == KALDI_BANDS || looks_like_mfccs(frames, statistics.summary);
        is_open
            && self.likelihoods[0] < Likelihood::Usual
            && (USUAL_BANDS.contains(&frames)
                || is_rare && frames < self.counts[0] && statistics.looks_logarithmic())
    }

    /// What the shape makes likely, for values that cannot be read.
    pub fn advice(&self, statistics: &ValueStatistics) -> Option<String> {
        let summary = statistics.summary;
        let [rows, _] = self.counts;
        let [own, other] = self.likelihoods;
        if self.recipe.has_bands() || looks_like_mfccs(rows, summary) {
            Some(advice::for_bands(rows, self.recipe.layout(), summary))
        } else if self.may_be_mel() && USUAL_BANDS.contains(&rows) {
            Some(self.like_mel(true, summary))
        } else if self.may_be_swapped_mel(statistics) {
            Some(self.like_mel(false, summary))
        } else {
            (other > own && own == Likelihood::Unusual && self.recipe.layout.is_none())
                .then(|| format!("check <scale>. Also, {}", self.swapped()))
        }
    }

    /// Refuses the array if its values contradict the shape, or do not confirm an unlikely one.
    /// Returns any warnings.
    pub fn confirm(
        &self,
        statistics @ ValueStatistics { axis_statistics, summary, .. }: &ValueStatistics,
    ) -> Result<Vec<Notice>> {
        let [rows, _] = self.counts;
        let [own, other] = self.likelihoods;
        let shape = Shape(&self.shape);
        if self.spectrum.is_two_sided {
            let zero = self.spectrum.zero_row();
            require!(
                TwoSided,
                axis_statistics.asymmetry(zero).is_nan()
                    || axis_statistics.asymmetry(zero)
                        < axis_statistics.asymmetry(zero + 1).min(1.0),
                "its {rows} rows are not the two sides of a spectrum with 0 Hz in row {zero} (counted from 0), as \
                 MATLAB's are: for one side give <fft-size>, or correct <convention>"
            );
        }
        if own == Likelihood::Certain {
            return Ok(Vec::new());
        }
        require!(
            TwoSided,
            self.recipe.has_bands() || !axis_statistics.is_two_sided(),
            "its {rows} rows are mirror images, like a two-sided spectrum: for MATLAB's stft add \
             <convention=matlab>, and otherwise keep the rows from 0 Hz up"
        );

        // The statistics are sometimes wrong, so a refusal also needs an unusual shape.
        let is_mel = self.may_be_swapped_mel(statistics);
        let mut notices = Vec::new();
        let is_odd = matches!(own, Likelihood::Unusual | Likelihood::OneShort)
            && (is_mel || other > own && other != Likelihood::OneShort);
        let message = || if is_mel { self.like_mel(false, *summary) } else { self.swapped() };
        let are_rows = axis_statistics.are_rows_frequencies();
        if self.recipe.layout.is_none() {
            let looks_swapped = are_rows == Some(false) && (is_mel || other >= own);
            let is_refused = is_mel && statistics.looks_logarithmic()
                || is_odd && are_rows != Some(true)
                || looks_swapped && own <= Likelihood::Unusual && other != own;
            require!(MelBands, !(is_refused && is_mel), "{}", message());
            require!(SwappedAxes, !is_refused, "{}", message());
            if looks_swapped {
                notices.push(Notice::warning(message()));
            }
        }
        if self.recipe.has_bands() {
            return Ok(notices);
        }

        let are_bands = axis_statistics
            .are_rows_bands()
            .unwrap_or(self.may_be_mel() && USUAL_BANDS.contains(&rows));
        require!(MelBands, !are_bands, "{}", self.like_mel(true, *summary));
        let Spectrum { fft_size, .. } = self.spectrum;
        notices.extend(match own {
            _ if rows < self.spectrum.bins() => Some(Notice::note(format!(
                "the shape {shape} has {rows} of {} bins, so the rest are silent",
                self.spectrum.bins()
            ))),
            Likelihood::Unusual | Likelihood::OneShort if self.recipe.is_picture => Some(Notice::warning(format!(
                "{rows} rows are taken as an FFT of {fft_size}: if a bin was dropped, add <fft-size>, and if the picture was resized, also <duration>"
            ))),
            Likelihood::OneShort => Some(Notice::warning(format!(
                "{rows} bins are taken as an FFT of {fft_size}. If the Nyquist bin was dropped, as models do, \
                 that detunes the sound: then add <fft-size={}>",
                2 * rows
            ))),
            _ => None,
        });
        Ok(notices)
    }
}
