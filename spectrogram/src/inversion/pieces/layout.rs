//! Where a long spectrogram is cut. That depends on its values, and never on the number of workers.

use std::ops::Range;

use phaseret_engine::Settings;

use crate::sums::sum_of;

/// In windows, as are the next three. A new synthesizer takes this long to be as good as a running one.
const WARM_UP: usize = 6;

/// A seam detunes a partial by at most half a cycle in this time.
const SEAM: usize = 24;

/// How far a cut may move to find a quiet place.
const REACH: usize = 32;

/// The least length of a piece, except that this much is cut in two. A cut adds the work of about 50.
const PIECE: usize = 640;

/// In values. Every worker holds a piece, so no sound is cut into larger ones.
const MAX_VALUES: usize = 1 << 26;

/// The sizes of the parts of a cut, in frames.
#[derive(Clone, Copy)]
pub(super) struct PieceLayout {
    /// Of the whole spectrogram.
    pub frames: usize,
    pieces: usize,
    /// The values in a frame.
    pub frame_size: usize,
    pub warm_up: usize,
    pub seam: usize,
    /// From a frame until the samples at its centre have been made.
    pub delay: usize,
    reach: usize,
}

impl PieceLayout {
    /// `None` if the sound is too short for two pieces, or those would take too much memory.
    pub fn new(settings: &Settings, channels: usize, frames: u64) -> Option<Self> {
        let frames = usize::try_from(frames).ok()?;
        let window = settings.window_length().div_ceil(settings.hop());
        let layout = Self {
            frames,
            // A power of two keeps the usual numbers of workers busy to the end.
            pieces: 1 << (frames / (PIECE * window)).checked_ilog2()?.max(1),
            frame_size: channels * settings.rows(),
            warm_up: WARM_UP * window,
            seam: SEAM * window,
            delay: settings.synthesis_latency().div_ceil(settings.hop()),
            reach: REACH * window,
        };
        let length = frames / layout.pieces;
        let fits = length.saturating_mul(layout.frame_size) <= MAX_VALUES;
        (fits && length > 2 * (layout.reach + layout.overlap())).then_some(layout)
    }

    /// The frames that a piece shares with the next.
    fn overlap(self) -> usize {
        self.warm_up + self.seam + self.delay
    }
}

/// Consecutive frames, in the engine's terms.
pub(super) struct Piece {
    /// The frames up to the next piece's first.
    pub own: Range<usize>,
    /// The end of all that it holds.
    pub end: usize,
    rows: Vec<f32>,
    frame_size: usize,
}

impl Piece {
    pub fn rows(&self, frames: Range<usize>) -> &[f32] {
        let start = (frames.start - self.own.start) * self.frame_size;
        &self.rows[start..][..frames.len() * self.frame_size]
    }
}

/// Gathers frames until they make a piece.
pub(super) struct Cutter {
    layout: PieceLayout,
    pieces_cut: usize,
    /// The frames from `first` on.
    rows: Vec<f32>,
    first: usize,
}

impl Cutter {
    pub fn new(layout: PieceLayout) -> Self {
        Self { layout, pieces_cut: 0, rows: Vec::new(), first: 0 }
    }

    pub fn push(&mut self, rows: &[f32]) {
        // Growing in steps would copy the piece again and again.
        let wanted = (self.needed_end() - self.first) * self.layout.frame_size;
        self.rows.reserve_exact(wanted.saturating_sub(self.rows.len()));
        self.rows.extend_from_slice(rows);
    }

    /// The frames at which the next piece may end.
    fn possible_ends(&self) -> Range<usize> {
        let PieceLayout { frames, pieces, reach, .. } = self.layout;
        let even = frames - (pieces - 1 - self.pieces_cut) * (frames / pieces);
        even - reach..even + reach
    }

    /// The end of the frames that the next piece may need.
    fn needed_end(&self) -> usize {
        self.layout.frames.min(self.possible_ends().end + self.layout.overlap())
    }

    fn is_done(&self) -> bool {
        self.pieces_cut == self.layout.pieces
    }

    /// Whether the next piece needs more frames.
    pub fn needs_frames(&self) -> bool {
        let held = self.first + self.rows.len() / self.layout.frame_size;
        !self.is_done() && held < self.needed_end()
    }

    /// The end that puts the seam after it where the sound is quietest.
    fn quietest_end(&self) -> usize {
        let PieceLayout { frame_size, warm_up, seam, .. } = self.layout;
        let ends = self.possible_ends();
        let frames = self.rows.chunks_exact(frame_size).skip(ends.start + warm_up - self.first);
        let levels = frames.take(ends.len() + seam - 1).map(|rows| sum_of(rows, f64::abs));
        let levels = Vec::from_iter(levels);
        let sums = levels.windows(seam).map(|levels| levels.iter().sum::<f64>());
        let quietest = ends.clone().zip(sums).min_by(|a, b| a.1.total_cmp(&b.1));
        quietest.map_or(ends.start, |(end, _)| end)
    }

    /// The next piece, if all of its frames have come.
    pub fn cut(&mut self) -> Option<Piece> {
        if self.is_done() || self.needs_frames() {
            return None;
        }
        let PieceLayout { frames, pieces, frame_size, .. } = self.layout;
        let is_last = self.pieces_cut + 1 == pieces;
        let own = self.first..if is_last { frames } else { self.quietest_end() };
        let end = frames.min(own.end + self.layout.overlap());
        let later = self.rows[own.len() * frame_size..].to_vec();
        let rows = std::mem::replace(&mut self.rows, later);
        self.first = own.end;
        self.pieces_cut += 1;
        Some(Piece { own, end, rows, frame_size })
    }
}
