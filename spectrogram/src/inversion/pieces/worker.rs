//! One piece's work: its sound, and the seam to the piece before.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender};

use phaseret_engine::MAX_SAMPLE;

use super::layout::{Piece, PieceLayout};
use super::seam;
use crate::Error;
use crate::error::Result;
use crate::framing::Framing;
use crate::inversion::fit::{FitSums, fit_of_passage};
use crate::inversion::synthesizers::{Block, Phases, Synthesizers};

/// A seam's squared error may be this many times that of the two sounds that it joins: about 5 dB more.
/// From frame to frame, their own varies by more than that.
const MAX_ERROR_RATIO: f64 = 3.0;

/// What all workers of one sound share.
pub(super) struct Worker {
    pub framing: Framing,
    pub channels: usize,
    pub layout: PieceLayout,
    /// The frames between two looks at `is_stopped`.
    pub block_frames: usize,
    /// Where the signal ends, from the first frame's centre, if that is known.
    pub known_end: Option<i64>,
    pub is_stopped: AtomicBool,
}

/// A synthesizer, with what it has made from the start of the current piece on.
pub(super) struct Synthesis {
    synthesizers: Synthesizers,
    first_frame: usize,
    next_frame: usize,
    samples: Vec<f32>,
    /// Magnitudes leave the sign open, so it is chosen to suit the piece before.
    sign: f32,
}

impl Synthesis {
    fn append(&mut self, samples: Vec<f32>) {
        self.samples.extend(samples.iter().map(|sample| self.sign * sample));
    }

    fn negate(&mut self) {
        self.sign = -self.sign;
        self.samples.iter_mut().for_each(|sample| *sample = -*sample);
    }
}

/// A piece's part of the output stream.
pub(super) struct Finished {
    pub samples: Vec<f32>,
    pub fit_sums: FitSums,
}

/// Nobody reads this error: the inversion was dropped, or an earlier piece has failed.
fn stopped() -> Error {
    Error::Source("the inversion has stopped".into())
}

impl Worker {
    /// `earlier` gives the synthesis that has reached the piece, and `later` takes the one that leaves it.
    pub fn run(
        &self,
        piece: &Piece,
        earlier: Option<Receiver<Synthesis>>,
        later: &Sender<Synthesis>,
    ) -> Result<Finished> {
        let mut own = self.start(piece.own.start)?;
        if earlier.is_some() {
            self.advance(
                &mut own,
                piece,
                piece.own.start + self.layout.warm_up + self.layout.delay,
            )?;
            own.synthesizers.forget_fit();
        }
        self.advance(&mut own, piece, piece.end)?;
        let fit_sums = own.synthesizers.fit_sums();
        if let Some(earlier) = earlier {
            own = self.take_over(earlier.recv().map_err(|_| stopped())?, own, piece)?;
        }
        let mut samples = std::mem::take(&mut own.samples);
        if piece.own.end < self.layout.frames {
            own.samples =
                samples.split_off(piece.own.len() * self.framing.settings.hop() * self.channels);
            // If the next piece is gone, the inversion has stopped.
            drop(later.send(own));
        }
        Ok(Finished { samples, fit_sums })
    }

    fn offset_of(&self, frame: usize) -> i64 {
        frame as i64 * self.framing.settings.hop() as i64
    }

    fn start(&self, frame: usize) -> Result<Synthesis> {
        let one_thread = Some(NonZeroUsize::MIN);
        let mut synthesizers =
            Synthesizers::new(&self.framing.settings, self.channels, true, one_thread)?;
        synthesizers.declare_start(&self.framing, self.offset_of(frame));
        Ok(Synthesis {
            synthesizers,
            first_frame: frame,
            next_frame: frame,
            samples: Vec::new(),
            sign: 1.0,
        })
    }

    /// Gives it the frames before `end`, and flushes it after the sound's last.
    fn advance(&self, synthesis: &mut Synthesis, piece: &Piece, end: usize) -> Result<()> {
        while synthesis.next_frame < end {
            if self.is_stopped.load(Ordering::Relaxed) {
                return Err(stopped());
            }
            let frames = synthesis.next_frame..end.min(synthesis.next_frame + self.block_frames);
            synthesis.next_frame = frames.end;
            let block = Block { rows: piece.rows(frames), phases: Phases::default() };
            let samples = synthesis.synthesizers.synthesize(&block)?;
            synthesis.append(samples);
        }
        if end == self.layout.frames {
            let known_end = self.known_end.map(|end| end - self.offset_of(synthesis.first_frame));
            let tail = synthesis.synthesizers.flush(known_end)?;
            synthesis.append(tail);
        }
        Ok(())
    }

    /// Joins both at the first place where the seam does not show. Until there `earlier` goes on, which on a
    /// steady sound can be through the whole piece.
    fn take_over(
        &self,
        mut earlier: Synthesis,
        mut own: Synthesis,
        piece: &Piece,
    ) -> Result<Synthesis> {
        let PieceLayout { warm_up, seam, delay, .. } = self.layout;
        // The tries move ever further apart, so that few are wasted.
        for distance in (0..).map(|tries| seam * ((1 << tries) - 1)) {
            let first = piece.own.start + warm_up + distance;
            if first + seam + delay >= piece.own.end {
                break;
            }
            self.advance(&mut earlier, piece, first + seam + delay)?;
            if self.try_seam(&earlier, &mut own, piece, first..first + seam)? {
                return Ok(own);
            }
        }
        self.advance(&mut earlier, piece, piece.end)?;
        Ok(earlier)
    }

    /// Makes `own` start as `earlier`, with a seam over these `frames`, unless that would show.
    fn try_seam(
        &self,
        earlier: &Synthesis,
        own: &mut Synthesis,
        piece: &Piece,
        frames: Range<usize>,
    ) -> Result<bool> {
        let settings = &self.framing.settings;
        let centre = |frame: usize| {
            ((frame - piece.own.start) * settings.hop() + settings.synthesis_latency())
                * self.channels
        };
        let span = centre(frames.start)..centre(frames.end);
        let from = &earlier.samples[span.clone()];
        // An analyzer would take so loud a sound for faulty.
        if from.iter().any(|sample| sample.abs() > 0.5 * MAX_SAMPLE) {
            return Ok(false);
        }
        let products = from.iter().zip(&own.samples[span.clone()]).map(|(a, b)| f64::from(a * b));
        if products.sum::<f64>() < 0.0 {
            own.negate();
        }
        let to = &own.samples[span.clone()];
        let joined = seam::join(settings, self.channels, from, to)?;

        let rows = piece.rows(frames);
        let error = |samples: &[f32]| fit_of_passage(settings, self.channels, rows, samples);
        let local = (error(from)? + error(to)?).squared_convergence();
        let usual = own.synthesizers.fit_sums().squared_convergence();
        let is_hidden = error(&joined)?.squared_convergence() <= usual.max(MAX_ERROR_RATIO * local);
        if is_hidden {
            own.samples[..span.start].copy_from_slice(&earlier.samples[..span.start]);
            own.samples[span].copy_from_slice(&joined);
        }
        Ok(is_hidden)
    }
}
