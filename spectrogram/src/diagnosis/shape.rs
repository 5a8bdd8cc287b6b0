//! What an array's shape says about it: the FFT size, or a usual mistake.

use phaseret_engine::Setting;

use super::content::{Content, Frequency, Spacing};
use crate::frames::{Axes, Spectrum};
use crate::message::{Result, refuse, require};
use crate::{Layout, Notice, Recipe, Shape};

const MIN_BINS: usize = 9;
const MAX_BINS: usize = 32769;
const MEL_BANDS: [usize; 6] = [40, 64, 80, 96, 100, 128];

/// More rows than this are never taken for mel bands.
const MAX_BANDS: usize = 512;

/// How likely it is that someone chose the FFT size that gives so many bins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Likelihood {
    Impossible,
    Unusual,
    /// Whole milliseconds at the usual rates: 320, 400, 800, 960, 17640.
    Round,
    /// A power of two, less the Nyquist bin.
    OneShort,
    PowerOfTwo,
}

fn likelihood(bins: usize) -> Likelihood {
    match bins.saturating_sub(1).saturating_mul(2) {
        _ if !(MIN_BINS..=MAX_BINS).contains(&bins) => Likelihood::Impossible,
        size @ 128.. if size.is_power_of_two() => Likelihood::PowerOfTwo,
        _ if bins >= 256 && bins.is_power_of_two() => Likelihood::OneShort,
        size if size.is_power_of_two() || [80, 100, 4410].iter().any(|step| size % step == 0) => {
            Likelihood::Round
        }
        _ => Likelihood::Unusual,
    }
}

/// How an array is read. Guesses about mistakes yield to whatever the recipe says.
pub(crate) struct Reading {
    pub spectrum: Spectrum,
    shape: String,
    /// The length of the time axis, which would be the bins if the axes were swapped.
    other: usize,
    layout: Layout,
    doubts_layout: bool,
    has_fft_size: bool,
    is_picture: bool,
}

impl Reading {
    /// Refuses what the shape alone shows to be wrong.
    pub fn new(shape: &[u64], axes: Axes, recipe: &Recipe) -> Result<Self> {
        let (rows, given) = (axes.rows, recipe.size(Setting::FftSize));
        let is_two_sided = recipe.row().is_two_sided && given.is_none_or(|size| size == rows);
        let implied = if is_two_sided { rows } else { (rows - 1).saturating_mul(2) };
        let reading = Self {
            spectrum: Spectrum { fft_size: given.unwrap_or(implied), rows, is_two_sided },
            shape: Shape(shape).to_string(),
            other: usize::try_from(axes.frames).unwrap_or(usize::MAX),
            layout: recipe.layout(),
            doubts_layout: recipe.layout.is_none(),
            has_fft_size: given.is_some(),
            is_picture: recipe.is_picture,
        };
        if !reading.is_settled() {
            reading.check_shape()?;
        }
        Ok(reading)
    }

    /// Whether the recipe's own FFT size accounts for the rows.
    fn is_settled(&self) -> bool {
        let Spectrum { fft_size, rows, is_two_sided } = self.spectrum;
        is_two_sided
            || self.has_fft_size
                && (rows == fft_size / 2 + 1 || rows == fft_size / 2 && self.other != rows + 1)
    }

    pub fn may_be_mel(&self) -> bool {
        let rows = self.spectrum.rows;
        !self.is_settled()
            && rows <= MAX_BANDS
            && (self.has_fft_size
                || likelihood(rows) != Likelihood::PowerOfTwo && rows.is_multiple_of(8))
    }

    fn swap(&self) -> &'static str {
        if self.layout == Layout::BinsFrames {
            "<layout=frames-bins>"
        } else {
            "<layout=bins-frames>"
        }
    }

    fn swapped(&self) -> String {
        let Self { shape, other, layout, .. } = self;
        format!(
            "the axes look swapped: in the shape {shape}, {other} may be the bins, and not {}: add {}, \
             or <layout={layout}> if they are not",
            self.spectrum.rows,
            self.swap()
        )
    }

    fn mel(&self, bands: usize) -> String {
        let (rows, layout) = (self.spectrum.rows, self.layout);
        let linear = match bands == rows {
            true => format!(
                "<fft-size={}>, or with {} if its axes are swapped",
                2 * (rows - rows % 2),
                self.swap()
            ),
            false => format!("<layout={layout}>"),
        };
        format!(
            "the shape {} has {bands} bands, like a mel spectrogram, and only linear frequencies can be \
             inverted: convert it with librosa.feature.inverse.mel_to_stft. If it is linear, say so with {linear}",
            self.shape
        )
    }

    fn check_shape(&self) -> Result<()> {
        let (Spectrum { fft_size, rows, .. }, other, shape) =
            (self.spectrum, self.other, &self.shape);
        let (few, many) = (rows.min(other), rows.max(other));
        require!(
            rows >= MIN_BINS
                && (few >= MIN_BINS
                    || likelihood(many) >= Likelihood::Round
                    || !self.doubts_layout)
                || likelihood(other) == Likelihood::PowerOfTwo,
            "its shape is {shape}, like a waveform's, and a spectrogram's is (bins, frames): \
             save abs(librosa.stft(x)), or for audio use <process>"
        );
        if self.has_fft_size {
            let fits = other == fft_size / 2 + 1
                || other == fft_size / 2 && likelihood(rows) < Likelihood::OneShort;
            require!(!(fits && (self.doubts_layout || rows > other)), "{}", self.swapped());
            require!(
                rows <= fft_size / 2,
                "<fft-size={fft_size}> gives {} bins, and the shape {shape} has {rows}: correct <fft-size>, \
                 leave it out, or for a two-sided spectrum add <convention=matlab>",
                fft_size / 2 + 1
            );
            return Ok(());
        }
        require!(!MEL_BANDS.contains(&rows), "{}", self.mel(rows));
        let is_outdone = match likelihood(rows) {
            Likelihood::Impossible => likelihood(other) > Likelihood::Unusual,
            own => own == Likelihood::Unusual && likelihood(other) == Likelihood::PowerOfTwo,
        };
        require!(!(self.doubts_layout && is_outdone), "{}", self.swapped());
        require!(
            likelihood(rows) > Likelihood::Impossible,
            "the shape {shape} has {rows} bins, and {MIN_BINS} to {MAX_BINS} are possible: if the axes are swapped, add {}",
            self.swap()
        );
        Ok(())
    }

    /// What the shape makes likely, unless the content shows the rows to be frequencies.
    pub fn suspicion(&self) -> Option<String> {
        let (own, other) = (likelihood(self.spectrum.rows), likelihood(self.other));
        if !self.doubts_layout
            || self.is_settled()
            || !matches!(own, Likelihood::Unusual | Likelihood::OneShort)
        {
            return None;
        }
        if MEL_BANDS.contains(&self.other) {
            return Some(self.mel(self.other));
        }
        (other > own && other != Likelihood::OneShort).then(|| self.swapped())
    }

    /// Refuses what the content shows to be wrong, or cannot clear of suspicion.
    pub fn confirm(&self, content: &Content) -> Result<Vec<Notice>> {
        let (Spectrum { fft_size, rows, is_two_sided }, shape) = (self.spectrum, &self.shape);
        if is_two_sided {
            require!(
                content.may_be_mirrored_about(self.spectrum.zero_row()),
                "its {rows} rows are not the two sides of a spectrum with 0 Hz in row {} (counted from 0), as \
                 MATLAB's are: for one side give <fft-size>, or correct <convention>",
                self.spectrum.zero_row()
            );
            return Ok(Vec::new());
        }
        require!(
            self.is_settled()
                || !content.is_mirrored_about((rows - 1) / 2)
                    && !content.is_mirrored_about(rows / 2),
            "its {rows} rows are mirror images, like a two-sided spectrum: for MATLAB's stft add \
             <convention=matlab>, and otherwise keep the rows from 0 Hz up"
        );
        let mut notices = Vec::from_iter(self.confirm_layout(content.frequency())?);
        let needs_proof = MEL_BANDS.contains(&rows) && !self.is_settled();
        let spacing = content.spacing();
        require!(
            spacing == Spacing::Linear || spacing != Spacing::Mel && !needs_proof,
            "{}",
            self.mel(rows)
        );

        if rows < self.spectrum.bins() {
            let all = self.spectrum.bins();
            notices.push(Notice::note(format!(
                "the shape {shape} has {rows} of {all} bins, so the rest are silent"
            )));
        } else if !self.has_fft_size && likelihood(rows) == Likelihood::OneShort {
            let mel = if rows <= MAX_BANDS && spacing != Spacing::Linear {
                "; mel bands cannot be inverted"
            } else {
                ""
            };
            notices.push(Notice::warning(format!(
                "{rows} bins are taken as an FFT of {fft_size}. If the Nyquist bin was dropped, as models do, \
                 that detunes the sound: then add <fft-size={}>{mel}",
                2 * rows
            )));
        }
        if self.is_picture && content.is_top_heavy() {
            notices.push(Notice::warning(
                "the picture is loudest in the highest frequencies: if it is upside down add <low-at-top>, and if \
                 dark means loud, give <db-range> from high to low",
            ));
        }
        Ok(notices)
    }

    fn confirm_layout(&self, frequency: Frequency) -> Result<Option<Notice>> {
        if let Some(suspicion) = self.suspicion().filter(|_| frequency != Frequency::Rows) {
            refuse!("{suspicion}");
        }
        let (own, other) = (likelihood(self.spectrum.rows), likelihood(self.other));
        // The content is sometimes wrong, so the shape must agree.
        if !self.doubts_layout || self.is_settled() || frequency != Frequency::Frames || other < own
        {
            return Ok(None);
        }
        require!(other == own, "{}", self.swapped());
        Ok(Some(Notice::warning(self.swapped())))
    }
}
